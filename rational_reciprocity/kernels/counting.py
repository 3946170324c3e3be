"""Sums over the population, for the collected data."""

from typing import Any

import numpy as np
from numpy import int32, int64, uint8, uint64
from numpy.typing import NDArray

from ..equilibria import IncentiveLines
from .jit import kernel, summing_kernel
from .play import Floats, Outcomes, incentives_at, personality_code

_BYTE_BLOCK = 128  # a count this small fits in a byte, which has the most lanes


@kernel
def census(
    part: tuple[int, int], deltas: Floats, lines: IncentiveLines
) -> tuple[float, int, int, int, int]:
    """The sum of δ, then how many have each personality. A δ outside [0, 1] makes the sum NaN."""
    deltas = deltas[part[0] : part[1]]
    with_g = with_h = with_both = valid = 0
    for i in range(len(deltas)):
        g, h, _ = incentives_at(lines, deltas[i])
        with_g += g > 0
        with_h += h > 0
        with_both += (g > 0) & (h > 0)
        valid += (deltas[i] >= 0) & (deltas[i] <= 1)
    neither = len(deltas) - with_g - with_h + with_both
    total = _total(deltas) if valid == len(deltas) else np.nan
    return total, with_both, with_g - with_both, with_h - with_both, neither


@summing_kernel
def _total(values: Floats) -> float:
    total = 0.0
    for i in range(len(values)):
        total += values[i]
    return total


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
    spare = outcomes[mutual] if mutual < len(outcomes) else -1
    return (
        2 * both_c + (spare == 0),
        unequal + (spare == 1),
        unequal + (spare == 2),
        2 * both_d + (spare == 3),
    )


@kernel
def sum_by_bin(deltas: Floats, amounts: NDArray[int64] | None, n_bins: int) -> NDArray[int64]:
    """Add up each agent's amount (or 1) in equal bins of δ. The last bin includes δ = 1."""
    sums = np.zeros(n_bins, int64)
    for i in range(len(deltas)):
        if 0 <= deltas[i] <= 1:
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
