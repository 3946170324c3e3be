"""The neighbourhood of one place, so that one kernel can serve a lattice and any list of games.

`around(place)` on a `Torus` or a `Listing` gives a neighbourhood. Its member 0 is the place itself,
and members 1 to `size()` are its opponents. `member(k)` is the place of member k, `read(values, k)`
is that member's item in an array, and `game(k)` is the game against that member.
"""

from typing import NamedTuple

import numpy as np
from numpy import int32, uint64
from numpy.typing import NDArray

from .jit import lean_kernel, with_methods
from .machine import widen
from .play import Floats, Indices

# A game's number, the places of its first and second player, and the second player's draw id.
ListedGame = tuple[int, int, int, int]

_TORUS_MEMBERS = 5  # a place, and its neighbours above, below, left and right


@with_methods
class TorusNeighbourhood(NamedTuple):
    """A place on a Torus. Its members are the neighbours above, below, left and right."""

    place: int
    torus: "Torus"
    zone: int

    def size(self) -> int:
        return 4

    def member(self, k: int) -> int:
        return self.place + self.torus.offsets[uint64(_TORUS_MEMBERS * self.zone + k)]

    def read(self, values: Floats, k: int) -> float:
        return values[uint64(self.member(k))]

    def game(self, k: int) -> ListedGame:
        """The upper or left player is first. The game's number is its place, plus n if vertical."""
        other = self.member(k)
        is_above_or_left = k % 2
        first, second = (other, self.place) if is_above_or_left else (self.place, other)
        is_vertical = k < 3
        number = first + len(self.torus.zones) * is_vertical
        return number, first, second, second


@with_methods
class Torus(NamedTuple):
    """The periodic lattice, in nine zones: the four corners, the four edges and the inside.

    All places in one zone find their neighbours at the same offsets.
    """

    zones: NDArray[np.uint8]  # the zone of each place
    offsets: Indices  # from a place to each of its five members, zone by zone

    def around(self, place: int) -> TorusNeighbourhood:
        return TorusNeighbourhood(place, self, widen(self.zones[uint64(place)]))


def make_torus(width: int, height: int) -> Torus:
    zones = np.arange(9, dtype=np.uint8).reshape(3, 3)
    zones = zones.repeat([1, height - 2, 1], axis=0).repeat([1, width - 2, 1], axis=1)
    n = width * height
    # (up, down) for the first, inner and last rows, and likewise (left, right) for the columns.
    vertical = (n - width, width), (-width, width), (-width, width - n)
    horizontal = (width - 1, 1), (-1, 1), (-1, 1 - width)
    offsets = [(0, *up_down, *left_right) for up_down in vertical for left_right in horizontal]
    return Torus(zones.ravel(), np.array(offsets, int32).ravel())


@with_methods
class SpanNeighbourhood(NamedTuple):
    """A place in a span (see `lattice.py`), with the offsets of its neighbours."""

    place: int
    up: int
    down: int
    left: int
    right: int

    def size(self) -> int:
        return 4

    def member(self, k: int) -> int:
        offset = self.up if k == 1 else 0
        offset = self.down if k == 2 else offset
        offset = self.left if k == 3 else offset
        return self.place + (self.right if k == 4 else offset)

    def read(self, values: Floats, k: int) -> float:
        """Read all members and keep one. Reading just a random one could not be vectorised."""
        value = values[uint64(self.place)]
        for neighbour in range(1, _TORUS_MEMBERS):
            other = values[uint64(self.member(neighbour))]
            value = other if neighbour == k else value
        return value


@with_methods
class ListedNeighbourhood(NamedTuple):
    """A place in a Listing. Its games are the rows from `start` to before `stop`."""

    place: int
    games: Indices
    start: int
    stop: int

    def size(self) -> int:
        return self.stop - self.start

    def member(self, k: int) -> int:
        if k == 0:
            return self.place
        _, first, second, _ = self.game(k)
        return first + second - self.place  # whichever player is not this place

    def read(self, values: Floats, k: int) -> float:
        return values[uint64(self.member(k))]

    def game(self, k: int) -> ListedGame:
        row = self.games[uint64(self.start + k - 1)]
        return widen(row[0]), widen(row[1]), widen(row[2]), widen(row[3])


@with_methods
class Listing(NamedTuple):
    """Any list of games, sorted by place. A game is listed under each of its players."""

    starts: Indices  # The games of place i are the rows from starts[i] to before starts[i + 1].
    games: Indices  # Each row is a ListedGame.

    def around(self, place: int) -> ListedNeighbourhood:
        start, stop = self.starts[uint64(place)], self.starts[uint64(place + 1)]
        return ListedNeighbourhood(place, self.games, widen(start), widen(stop))


Places = Torus | Listing


def empty_listing(n: int, n_games: int) -> Listing:
    return Listing(np.empty(n + 1, int32), np.empty((2 * n_games, 4), int32))


@lean_kernel
def list_by_place(listing: Listing, first: Indices, second: Indices, draw_ids: Indices) -> None:
    """Fill in a Listing by counting sort. A place's games as first player precede its others.

    1. Count the games of each place. A game against its own copy counts once.
    2. Add up the counts, so that `starts` holds the end of each place's rows.
    3. Write the games from last to first. Each lowers its place's item of `starts` by one, so that
       the item ends up at the place's first row.
    """
    starts, games = listing
    for place in range(len(starts)):
        starts[place] = 0
    for k in range(len(first)):
        starts[uint64(first[k])] += 1
        starts[uint64(second[k])] += first[k] != second[k]
    for place in range(1, len(starts)):
        starts[place] += starts[place - 1]
    for seat in (1, 0):
        for k in range(len(first) - 1, -1, -1):
            if seat == 0 or first[k] != second[k]:
                player = uint64(second[k] if seat else first[k])
                starts[player] -= 1
                row = uint64(starts[player])
                games[row, 0], games[row, 1] = int32(k), first[k]
                games[row, 2], games[row, 3] = second[k], draw_ids[k]
