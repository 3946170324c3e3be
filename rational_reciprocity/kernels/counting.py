"""Sums over the population, for the collected data."""

import numpy as np
from numpy import float64, int32, int64, uint8, uint64
from numpy.typing import NDArray

from ..games.equilibria import IncentiveLines
from .jit import inline, kernel, lean_kernel
from .machine import widen
from .play import Floats, Outcomes, Part, incentives_at, personality_code

Census = tuple[float, int, int, int, int]  # the mean δ, and how many have each personality
OutcomeCounts = tuple[int, int, int, int]

_BYTE_BLOCK = 128  # a count this small fits in a byte, which has the most lanes
# Adding the first to a δ leaves its multiples of 2^-45 in the low bits. Adding the second to the
# remainder leaves its multiples of 2^-91 there.
_COARSE, _FINE = 1.5 * 2.0**7, 1.5 * 2.0**-39
_COARSE_BITS, _FINE_BITS = np.array([_COARSE, _FINE]).view(int64).tolist()


@lean_kernel
def census(part: Part, deltas: Floats, lines: IncentiveLines) -> tuple[Census, int, int]:
    """The census of a part of the population, and the sum of its δ as two integers.

    Integers add up alike in any order, and so on any processor. Floats do not.
    """
    deltas = deltas[part[0] : part[1]]
    coarse = fine = with_g = with_h = with_both = 0
    for i in range(len(deltas)):
        rounded = float64(deltas[i] + _COARSE)
        rest = float64(deltas[i] - (rounded - _COARSE) + _FINE)
        coarse += rounded.view(int64) - _COARSE_BITS
        fine += rest.view(int64) - _FINE_BITS
        g, h, _ = incentives_at(lines, deltas[i])
        with_g += g > 0
        with_h += h > 0
        with_both += (g > 0) & (h > 0)
    neither = len(deltas) - with_g - with_h + with_both
    mean = _exact_mean(coarse, fine, len(deltas))
    return (mean, with_both, with_g - with_both, with_h - with_both, neither), coarse, fine


def whole_census(parts: list[tuple[Census, int, int]]) -> Census:
    """The mean and the counts of a population, from the `census` of each of its parts."""
    if len(parts) == 1:
        return parts[0][0]
    each, coarse, fine = zip(*parts, strict=True)
    _, a, b, c, d = map(sum, zip(*each, strict=True))
    return _exact_mean.py_func(sum(coarse), sum(fine), a + b + c + d), a, b, c, d


@inline
def _exact_mean(coarse: int, fine: int, n: int) -> float:
    """The mean of n values from −1 to 1. It is rounded once, so equal values give just theirs."""
    whole, rest = divmod(coarse, n)
    part, rest = divmod((rest << 46) + fine, n)
    return whole * 2.0**-45 + (part + 0.5 * (rest > 0)) * 2.0**-91


@lean_kernel
def all_within(values: Floats, low: float, high: float) -> bool:
    """Whether every value is finite and from `low` to `high`."""
    good = 0
    for i in range(len(values)):
        good += (values[i] >= low) & (values[i] <= high) & (abs(values[i]) < np.inf)
    return good == len(values)


@lean_kernel
def count_outcomes(outcomes: Outcomes, mutual: int) -> OutcomeCounts:
    """How often a player met each of CC, CD, DC and DD. Pairs beyond `mutual` count one side."""
    both_c = both_d = 0
    for start in range(0, mutual, _BYTE_BLOCK):
        c = d = uint8(0)
        for k in range(start, min(start + _BYTE_BLOCK, mutual)):
            c, d = uint8(c + (outcomes[uint64(k)] == 0)), uint8(d + (outcomes[uint64(k)] == 3))
        both_c, both_d = both_c + widen(c), both_d + widen(d)
    unequal = mutual - both_c - both_d
    cc, cd, dc, dd = 2 * both_c, unequal, unequal, 2 * both_d
    for one in outcomes[mutual:]:
        cc, cd, dc, dd = cc + (one == 0), cd + (one == 1), dc + (one == 2), dd + (one == 3)
    return cc, cd, dc, dd


@lean_kernel
def sum_by_bin(sums: np.ndarray, deltas: Floats, amounts: np.ndarray | None) -> None:
    """Add up each agent's amount (or 1) in equal bins of δ. Each δ must be from 0 to 1, or NaN."""
    n_bins = len(sums)
    for i in range(len(deltas)):
        if not np.isnan(deltas[i]):
            sums[min(widen(deltas[i] * n_bins), n_bins - 1)] += 1 if amounts is None else amounts[i]


@kernel
def count_actions(
    first: NDArray[int32], second: NDArray[int32], outcomes: Outcomes, mutual: int, n: int
) -> NDArray[int64]:
    """Three rows: each agent's games, its own cooperative actions, and its opponents'."""
    counts = np.zeros((3, n), int64)
    for k in range(len(first)):
        actions = outcomes[k] < 2, outcomes[k] % 2 == 0
        for side in range(2 if k < mutual else 1):
            agent = second[k] if side else first[k]
            counts[0, agent] += 1
            counts[1, agent] += actions[side]
            counts[2, agent] += actions[1 - side]
    return counts


@kernel
def personalities(deltas: Floats, lines: IncentiveLines) -> NDArray[np.uint8]:
    """Each agent's position in `Personality`."""
    codes = np.empty(len(deltas), np.uint8)
    for i in range(len(deltas)):
        g, h, _ = incentives_at(lines, deltas[i])
        codes[i] = personality_code(g, h)
    return codes
