"""The neighbourhood of a place, on a lattice or in any list of games.

Member 0 of a neighbourhood is the place itself, and members 1 to `size()` are those that it plays.
`read(values, k)` is member k's value, and `game(k)` is the game with member k.
"""

from typing import NamedTuple

import numpy as np
from numpy import int32, uint64
from numpy.typing import NDArray

from .jit import lean_kernel, with_methods
from .machine import widen
from .play import Floats, Indices

# A game's number, its first and second player, and the number under which the second one draws.
ListedGame = tuple[int, int, int, int]


@with_methods
class TorusNeighbourhood(NamedTuple):
    """A place on a Torus. Its members are the neighbours above, below, left and right."""

    place: int
    torus: "Torus"
    zone: int

    def size(self) -> int:
        return 4

    def member(self, k: int) -> int:
        return self.place + self.torus.offsets[uint64(5 * self.zone + k)]

    def read(self, values: Floats, k: int) -> float:
        return values[uint64(self.member(k))]

    def game(self, k: int) -> ListedGame:
        """A game is numbered after its upper or left player, as in `lattice.play`."""
        other = self.member(k)
        first, second = (other, self.place) if k % 2 else (self.place, other)
        return first + len(self.torus.zones) * (k < 3), first, second, second


@with_methods
class Torus(NamedTuple):
    """The periodic lattice. Its first, inner and last rows and columns make nine zones."""

    zones: NDArray[np.uint8]  # by place
    offsets: Indices  # of the five members, zone by zone

    def around(self, place: int) -> TorusNeighbourhood:
        return TorusNeighbourhood(place, self, widen(self.zones[uint64(place)]))


def make_torus(width: int, height: int) -> Torus:
    zones = np.arange(9, dtype=np.uint8).reshape(3, 3)
    zones, n = zones.repeat([1, height - 2, 1], 0).repeat([1, width - 2, 1], 1), width * height
    vertical = (n - width, width), (-width, width), (-width, width - n)
    horizontal = (width - 1, 1), (-1, 1), (-1, 1 - width)
    offsets = [(0, *rows, *columns) for rows in vertical for columns in horizontal]
    return Torus(zones.ravel(), np.array(offsets, int32).ravel())


@with_methods
class SpanNeighbourhood(NamedTuple):
    """For a loop over a lattice's span. It reads no value at a random place, so that vectorises."""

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
        value = values[uint64(self.place)]
        for each in range(1, 5):
            other = values[uint64(self.member(each))]
            value = other if each == k else value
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
        return first + second - self.place

    def read(self, values: Floats, k: int) -> float:
        return values[uint64(self.member(k))]

    def game(self, k: int) -> ListedGame:
        row = self.games[uint64(self.start + k - 1)]
        return widen(row[0]), widen(row[1]), widen(row[2]), widen(row[3])


@with_methods
class Listing(NamedTuple):
    """Any games, sorted by place. Those of place i are the rows from `starts[i]` on."""

    starts: Indices
    games: Indices

    def around(self, place: int) -> ListedNeighbourhood:
        start, stop = self.starts[uint64(place)], self.starts[uint64(place + 1)]
        return ListedNeighbourhood(place, self.games, widen(start), widen(stop))


Places = Torus | Listing


def empty_listing(n: int, games: int) -> Listing:
    return Listing(np.empty(n + 1, int32), np.empty((2 * games, 4), int32))


@lean_kernel
def list_by_place(listing: Listing, first: Indices, second: Indices, aliases: Indices) -> None:
    """Fill in a Listing: for each place the games that it leads, then its other ones."""
    starts, games = listing
    for place in range(len(starts)):
        starts[place] = 0
    for k in range(len(first)):
        starts[uint64(first[k])] += 1
        starts[uint64(second[k])] += first[k] != second[k]
    for place in range(1, len(starts)):
        starts[place] += starts[place - 1]
    for side in (1, 0):  # backwards, so that each place's end moves down to its start
        for k in range(len(first) - 1, -1, -1):
            if side == 0 or first[k] != second[k]:
                player = uint64(second[k] if side else first[k])
                starts[player] -= 1
                row = uint64(starts[player])
                games[row, 0], games[row, 1] = int32(k), first[k]
                games[row, 2], games[row, 3] = second[k], aliases[k]
