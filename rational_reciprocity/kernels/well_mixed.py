"""Pairs, payoffs and parents when anyone can meet anyone.

These kernels read and write at random indices, which is faster in huge memory pages. NumPy asks
the system for such pages and Numba does not, so the callers make the large arrays.
"""

import numpy as np
from numpy import float32, int32, uint8, uint64

from .draws import ASSORTMENT, PAIRING, PARENT, below, fine_uniform, long_bits, stream, uniform
from .jit import kernel, lean_kernel
from .play import Floats, Indices, Outcomes, mirrored
from .weights import finish, larger, relative, weight


@lean_kernel
def pair_up(pool: Indices, second: Indices, key: int) -> None:
    """Pair all n = len(pool) agents at random. Afterwards `pool[k]` plays `second[k]`.

    1. If n is odd, set a random spare agent aside. It plays the last game, against a random agent.
    2. Agent `pool[k]` picks its partner among the unpaired agents, `pool[k + 1]` to `pool[last]`.
       The last of them moves into the gap. This is half of a Fisher-Yates shuffle.
    """
    n = len(pool)
    stream_id = stream(key, PAIRING)
    for i in range(n):
        pool[i] = i
    spare = int32(below(long_bits(stream_id, n), n))
    if n % 2:
        pool[spare] = n - 1
        skipped = int32(below(long_bits(stream_id, n + 1), n - 1))
        second[-1] = (spare + 1 + skipped) % n

    for k in range(n // 2):
        last = n - n % 2 - 1 - k
        pick = uint64(k + 1) + below(long_bits(stream_id, k), last - k)
        second[k] = pool[pick]
        pool[pick] = pool[uint64(last)]
    if n % 2:
        pool[n // 2] = spare


@kernel
def assort(
    games: Indices, first: Indices, second: Indices, n: int, key: int, assortment: float
) -> tuple[int, int]:
    """Break up some of `pair_up`'s pairs, whose players then meet a copy of themselves.

    `games` gets three rows: the first players, the second players, and the second players' draw
    ids. A copy's draw id is n plus its place. Returns how many games there are, and how many of
    them are mutual, that is, pay both players. The mutual games come first.
    """
    stream_id = stream(key, ASSORTMENT)
    count = 0
    broken = np.empty(len(first), int32)
    for k in range(len(first)):
        # To avoid a branch, add the pair to both lists. One of the two entries is overwritten next.
        games[0, count], games[1, count], games[2, count] = first[k], second[k], second[k]
        broken[k - count] = k
        count += uniform(stream_id, k, 0) >= assortment
    broken = broken[: len(first) - count]

    spare_pair = n // 2  # It exists only if n is odd, and pays only its first player.
    keeps_spare_pair = n % 2 == 1 and (len(broken) == 0 or broken[-1] != spare_pair)
    mutual = count - keeps_spare_pair
    for pair in broken:
        for seat in range(2 if pair < spare_pair else 1):
            player = second[pair] if seat else first[pair]
            games[0, count], games[1, count], games[2, count] = player, player, n + player
            count += 1
    return count, mutual


@kernel
def score(
    totals: Floats, first: Indices, second: Indices, outcomes: Outcomes, payoff_table: Floats
) -> None:
    """Fill in each agent's payoff from its one game. `payoff_table` has R, S, T and P."""
    # Write bytes at the random indices, since an array of floats would not fit the cache.
    own_outcomes = np.empty(len(totals), uint8)
    for k in range(len(totals) // 2):  # A spare agent's game does not pay its opponent.
        own_outcomes[uint64(second[k])] = mirrored(outcomes[k])
    for k in range(len(first)):
        own_outcomes[uint64(first[k])] = outcomes[k]
    for i in range(len(totals)):
        totals[i] = payoff_table[own_outcomes[i]]


@kernel
def choose_parents(
    parents: Indices,
    members: Indices,
    payoffs: Floats,
    payoff_table: Floats,
    key: int,
    beta: float | None,
) -> None:
    """Fill in each agent's parent, drawn by weight from everyone. `members` is room for 4n indices.

    After one game, every payoff is one of the four in `payoff_table`. That makes a draw cheap:

    1. Sort the agents into four groups by their payoff.
    2. Lay the groups' total weights end to end, and see which group holds a random point.
    3. Draw one of that group's members uniformly.
    """
    n = len(payoffs)
    stream_id = stream(key, PARENT)
    sizes = _group_by_payoff(members, payoffs, payoff_table)
    if sizes[0] + sizes[1] + sizes[2] + sizes[3] < n:  # Costs or a user's edits gave other payoffs.
        _draw_by_search(parents, payoffs, key, beta)
        return

    best = -np.inf
    ends = np.empty(4)
    total = 0.0
    for group in range(4):
        best = larger(payoff_table[group], best) if sizes[group] else best
    for group in range(4):
        size = float(sizes[group])
        total += size * weight(payoff_table[group], best, beta) if sizes[group] else 0.0
        ends[group] = total
    end_0 = ends[0] / total
    end_1 = ends[1] / total
    end_2 = ends[2] / total

    # First find each parent's position in `members`. That loop is all in floats, and vectorised.
    for i in range(n):
        point = uniform(stream_id, i, 0)
        start, size = (1.0 * n, 1.0 * sizes[1]) if point > end_0 else (0.0, 1.0 * sizes[0])
        start, size = (2.0 * n, 1.0 * sizes[2]) if point > end_1 else (start, size)
        start, size = (3.0 * n, 1.0 * sizes[3]) if point > end_2 else (start, size)
        parents[i] = int32(start + np.floor(size * uniform(stream_id, i, 1)))
    for i in range(n):
        parents[i] = members[uint64(parents[i])]


@lean_kernel
def _group_by_payoff(members: Indices, payoffs: Floats, table: Floats) -> tuple[int, int, int, int]:
    """List those who earned `table[g]`, from `members[g * n]` on. Returns the four lists' sizes."""
    n = len(payoffs)
    # If two payoffs are equal, the first group gets all their agents, since nothing equals NaN.
    R = table[0]
    S = np.nan if table[1] == R else table[1]
    T = np.nan if table[2] in (R, S) else table[2]
    P = np.nan if table[3] in (R, S, T) else table[3]
    next_r = 0
    next_s = n
    next_t = 2 * n
    next_p = 3 * n
    for i in range(n):
        # To avoid a branch, write the agent at the end of all four lists, and lengthen only one.
        payoff = payoffs[i]
        members[uint64(next_r)] = members[uint64(next_s)] = i
        members[uint64(next_t)] = members[uint64(next_p)] = i
        next_r += payoff == R
        next_s += payoff == S
        next_t += payoff == T
        next_p += payoff == P
    return next_r, next_s - n, next_t - 2 * n, next_p - 3 * n


@kernel
def _draw_by_search(parents: Indices, payoffs: Floats, key: int, beta: float | None) -> None:
    """Draw the parents for any payoffs, by the guide table method (Chen and Asau).

    1. Lay all weights end to end. Agent i's weight ends at `ends[i]`.
    2. Cut the total into n equal intervals. `guide[k]` is how many weights end before interval k.
    3. Draw a point, and search for the weight that holds it, starting at its interval's guide.
    """
    n = len(payoffs)
    stream_id = stream(key, PARENT)
    best_even = best_odd = payoffs[-1]
    for i in range(n // 2):  # The processor runs two chains of comparisons side by side.
        best_even = larger(payoffs[2 * i], best_even)
        best_odd = larger(payoffs[2 * i + 1], best_odd)
    weights = np.empty(n, float32)
    ends = np.empty(n)
    best = larger(best_even, best_odd)
    total = 0.0
    for i in range(n):
        weights[i] = relative(payoffs[i], best, beta)
    finish(weights, beta)
    for i in range(n):
        total += weights[i]
        ends[i] = total

    guide = np.zeros(n + 2, int32)
    scale = n / total  # turns a point into the number of its interval
    ended = int32(0)
    for i in range(n):
        guide[uint64(int32(ends[i] * scale) + 1)] = i + 1
    for k in range(n + 2):  # Carry the count over the intervals in which no weight ends.
        ended = guide[k] = max(guide[k], ended)

    points = np.empty(n)
    ends[-1] = np.inf  # No search can then run past the last agent.
    for i in range(n):
        points[i] = fine_uniform(stream_id, i) * total
        parents[i] = int32(points[i] * scale)  # the interval, until the next loop
    for i in range(n):
        point = points[i]
        parent = uint64(guide[uint64(parents[i])])
        parent += uint64(ends[parent] <= point)  # Two steps without a branch are mostly enough.
        parent += uint64(ends[parent] <= point)
        while ends[parent] <= point:
            parent += uint64(1)
        parents[i] = parent
