"""The intervals cover as often as they claim."""

from itertools import takewhile

import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.signal import fftconvolve
from scipy.stats import beta, binom, binomtest

from rational_reciprocity import fixation
from rational_reciprocity.takeover.tally import CONFIDENCE_WHEN_STOPPING, Tally, checkpoints

NEUTRAL = {"mutant": 0, "resident": 0, "structure": "well_mixed", "n_agents": 5}


def exact_interval(fixed, trials, confidence):
    tail = (1 - confidence) / 2
    low, high = beta.ppf(tail, fixed, trials - fixed + 1), beta.isf(tail, fixed + 1, trials - fixed)
    return np.nan_to_num(low, nan=0), np.nan_to_num(high, nan=1)


@settings(max_examples=30)
@given(st.integers(0, 10**6), st.integers(0, 100), st.integers(1, 10**9))
def test_the_interval_allows_for_either_end_of_the_undecided(fixed, undecided, lost):
    trials = fixed + undecided + lost
    low, high = Tally(trials, fixed, undecided).interval(0.95)
    assert low == pytest.approx(binomtest(fixed, trials).proportion_ci().low, abs=1e-11)
    assert high == pytest.approx(
        binomtest(fixed + undecided, trials).proportion_ci().high, abs=1e-11
    )


@pytest.mark.parametrize(
    "precision", [0.25, 0.05, 0.01, pytest.param(1e-6, marks=pytest.mark.slow)]
)
def test_stopping_by_precision_misses_at_most_one_time_in_forty_on_each_side(precision):
    """Exactly, over every path that the count of fixations can take up to 2,600."""
    stages = []
    for trials in takewhile(lambda n: n < 200 / precision, checkpoints()):
        counts = np.arange(min(trials, 2_600) + 1)
        low, high = exact_interval(counts, trials, CONFIDENCE_WHEN_STOPPING)
        stages.append((trials, low, high, (high - low) / 2 <= precision))
    for truth in np.geomspace(precision / 2, min(15 * precision, 0.5), 60):
        going, before, ends = np.ones(1), 0, np.zeros(3)
        for trials, low, high, stops in stages:
            more = binom.pmf(np.arange(len(low)), trials - before, truth)
            going, before = fftconvolve(going, more)[: len(low)], trials
            ends += [going[stops & side].sum() for side in (low > truth, high < truth, True)]
            going[stops] = 0
            if ends[2] > 1 - 1e-6:
                break
        assert ends[2] == pytest.approx(1, abs=1e-5)
        assert max(ends[:2]) <= 0.025


def test_it_stops_at_the_first_look_that_is_precise_enough():
    result = fixation(**NEUTRAL, precision=0.01, rng=1)
    *_, before, last = takewhile(lambda n: n <= result.trials, checkpoints())
    expected = exact_interval(result.fixed, last, CONFIDENCE_WHEN_STOPPING)
    earlier = fixation(**NEUTRAL, trials=before, rng=1).fixed
    assert result.trials == last
    assert (result.low, result.high) == pytest.approx(expected)
    assert result.high - result.low <= 0.02
    assert np.ptp(exact_interval(earlier, before, CONFIDENCE_WHEN_STOPPING)) > 0.02


@pytest.mark.slow
@pytest.mark.parametrize(
    "stop", [{"trials": 2_000}, {"precision": 0.03}, {"trials": 2_000, "max_generations": 15}]
)
def test_of_many_seeds_one_in_twenty_at_most_misses(stop):
    results = [fixation(**NEUTRAL, **stop, workers=1, rng=seed) for seed in range(120)]
    assert sum(not r.low <= 0.2 <= r.high for r in results) <= binom.isf(1e-4, 120, 0.05)
    if "max_generations" not in stop:  # nor are they wider than the seeds' spread calls for
        spread = np.std([r.probability for r in results])
        assert np.mean([r.high - r.low for r in results]) < 6 * spread


def test_trials_that_swap_for_ever_are_undecided_and_said_to_be(caplog):
    """On an even ring each half copies the other, and fixes the mutant in 1 case of 5."""
    result = fixation(
        0, 0, structure=nx.cycle_graph(10), update_rule="death_birth", max_generations=300,
        precision=0.02, rng=1,
    )  # fmt: skip
    fewest, most = binom.interval(1 - 2e-5, result.trials, 0.2)
    assert (result.fixed, result.probability, result.low) == (0, 0, 0)
    assert fewest <= result.undecided <= most
    assert result.high > result.undecided / result.trials
    assert np.isnan(result.mean_time)
    assert caplog.text.count("undecided after 300 generations") == 1
    assert f"{result.undecided:,} were undecided" in str(result)


def test_a_long_wait_is_explained_without_a_progress_bar(caplog, monkeypatch):
    monkeypatch.setattr("rational_reciprocity.takeover.sampling.LONG_WAIT", -1)
    monkeypatch.setattr("rational_reciprocity.takeover.workers.POLL_SECONDS", 0)
    fixation(**NEUTRAL, replacement_rate=0, max_generations=200_000, trials=3, progress=False)
    assert caplog.text.count("each takes 200,000 generations") == 1
