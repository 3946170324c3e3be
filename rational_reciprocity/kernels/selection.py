"""The update rules, which choose whose offspring takes a place, in any neighbourhood.

Under synchronous updating the paper's rule has a faster loop for each structure instead.
"""

from typing import TYPE_CHECKING, NamedTuple, Union

import numpy as np
from numpy import float32, int32, uint64

from .draws import PARENT, stream, uniform
from .jit import inline, inline_optimised, kernel, lean_kernel, with_methods
from .lattice import span_at
from .machine import widen
from .places import ListedNeighbourhood, Places, SpanNeighbourhood, TorusNeighbourhood
from .play import Floats, Indices
from .weights import larger, on_one_scale, weight

if TYPE_CHECKING:
    from .crowd import Crowd, RangeNeighbourhood

# The kernels cover only these rules.
RULE_NUMBERS = {"proportional": 0, "death_birth": 1, "fermi": 2, "best": 3}
PROPORTIONAL, DEATH_BIRTH, FERMI, BEST = RULE_NUMBERS.values()
EXPONENTIAL, LINEAR, _WEIGHED = range(3)  # Under the last, the payoffs are weights already.
FITNESS_NUMBERS = {"exponential": EXPONENTIAL, "linear": LINEAR}

Neighbourhood = Union[
    TorusNeighbourhood, SpanNeighbourhood, ListedNeighbourhood, "RangeNeighbourhood"
]
Candidates = Union["Crowd", "Neighbourhoods"]  # who can be whose parent
Drawn = tuple[int, float]  # a place, and under BEST the highest payoff


class Birth(NamedTuple):
    """The random numbers that choose the parent for one place."""

    share: float  # uniform from 0 to 1
    neighbour: int  # any member of the neighbourhood but 0
    stream: uint64  # for any further draws


@inline
def draw_birth(near: Neighbourhood, name: uint64) -> Birth:
    neighbour = 1 + widen(int32(near.size() * uniform(name, near.place, 1)))
    return Birth(uniform(name, near.place, 0), neighbour, name)


@with_methods
class Selection(NamedTuple):
    """An update rule with its fitness function.

    A sum of payoffs can be off by `rounding`, as a share of itself plus `largest_payoff`.
    """

    rule: int
    beta: float
    fitness: int
    rounding: float
    largest_payoff: float

    def weigh(self, payoff: float, top: float) -> float32:
        """The weight of a payoff, if that of the highest one is 1."""
        if self.rule == BEST:
            return float32(self.ties(payoff, top))
        if self.fitness == EXPONENTIAL:
            return float32(1) if payoff == top else weight(payoff, top, self.beta)
        return weight(payoff, top, None) if self.fitness == LINEAR else float32(payoff)

    def ties(self, payoff: float, top: float) -> bool:
        """Whether the payoff is at least `top`, apart from rounding errors."""
        return top - payoff <= self.rounding * (abs(top) + self.largest_payoff)

    def weigh_all(self, near: Neighbourhood, first: int, payoffs: Floats) -> tuple[float, float]:
        """The highest payoff and the total weight of the members from `first` on."""
        top, total = -np.inf, 0.0
        for k in range(first, near.size() + 1):
            top = larger(near.read(payoffs, k), top)
        for k in range(first, near.size() + 1):
            total += float(self.weigh(near.read(payoffs, k), top))
        return top, total

    def pick(self, near: Neighbourhood, first: int, payoffs: Floats, share: float) -> Drawn:
        """The member, from `first` on, whose weight holds the point at this share of the total."""
        top, total = self.weigh_all(near, first, payoffs)
        drawn, point, passed = near.place, share * total, 0.0
        for k in range(first, near.size() + 1):
            drawn = near.member(k) if passed <= point else drawn
            passed += float(self.weigh(near.read(payoffs, k), top))
        return drawn, top

    def parent_of(
        self, near: Neighbourhood, crowd: "Crowd | None", payoffs: Floats, birth: Birth
    ) -> int:
        """The parent for `near.place`. A `crowd` draws without weighing every member."""
        if near.size() == 0:
            return near.place

        if self.rule == FERMI:
            own, theirs = near.read(payoffs, 0), near.read(payoffs, birth.neighbour)
            top = larger(own, theirs)
            stays, goes = self.weigh(own, top), self.weigh(theirs, top)
            return near.member(birth.neighbour * widen(birth.share * (stays + goes) < goes))

        first = widen(self.rule == DEATH_BIRTH)  # The occupant, member 0, is then no candidate.
        if crowd is None:
            drawn, payoff = self.pick(near, first, payoffs, birth.share)
        else:
            drawn, payoff = crowd.draw(near.place, first, payoffs, self, birth)
        keeps_place = self.rule == BEST and self.ties(near.read(payoffs, 0), payoff)
        return near.place if keeps_place else drawn


@with_methods
class Neighbourhoods(NamedTuple):
    """Parents come from each place's neighbourhood. `Crowd` explains the methods."""

    places: Places

    def around(self, place: int) -> Neighbourhood:
        return self.places.around(place)

    @inline_optimised  # Otherwise asynchronous events on a lattice take a tenth longer.
    def parent(self, place: int, payoffs: Floats, selection: Selection, birth: Birth) -> int:
        return selection.parent_of(self.around(place), None, payoffs, birth)

    def first_candidate(self, place: int, rule: int, birth: Birth) -> int:
        return place

    def reset(self, payoffs: Floats) -> None:
        pass

    def update(self, place: int, old: float, new: float) -> None:
        pass


@lean_kernel
def choose_parents(
    candidates: Candidates, parents: Indices, payoffs: Floats, selection: Selection, key: int
) -> None:
    """Fill in the parent of every place."""
    candidates.reset(payoffs)
    for place in range(len(parents)):
        birth = draw_birth(candidates.around(place), stream(key, PARENT))
        parents[place] = candidates.parent(place, payoffs, selection, birth)


@kernel
def choose_on_lattice(
    spans: Indices, parents: Indices, payoffs: Floats, selection: Selection, key: int
) -> None:
    """A faster `choose_parents`. It weighs agents once, and vectorises a loop for each rule.

    A rule that has no loop of its own here takes the general one.
    """
    rule, beta, fitness, rounding, largest = selection
    weights = np.empty(len(parents), float32)
    is_weighed = False
    if rule in (FERMI, DEATH_BIRTH):
        everyone = (0, len(parents))
        if fitness == LINEAR:
            is_weighed = on_one_scale(everyone, weights, payoffs, None)
        elif fitness == EXPONENTIAL:
            is_weighed = on_one_scale(everyone, weights, payoffs, beta)

    if rule == BEST:
        _along(spans, parents, payoffs, Selection(BEST, beta, fitness, rounding, largest), key)
    elif rule == FERMI and is_weighed:
        _along(spans, parents, weights, Selection(FERMI, beta, _WEIGHED, 0.0, 0.0), key)
    elif rule == DEATH_BIRTH and is_weighed:
        _along(spans, parents, weights, Selection(DEATH_BIRTH, beta, _WEIGHED, 0.0, 0.0), key)
    else:
        _along(spans, parents, payoffs, selection, key)


@inline
def _along(spans: Indices, parents: Indices, payoffs: Floats, rule: Selection, key: int) -> None:
    for number in range(len(spans)):
        start, stop, up, down, left, right = span_at(spans, number)
        for k in range(stop - start):
            near = SpanNeighbourhood(start + k, widen(up), widen(down), widen(left), widen(right))
            birth = draw_birth(near, stream(key, PARENT))
            parents[uint64(start + k)] = rule.parent_of(near, None, payoffs, birth)
