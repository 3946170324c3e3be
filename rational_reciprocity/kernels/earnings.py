"""Sums by personality. `kinds` holds each agent's position in `Personality`."""

import numpy as np
from numpy import uint8, uint64
from numpy.typing import NDArray

from .jit import kernel
from .play import Floats, Indices, Outcomes, mirrored


@kernel
def sum_games(
    kinds: NDArray[uint8], first: Indices, second: Indices, outcomes: Outcomes, mutual: int,
    payoffs: Floats,
) -> Floats:  # fmt: skip
    """Two tables: each personality's games against each, and what it earned in them."""
    counts = np.zeros((2, 4, 4, 4), np.int64)  # of mutual games, and of one-sided ones
    for k in range(len(first)):
        own, other = kinds[uint64(first[k])], kinds[uint64(second[k])]
        counts[uint64(k >= mutual), own, other, outcomes[k]] += 1
    sums = np.zeros((2, 4, 4))
    for own, other, outcome in np.ndindex(4, 4, 4):
        sides = counts[0, own, other, outcome] + counts[1, own, other, outcome]
        sides += counts[0, other, own, mirrored(outcome)]
        sums[0, own, other] += sides
        sums[1, own, other] += sides * payoffs[outcome]
    return sums


@kernel
def sum_agents(kinds: NDArray[uint8], amounts: Floats) -> Floats:
    """Two rows: how many agents have each personality, and the sum of their amounts."""
    sums = np.zeros((2, 4))
    for i in range(len(kinds)):
        sums[0, kinds[i]] += 1
        sums[1, kinds[i]] += amounts[i]
    return sums
