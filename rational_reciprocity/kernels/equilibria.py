"""Pairs up two players' vertices into Nash equilibria, chooses among those, and draws a cell.

`first` and `second` are the vertices of the two players, as `vertices.py` lays them out. An
equilibrium is a row of `found`, which holds the number of one vertex of each. A player's vertex is
a mixture of its opponent, so the first player's mixture is in the second's vertex.
"""

import numpy as np
from numpy import int32, int64, uint32, uint64
from numpy.typing import NDArray

from ..games.equilibria import MIXED, PAYOFF_DOMINANT
from .draws import ACTION, bits, stream
from .jit import inline, lean_kernel
from .play import Floats, Indices
from .vertices import MIXTURE, UNDOMINATED_REPLIES, USED, VALUE, VALUE_ERROR, count_of

# A pair is remembered as one threshold for each cell: its chance and that of all earlier cells,
# as a whole number out of this many. That takes half the memory of a float.
_N_TICKETS = 2**31
CellThresholds = NDArray[np.uint32]


@lean_kernel
def match_vertices(found: Indices, first: Floats, second: Floats, replies: int) -> int:
    """List the pairs of vertices at which both use only best replies, and return their number.

    `replies` is the row that holds these: REPLIES or UNDOMINATED_REPLIES.
    """
    n_seconds = _n_vertices(second)
    count = 0
    for of_first in range(_n_vertices(first)):
        second_uses = int32(first[USED, of_first])
        first_may_use = int32(first[replies, of_first])
        for of_second in range(n_seconds):
            first_uses = int32(second[USED, of_second])
            second_may_use = int32(second[replies, of_second])
            if not (first_uses & ~first_may_use) | (second_uses & ~second_may_use):
                found[count, 0] = of_first
                found[count, 1] = of_second
                count += 1
    return count


@lean_kernel
def keep_by_rule(found: Indices, count: int, first: Floats, second: Floats, rule: int) -> int:
    """Move the equilibria that the rule keeps to the front, and return their number."""
    n_kept = 0
    best_score = 0
    for k in range(count):
        first_uses = int64(second[USED, found[k, 1]])
        second_uses = int64(first[USED, found[k, 0]])
        n_used = count_of(first_uses) + count_of(second_uses)
        score = n_used if rule == MIXED else -n_used
        if k == 0 or score > best_score:
            best_score = score
            n_kept = 0
        if score == best_score:
            _swap(found, k, n_kept)
            n_kept += 1
    if rule != PAYOFF_DOMINANT:
        return n_kept

    n_unbeaten = 0
    for k in range(n_kept):
        if not _is_beaten(found, n_kept, k, first, second):
            _swap(found, k, n_unbeaten)
            n_unbeaten += 1
    return n_unbeaten


@lean_kernel
def add_chances(
    chances: Floats,
    found: Indices,
    firsts: Floats,
    first_rows: Indices,
    seconds: Floats,
    second_rows: Indices,
    rule: int,
) -> int:
    """Add the chance of each cell, by pair, row and column, under a lot among the kept equilibria.

    A pair's vertices are `firsts[first_rows[pair]]` and `seconds[second_rows[pair]]`. Returns the
    first pair for which no equilibrium is left, or −1.
    """
    n_pairs, n_rows, n_columns = chances.shape
    for pair in range(n_pairs):
        first = firsts[first_rows[pair]]
        second = seconds[second_rows[pair]]
        count = match_vertices(found, first, second, UNDOMINATED_REPLIES)
        count = keep_by_rule(found, count, first, second, rule)
        if count == 0:
            return pair
        for k in range(count):
            for row in range(n_rows):
                chance_of_row = second[MIXTURE + row, found[k, 1]] / count
                for column in range(n_columns):
                    chance_of_column = first[MIXTURE + column, found[k, 0]]
                    chances[pair, row, column] += chance_of_row * chance_of_column
    return -1


@lean_kernel
def fill_thresholds(thresholds: CellThresholds, chances: Floats) -> None:
    """Both arrays have a row for each pair, and a column for each cell."""
    for pair in range(chances.shape[0]):
        total = 0.0
        for cell in range(chances.shape[1]):
            total += chances[pair, cell]
            thresholds[pair, cell] = total * _N_TICKETS + 0.5


@lean_kernel
def draw_cells(cells: Indices, thresholds: CellThresholds, rows: Indices, key: int) -> None:
    """Each game draws a ticket, and ends in the first cell whose threshold is above it."""
    stream_id = stream(key, ACTION)
    # The tickets get a loop of their own, which can be vectorised. They wait in `cells`.
    tickets = cells
    for game in range(len(tickets)):
        tickets[game] = bits(stream_id, game, 0) & (_N_TICKETS - 1)

    for game in range(len(cells)):
        row = uint64(rows[game])
        ticket = uint32(tickets[game])
        n_passed = int32(0)
        for cell in range(thresholds.shape[1] - 1):
            n_passed = int32(n_passed + (thresholds[row, cell] <= ticket))
        cells[game] = n_passed


@inline
def _n_vertices(vertices: Floats) -> int:
    count = 0
    while vertices[USED, count]:
        count += 1
    return count


@inline
def _swap(found: Indices, one: int, other: int) -> None:
    for player in range(2):
        vertex = found[one, player]
        found[one, player] = found[other, player]
        found[other, player] = vertex


@inline
def _is_beaten(found: Indices, count: int, k: int, first: Floats, second: Floats) -> bool:
    """Whether another equilibrium is better than number k for one player, and worse for neither."""
    for other in range(count):
        for_first = _compare(first, found[other, 0], found[k, 0])
        for_second = _compare(second, found[other, 1], found[k, 1])
        if for_first + for_second > 0:
            return True
    return False


@inline
def _compare(vertices: Floats, one: int, other: int) -> int:
    """1 if the one vertex is worth more to the player than the other, −1 if less, and else 0."""
    difference = vertices[VALUE, one] - vertices[VALUE, other]
    if abs(difference) <= max(vertices[VALUE_ERROR, one], vertices[VALUE_ERROR, other]):
        return 0
    return 1 if difference > 0 else -1
