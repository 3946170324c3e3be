"""The periodic four-neighbour lattice, as flat arrays in row order.

A *span* is a run of agents whose neighbours lie at the same offsets, written (start, stop, up,
down, left, right). Within one, every read is contiguous, so the loop is vectorised. Short loops
waste their lanes, so one span runs straight through all the inner rows. It gets the two edge
columns wrong, and spans of one agent then overwrite those.
"""

import numpy as np
from numpy import float32, int32, uint8, uint32, uint64

from .draws import PARENT, bits, stream
from .jit import inline, kernel, lean_kernel
from .machine import plus32
from .play import Floats, Indices, Outcomes, encounter, mirrored
from .weights import Weights, larger, on_one_scale, weight

Five = tuple[float, ...]  # a value for an agent, and for those above, below, left and right of it


def make_spans(rows: range, width: int, height: int) -> Indices:
    """The spans that cover these rows."""
    wrap = width * (height - 1)
    y = np.arange(rows.start, rows.stop)
    first = y * width
    last = first + width - 1
    up, down = np.where(y == 0, wrap, -width), np.where(y == height - 1, -wrap, width)
    one = np.ones_like(y)

    inner = (max(rows.start, 1) * width, min(rows.stop, height - 1) * width, -width, width, -1, 1)
    outer = np.column_stack([first + 1, last, up, down, -one, one])[(y == 0) | (y == height - 1)]
    left_edge = np.column_stack([first, first + 1, up, down, one * (width - 1), one])
    right_edge = np.column_stack([last, last + 1, up, down, -one, one * (1 - width)])
    return np.vstack([inner, outer, left_edge, right_edge]).astype(int32)


@lean_kernel
def play(spans: Indices, outcomes: Outcomes, type_codes: Indices, key: int) -> None:
    """Fill in everyone's game with the right neighbour, and after those with the one below."""
    for side in range(2):
        out = outcomes[side * len(type_codes) :]
        for span in range(len(spans)):
            start, stop, _, down, _, right = span_at(spans, span)
            others = start + (down if side else right)
            for k in range(stop - start):
                i, j = plus32(uint32(start), uint32(k)), plus32(uint32(others), uint32(k))
                own, other = type_codes[uint64(start + k)], type_codes[uint64(others + k)]
                out[uint64(start + k)] = encounter(key, i, j, own, other)


@kernel
def score(spans: Indices, totals: Floats, outcomes: Outcomes, payoffs: Floats) -> None:
    """Fill in each agent's total. Its four outcomes make one byte, which is looked up."""
    table = np.empty(256)
    for code in range(256):
        table[code] = (payoffs[code & 3] + payoffs[code >> 2 & 3]) + (
            payoffs[mirrored(code >> 4 & 3)] + payoffs[mirrored(code >> 6)]
        )
    across, along = outcomes[: len(totals)], outcomes[len(totals) :]
    codes = np.empty(len(totals), uint8)  # Only as much as the longest span is touched.
    for span in range(len(spans)):
        start, stop, up, _, left, _ = span_at(spans, span)
        for k in range(stop - start):
            i = start + k
            as_first = across[uint64(i)] | along[uint64(i)] << 2
            codes[k] = as_first | across[uint64(i + left)] << 4 | along[uint64(i + up)] << 6
        for k in range(stop - start):
            totals[uint64(start + k)] = table[codes[k]]


@lean_kernel
def choose_parents(spans: Indices, parents: Indices, weights: Weights, key: int) -> None:
    """Fill in each agent's parent, drawn from itself and its four neighbours."""
    for span in range(len(spans)):
        start, stop, up, down, left, right = span_at(spans, span)
        for k in range(stop - start):
            i = plus32(uint32(start), uint32(k))
            candidates = _around(weights, start + k, up, down, left, right)
            offset = _pick(key, i, candidates, up, down, left, right)
            parents[uint64(start + k)] = plus32(i, uint32(offset))


@lean_kernel
def choose_parents_steeply(
    spans: Indices, parents: Indices, payoffs: Floats, key: int, beta: float | None
) -> None:
    """`choose_parents` for weights too unequal for one scale. Each neighbourhood gets its own."""
    for span in range(len(spans)):
        start, stop, up, down, left, right = span_at(spans, span)
        for i in range(start, stop):
            a, b, c, d, e = _around(payoffs, i, up, down, left, right)
            best = larger(larger(larger(a, b), larger(c, d)), e)
            candidates = (
                weight(a, best, beta), weight(b, best, beta), weight(c, best, beta),
                weight(d, best, beta), weight(e, best, beta),
            )  # fmt: skip
            parents[uint64(i)] = i + _pick(key, uint32(i), candidates, up, down, left, right)


@kernel
def choose_in_proportion(
    spans: Indices, parents: Indices, payoffs: Floats, key: int, beta: float | None
) -> None:
    """Weigh the whole population, and fill in each agent's parent by the paper's rule."""
    weights = np.empty(len(parents), float32)
    if on_one_scale((0, len(parents)), weights, payoffs, beta):
        choose_parents(spans, parents, weights, key)
    else:
        choose_parents_steeply(spans, parents, payoffs, key, beta)


@inline
def _around(values: Floats | Weights, i: int, up: int, down: int, left: int, right: int) -> Five:
    return (
        values[uint64(i)], values[uint64(i + up)], values[uint64(i + down)],
        values[uint64(i + left)], values[uint64(i + right)],
    )  # fmt: skip


@inline
def _pick(key: int, i: int, weights: Five, up: int, down: int, left: int, right: int) -> int32:
    """The offset of one of five candidates, drawn in proportion to their weights."""
    to_own = weights[0]
    to_up = to_own + weights[1]
    to_down = to_up + weights[2]
    to_left = to_down + weights[3]
    # The share is above 0 and at most 1, so that a weight of zero is never drawn.
    steps = int32((uint32(bits(stream(key, PARENT), i, 0)) >> uint32(8)) + uint32(1))
    target = (to_left + weights[4]) * (float32(steps) * float32(2.0**-24))
    offset = up if target > to_own else int32(0)
    offset = down if target > to_up else offset
    offset = left if target > to_down else offset
    return int32(right if target > to_left else offset)


@inline
def span_at(spans: Indices, k: int) -> tuple[int, int, int, int, int, int]:
    """Span k as a tuple."""
    return spans[k, 0], spans[k, 1], spans[k, 2], spans[k, 3], spans[k, 4], spans[k, 5]
