"""Against exact values. A count may lie anywhere but in the outer 1e-5 of its distribution."""

import csv
from pathlib import Path

import networkx as nx
import numpy as np
import pytest
from scipy.stats import binom

from rational_reciprocity import Game, fixation

with (Path(__file__).parent / "fixation.csv").open() as file:
    ROWS = list(csv.DictReader(file))
STRUCTURES = {
    "well_mixed": "well_mixed",
    "cycle_graph(10)": nx.cycle_graph(10),
    "complete_graph(8)": nx.complete_graph(8),
    "krackhardt_kite_graph()": nx.krackhardt_kite_graph(),
}
NAMES = "agent_type", "update_rule", "updating", "payoff_mode"
NUMBERS = "mutant", "resident", "n_agents", "R", "S", "T", "P", "beta"


def assert_agrees(result, exact):
    """Where hardly any fixation is expected, this bounds the count from above."""
    fewest, most = binom.interval(1 - 2e-5, result.trials, exact)
    assert result.undecided == 0
    assert fewest <= result.fixed <= most


def estimate(row, trials):
    settings = {name: row[name] for name in NAMES} | {name: float(row[name]) for name in NUMBERS}
    return fixation(structure=STRUCTURES[row["structure"]], trials=trials, rng=1, **settings)


def label(row):
    return " ".join(row[name] for name in ("structure", "update_rule", "updating", "mutant"))


@pytest.mark.slow
@pytest.mark.parametrize("row", ROWS, ids=label)
def test_the_exact_probabilities(row):
    assert_agrees(estimate(row, 1_000_000 // int(row["n_agents"])), float(row["probability"]))


@pytest.mark.slow
@pytest.mark.parametrize("row", [r for r in ROWS if float(r["probability"]) < 2e-4], ids=label)
def test_the_small_probabilities_from_both_sides(row):
    exact = float(row["probability"])
    assert_agrees(estimate(row, min(round(100 / exact), 1_500_000)), exact)


@pytest.mark.slow
@pytest.mark.parametrize("updating", ["synchronous", "asynchronous"])
@pytest.mark.parametrize("update_rule", ["proportional", "death_birth", "fermi"])
@pytest.mark.parametrize("structure", ["well_mixed", "scale_free"])
def test_without_selection_a_mutant_fixes_with_one_in_n(structure, update_rule, updating):
    result = fixation(
        0.6, 0.0, beta=0, structure=structure, n_agents=9, update_rule=update_rule,
        updating=updating, trials=20_000, rng=1,
    )  # fmt: skip
    assert result.neutral == 1 / 9
    assert_agrees(result, 1 / 9)


def test_so_does_a_mutant_that_is_just_like_the_residents():
    assert_agrees(fixation(0.19, 0.19, structure="small_world", n_agents=12, rng=1), 1 / 12)


def test_the_mean_time_is_that_of_the_wright_fisher_chain():
    n, counts = 8, np.arange(1, 8)
    steps = binom.pmf(counts, n, counts[:, None] / n) * counts / counts[:, None]  # given fixation
    visits = np.linalg.inv(np.eye(n - 1) - steps)
    means = visits.sum(axis=1)
    variance = ((2 * visits - np.eye(n - 1)) @ means - means**2)[0]
    result = fixation(0, 0, structure="well_mixed", n_agents=n, trials=100_000, rng=1)
    assert result.mean_time == pytest.approx(means[0], abs=4.5 * np.sqrt(variance / result.fixed))


@pytest.mark.slow
@pytest.mark.parametrize("benefit", [2.0, 3.4])
def test_a_cooperator_on_a_ring_of_ten_needs_a_benefit_of_eight_thirds(benefit):
    """To first order it fixes with 1/N + β (3b − 8c) / 2N, which is 6 standard errors off 1/N."""
    result = fixation(
        1, 0, agent_type="bounded", game=Game(benefit - 1, -1, benefit, 0), beta=0.02,
        structure=nx.cycle_graph(10), update_rule="death_birth", updating="asynchronous",
        payoff_mode="mean", trials=1_000_000, rng=1,
    )  # fmt: skip
    assert result.low > 0.1 if benefit > 8 / 3 else result.high < 0.1
