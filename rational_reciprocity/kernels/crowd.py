"""Draws parents by weight from a well-mixed population, whose payoffs may change between draws.

Weighing everyone for each draw would be too slow. So a draw has two steps, which are both exact:

1. Rejection sampling. Propose an agent uniformly, and accept it with a probability equal to its
   weight, on a scale where no weight exceeds 1. This fails if a few agents hold most of the weight.
2. If no proposal is accepted, descend a binary tree that holds sums of weights, choosing each
   child by its weight. Each leaf stands for a few consecutive places, and one of them is drawn.

A changed payoff only marks its leaf as stale. The sums are renewed when step 2 next needs them.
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

_TRIES = 32  # proposals in one rejection sampling
_DRAWS_PER_PLACE = 64  # The first _TRIES draws are for proposals, and the rest for the tree.
_LEAF_SIZE = 16  # agents
_BOUND, _ROOT = 0, 1  # indices of `Crowd.tops`. Item 0 is no node, and holds a bound on payoffs.


@with_methods
class RangeNeighbourhood(NamedTuple):
    """A neighbourhood (see `places.py`) of all places from `start` to before `stop`.

    Member 0 is `place`, which is in the range or beyond its end. The other members skip over it.
    """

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

    def propose(self, first: int, stream_id: uint64, attempt: int) -> tuple[int, float]:
        """A random member from `first` on, and the weight that it must exceed to be accepted."""
        random = long_bits(stream_id, self.place * _DRAWS_PER_PLACE + attempt)
        drawn = self.member(first + widen(below(random, self.size() + 1 - first)))
        unused_bits = widen(random & uint64(2**24 - 1))  # `below` uses only the top 40.
        return drawn, (unused_bits + 0.5) * 2.0**-24


@with_methods
class Crowd(NamedTuple):
    """A population of n in which anyone can be anyone's parent, with its tree of weights.

    The root is node 1, node k has the children 2k and 2k + 1, and the leaves are the last nodes.
    """

    n: int
    tops: Floats  # the highest payoff below each node. No payoff exceeds tops[_BOUND].
    totals: Floats  # the total weight below each node, on a scale where its top payoff weighs 1
    is_stale: NDArray[np.bool_]  # for each leaf
    stale: Indices  # Item 0 is the number of stale leaves, and the next items are those leaves.

    def around(self, place: int) -> RangeNeighbourhood:
        return RangeNeighbourhood(place, 0, self.n)

    def parent(self, place: int, payoffs: Floats, selection: Selection, birth: Birth) -> int:
        """The parent for this place, by the rule `selection` and the random numbers `birth`."""
        return selection.parent_of(self.around(place), self, payoffs, birth)

    def first_candidate(self, place: int, rule: int, birth: Birth) -> int:
        """The place whose payoff a birth will read first, so that it can be fetched early."""
        if rule == FERMI:
            return self.around(place).member(birth.neighbour)
        proposed, _ = self.around(place).propose(widen(rule == DEATH_BIRTH), birth.stream_id, 0)
        return proposed

    def reset(self, payoffs: Floats) -> None:
        """Start afresh with these payoffs: find their bound, and mark every leaf as stale."""
        self.tops[_BOUND] = -np.inf
        self.totals[_ROOT] = self.n  # This makes `draw` begin with rejection sampling.
        self.stale[0] = 0
        for place in range(self.n):
            self.tops[_BOUND] = larger(payoffs[place], self.tops[_BOUND])
        for place in range(0, self.n, _LEAF_SIZE):
            self.is_stale[place // _LEAF_SIZE] = False
            self.mark_stale(place)

    def update(self, place: int, old: float, new: float) -> None:
        """Call this whenever a payoff changes."""
        if new != old:
            self.tops[_BOUND] = larger(new, self.tops[_BOUND])
            self.mark_stale(place)

    def mark_stale(self, place: int) -> None:
        leaf = place // _LEAF_SIZE
        if not self.is_stale[leaf]:
            self.stale[0] += 1
            self.is_stale[leaf] = True
            self.stale[self.stale[0]] = leaf

    def draw(
        self, place: int, first: int, payoffs: Floats, selection: Selection, birth: Birth
    ) -> Drawn:
        """Draw by weight from everyone, or from everyone but `place` if `first` is 1."""
        # Skip rejection sampling if the mean weight, when last added up, was below 1 / _TRIES.
        is_promising = self.totals[_ROOT] * _TRIES > self.n
        for attempt in range(_TRIES * is_promising):
            drawn, threshold = self.around(place).propose(first, birth.stream_id, attempt)
            if threshold < selection.weigh(payoffs[uint64(drawn)], self.tops[_BOUND]):
                return drawn, payoffs[uint64(drawn)]  # Under BEST, it ties with the highest.
        barred = place if first else self.n
        next_draw = place * _DRAWS_PER_PLACE + _TRIES
        return _draw_from_tree(self, barred, payoffs, selection, birth.stream_id, next_draw)

    def leaf_members(self, leaf: int, barred: int) -> RangeNeighbourhood:
        """A neighbourhood whose members from 1 on are the leaf's places, except `barred`."""
        start = leaf * _LEAF_SIZE
        stop = min((leaf + 1) * _LEAF_SIZE, self.n)
        return RangeNeighbourhood(barred if barred >= start else self.n, start, stop)

    def weight_of(self, node: int, selection: Selection) -> float:
        """The total weight below a node, on the scale of its parent node."""
        return self.totals[node] * selection.weigh(self.tops[node], self.tops[node // 2])

    def renew(self, leaf: int, barred: int, payoffs: Floats, selection: Selection) -> None:
        """Work out the top and the total of a leaf, without `barred`, and of all nodes above it."""
        tops = self.tops
        totals = self.totals
        node = len(self.is_stale) + leaf
        tops[node], totals[node] = selection.weigh_all(self.leaf_members(leaf, barred), 1, payoffs)
        while node > _ROOT:
            node //= 2
            tops[node] = larger(tops[2 * node], tops[2 * node + 1])
            left_weight = self.weight_of(2 * node, selection)
            totals[node] = left_weight + self.weight_of(2 * node + 1, selection)


def make_crowd(n: int) -> Crowd:
    last_leaf = (n - 1) // _LEAF_SIZE
    n_leaves = 1 << last_leaf.bit_length()  # the next power of two
    tops = np.full(2 * n_leaves, -np.inf)
    totals = np.zeros(2 * n_leaves)
    return Crowd(n, tops, totals, np.zeros(n_leaves, np.bool_), np.zeros(n_leaves + 1, int32))


@lean_kernel
def _draw_from_tree(
    crowd: Crowd,
    barred: int,
    payoffs: Floats,
    selection: Selection,
    stream_id: uint64,
    next_draw: int,
) -> Drawn:
    """Draw by weight from everyone but the place `barred`, which is n to bar nobody."""
    for k in range(1, crowd.stale[0] + 1):
        crowd.is_stale[crowd.stale[k]] = False
        crowd.renew(widen(crowd.stale[k]), crowd.n, payoffs, selection)
    crowd.tops[_BOUND] = crowd.tops[_ROOT]
    crowd.stale[0] = 0
    if barred < crowd.n:  # Take the place out of the sums. The next descent puts it back.
        crowd.renew(barred // _LEAF_SIZE, barred, payoffs, selection)
        crowd.mark_stale(barred)

    node = _ROOT
    n_leaves = len(crowd.is_stale)
    while node < n_leaves:
        point = crowd.totals[node] * fine_uniform(stream_id, next_draw)
        next_draw += 1
        goes_right = point < crowd.weight_of(2 * node + 1, selection)
        node = 2 * node + goes_right
    members = crowd.leaf_members(node - n_leaves, barred)
    return selection.pick(members, 1, payoffs, fine_uniform(stream_id, next_draw))
