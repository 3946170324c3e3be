"""Games on each structure, against NetworkX and closed forms."""

import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

from rational_reciprocity import Game, ReciprocityModel
from rational_reciprocity.games.equilibria import RULES
from rational_reciprocity.parameters import STRUCTURES

TABLE = np.array([[4.1, 0], [5, 1]])


def expected_payoffs(model):
    """With δ at 0 or 1 everyone has a dominant action, so payoffs follow from the graph."""
    defects = dict(zip(model.graph, (model.deltas == 0).astype(int), strict=True))
    return [sum(TABLE[defects[a], defects[b]] for b in model.graph[a] if b != a) for a in defects]


@settings(max_examples=40)
@given(st.integers(3, 40), st.integers(3, 40), st.sampled_from(["lattice", "moore_lattice"]))
def test_lattice_payoffs_follow_its_graph(width, height, structure):
    deltas = np.random.default_rng(width).integers(2, size=(height, width))
    model = ReciprocityModel(structure=structure, width=width, height=height, initial_delta=deltas)
    assert model.payoffs == pytest.approx(expected_payoffs(model))
    assert [agent.pos for agent in model.agents] == list(model.graph)
    assert {degree for _, degree in model.graph.degree} == {4 if structure == "lattice" else 8}


def test_a_lattice_of_several_bands_has_no_seams():
    deltas = np.random.default_rng(0).integers(2, size=(450, 301))
    model = ReciprocityModel(width=301, height=450, initial_delta=deltas, threads=2)
    around = [np.roll(deltas, step, axis) for step in (-1, 1) for axis in (0, 1)]
    expected = sum(TABLE[1 - deltas, 1 - other] for other in around)
    np.testing.assert_allclose(model.payoffs, expected.ravel())


def test_labels_loops_repeats_weights_and_isolated_nodes():
    graph = nx.MultiGraph([("a", (1, 2)), ("a", (1, 2)), ("a", "a")])
    graph.add_edge("a", 7, weight=9)
    graph.add_node(frozenset())
    model = ReciprocityModel(structure=graph, initial_delta=[1, 0, 1, 0.5], mutation_rate=0)
    assert list(model.payoffs) == [4.1, 5, 4.1, 0]
    assert model.cooperation == 3 / 4
    assert model.mean_payoff == pytest.approx(13.2 / 4)
    np.testing.assert_equal(model.cooperation_rates, [1, 0, 1, np.nan])
    model.payoff_mode = "mean"
    model.play()
    assert list(model.payoffs) == [2.05, 5, 4.1, 0]
    model.run(20)
    assert model.deltas[3] == 0.5


def test_a_graph_without_edges_plays_nothing():
    model = ReciprocityModel(structure=nx.empty_graph(3))
    model.step()
    assert np.isnan(model.cooperation)


def test_with_an_odd_number_everyone_scores_once():
    model = ReciprocityModel(structure="well_mixed", n_agents=7, initial_delta="uniform", rng=1)
    for _ in range(50):
        model.step()
        assert model.cooperation_by_delta()[0].sum() == 7
        assert model.mean_payoff == pytest.approx(model.payoffs.mean())
        assert model.cooperation == pytest.approx(model.cooperation_rates.mean())


@pytest.mark.parametrize("rule", RULES)
@pytest.mark.parametrize(
    ("game", "a", "b"), [(Game(3, 0, 2, 1), 0.1, 0.3), (Game(3, 1, 5, 0), 0.1, 0.3)]
)
def test_outcomes_have_the_equilibriums_probabilities(game, a, b, rule):
    couples = nx.Graph((2 * k, 2 * k + 1) for k in range(10_000))
    model = ReciprocityModel(
        game, structure=couples, initial_delta=[a, b] * 10_000, equilibrium=rule, rng=1
    )
    chances = game.outcome_probabilities(a, b, rule)
    for payoff, chance in zip((game.R, game.S, game.T, game.P), chances, strict=True):
        count = (model.payoffs[::2] == payoff).sum()
        assert stats.binomtest(count, 10_000, chance).pvalue > 1e-5


def test_noise_blurs_the_opponents_delta():
    """Against the mean over the quantiles of the noise."""
    game = Game.preset("stag_hunt")
    seen = np.clip(0.3 + 0.25 * stats.norm.ppf((np.arange(20_000) + 0.5) / 20_000), 0, 1)
    expected = game.cooperation_probability(0.3, seen).mean()
    model = ReciprocityModel(game, initial_delta=0.3, perception_noise=0.25, rng=1)
    assert stats.binomtest(round(model.cooperation * 40_000), 40_000, expected).pvalue > 1e-5
    assert abs(expected - game.cooperation_probability(0.3, 0.3)) > 0.1


def test_an_unrecognised_opponent_is_taken_for_the_mean():
    couples = nx.Graph((2 * k, 2 * k + 1) for k in range(10_000))
    deltas = [0.19, 0.0] * 5000 + [1.0] * 10_000
    model = ReciprocityModel(structure=couples, initial_delta=deltas, recognition=0.7, rng=1)
    fooled = int(model.cooperation_rates[:10_000:2].sum())
    assert stats.binomtest(fooled, 5000, 0.3).pvalue > 1e-5


@pytest.mark.parametrize("structure", STRUCTURES[3:])
def test_named_networks_follow_the_seed_and_the_degree(structure):
    a, b, c = (
        ReciprocityModel(structure=structure, n_agents=400, degree=6, rng=seed).graph
        for seed in (1, 1, 2)
    )
    assert list(a.edges) == list(b.edges) != list(c.edges)
    assert 2 * a.number_of_edges() / 400 == pytest.approx(6, abs=0.05)


def test_a_dense_regular_graph():
    graph = ReciprocityModel(structure="random_regular", n_agents=100, degree=97).graph
    assert {degree for _, degree in graph.degree} == {97}


def test_cooperation_by_delta():
    graph = nx.path_graph(3)
    model = ReciprocityModel(structure=graph, initial_delta=[0, 1, 0.6], collect_reciprocity=True)
    np.testing.assert_equal(
        model.cooperation_by_delta(4), [[1, 0, 1, 2], [0, 0, 1, 2], [1, 0, 1, 1]]
    )
    row = model.datacollector.get_model_vars_dataframe().loc[0]
    np.testing.assert_equal(row.cooperation_received[[0, 1, 30, 49]], [1, np.nan, 1, 0.5])
    assert list(model.delta_distribution(2)) == [1 / 3, 2 / 3]
