"""Pairs, payoffs and parents when anyone can meet anyone.

Reads and writes are scattered here, so callers bring the large arrays: NumPy asks for huge memory
pages and Numba does not.
"""

import numpy as np
from numpy import float32, int32, uint8, uint64

from .draws import ASSORTMENT, PAIRING, PARENT, below, fine_uniform, long_bits, stream, uniform
from .jit import kernel, lean_kernel
from .play import Floats, Indices, Outcomes, mirrored
from .weights import finish, larger, relative, weight


@lean_kernel
def pair_up(pool: Indices, second: Indices, key: int) -> None:
    """A uniformly random pairing. If n is odd, a last pair gives the spare agent a partner.

    `pool` has room for n agents, and begins with the first players once this is done.
    """
    n, name = len(pool), stream(key, PAIRING)
    for i in range(n):
        pool[i] = i
    spare = int32(below(long_bits(name, n), n))
    if n % 2:
        pool[spare] = n - 1
        second[-1] = (spare + 1 + int32(below(long_bits(name, n + 1), n - 1))) % n

    # Half a shuffle is enough: the first unpaired agent picks one of the other unpaired ones.
    for k in range(n // 2):
        last = n - n % 2 - 1 - k
        pick = uint64(k + 1) + below(long_bits(name, k), last - k)
        second[k] = pool[pick]
        pool[pick] = pool[uint64(last)]
    if n % 2:
        pool[n // 2] = spare


@kernel
def assort(
    games: Indices, first: Indices, second: Indices, n: int, key: int, assortment: float
) -> tuple[int, int]:
    """Break up some of `pair_up`'s pairs, whose players then meet a copy of themselves.

    `games` gets three rows: the first players, the second ones, and the numbers under which those
    draw. Returns how many games there are, and how many of them are mutual. Those come first.
    """
    name, count, broken = stream(key, ASSORTMENT), 0, np.empty(len(first), int32)
    for k in range(len(first)):  # write to both lists and advance one, which needs no branch
        games[0, count], games[1, count], games[2, count] = first[k], second[k], second[k]
        broken[k - count] = k
        count += uniform(name, k, 0) >= assortment
    broken = broken[: len(first) - count]
    mutual = count - (n % 2 == 1 and (len(broken) == 0 or broken[-1] != n // 2))
    for pair in broken:
        for side in range(2 if pair < n // 2 else 1):
            player = second[pair] if side else first[pair]
            games[0, count], games[1, count], games[2, count] = player, player, n + player
            count += 1
    return count, mutual


@kernel
def score(
    totals: Floats, first: Indices, second: Indices, outcomes: Outcomes, payoffs: Floats
) -> None:
    """Fill in each agent's payoff. Scattered bytes fit the cache where scattered floats do not."""
    seen = np.empty(len(totals), uint8)
    for k in range(len(totals) // 2):
        seen[uint64(second[k])] = mirrored(outcomes[k])
    for k in range(len(first)):
        seen[uint64(first[k])] = outcomes[k]
    for i in range(len(totals)):
        totals[i] = payoffs[seen[i]]


@kernel
def choose_parents(
    parents: Indices, members: Indices, payoffs: Floats, levels: Floats, key: int,
    beta: float | None,
) -> None:  # fmt: skip
    """Fill in each agent's parent, drawn from everyone. `levels` are the game's four payoffs.

    One game each leaves four groups of equal weight. So draw a group, then one of its members:
    the cost does not depend on β, and there is one scattered read for each parent. `members` has
    room for four times the population.
    """
    n, name = len(payoffs), stream(key, PARENT)
    sizes = _group(members, payoffs, levels)
    if sizes[0] + sizes[1] + sizes[2] + sizes[3] < n:  # there were costs, or edits
        _draw_by_search(parents, payoffs, key, beta)
        return

    best, ends, total = -np.inf, np.empty(4), 0.0
    for group in range(4):
        best = larger(levels[group], best) if sizes[group] else best
    for group in range(4):
        total += float(sizes[group]) * weight(levels[group], best, beta) if sizes[group] else 0.0
        ends[group] = total
    end_0, end_1, end_2 = ends[0] / total, ends[1] / total, ends[2] / total

    for i in range(n):
        point = uniform(name, i, 0)
        start, size = (1.0 * n, 1.0 * sizes[1]) if point > end_0 else (0.0, 1.0 * sizes[0])
        start, size = (2.0 * n, 1.0 * sizes[2]) if point > end_1 else (start, size)
        start, size = (3.0 * n, 1.0 * sizes[3]) if point > end_2 else (start, size)
        parents[i] = int32(start + np.floor(size * uniform(name, i, 1)))
    for i in range(n):
        parents[i] = members[uint64(parents[i])]


@lean_kernel
def _group(members: Indices, payoffs: Floats, levels: Floats) -> tuple[int, int, int, int]:
    """List who has each level, in four blocks of n places. Unused places take no memory."""
    n = len(payoffs)
    a, b, c, d = levels[0], levels[1], levels[2], levels[3]
    # Where two levels are equal, the first takes everyone: nothing equals NaN.
    b = np.nan if b == a else b
    c = np.nan if c in (a, b) else c
    d = np.nan if d in (a, b, c) else d
    next_a, next_b, next_c, next_d = 0, n, 2 * n, 3 * n
    for i in range(n):
        # Write to all four and advance one: no branch depends on the payoff.
        payoff = payoffs[i]
        members[uint64(next_a)] = members[uint64(next_b)] = i
        members[uint64(next_c)] = members[uint64(next_d)] = i
        next_a += payoff == a
        next_b += payoff == b
        next_c += payoff == c
        next_d += payoff == d
    return next_a, next_b - n, next_c - 2 * n, next_d - 3 * n


@kernel
def _draw_by_search(parents: Indices, payoffs: Floats, key: int, beta: float | None) -> None:
    """For any payoffs: search the running total of the weights, starting from a guide table."""
    n, name = len(payoffs), stream(key, PARENT)
    one = other = payoffs[-1]
    for i in range(n // 2):  # two chains of comparisons, which a processor runs side by side
        one, other = larger(payoffs[2 * i], one), larger(payoffs[2 * i + 1], other)
    weights, ends, best, total = np.empty(n, float32), np.empty(n), larger(one, other), 0.0
    for i in range(n):
        weights[i] = relative(payoffs[i], best, beta)
    finish(weights, beta)
    for i in range(n):
        total += weights[i]
        ends[i] = total

    # Cut the total into n intervals, and note for each how many agents end in earlier ones.
    guide, scale, passed = np.zeros(n + 2, int32), n / total, int32(0)
    for i in range(n):
        guide[uint64(int32(ends[i] * scale) + 1)] = i + 1
    for k in range(n + 2):
        passed = guide[k] = max(guide[k], passed)

    points, ends[-1] = np.empty(n), np.inf
    for i in range(n):
        points[i] = fine_uniform(name, i) * total
        parents[i] = int32(points[i] * scale)
    for i in range(n):
        point, parent = points[i], uint64(guide[uint64(parents[i])])
        parent += uint64(ends[parent] <= point)  # twice without a branch is mostly enough
        parent += uint64(ends[parent] <= point)
        while ends[parent] <= point:
            parent += uint64(1)
        parents[i] = parent
