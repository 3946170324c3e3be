"""An overridden `play` can choose who meets whom."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

from rational_reciprocity import Game, ReciprocityModel
from rational_reciprocity.games.equilibria import RULES

from .test_engines import assert_same, history


def test_payoffs_and_columns_describe_the_chosen_games():
    class Chosen(ReciprocityModel):
        def play(self):
            a, b, c, d, _ = self.agents
            super().play([(d, d), (a, b), (b, c), (1, 0)])

    model = Chosen(structure="well_mixed", n_agents=5, initial_delta=[0, 1, 1, 1, 0])
    assert list(model.payoffs) == [10, 4.1, 4.1, 4.1, 0]
    row = model.datacollector.get_model_vars_dataframe().loc[0]
    assert (row.cooperation, row.mean_payoff) == pytest.approx((5 / 7, 22.3 / 7))
    np.testing.assert_equal(model.cooperation_rates, [0, 1, 1, 1, np.nan])
    partners = [sorted(other.index for other in agent.neighbors) for agent in model.agents]
    assert partners == [[1], [0, 2], [1], [3], []]
    model.payoff_mode = "mean"
    model.play()
    assert list(model.payoffs) == pytest.approx([5, 4.1 / 3, 4.1, 4.1, 0])


def test_the_structures_own_pairs_in_any_order_give_its_own_games():
    model = history(2, game="snowdrift", n_agents=49)
    payoffs, index = model.payoffs, {agent.pos: agent.index for agent in model.agents}
    model.play((index[b], index[a]) for a, b in model.graph.edges)
    np.testing.assert_equal(model.payoffs, payoffs)


@pytest.mark.parametrize("engine", ["compiled", "agents"])
@pytest.mark.parametrize("rule", ["mixed", "random_pure"])
@pytest.mark.parametrize("pair", [(0, 0), (0, 1)], ids=["with a copy", "again and again"])
def test_every_game_has_luck_of_its_own(engine, rule, pair):
    game = Game.preset("snowdrift")
    model = history(0, game=game, n_agents=9, initial_delta=0.1, equilibrium=rule, engine=engine)
    model.play([pair] * 4000)
    payoffs = [each.payoff for each in next(iter(model.agents)).last_games]
    chances = game.outcome_probabilities(0.1, 0.1, rule)
    for payoff, chance in zip((game.R, game.S, game.T, game.P), chances, strict=True):
        assert stats.binomtest(payoffs.count(payoff), 4000, chance).pvalue > 1e-5


@settings(max_examples=40)
@given(
    st.lists(st.tuples(st.integers(0, 3), st.integers(0, 8)), max_size=30),
    st.sampled_from(RULES),
    st.sampled_from([{}, {"perception_noise": 0.2, "recognition": 0.5}]),
)
def test_both_engines_play_them_alike(pairs, rule, perception):
    class Chosen(ReciprocityModel):
        def play(self):
            super().play(pairs)

    shared = {"n_agents": 9, "initial_delta": np.linspace(0, 0.39, 9), "equilibrium": rule}
    a, b = (
        Chosen("snowdrift", engine=e, rng=1, **shared, **perception) for e in ("auto", "agents")
    )
    a.run(4)
    b.run(4)
    assert_same(a, b)


def test_playing_ones_own_kind_makes_altruism_pay_below_the_transition():
    """A pair that cooperates with probability p earns 1 + 3p − p², which is most at p = 1."""

    class WithOwnKind(ReciprocityModel):
        def play(self):
            super().play((index, index) for index in range(self.n_agents))

    shared = {"R": 3, "structure": "well_mixed", "n_agents": 1000, "mutation_rate": 0.01, "rng": 1}
    shared["fitness"] = "linear"
    own_kind, mixed = WithOwnKind(**shared), ReciprocityModel(**shared)
    own_kind.run(100)
    mixed.run(100)
    assert own_kind.cooperation > 0.9 > 0.1 > mixed.cooperation
    assert own_kind.mean_payoff == pytest.approx(own_kind.payoffs.mean())


@pytest.mark.parametrize(
    ("pairs", "message"),
    [
        ([(0, 9)], "from 0 to 8, not 9"),
        ([(0, -1)], "from 0 to 8, not -1"),
        ([(0, 2**32)], "from 0 to 8"),
        ([0, 1], "two agents"),
        ([(0, 1, 2)], "two agents"),
        ([(0, 1), (2,)], "two agents"),
        ([(0, 0.5)], "two agents"),
        ([("a", "b")], "two agents"),
        (7, "two agents"),
    ],
)
def test_wrong_pairs_are_named(pairs, message):
    with pytest.raises(ValueError, match=message):
        ReciprocityModel(n_agents=9).play(pairs)


def test_a_play_that_plays_nothing_is_told():
    class Lazy(ReciprocityModel):
        plays_first = True

        def play(self):
            if self.plays_first and not self.generation:
                super().play()

    with pytest.warns(UserWarning, match="No games were played since"):
        Lazy(n_agents=9).step()
    Lazy.plays_first = False
    with pytest.raises(ValueError, match=r"super\(\).play\(pairs\)"):
        Lazy(n_agents=9)
