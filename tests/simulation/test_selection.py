"""Reproduction and mutation against their closed forms. Statistical bounds are p = 1e-5."""

from collections import Counter

import networkx as nx
import numpy as np
import pytest
from scipy import special, stats

from rational_reciprocity import ReciprocityModel

RANDOM_GRAPH = nx.gnm_random_graph(25, 45, seed=3)


def parents_of(model, payoffs, repeats):
    """Tag everyone by δ, set the payoffs, and see whose tag each offspring has."""
    n, drawn = model.n_agents, []
    for _ in range(repeats):
        model.generation += 1
        model.deltas, model.payoffs = np.arange(n) / n, payoffs
        model.reproduce()
        drawn.append(np.rint(model.deltas * n).astype(int))
    return np.array(drawn)


def chances_of(model, payoffs):
    n = model.n_agents
    linked = np.ones((n, n)) if model.graph is None else nx.to_numpy_array(model.graph) + np.eye(n)
    if model.fitness == "exponential":
        return special.softmax(np.where(linked, model.beta * payoffs, -np.inf), axis=1)
    weights = linked * payoffs
    weights = np.where(weights.any(axis=1, keepdims=True), weights, linked)
    return weights / weights.sum(axis=1, keepdims=True)


def assert_drawn_by(parents, chances):
    counts = np.array([np.bincount(column, minlength=len(chances)) for column in parents.T])
    expected = chances * len(parents)
    assert not counts[expected < 1e-9].any()
    common = expected >= 5
    chi2 = ((counts - expected)[common] ** 2 / expected[common]).sum()
    assert stats.chi2.sf(chi2, max(common.sum() - len(chances), 1)) > 1e-5


PAYOFFS = np.random.default_rng(0).uniform(0, 5, 25)
LEVELS = np.random.default_rng(0).choice([4.1, 0, 5, 1], 25)


@pytest.mark.parametrize("structure", ["lattice", "well_mixed", RANDOM_GRAPH], ids=str)
@pytest.mark.parametrize(
    ("settings", "payoffs"),
    [
        ({}, PAYOFFS),
        ({}, LEVELS),
        ({"beta": 0}, PAYOFFS),
        ({"beta": 1000}, LEVELS),
        ({"beta": 1000}, PAYOFFS / 5000 + LEVELS),
        ({}, PAYOFFS + 1e6 * LEVELS),
        ({}, PAYOFFS - 1e6),
        ({"fitness": "linear"}, LEVELS),
        ({"fitness": "linear"}, PAYOFFS * (PAYOFFS > 4)),
        ({"fitness": "linear"}, PAYOFFS * 0),
        ({"fitness": "linear"}, PAYOFFS * 1e90),
        ({"fitness": "linear"}, PAYOFFS * 1e-90),
    ],
)
def test_parents_are_drawn_in_proportion_to_their_weights(structure, settings, payoffs):
    model = ReciprocityModel(structure=structure, n_agents=25, rng=1, **settings)
    assert_drawn_by(parents_of(model, payoffs, 2500), chances_of(model, payoffs))


def test_equal_payoffs_in_a_game_are_not_counted_twice():
    model = ReciprocityModel(R=5, S=1, structure="well_mixed", n_agents=25, rng=1)
    payoffs = np.where(PAYOFFS > 3, 5.0, 1.0)
    assert_drawn_by(parents_of(model, payoffs, 2500), chances_of(model, payoffs))


def test_the_check_notices_a_wrong_beta():
    model = ReciprocityModel(n_agents=25, rng=1)
    parents = parents_of(model, PAYOFFS, 2500)
    model.beta = 0.55
    with pytest.raises(AssertionError):
        assert_drawn_by(parents, chances_of(model, PAYOFFS))


def test_a_hub_with_ten_thousand_neighbours():
    deltas = np.r_[0, np.ones(10_000)]
    model = ReciprocityModel(structure=nx.star_graph(10_000), initial_delta=deltas, mutation_rate=0)
    assert model.payoffs[0] == 50_000
    model.step()
    assert not model.deltas.any()

    payoffs = np.r_[0, np.zeros(5000), np.full(5000, 2 * np.log(3))]
    model = ReciprocityModel(structure=nx.star_graph(10_000), rng=1)
    from_better_half = (parents_of(model, payoffs, 600)[:, 0] > 5000).sum()
    assert stats.binomtest(from_better_half, 600, 0.75).pvalue > 1e-5


@pytest.mark.parametrize("structure", ["lattice", "well_mixed", "random_regular"])
def test_without_selection_a_type_fixes_as_often_as_its_first_share(structure):
    fixed = 0
    for seed in range(400):
        model = ReciprocityModel(
            structure=structure, n_agents=16, initial_delta=[1] * 4 + [0] * 12,
            beta=0, mutation_rate=0, collect_every=0, rng=seed,
        )  # fmt: skip
        while 0 < model.mean_delta < 1:
            model.run(10)
        fixed += model.mean_delta == 1
    assert stats.binomtest(fixed, 400, 0.25).pvalue > 1e-5


def test_every_pairing_is_equally_likely():
    for n, ways in ((6, 15), (5, 15 * 4)):  # with 5: three pairings × spare agent × its partner
        structure = ReciprocityModel(structure="well_mixed", n_agents=n)._structure
        seen = Counter()
        for key in range(0, 6000 * 256, 256):
            pairs = np.transpose(structure.pair_up(key).pairs).tolist()
            seen[frozenset(map(frozenset, pairs[: n // 2])), str(pairs[n // 2 :])] += 1
        assert len(seen) == ways
        assert stats.chisquare(list(seen.values())).pvalue > 1e-5


@pytest.mark.parametrize(("rate", "replaced"), [(0.01, 1), (0.5, 1), (1, 1), (0.5, 0.2), (1, 0)])
def test_newborns_mutate_at_the_rate(rate, replaced):
    model = ReciprocityModel(n_agents=250_000, mutation_rate=rate, replacement_rate=replaced, rng=1)
    model.step()
    mutants = np.flatnonzero(model.deltas)
    assert stats.binomtest(len(mutants), 250_000, rate * replaced).pvalue > 1e-5
    if replaced:
        assert stats.kstest(model.deltas[mutants], "uniform").pvalue > 1e-5
        assert stats.kstest(mutants / 250_000, "uniform").pvalue > 1e-5


@pytest.mark.parametrize("start", [0, 1])
def test_gaussian_mutations_reflect(start):
    model = ReciprocityModel(mutation="gaussian", mutation_rate=1, initial_delta=start, rng=1)
    model.step()
    assert stats.kstest(abs(model.deltas - start), stats.halfnorm(scale=0.1).cdf).pvalue > 1e-5


def test_survivors_keep_their_place():
    model = ReciprocityModel(structure="well_mixed", replacement_rate=0.3, rng=1)
    moved = (parents_of(model, 1.0, 1)[0] != np.arange(10_000)).sum()
    assert stats.binomtest(moved, 10_000, 0.3).pvalue > 1e-5
