"""Payoffs and parents on any graph."""

import numpy as np
from numpy import float32, int32, uint64

from .draws import PARENT, stream, uniform
from .jit import kernel, lean_kernel
from .play import Floats, Indices, Outcomes, mirrored
from .weights import Weights, finish, larger, on_one_scale, relative

_BLOCK = 256  # agents handled at once: their candidates stay in the cache


@lean_kernel
def score(
    totals: Floats, first: Indices, second: Indices, outcomes: Outcomes, payoffs: Floats
) -> None:
    """Fill in each agent's total. Where `second` has ended, only the first player is scored."""
    for i in range(len(totals)):
        totals[i] = 0
    for k in range(len(second)):
        totals[uint64(first[k])] += payoffs[outcomes[k]]
        totals[uint64(second[k])] += payoffs[uint64(mirrored(outcomes[k]))]
    for k in range(len(second), len(first)):
        totals[first[k]] += payoffs[outcomes[k]]


def group_candidates(first: Indices, second: Indices, n: int) -> tuple[Indices, Indices]:
    """Lay out each agent's candidate parents, itself first, for `choose_parents`.

    Agents of equal degree form blocks. A block lists everyone's first candidate, then everyone's
    second, and so on: a loop then runs across agents, which can be vectorised, and not along one
    agent's neighbours, whose number a processor cannot predict. Returns the blocks as (start,
    candidates per agent, agents), and the candidates.
    """
    everyone = np.arange(n, dtype=int32)
    owners = np.concatenate([everyone, second, first])
    counts = np.bincount(owners)
    order = np.lexsort((owners, counts[owners]))
    candidates = np.concatenate([everyone, first, second])[order]

    blocks, start = [], 0
    for count, agents in zip(*np.unique(counts, return_counts=True), strict=True):
        for done in range(0, agents, _BLOCK):
            size = min(_BLOCK, agents - done)
            block = candidates[start : start + size * count]
            block[:] = block.reshape(size, count).T.flatten()
            blocks.append((start, count, size))
            start += size * count
    return np.array(blocks, int32), candidates


@kernel
def choose_parents(
    blocks: Indices, candidates: Indices, payoffs: Floats, key: int, beta: float | None
) -> Indices:
    """Each agent's parent, drawn from itself and its neighbours."""
    n, name, room = len(payoffs), stream(key, PARENT), 0
    for block in range(len(blocks)):
        room = max(room, blocks[block, 1] * blocks[block, 2])
    parents, weights = np.empty(n, int32), np.empty(room, float32)
    rest, rank = np.empty(_BLOCK), np.empty(_BLOCK, int32)
    shared = np.empty(n, float32)
    fits = on_one_scale((0, n), shared, payoffs, beta)

    for block in range(len(blocks)):
        start, count, size = blocks[block, 0], blocks[block, 1], blocks[block, 2]
        listed = candidates[start : start + count * size]
        if fits:
            for slot in range(len(listed)):
                weights[slot] = shared[uint64(listed[slot])]
        else:  # a hub can earn thousands of times what a leaf does
            _weigh_locally(weights[: len(listed)], listed, size, payoffs, beta)

        # Draw a point in the total weight, then count the candidates that end before it.
        for k in range(size):
            rest[k], rank[k] = 0.0, 0
        for row in range(0, len(listed), size):
            for k in range(size):
                rest[k] += weights[uint64(row + k)]
        for k in range(size):
            rest[k] *= uniform(name, listed[k], 0)
        for row in range(0, len(listed) - size, size):
            for k in range(size):
                rest[k] -= weights[uint64(row + k)]
                rank[k] += rest[k] > 0
        for k in range(size):
            parents[uint64(listed[k])] = listed[uint64(rank[k] * size + k)]
    return parents


@kernel
def _weigh_locally(
    weights: Weights, listed: Indices, size: int, payoffs: Floats, beta: float | None
) -> None:
    """Weigh a block's candidates, each against the best in its own neighbourhood."""
    values, best = np.empty(len(listed)), np.empty(size)
    for slot in range(len(listed)):
        values[slot] = payoffs[uint64(listed[slot])]
    for k in range(size):
        best[k] = values[k]
    for row in range(size, len(listed), size):
        for k in range(size):
            best[k] = larger(values[uint64(row + k)], best[k])
    for row in range(0, len(listed), size):
        for k in range(size):
            weights[uint64(row + k)] = relative(values[uint64(row + k)], best[k], beta)
    finish(weights, beta)
