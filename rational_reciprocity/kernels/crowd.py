"""Draws by weight from a whole population, while its payoffs change one at a time.

A draw first tries rejection sampling: a uniformly drawn agent is accepted with a probability of its
weight. Where a few agents hold nearly all the weight that fails, and the draw descends a binary
tree of sums, which is only then brought up to date. Both ways are exact.
"""

from typing import NamedTuple

import numpy as np
from numpy import int32, uint64
from numpy.typing import NDArray

from .draws import below, fine_uniform, long_bits
from .jit import lean_kernel, with_methods
from .machine import widen
from .play import Floats, Indices
from .selection import DEATH_BIRTH, FERMI, Birth, Drawn, Selection
from .weights import larger

_TRIES = 32
_DRAWS = 64  # Each place may use this many, for its tries and for each level of the tree.
_LEAF = 16  # agents


@with_methods
class RangeNeighbourhood(NamedTuple):
    """All places from `start` to before `stop`. `place` is one of them, or lies beyond them."""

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

    def propose(self, first: int, name: uint64, attempt: int) -> tuple[int, float]:
        """A random member from `first` on, and the weight that it must exceed to be accepted."""
        random = long_bits(name, self.place * _DRAWS + attempt)
        drawn = self.member(first + widen(below(random, self.size() + 1 - first)))
        return drawn, (widen(random & uint64(2**24 - 1)) + 0.5) * 2.0**-24


@with_methods
class Crowd(NamedTuple):
    """Anyone can be anyone's parent. The tree's root is node 1; node k has children 2k, 2k + 1."""

    n: int
    tops: Floats  # the highest payoff below each node; item 0 is a bound on all payoffs
    totals: Floats  # the weight below each node, if its top weighs 1
    is_stale: NDArray[np.bool_]  # by leaf
    stale: Indices  # the number of stale leaves, and then those leaves

    def around(self, place: int) -> RangeNeighbourhood:
        return RangeNeighbourhood(place, 0, self.n)

    def parent(self, place: int, payoffs: Floats, selection: Selection, birth: Birth) -> int:
        return selection.parent_of(self.around(place), self, payoffs, birth)

    def first_candidate(self, place: int, rule: int, birth: Birth) -> int:
        """The place whose payoff a birth will read first, so that it can be fetched early."""
        if rule == FERMI:
            return self.around(place).member(birth.neighbour)
        return self.around(place).propose(widen(rule == DEATH_BIRTH), birth.stream, 0)[0]

    def reset(self, payoffs: Floats) -> None:
        """Start afresh with these payoffs."""
        self.tops[0], self.totals[1], self.stale[0] = -np.inf, self.n, 0
        for place in range(self.n):
            self.tops[0] = larger(payoffs[place], self.tops[0])
        for place in range(0, self.n, _LEAF):
            self.is_stale[place // _LEAF] = False
            self.outdate(place)

    def update(self, place: int, old: float, new: float) -> None:
        """Call this whenever a payoff changes."""
        if new != old:
            self.tops[0] = larger(new, self.tops[0])
            self.outdate(place)

    def outdate(self, place: int) -> None:
        leaf = place // _LEAF
        if not self.is_stale[leaf]:
            self.stale[0] += 1
            self.is_stale[leaf], self.stale[self.stale[0]] = True, leaf

    def draw(self, place: int, first: int, payoffs: Floats, rule: Selection, birth: Birth) -> Drawn:
        """Draw by weight from everyone, or from everyone but `place` if `first` is 1."""
        is_promising = self.totals[1] * _TRIES > self.n  # as of the last descent
        for attempt in range(_TRIES * is_promising):
            drawn, threshold = self.around(place).propose(first, birth.stream, attempt)
            if threshold < rule.weigh(payoffs[uint64(drawn)], self.tops[0]):
                return drawn, payoffs[uint64(drawn)]
        barred = place if first else self.n
        return _draw_from_tree(self, barred, payoffs, rule, birth.stream, place * _DRAWS + _TRIES)

    def leaf(self, number: int, barred: int) -> RangeNeighbourhood:
        start, stop = number * _LEAF, min((number + 1) * _LEAF, self.n)
        return RangeNeighbourhood(barred if barred >= start else self.n, start, stop)

    def share_of(self, node: int, rule: Selection) -> float:
        """The weight of a node, on the scale of its parent."""
        return self.totals[node] * rule.weigh(self.tops[node], self.tops[node // 2])

    def add_up(self, leaf: int, barred: int, payoffs: Floats, rule: Selection) -> None:
        """Renew a leaf and all nodes above it."""
        tops, totals, node = self.tops, self.totals, len(self.is_stale) + leaf
        tops[node], totals[node] = rule.weigh_all(self.leaf(leaf, barred), 1, payoffs)
        while node > 1:
            node //= 2
            tops[node] = larger(tops[2 * node], tops[2 * node + 1])
            totals[node] = self.share_of(2 * node, rule) + self.share_of(2 * node + 1, rule)


def make_crowd(n: int) -> Crowd:
    leaves = 1 << ((n - 1) // _LEAF).bit_length()
    tree = np.full(2 * leaves, -np.inf), np.zeros(2 * leaves)
    return Crowd(n, *tree, np.zeros(leaves, np.bool_), np.zeros(leaves + 1, int32))


@lean_kernel
def _draw_from_tree(
    crowd: Crowd, barred: int, payoffs: Floats, selection: Selection, name: uint64, draws: int
) -> Drawn:
    """Draw by weight from everyone but `barred`, which is n to bar nobody."""
    for k in range(1, crowd.stale[0] + 1):
        crowd.is_stale[crowd.stale[k]] = False
        crowd.add_up(widen(crowd.stale[k]), crowd.n, payoffs, selection)
    crowd.tops[0], crowd.stale[0] = crowd.tops[1], 0
    if barred < crowd.n:
        crowd.add_up(barred // _LEAF, barred, payoffs, selection)
        crowd.outdate(barred)

    node, leaves = 1, len(crowd.is_stale)
    while node < leaves:
        point, draws = crowd.totals[node] * fine_uniform(name, draws), draws + 1
        node = 2 * node + (point < crowd.share_of(2 * node + 1, selection))
    return selection.pick(crowd.leaf(node - leaves, barred), 1, payoffs, fine_uniform(name, draws))
