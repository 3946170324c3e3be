"""Draws by weight from a whole population, while its payoffs change one at a time.

First it tries its luck: a uniformly drawn agent is accepted with a probability of its weight.
Where a few agents hold nearly all the weight that fails, and it descends a binary tree of sums,
which is only then brought up to date. Both ways are exact.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy import int32, uint64
from numpy.typing import NDArray

from .draws import below, fine_uniform, long_bits
from .jit import lean_kernel, with_methods
from .machine import widen
from .play import Floats, Indices
from .selection import DEATH_BIRTH, FERMI, Dice, Drawn
from .weights import larger

_TRIES = 32
_DRAWS = 64  # that each place may use: for the tries, and for each level of the tree
_LEAF = 16  # agents


@with_methods
class Stretch(NamedTuple):
    """The circle of all who are numbered from `start` to before `stop`. `place` may lie beyond."""

    place: int
    start: int
    stop: int

    def size(self) -> int:
        return self.stop - self.start - (self.place < self.stop)

    def member(self, k: int) -> int:
        other = self.start + k - 1
        return self.place if k == 0 else other + (other >= self.place)

    def read(self, values: Floats, k: int) -> float:
        return values[uint64(self.member(k))]

    def try_luck(self, with_occupant: bool, luck: uint64, attempt: int) -> tuple[int, float]:
        """Any member, and the weight that it has to exceed."""
        random, first = long_bits(luck, self.place * _DRAWS + attempt), 1 - with_occupant
        drawn = self.member(first + widen(below(random, self.size() + 1 - first)))
        return drawn, (widen(random & uint64(2**24 - 1)) + 0.5) * 2.0**-24


@with_methods
class Crowd(NamedTuple):
    """Node 1 of the tree is the root, and the children of node k are 2k and 2k + 1."""

    n: int
    tops: Floats  # the highest payoff below each node; item 0 is a bound on all payoffs
    totals: Floats  # the weight below each node, if its top weighs 1
    is_stale: NDArray[np.bool_]  # by leaf
    stale: Indices  # how many are, and then which

    def around(self, place: int) -> Stretch:
        return Stretch(place, 0, self.n)

    def first_candidate(self, place: int, rule: int, dice: Dice) -> int:
        """Whose payoff an event will read first, beside those whom the place plays."""
        circle = self.around(place)
        if rule == FERMI:
            return circle.member(dice.neighbour)
        return circle.try_luck(rule != DEATH_BIRTH, dice.more, 0)[0]

    def survey(self, payoffs: Floats) -> None:
        """Start afresh with these payoffs."""
        self.tops[0], self.totals[1], self.stale[0] = -np.inf, self.n, 0
        for place in range(self.n):
            self.tops[0] = larger(payoffs[place], self.tops[0])
        for place in range(0, self.n, _LEAF):
            self.is_stale[place // _LEAF] = False
            self.outdate(place)

    def notice(self, place: int, old: float, new: float) -> None:
        """To be told of each change of a payoff."""
        if new != old:
            self.tops[0] = larger(new, self.tops[0])
            self.outdate(place)

    def outdate(self, place: int) -> None:
        leaf = place // _LEAF
        if not self.is_stale[leaf]:
            self.stale[0] += 1
            self.is_stale[leaf], self.stale[self.stale[0]] = True, leaf

    def draw(
        self, circle: Any, with_occupant: bool, payoffs: Floats, selection: Any, dice: Dice
    ) -> Drawn:
        is_promising = self.totals[1] * _TRIES > self.n  # as of the last descent
        for attempt in range(_TRIES * is_promising):
            drawn, threshold = circle.try_luck(with_occupant, dice.more, attempt)
            if threshold < selection.weigh(payoffs[uint64(drawn)], self.tops[0]):
                return drawn, payoffs[uint64(drawn)]
        barred = self.n if with_occupant else circle.place
        return _draw_from_tree(
            self, barred, payoffs, selection, dice.more, circle.place * _DRAWS + _TRIES
        )

    def leaf(self, number: int, barred: int) -> Stretch:
        start = number * _LEAF
        return Stretch(barred if barred >= start else self.n, start, min(start + _LEAF, self.n))

    def share_of(self, node: int, selection: Any) -> float:
        """Its weight on the scale of its parent."""
        return self.totals[node] * selection.weigh(self.tops[node], self.tops[node // 2])

    def add_up(self, leaf: int, barred: int, payoffs: Floats, selection: Any) -> None:
        """Renew a leaf and all nodes above it."""
        tops, totals, node = self.tops, self.totals, len(self.is_stale) + leaf
        tops[node], totals[node] = selection.weigh_all(self.leaf(leaf, barred), False, payoffs)
        while node > 1:
            node //= 2
            tops[node] = larger(tops[2 * node], tops[2 * node + 1])
            totals[node] = self.share_of(2 * node, selection) + self.share_of(
                2 * node + 1, selection
            )


def make_crowd(n: int) -> Crowd:
    leaves = 1 << ((n - 1) // _LEAF).bit_length()
    tree = np.full(2 * leaves, -np.inf), np.zeros(2 * leaves)
    return Crowd(n, *tree, np.zeros(leaves, np.bool_), np.zeros(leaves + 1, int32))


@lean_kernel
def _draw_from_tree(
    crowd: Any, barred: int, payoffs: Floats, selection: Any, luck: uint64, draws: int
) -> Drawn:
    """Anyone but `barred`, which is n to bar nobody."""
    for k in range(1, crowd.stale[0] + 1):
        crowd.is_stale[crowd.stale[k]] = False
        crowd.add_up(widen(crowd.stale[k]), crowd.n, payoffs, selection)
    crowd.tops[0], crowd.stale[0] = crowd.tops[1], 0
    if barred < crowd.n:
        crowd.add_up(barred // _LEAF, barred, payoffs, selection)
        crowd.outdate(barred)

    node, leaves = 1, len(crowd.is_stale)
    while node < leaves:
        point, draws = crowd.totals[node] * fine_uniform(luck, draws), draws + 1
        node = 2 * node + (point < crowd.share_of(2 * node + 1, selection))
    circle = crowd.leaf(node - leaves, barred)
    return selection.pick(circle, False, payoffs, fine_uniform(luck, draws))
