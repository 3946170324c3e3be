"""Sums over the population, for the collected data."""

import numpy as np
from numpy import float64, int32, int64, uint8, uint64
from numpy.typing import NDArray

from ..games.equilibria import IncentiveLines
from .jit import inline, kernel, lean_kernel
from .machine import widen
from .play import CC, CD, DC, DD, Floats, Outcomes, Part, incentives_at, personality_code

MeanAndCounts = tuple[float, int, int, int, int]  # the mean δ, and how many have each personality
PartCensus = tuple[MeanAndCounts, int, int]  # with the coarse and the fine sum of δ
OutcomeCounts = tuple[int, int, int, int]

_BYTE_BLOCK = 128  # A count up to this fits in a byte, the type with the most lanes.
# Floats near _COARSE are 2^-45 apart, and those near _FINE 2^-91. So x + _COARSE rounds a small x
# to whole steps. Read as an integer, the sum's bits exceed _COARSE_BITS by the number of steps.
_COARSE = 1.5 * 2.0**7
_FINE = 1.5 * 2.0**-39
_COARSE_BITS, _FINE_BITS = np.array([_COARSE, _FINE]).view(int64).tolist()


@lean_kernel
def census(part: Part, deltas: Floats, lines: IncentiveLines) -> PartCensus:
    """The mean δ and the personalities in a part of the population, and its sum of δ.

    A sum of floats depends on their order, but a sum of integers does not. So each δ is split into
    a whole number of coarse steps (2^-45) and a remainder in fine steps (2^-91), which are summed.
    """
    deltas = deltas[part[0] : part[1]]
    coarse = fine = 0
    # How many agents gain by cooperating with a cooperator (g > 0), a defector (h > 0), and both.
    with_g = with_h = with_both = 0
    for i in range(len(deltas)):
        rounded = float64(deltas[i] + _COARSE)
        remainder = deltas[i] - (rounded - _COARSE)
        coarse += rounded.view(int64) - _COARSE_BITS
        fine += float64(remainder + _FINE).view(int64) - _FINE_BITS
        g, h, _ = incentives_at(lines, deltas[i])
        with_g += g > 0
        with_h += h > 0
        with_both += (g > 0) & (h > 0)
    neither = len(deltas) - with_g - with_h + with_both
    mean = _exact_mean(coarse, fine, len(deltas))
    return (mean, with_both, with_g - with_both, with_h - with_both, neither), coarse, fine


def whole_census(parts: list[PartCensus]) -> MeanAndCounts:
    """The mean and the counts of a population, from the `census` of each of its parts."""
    if len(parts) == 1:
        return parts[0][0]
    means_and_counts, coarse, fine = zip(*parts, strict=True)
    _, cooperators, matchers, contraries, defectors = map(sum, zip(*means_and_counts, strict=True))
    n_agents = cooperators + matchers + contraries + defectors
    mean = _exact_mean.py_func(sum(coarse), sum(fine), n_agents)  # These sums may exceed 64 bits.
    return mean, cooperators, matchers, contraries, defectors


@inline
def _exact_mean(coarse: int, fine: int, n: int) -> float:
    """The mean of n values from −1 to 1, by long division of their two sums from `census`.

    The result is rounded only once, so the mean of equal values is exactly that value.
    """
    coarse_steps, remainder = divmod(coarse, n)
    fine_steps, remainder = divmod((remainder << 46) + fine, n)  # 2^46 fine steps make a coarse one
    # Half a fine step stands for any remainder, so that the result is rounded the right way.
    return coarse_steps * 2.0**-45 + (fine_steps + 0.5 * (remainder > 0)) * 2.0**-91


@lean_kernel
def all_within(values: Floats, low: float, high: float) -> bool:
    """Whether every value is finite and from `low` to `high`."""
    n_within = 0  # Counting is vectorised, which a loop with an early return is not.
    for i in range(len(values)):
        n_within += (values[i] >= low) & (values[i] <= high) & (abs(values[i]) < np.inf)
    return n_within == len(values)


@lean_kernel
def count_outcomes(outcomes: Outcomes, mutual: int) -> OutcomeCounts:
    """How often a player met each of CC, CD, DC and DD.

    The first `mutual` games count for both players, and the others only for the first player.
    """
    both_cooperate = both_defect = 0
    for start in range(0, mutual, _BYTE_BLOCK):
        block_cc = block_dd = uint8(0)
        for k in range(start, min(start + _BYTE_BLOCK, mutual)):
            block_cc = uint8(block_cc + (outcomes[uint64(k)] == CC))
            block_dd = uint8(block_dd + (outcomes[uint64(k)] == DD))
        both_cooperate += widen(block_cc)
        both_defect += widen(block_dd)
    cc = 2 * both_cooperate
    cd = dc = mutual - both_cooperate - both_defect
    dd = 2 * both_defect
    for outcome in outcomes[mutual:]:
        cc += outcome == CC
        cd += outcome == CD
        dc += outcome == DC
        dd += outcome == DD
    return cc, cd, dc, dd


@lean_kernel
def sum_by_bin(sums: np.ndarray, deltas: Floats, amounts: np.ndarray | None) -> None:
    """Add up each agent's amount (or 1) in equal bins of δ. Each δ must be from 0 to 1, or NaN."""
    n_bins = len(sums)
    for i in range(len(deltas)):
        if not np.isnan(deltas[i]):
            bin_index = min(widen(deltas[i] * n_bins), n_bins - 1)
            sums[bin_index] += 1 if amounts is None else amounts[i]


@kernel
def count_actions(
    first: NDArray[int32], second: NDArray[int32], outcomes: Outcomes, mutual: int, n: int
) -> NDArray[int64]:
    """Three rows, by place: an agent's games, how often it cooperated, and how often others did.

    The first `mutual` games count for both players, and the others only for the first player.
    """
    counts = np.zeros((3, n), int64)
    for k in range(len(first)):
        cooperates = outcomes[k] < DC, outcomes[k] % 2 == 0  # for the first and the second seat
        for seat in range(2 if k < mutual else 1):
            agent = second[k] if seat else first[k]
            counts[0, agent] += 1
            counts[1, agent] += cooperates[seat]
            counts[2, agent] += cooperates[1 - seat]
    return counts


@kernel
def personalities(deltas: Floats, lines: IncentiveLines) -> NDArray[np.uint8]:
    """Each agent's position in `Personality`."""
    codes = np.empty(len(deltas), np.uint8)
    for i in range(len(deltas)):
        g, h, _ = incentives_at(lines, deltas[i])
        codes[i] = personality_code(g, h)
    return codes
