"""Sums over the population, for the collected data."""

from typing import Any

import numpy as np
from numpy import float64, int32, int64, uint8, uint64
from numpy.typing import NDArray

from ..games.equilibria import IncentiveLines
from .jit import inline, kernel
from .play import Floats, Outcomes, incentives_at, personality_code

_BYTE_BLOCK = 128  # a count this small fits in a byte, which has the most lanes
# Adding one of these leaves a δ's multiples of 2^-45, or its rest's of 2^-91, in the low bits.
_COARSE, _FINE = 1.5 * 2.0**7, 1.5 * 2.0**-39
_COARSE_BITS, _FINE_BITS = np.array([_COARSE, _FINE]).view(int64).tolist()


@kernel
def census(part: tuple[int, int], deltas: Floats, lines: IncentiveLines) -> tuple[Any, ...]:
    """The mean δ with how many have each personality, then the sum of δ as two integers.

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


def whole_census(parts: list[Any]) -> tuple[Any, ...]:
    """The mean and the counts of a population, from the `census` of each of its parts."""
    if len(parts) == 1:
        return parts[0][0]
    each, coarse, fine = zip(*parts, strict=True)
    _, *counts = map(sum, zip(*each, strict=True))
    return exact_mean(sum(coarse), sum(fine), sum(counts)), *counts


def exact_mean(coarse: int, fine: int, n: int) -> float:
    """Rounded once, so that n equal values have just that mean. They must lie from −1 to 1."""
    whole, rest = divmod(coarse, n)
    part, rest = divmod((rest << 46) + fine, n)
    return whole * 2.0**-45 + (part + 0.5 * (rest > 0)) * 2.0**-91


_exact_mean = inline(exact_mean)


@kernel
def all_within(values: Floats, low: float, high: float) -> bool:
    """Whether every value is finite and from `low` to `high`."""
    good = 0
    for i in range(len(values)):
        good += (values[i] >= low) & (values[i] <= high) & (abs(values[i]) < np.inf)
    return good == len(values)


@kernel
def count_outcomes(outcomes: Outcomes, mutual: int) -> tuple[Any, ...]:
    """How often a player met each of CC, CD, DC and DD. Pairs beyond `mutual` count one side."""
    both_c = both_d = 0
    for start in range(0, mutual, _BYTE_BLOCK):
        c = d = uint8(0)
        for k in range(start, min(start + _BYTE_BLOCK, mutual)):
            c, d = uint8(c + (outcomes[uint64(k)] == 0)), uint8(d + (outcomes[uint64(k)] == 3))
        both_c, both_d = both_c + int(c), both_d + int(d)
    unequal = mutual - both_c - both_d
    cc, cd, dc, dd = 2 * both_c, unequal, unequal, 2 * both_d
    for one in outcomes[mutual:]:
        cc, cd, dc, dd = cc + (one == 0), cd + (one == 1), dc + (one == 2), dd + (one == 3)
    return cc, cd, dc, dd


@kernel
def sum_by_bin(deltas: Floats, amounts: NDArray[int64] | None, n_bins: int) -> NDArray[int64]:
    """Add up each agent's amount (or 1) in equal bins of δ. Each δ must be from 0 to 1, or NaN."""
    sums = np.zeros(n_bins, int64)
    for i in range(len(deltas)):
        if not np.isnan(deltas[i]):
            sums[min(int(deltas[i] * n_bins), n_bins - 1)] += 1 if amounts is None else amounts[i]
    return sums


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
