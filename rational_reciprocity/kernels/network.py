"""Payoffs and parents on any graph. Game k is between the agents `first[k]` and `second[k]`."""

import numpy as np
from numpy import float32, int32, uint64

from .draws import PARENT, stream, uniform
from .jit import kernel, lean_kernel
from .play import Floats, Indices, Outcomes, mirrored
from .weights import Weights, finish, larger, on_one_scale, relative

_BLOCK = 256  # agents handled at once, so that their candidates stay in the processor's cache


@lean_kernel
def score(
    totals: Floats, first: Indices, second: Indices, outcomes: Outcomes, payoff_table: Floats
) -> None:
    """Fill in each agent's total payoff. `payoff_table` has R, S, T and P.

    `second` may be shorter than `first`. The games beyond its end pay only their first player.
    """
    for i in range(len(totals)):
        totals[i] = 0
    for k in range(len(second)):
        totals[uint64(first[k])] += payoff_table[outcomes[k]]
        totals[uint64(second[k])] += payoff_table[uint64(mirrored(outcomes[k]))]
    for k in range(len(second), len(first)):
        totals[first[k]] += payoff_table[outcomes[k]]


def group_candidates(first: Indices, second: Indices, n: int) -> tuple[Indices, Indices]:
    """Lay out each agent's candidate parents, itself and its neighbours, for `choose_parents`.

    A loop along one agent's neighbours is slow, since the processor cannot predict its length. So
    agents with equally many neighbours form blocks, and loops run across a block's agents. A block
    is a flattened table with a column of candidates for each agent. Row 0 is the agents themselves.

    Returns a row (start, candidates per agent, agents) for each block, and all tables in one array.
    """
    # Each agent is its own candidate, and each link makes its two ends candidates of each other.
    everyone = np.arange(n, dtype=int32)
    owners = np.concatenate([everyone, second, first])
    candidates = np.concatenate([everyone, first, second])
    counts = np.bincount(owners)
    candidates = candidates[np.lexsort((owners, counts[owners]))]  # by count, and then by owner

    blocks = []
    start = 0
    for n_rows, n_agents in zip(*np.unique(counts, return_counts=True), strict=True):
        for done in range(0, n_agents, _BLOCK):
            width = min(_BLOCK, n_agents - done)
            block = candidates[start : start + width * n_rows]
            block[:] = block.reshape(width, n_rows).T.flatten()
            blocks.append((start, n_rows, width))
            start += width * n_rows
    return np.array(blocks, int32), candidates


@kernel
def choose_parents(
    blocks: Indices, candidates: Indices, payoffs: Floats, key: int, beta: float | None
) -> Indices:
    """Each agent's parent, drawn by weight from itself and its neighbours.

    `group_candidates` explains the blocks. Each loop over k visits all agents of one block.
    """
    n = len(payoffs)
    stream_id = stream(key, PARENT)
    largest_block = 0
    for block in range(len(blocks)):
        largest_block = max(largest_block, blocks[block, 1] * blocks[block, 2])
    parents = np.empty(n, int32)
    weights = np.empty(largest_block, float32)
    points = np.empty(_BLOCK)
    chosen_rows = np.empty(_BLOCK, int32)
    agent_weights = np.empty(n, float32)
    is_on_one_scale = on_one_scale((0, n), agent_weights, payoffs, beta)

    for block in range(len(blocks)):
        start = blocks[block, 0]
        n_rows = blocks[block, 1]
        width = blocks[block, 2]
        table = candidates[start : start + n_rows * width]
        if is_on_one_scale:
            for cell in range(len(table)):
                weights[cell] = agent_weights[uint64(table[cell])]
        else:  # A hub can earn thousands of times what an agent with one link does.
            _weigh_locally(weights[: len(table)], table, width, payoffs, beta)

        # Add up the weights of each agent's candidates, and draw a point in that total.
        for k in range(width):
            points[k] = 0.0
            chosen_rows[k] = 0
        for row_start in range(0, len(table), width):
            for k in range(width):
                points[k] += weights[uint64(row_start + k)]
        for k in range(width):
            points[k] *= uniform(stream_id, table[k], 0)

        # Subtract the weights in turn. The candidate whose weight uses up the point is the parent.
        for row_start in range(0, len(table) - width, width):
            for k in range(width):
                points[k] -= weights[uint64(row_start + k)]
                chosen_rows[k] += points[k] > 0
        for k in range(width):
            parents[uint64(table[k])] = table[uint64(chosen_rows[k] * width + k)]
    return parents


@kernel
def _weigh_locally(
    weights: Weights, table: Indices, width: int, payoffs: Floats, beta: float | None
) -> None:
    """Weigh the candidates in a block's table, each against the best payoff in its column."""
    values = np.empty(len(table))
    best = np.empty(width)
    for cell in range(len(table)):
        values[cell] = payoffs[uint64(table[cell])]
    for k in range(width):
        best[k] = values[k]
    for row_start in range(width, len(table), width):
        for k in range(width):
            best[k] = larger(values[uint64(row_start + k)], best[k])
    for row_start in range(0, len(table), width):
        for k in range(width):
            cell = row_start + k
            weights[uint64(cell)] = relative(values[uint64(cell)], best[k], beta)
    finish(weights, beta)
