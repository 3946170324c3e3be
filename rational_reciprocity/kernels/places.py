"""Lattices and lists of games, as one place sees them.

Both answer `around(place)` with a *circle*. Its member 0 is the place itself, and members 1 to
`size()` are those that it plays. `read(values, k)` is member k's value, and `game(k)` the game
with it: its number, its first and
second player, and the number under which the second one draws.
"""

from typing import Any, NamedTuple

from numpy import int32, int64, uint32, uint64

from .jit import kernel, with_methods
from .play import Floats, Indices

Game = tuple[int, int, int, int]


@with_methods
class Cross(NamedTuple):
    """A place on a lattice of n, with the offsets of its neighbours."""

    place: int
    up: int
    down: int
    left: int
    right: int
    n: int

    def size(self) -> int:
        return 4

    def member(self, k: int) -> int:
        offset = self.up if k == 1 else 0
        offset = self.down if k == 2 else offset
        offset = self.left if k == 3 else offset
        return self.place + (self.right if k == 4 else offset)

    def read(self, values: Floats, k: int) -> float:
        """Reading all and keeping one can be vectorised, which reading at a random place cannot."""
        value = values[uint64(self.place)]
        for each in range(1, 5):
            other = values[uint64(self.member(each))]
            value = other if each == k else value
        return value

    def game(self, k: int) -> Game:
        """A game is numbered after its upper or left player, as in `lattice.play`."""
        other = self.member(k)
        first, second = (other, self.place) if k % 2 else (self.place, other)
        return first + self.n * (k < 3), first, second, second


@with_methods
class Torus(NamedTuple):
    """The periodic lattice, numbered row by row."""

    width: int
    n: int

    def around(self, place: int) -> Cross:
        width, n, column = self.width, self.n, uint32(place) % uint32(self.width)
        up = -width if place >= width else n - width
        down = width if place < n - width else width - n
        left = -1 if column > 0 else width - 1
        right = 1 if column < width - 1 else 1 - width
        return Cross(place, up, down, left, right, n)


@with_methods
class Entries(NamedTuple):
    """One place's stretch of a Listing."""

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

    def game(self, k: int) -> Game:
        games, row = self.games, uint64(self.start + k - 1)
        return (
            int64(games[row, 0]),
            int64(games[row, 1]),
            int64(games[row, 2]),
            int64(games[row, 3]),
        )


@with_methods
class Listing(NamedTuple):
    """Any games, sorted by place. Those of place i are the rows from `starts[i]` on."""

    starts: Indices
    games: Indices

    def around(self, place: int) -> Entries:
        start, stop = self.starts[uint64(place)], self.starts[uint64(place + 1)]
        return Entries(place, self.games, int64(start), int64(stop))


@kernel
def list_by_place(listing: Any, first: Indices, second: Indices, aliases: Indices) -> None:
    """Fill in a Listing: for each place the games that it leads, then its other ones."""
    starts, games = listing
    starts[:] = 0
    for k in range(len(first)):
        starts[uint64(first[k])] += 1
        starts[uint64(second[k])] += first[k] != second[k]
    for place in range(1, len(starts)):
        starts[place] += starts[place - 1]
    for side in (1, 0):  # backwards, so that each place's end moves down to its start
        for k in range(len(first) - 1, -1, -1):
            if side == 0 or first[k] != second[k]:
                place = uint64(second[k] if side else first[k])
                starts[place] -= 1
                row = uint64(starts[place])
                games[row, 0], games[row, 1] = int32(k), first[k]
                games[row, 2], games[row, 3] = second[k], aliases[k]
