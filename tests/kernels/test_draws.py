"""The hashed draws. Bounds are 5 standard errors, or p-values of 1e-5."""

import itertools

import numba
import numpy as np
import pytest
from scipy import stats

from rational_reciprocity.kernels import draws
from rational_reciprocity.kernels.draws import ACTION, KINDS, PARENT, first_key

N = 500_000


@numba.njit
def sample(key, kind, offset, back, fine):
    """Each agent's draw against the agent `offset` further on, or that one's `back` against it."""
    name, out = draws.stream(key, kind), np.empty(N)
    for i in range(N):
        a, b = (i + offset, i) if back else (i, i + offset if offset else 0)
        out[i] = draws.fine_uniform(name, i) if fine else draws.uniform(name, a, b)
    return out


@numba.njit
def stream_names(key, generations, kinds):
    return np.array(
        [draws.stream(key + KINDS * t, kind) for t in range(generations) for kind in range(kinds)]
    )


def assert_independent(x, y):
    assert abs(np.corrcoef(x, y)[0, 1]) < 5 / np.sqrt(len(x))
    cells = np.bincount((x * 32).astype(int) * 32 + (y * 32).astype(int), minlength=1024)
    assert 1e-5 < stats.chisquare(cells).pvalue < 1 - 1e-5


FORMS = [(0, False), (1, False), (100, False), (0, True)]


@pytest.mark.parametrize(("offset", "fine"), FORMS)
def test_uniform_and_independent_between_neighbours(offset, fine):
    x = sample(first_key(1), ACTION, offset, False, fine)
    assert stats.kstest(x, "uniform").pvalue > 1e-5
    for lag in (1, 2, 3, 100, 1000, 1024, 65536):
        assert_independent(x[lag:], x[:-lag])


@pytest.mark.parametrize(("offset", "fine"), FORMS)
def test_independent_between_generations_kinds_and_seeds(offset, fine):
    key = first_key(0)
    x = sample(key, ACTION, offset, False, fine)
    others = [(key + KINDS * t, ACTION) for t in (1, 2, 256)]
    others += [(key, kind) for kind in range(1, 10)]
    others += [(first_key(seed), ACTION) for seed in (1, 2, 3)]
    for other in others:
        assert_independent(x, sample(*other, offset, False, fine))


def test_the_draws_around_one_agent_are_independent():
    key = first_key(2)
    forms = itertools.product((1, 100), (False, True))
    sides = [sample(key, ACTION, offset, back, False) for offset, back in forms]
    for x, y in itertools.combinations(sides, 2):
        assert_independent(x, y)


def test_no_stream_is_used_twice_in_a_million_generations():
    names = np.sort(stream_names(first_key(1), 1_000_000, 12))
    assert (names[1:] != names[:-1]).all()


def test_streams_that_share_half_their_name_are_not_shifted_copies():
    """Among millions of names some do share 32 bits. Their values may only meet by chance."""
    key = first_key(1)
    upper = stream_names(key, 400_000, 1) >> np.uint64(32)
    order = np.argsort(upper)
    twins = np.flatnonzero(np.diff(upper[order]) == 0)
    assert len(twins) > 5
    for k in twins[:6]:
        x, y = (sample(key + KINDS * t, 0, 0, False, False) for t in order[k : k + 2])
        assert len(np.intersect1d(x, y)) < N / 1000


def test_the_checks_can_fail():
    x = sample(first_key(1), PARENT, 0, False, False)
    with pytest.raises(AssertionError):
        assert_independent(x, (37 * x) % 1)
