"""The matrix, the shares under rare mutation, and the invasion diagram."""

import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays
from matplotlib.figure import Figure
from matplotlib.patches import FancyArrowPatch
from scipy.linalg import null_space
from scipy.stats import binom

from examples.mimics import Mimic
from rational_reciprocity import fixation, fixation_matrix
from rational_reciprocity.plots import plot_invasions
from rational_reciprocity.takeover.shares import estimate_shares

SMALL = {"structure": "well_mixed", "n_agents": 20, "trials": 2_000, "rng": 1}


def stationary(rates):
    (vector,) = null_space((rates - np.diag(rates.sum(axis=1))).T).T
    return vector / vector.sum()


def shares_of(fixed, trials, seed=0):
    return estimate_shares(
        fixed, 0 * fixed, trials * (1 - np.eye(len(fixed), dtype=int)), 0.95, seed
    )


@settings(max_examples=20)
@given(arrays(np.int64, (4, 4), elements=st.integers(0, 1_000)))
def test_the_shares_are_the_stationary_distribution(fixed):
    np.fill_diagonal(fixed, 0)
    share, low, high = shares_of(fixed, 1_000)
    if null_space(fixed - np.diag(fixed.sum(axis=1))).shape[1] > 1:
        assert np.isnan(share).all()
    else:
        assert share == pytest.approx(stationary(fixed), abs=1e-9)
        assert (low <= share).all()
        assert (share <= high).all()


@pytest.mark.slow
@pytest.mark.parametrize(
    ("rates", "most_covered"),
    [
        ([[0, 0.2, 0.05], [0.03, 0, 0.3], [0.4, 0.1, 0]], 0.99),
        ([[0, 1e-4, 1e-9], [2e-5, 0, 0.3], [0.001, 0.1, 0]], 1),  # some are seldom or never seen
    ],
)
def test_their_intervals_cover(rates, most_covered):
    rng, exact = np.random.default_rng(1), stationary(np.array(rates))
    ends = np.array([shares_of(rng.binomial(10_000, rates), 10_000, k)[1:] for k in range(150)])
    misses = ((exact < ends[:, 0]) | (exact > ends[:, 1])).sum(axis=0)
    assert misses.max() <= binom.isf(1e-4, 150, 0.05)
    assert misses.mean() >= 150 * (1 - most_covered)


def test_two_types_share_as_the_moran_formula_says():
    """On a complete graph the ratio of the two fixations is the product of the weights' ratios."""
    n, (R, S, T, P), beta, k = 6, (3, 0, 2, 1), 0.1, np.arange(1, 6)
    lead = (k - 1) * R + (n - k) * S - k * T - (n - k - 1) * P  # of k cooperators
    exact = 1 / (1 + np.exp(-beta * lead.sum()))
    matrix = fixation_matrix(
        [1, 0], agent_type="bounded", structure=nx.complete_graph(n), R=R, S=S, T=T, P=P, beta=beta,
        update_rule="fermi", updating="asynchronous", trials=100_000, rng=1,
    )  # fmt: skip
    share, low, high = matrix.shares.loc["cooperator"]
    error = exact * (1 - exact) * np.sqrt(sum((1 - matrix.pairs.probability) / matrix.pairs.fixed))
    assert share == pytest.approx(exact, abs=4.5 * error)
    assert high - low == pytest.approx(2 * 1.96 * error, rel=0.1)


@pytest.fixture(scope="module")
def cycle():
    return fixation_matrix({"selfish": 0, "$wary$": 0.19, "kind": 0.6}, **SMALL)


def test_rows_are_residents_and_columns_mutants(cycle):
    single = fixation(0.19, 0, **SMALL)
    assert cycle.probabilities.loc["selfish", "$wary$"] == single.probability
    assert cycle["$wary$", "selfish"].high == single.high
    assert list(cycle.probabilities) == list(cycle.shares.index) == ["selfish", "$wary$", "kind"]
    assert len(cycle.pairs) == 6
    assert not cycle.undetermined
    assert f"{cycle.shares.share['kind']:.4g}" in str(cycle)


def test_the_diagram_has_an_arrow_for_each_favoured_mutant(cycle):
    ax = plot_invasions(cycle, ax=Figure().subplots())
    names = dict(zip(ax.patches, cycle.types, strict=False))
    arrows = [each for each in ax.patches if isinstance(each, FancyArrowPatch)]
    assert {(names[each.patchA], names[each.patchB]) for each in arrows} == {
        ("selfish", "$wary$"), ("$wary$", "kind"), ("kind", "selfish")
    }  # fmt: skip
    texts = {each.get_text().partition("\n")[0]: each for each in ax.texts}
    assert f"{20 * cycle['$wary$', 'selfish'].probability:.1f}/N" in texts
    assert not texts["$wary$"].get_parse_math()
    with pytest.raises(ValueError, match="Plot the result of fixation_matrix"):
        plot_invasions(cycle.probabilities)


def test_unseen_fixations_leave_the_shares_undetermined():
    hunt = {"game": "stag_hunt", "agent_type": "bounded", "n_agents": 100, "beta": 2}
    matrix = fixation_matrix([1, 0], **SMALL | hunt)
    assert "from cooperator, nor from defector" in matrix.undetermined
    assert "Undetermined" in str(matrix)
    np.testing.assert_array_equal(matrix.shares, [[np.nan, 0, 1]] * 2)
    legend = plot_invasions(matrix, ax=Figure().subplots()).get_legend()
    assert "undetermined" in legend.get_title().get_text()


def test_undecided_trials_widen_the_shares():
    matrix = fixation_matrix({"a": 0, "b": 0}, **SMALL, max_generations=20)
    assert matrix.shares.low.max() < 0.3
    assert "do not describe types that coexist" in " ".join(str(matrix).split())


def test_a_parameter_of_one_class_does_not_trouble_the_other_pairs():
    types = {"plain": 0, "kind": 0.6, "masked": (Mimic, {"mask": 0.1})}
    matrix = fixation_matrix(types, price=100, **SMALL)
    assert matrix["masked", "plain"].high < matrix.neutral < matrix["plain", "masked"].low


@pytest.mark.parametrize(
    ("types", "message"),
    [
        ([0.1], "from 2 to 12 types"),
        (np.linspace(0, 1, 13), "from 2 to 12 types"),
        (0.5, "from 2 to 12 types"),
        ([0.1, 0.2, 0.1], "δ = 0.1 is among the types twice"),
        ([0.1, 2], r"types\[1\] must be a finite number"),
    ],
)
def test_bad_types_are_refused(types, message):
    with pytest.raises(ValueError, match=message):
        fixation_matrix(types, **SMALL)
