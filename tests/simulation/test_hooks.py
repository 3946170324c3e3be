"""Costs, preferences over actions, spite, and a trait's own mutation rate."""

import itertools

import nashpy
import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numba import njit

from rational_reciprocity import (
    BoundedAgent,
    Game,
    Mix,
    Personality,
    RationalAgent,
    ReciprocityModel,
    Trait,
)
from rational_reciprocity.games.equilibria import RULES
from rational_reciprocity.kernels import draws, weights, well_mixed
from rational_reciprocity.parameters import Parameters
from rational_reciprocity.simulation.engines.genotype_table import GenotypeTable

from .classes import Contrary, Kantian, Mimic, Sceptic, Spiteful

ENGINES = pytest.mark.parametrize("engine", ["auto", "agents"])


class Taxed(RationalAgent):
    traits_only = True

    def fitness_cost(self):
        return 3


@ENGINES
@pytest.mark.parametrize(
    ("setting", "payoff", "per_game"),
    [({}, 1, 0.25), ({"structure": "well_mixed"}, -2, -2), ({"payoff_mode": "mean"}, -2, -2)],
)
def test_a_cost_is_charged_once_in_every_round(engine, setting, payoff, per_game):
    model = ReciprocityModel(
        agent_type=Taxed, n_agents=9, mutation_rate=0, engine=engine, **setting
    )
    for deed in (lambda: None, model.step, model.play, model.play):
        deed()
        assert (model.payoffs.tolist(), model.mean_payoff) == ([payoff] * 9, per_game)


@ENGINES
def test_selection_feels_a_cost_as_the_weights_say(engine):
    options = {"structure": "well_mixed", "mutation_rate": 0, "beta": 1, "n_agents": 20_000}
    model = ReciprocityModel(agent_type=Mimic, price=1.5, engine=engine, rng=1, **options)
    model.traits["mask"][::2] = 1  # selfish all the same, so everyone earns P
    model.play()
    model.step()
    expected = 1 / (1 + np.exp(1.5))
    assert model.mean_trait("mask") == pytest.approx(expected, abs=4 * np.sqrt(0.25 / 20_000))


@njit
def search_plainly(payoffs, key):
    ends = np.array([weights.weight(p, payoffs.max(), 0.5) * 1.0 for p in payoffs]).cumsum()
    name = draws.stream(key, draws.PARENT)
    points = np.array([draws.fine_uniform(name, i) for i in range(len(ends))])
    return np.searchsorted(ends, points * ends[-1], side="right")


@given(st.lists(st.floats(-50, 50), min_size=2, max_size=60), st.integers(0, 2**40))
def test_parents_are_those_that_a_plain_search_finds(payoffs, key):
    n, payoffs = len(payoffs), np.array(payoffs)
    parents, room = np.empty(n, np.int32), np.empty(4 * n, np.int32)
    well_mixed.choose_parents(parents, room, payoffs, np.full(4, 99.0), key, 0.5)
    assert parents.tolist() == search_plainly(payoffs, key).tolist()


def test_a_cost_without_a_promise_sees_the_round_that_it_pays_for():
    class Tithed(BoundedAgent):
        def fitness_cost(self):
            assert self.payoff == sum(game.payoff for game in self.last_games)
            return self.payoff / 2

    taxed, plain = (ReciprocityModel(agent_type=t, n_agents=16, rng=1) for t in (Tithed, "bounded"))
    taxed.play()
    assert taxed.payoffs.tolist() == (plain.payoffs / 2).tolist()


def test_step_comes_after_the_cost_and_only_in_a_step():
    class Both(Taxed):
        def step(self):
            self.payoff *= 10

    model = ReciprocityModel(agent_type=Both, n_agents=9, mutation_rate=0)
    seen = []
    for deed in (lambda: None, model.step, model.play):
        deed()
        seen.append(model.payoffs[0])
    assert seen == [1, 10, 1]


@ENGINES
@pytest.mark.parametrize("cost", [None, "1", np.nan, np.inf, [1]])
def test_a_bad_cost_is_named_and_the_step_taken_back(engine, cost):
    class Odd(RationalAgent):
        traits_only = True

        def fitness_cost(self):
            return cost if self.delta else 1.0

    model = ReciprocityModel(agent_type=Odd, n_agents=9, mutation_rate=1, engine=engine)
    with pytest.raises(ValueError, match=r"What Odd\.fitness_cost returns must be a finite"):
        model.step()
    assert (model.generation, model.payoffs.tolist()) == (0, [3] * 9)


def test_linear_fitness_refuses_a_cost_beyond_the_payoff():
    with pytest.raises(ValueError, match=r"Taxed\.fitness_cost leaves one of -2"):
        ReciprocityModel(agent_type=Taxed, fitness="linear", structure="well_mixed", n_agents=9)


@pytest.mark.parametrize("cost", [0.5, property(lambda self: 0.5), lambda self, opponent: 0.5])
def test_a_traits_only_class_is_refused_a_cost_that_would_not_be_charged(cost):
    with pytest.raises(ValueError, match=r"does not use Idle\.fitness_cost"):
        ReciprocityModel(agent_type=type("Idle", (Taxed,), {"fitness_cost": cost}), n_agents=9)


def test_subjective_payoffs_are_the_games_by_default():
    model = ReciprocityModel("snowdrift", n_agents=9)
    agent = next(iter(model.agents))
    assert agent.subjective_payoffs(0.3) == pytest.approx(model.game.subjective_payoffs(0.3))


def test_a_kantian_has_the_thresholds_of_the_closed_form():
    R, S, T, P = 3, 0, 5, 1
    deltas = np.linspace(0.003, 1, 100)
    model = ReciprocityModel(
        Game(R, S, T, P), agent_type=Kantian, n_agents=100, initial_delta=deltas
    )
    with_c, with_d = deltas > (T - R) / (T - P), deltas > (P - S) / (R - S)
    assert model.personalities.tolist() == (2 * ~with_c + ~with_d).tolist()
    assert model.conditional_defectors == 17


@pytest.mark.parametrize("rule", RULES)
def test_preferences_over_actions_are_played_in_equilibrium(rule):
    rng = np.random.default_rng(5)
    traits = {"delta": rng.random(12), "conformity": rng.uniform(-4, 4, 12)}
    survey = GenotypeTable(
        Parameters.create(agent_type=Contrary, equilibrium=rule), Contrary, traits
    )
    assert len(set(survey.personalities)) == 4
    for a, b in itertools.product(range(12), repeat=2):
        game = nashpy.Game(survey.subjective_payoffs(a), survey.subjective_payoffs(b).T)
        found = [np.outer(*both).ravel() for both in game.support_enumeration()]
        pure = [outcome for outcome in found if outcome.max() == 1]
        allowed = [*found, np.mean(pure, axis=0)] if pure and rule != "mixed" else found
        assert any(np.allclose(survey.outcomes(a, b), outcome) for outcome in allowed)


@pytest.mark.parametrize("rule", RULES)
def test_a_survey_of_the_papers_agents_is_the_games_own_table(rule):
    deltas, everyone = np.linspace(0, 1, 21), np.arange(21)
    for cls, game in itertools.product((Mimic, Sceptic), ("snowdrift", "stag_hunt")):
        parameters = Parameters.create(game=game, agent_type=cls, equilibrium=rule)
        survey = GenotypeTable(
            parameters, cls, {"delta": deltas, "mask": deltas, "trust": np.ones(21)}
        )
        expected = parameters.resolved_game.outcome_probabilities(deltas[:, None], deltas, rule)
        assert survey.outcomes(everyone[:, None], everyone) == pytest.approx(expected)


@pytest.mark.parametrize("table", [None, [1, 2, 3, 4], [[1, 2], [3, np.nan]], "CD", np.eye(3)])
def test_bad_subjective_payoffs_are_named(table):
    odd = type("Odd", (RationalAgent,), {"subjective_payoffs": lambda self, delta: table})
    with pytest.raises(ValueError, match=r"Odd\.subjective_payoffs must return 2×2"):
        ReciprocityModel(agent_type=odd, n_agents=9)


@ENGINES
def test_spite_is_binned_over_its_range(engine):
    options = {"collect_distribution": True, "collect_reciprocity": True, "n_bins": 8, "rng": 1}
    model = ReciprocityModel(
        agent_type=Spiteful, n_agents=100, mutation_rate=0.3, engine=engine, **options
    )
    model.run(5)
    counts = np.histogram(model.deltas, 8, range=(-1, 1))[0]
    table = model.datacollector.get_model_vars_dataframe()
    assert counts[:4].sum() > 10
    assert table.delta_distribution[5] == pytest.approx(counts / 100)
    assert table.games_by_delta[5].tolist() == (4 * counts).tolist()
    assert table.attrs["delta_range"] == (-1, 1)


def test_spite_can_spoil_a_game_of_harmony():
    options = {"structure": nx.path_graph(2), "initial_delta": [-0.9, 0]}
    model = ReciprocityModel(Game(R=4, S=1, T=3, P=0), agent_type=Spiteful, **options)
    assert model.payoffs.tolist() == [3, 1]  # 1.9 × 3 − 0.9 × 1 is more than 4
    assert next(iter(model.agents)).personality == Personality.UNCONDITIONAL_DEFECTOR


@pytest.mark.parametrize("own_rate", [0, 0.3, 1])
def test_a_trait_mutates_at_its_own_rate(own_rate):
    class Tagged(RationalAgent):
        tag = Trait(mutation_rate=own_rate)

    class Steady(RationalAgent):
        delta = Trait(mutation_rate=own_rate)

    tagged, steady, mixed = (
        ReciprocityModel(agent_type=each, mutation_rate=0.1, beta=0, rng=1)
        for each in (Tagged, Steady, Mix(RationalAgent, Steady))
    )
    for model in (tagged, steady, mixed):
        model.step()
    changed = [tagged.traits["tag"], steady.deltas, mixed.deltas[mixed.classes == 1]]
    unchanged = [tagged.deltas, mixed.deltas[mixed.classes == 0]]
    shares = [(values > 0).mean() for values in changed + unchanged]
    assert shares == pytest.approx([own_rate] * 3 + [0.1] * 2, abs=0.025)  # 4 standard errors


def test_a_bad_mutation_rate_is_named():
    with pytest.raises(ValueError, match=r"mutation_rate .* 0 to 1, not 2"):
        Trait(mutation_rate=2)
