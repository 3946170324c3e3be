"""Games, payoffs and parents on the periodic four-neighbour lattice, stored flat in row order.

A *span* is a run of consecutive agents whose neighbours lie at the same offsets from them. It is
one row of `spans`: (start, stop, up, down, left, right). A loop over a span reads memory in order,
so it is vectorised. Short loops gain little from that, so one span runs through all inner rows. Its
results are wrong in the two edge columns, and later spans of one agent each overwrite them.
"""

import numpy as np
from numpy import float32, int32, uint8, uint32, uint64

from .draws import PARENT, bits, stream
from .jit import inline, kernel, lean_kernel
from .machine import plus32
from .play import Floats, Indices, Outcomes, mirrored, outcome_by_type
from .weights import Weights, larger, on_one_scale, weight

FiveValues = tuple[float, ...]  # for an agent, and for those above, below, left and right of it


def make_spans(rows: range, width: int, height: int) -> Indices:
    """The spans that cover these rows."""
    y = np.arange(rows.start, rows.stop)
    first = y * width  # the first and the last agent of each row
    last = first + width - 1
    is_top = y == 0
    is_bottom = y == height - 1
    wrap = width * (height - 1)  # the offset from the top row to the bottom row
    up = np.where(is_top, wrap, -width)
    down = np.where(is_bottom, -wrap, width)
    one = np.ones_like(y)

    inner_start = max(rows.start, 1) * width
    inner_stop = min(rows.stop, height - 1) * width
    inner_rows = (inner_start, inner_stop, -width, width, -1, 1)
    outer_rows = np.column_stack([first + 1, last, up, down, -one, one])[is_top | is_bottom]
    left_edge = np.column_stack([first, first + 1, up, down, one * (width - 1), one])
    right_edge = np.column_stack([last, last + 1, up, down, -one, one * (1 - width)])
    return np.vstack([inner_rows, outer_rows, left_edge, right_edge]).astype(int32)


@lean_kernel
def play(spans: Indices, outcomes: Outcomes, type_codes: Indices, key: int) -> None:
    """Fill in 2n outcomes: each agent's game to the right, and then each agent's game downwards."""
    for is_downwards in range(2):
        out = outcomes[is_downwards * len(type_codes) :]
        for span in range(len(spans)):
            start, stop, _, down, _, right = span_at(spans, span)
            opponents_start = start + (down if is_downwards else right)
            for k in range(stop - start):
                i = plus32(uint32(start), uint32(k))
                j = plus32(uint32(opponents_start), uint32(k))
                code_i = type_codes[uint64(start + k)]
                code_j = type_codes[uint64(opponents_start + k)]
                out[uint64(start + k)] = outcome_by_type(key, i, j, code_i, code_j)


@kernel
def score(spans: Indices, totals: Floats, outcomes: Outcomes, payoff_table: Floats) -> None:
    """Fill in each agent's total payoff. `payoff_table` has R, S, T and P.

    An agent is the first player in its games to the right and downwards, and the second player in
    those to the left and upwards. These four outcomes, of two bits each, are packed into one byte
    in that order, lowest bits first. The total is then looked up in a table of all 256 bytes.
    """
    total_of = np.empty(256)
    for byte in range(256):
        as_first = payoff_table[byte & 3] + payoff_table[byte >> 2 & 3]
        as_second = payoff_table[mirrored(byte >> 4 & 3)] + payoff_table[mirrored(byte >> 6)]
        total_of[byte] = as_first + as_second
    rightwards = outcomes[: len(totals)]
    downwards = outcomes[len(totals) :]
    packed = np.empty(len(totals), uint8)  # Each span reuses the start of this array.
    for span in range(len(spans)):
        start, stop, up, _, left, _ = span_at(spans, span)
        for k in range(stop - start):
            i = start + k
            low = rightwards[uint64(i)] | downwards[uint64(i)] << 2
            packed[k] = low | rightwards[uint64(i + left)] << 4 | downwards[uint64(i + up)] << 6
        for k in range(stop - start):
            totals[uint64(start + k)] = total_of[packed[k]]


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
    """`choose_parents` where `on_one_scale` fails. Each neighbourhood is weighed on its own."""
    for span in range(len(spans)):
        start, stop, up, down, left, right = span_at(spans, span)
        for i in range(start, stop):
            own, above, below, on_left, on_right = _around(payoffs, i, up, down, left, right)
            best = larger(larger(larger(own, above), larger(below, on_left)), on_right)
            candidates = (
                weight(own, best, beta),
                weight(above, best, beta),
                weight(below, best, beta),
                weight(on_left, best, beta),
                weight(on_right, best, beta),
            )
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
def _around(
    values: Floats | Weights, i: int, up: int, down: int, left: int, right: int
) -> FiveValues:
    return (
        values[uint64(i)],
        values[uint64(i + up)],
        values[uint64(i + down)],
        values[uint64(i + left)],
        values[uint64(i + right)],
    )


@inline
def _pick(
    key: int, i: int, weights: FiveValues, up: int, down: int, left: int, right: int
) -> int32:
    """The offset of one of five candidates, drawn in proportion to their weights.

    Lay the weights end to end, draw a point in their total, and see whose stretch holds the point.
    """
    own_end = weights[0]
    up_end = own_end + weights[1]
    down_end = up_end + weights[2]
    left_end = down_end + weights[3]
    # A float32 holds 24 bits. Adding 1 keeps the share above 0, so a zero weight is never drawn.
    top_24_bits = uint32(bits(stream(key, PARENT), i, 0)) >> uint32(8)
    share = float32(int32(top_24_bits + uint32(1))) * float32(2.0**-24)
    point = (left_end + weights[4]) * share
    offset = up if point > own_end else int32(0)
    offset = down if point > up_end else offset
    offset = left if point > down_end else offset
    return int32(right if point > left_end else offset)


@inline
def span_at(spans: Indices, k: int) -> tuple[int, int, int, int, int, int]:
    """Span k as a tuple."""
    return spans[k, 0], spans[k, 1], spans[k, 2], spans[k, 3], spans[k, 4], spans[k, 5]
