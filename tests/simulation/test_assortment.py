"""Games against a copy of oneself. Statistical bounds are p = 1e-5."""

import networkx as nx
import numpy as np
import pytest
from scipy import stats

from rational_reciprocity import Game, RationalAgent, ReciprocityModel

from .test_engines import assert_same, history

MIXED = {"structure": "well_mixed"}


@pytest.mark.parametrize("n", [2, 3, 8, 9])
@pytest.mark.parametrize("assortment", [0.3, 1])
def test_everyone_has_one_game_and_meets_its_copy_that_often(n, assortment):
    model, with_copy = history(0, n_agents=n, assortment=assortment, **MIXED), np.zeros(n, int)
    for _ in range(400):
        model.step()
        for agent in model.agents:
            (game,) = agent.last_games
            assert agent.payoff == game.payoff
            with_copy[agent.index] += game.opponent is agent
        assert model.mean_payoff == pytest.approx(model.payoffs.mean())
    assert min(stats.binomtest(count, 400, assortment).pvalue for count in with_copy) > 1e-5


@pytest.mark.parametrize("equilibrium", ["mixed", "random_pure"])
def test_the_copy_draws_its_own_action(equilibrium):
    game = Game(3, 1, 5, 0)
    model = history(0, game=game, initial_delta=0.4, assortment=1, equilibrium=equilibrium, **MIXED)
    chances = game.outcome_probabilities(0.4, 0.4, equilibrium)
    for payoff, chance in zip((3, 1, 5, 0), chances, strict=True):
        assert stats.binomtest(int((model.payoffs == payoff).sum()), 10_000, chance).pvalue > 1e-5


@pytest.mark.parametrize("updating", ["synchronous", "asynchronous"])
@pytest.mark.parametrize(("assortment", "wins"), [(0.2, False), (0.3, True)])
def test_hamiltons_rule(updating, assortment, wins):
    model = history(
        400, game=Game(4, 0, 5, 1), agent_type="bounded", fitness="linear", n_agents=4000,
        assortment=assortment, updating=updating, **MIXED,
    )  # fmt: skip
    assert model.cooperation > 0.8 if wins else model.cooperation < 0.2


def test_what_the_copy_is_asked_leaves_no_trace_on_the_agent():
    class Counting(RationalAgent):
        asked = 0

        def cooperation_probability(self, opponent):
            self.asked += 1
            return opponent is not self and opponent.delta == self.delta

    model = history(2, agent_type=Counting, n_agents=9, assortment=1, **MIXED)
    assert model.cooperation == 1
    assert {agent.asked for agent in model.agents} == {3}


def test_pairs_that_stay_whole_play_as_without_assortment():
    assert_same(*(history(n_agents=101, assortment=r, **MIXED) for r in (0, 1e-12)))


@pytest.mark.parametrize("structure", ["lattice", "scale_free", nx.path_graph(9)], ids=str)
def test_fixed_partners_refuse_it(structure):
    with pytest.raises(ValueError, match=r"assortment = 0\.3 .* structure='well_mixed'"):
        ReciprocityModel(structure=structure, n_agents=9, assortment=0.3)


def test_pairs_of_ones_own_refuse_it():
    with pytest.raises(ValueError, match="play was given its own"):
        ReciprocityModel(n_agents=4, assortment=0.3, **MIXED).play([(0, 1)])


@pytest.mark.parametrize("name", ["assortment", "update_rule", "updating"])
def test_a_subclass_keeps_an_attribute_of_that_name(name, caplog):
    source = f"""
class Before(ReciprocityModel):
    def __init__(self, **settings):
        self.{name} = 0.7
        super().__init__(**settings)

class After(ReciprocityModel):
    def __init__(self, **settings):
        super().__init__(**settings)
        self.{name} = 0.7

class Constant(ReciprocityModel):
    {name} = 0.7
"""
    exec(source, classes := {"ReciprocityModel": ReciprocityModel, "__name__": "mine"})
    for label in ("Before", "After", "Constant"):
        model = classes[label](n_agents=36, initial_delta="uniform", rng=1, **MIXED)
        setattr(model, name, getattr(model, name) + 0.1)
        model.run(12)
        assert getattr(model, name) == pytest.approx(0.8)
        assert_same(model, history(n_agents=36, **MIXED))
        assert f"{label}.{name} is an attribute of your own" in caplog.text


def test_otherwise_an_assignment_is_an_update():
    model = history(0, n_agents=36, **MIXED)
    model.assortment = 1
    model.step()
    assert model.changes == [(0, {"assortment": 1})]
    assert all(agent.neighbors == [agent] for agent in model.agents)
