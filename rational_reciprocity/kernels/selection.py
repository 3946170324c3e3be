"""The update rules: whose offspring takes a place. They hold for any circle of `places.py`.

Under synchronous updating the paper's rule has a faster loop for each structure instead.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy import float32, int32, uint64

from .draws import PARENT, stream, uniform
from .jit import inline, kernel, lean_kernel, with_methods
from .lattice import span_at
from .machine import widen
from .places import CrossInSpan
from .play import Floats, Indices
from .weights import larger, on_one_scale, weight

PROPORTIONAL, DEATH_BIRTH, FERMI, BEST = range(4)  # positions in UPDATE_RULES
EXPONENTIAL, LINEAR, _WEIGHED = range(3)  # under the last, the payoffs are weights already

Drawn = tuple[int, float]  # a place, and under BEST the highest payoff


@inline
def parent_of(space: Any, circle: Any, payoffs: Floats, selection: Any, luck: uint64) -> int:
    """The parent for the place in the middle of `circle`."""
    occupant, rule = circle.place, selection.rule
    if circle.size() == 0:
        return occupant

    if rule == FERMI:
        rival = any_neighbour(circle, luck)
        own, theirs = circle.read(payoffs, 0), circle.read(payoffs, rival)
        top = larger(own, theirs)
        stays, goes = selection.weigh(own, top), selection.weigh(theirs, top)
        return circle.member(rival * (uniform(luck, occupant, 0) * (stays + goes) < goes))

    drawn, payoff = space.draw(circle, rule != DEATH_BIRTH, payoffs, selection, luck)
    return occupant if rule == BEST and selection.ties(circle.read(payoffs, 0), payoff) else drawn


@inline
def any_neighbour(circle: Any, luck: uint64) -> int:
    """Its number in the circle."""
    return 1 + widen(int32(circle.size() * uniform(luck, circle.place, 1)))


@with_methods
class Selection(NamedTuple):
    """A sum of payoffs can be off by `rounding`, as a share of itself plus `largest_payoff`."""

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
        """Whether it is as high, on paper."""
        return top - payoff <= self.rounding * (abs(top) + self.largest_payoff)

    def weigh_all(self, circle: Any, with_occupant: bool, payoffs: Floats) -> tuple[float, float]:
        """The highest payoff in a circle, and the total weight."""
        top, total = -np.inf, 0.0
        for k in range(1 - with_occupant, circle.size() + 1):
            top = larger(circle.read(payoffs, k), top)
        for k in range(1 - with_occupant, circle.size() + 1):
            total += float(self.weigh(circle.read(payoffs, k), top))
        return top, total

    def pick(self, circle: Any, with_occupant: bool, payoffs: Floats, share: float) -> Drawn:
        """The member whose weight holds the point at this share of the total."""
        top, total = self.weigh_all(circle, with_occupant, payoffs)
        drawn, point, passed = circle.place, share * total, 0.0
        for k in range(1 - with_occupant, circle.size() + 1):
            drawn = circle.member(k) if passed <= point else drawn
            passed += float(self.weigh(circle.read(payoffs, k), top))
        return drawn, top


@with_methods
class Neighbourhoods(NamedTuple):
    """Parents come from a place's circle in `places`, a Torus or a Listing. Compare Crowd."""

    places: Any

    def around(self, place: int) -> Any:
        return self.places.around(place)

    def draw(
        self, circle: Any, with_occupant: bool, payoffs: Floats, selection: Any, luck: uint64
    ) -> Drawn:
        return selection.pick(circle, with_occupant, payoffs, uniform(luck, circle.place, 0))

    def first_candidate(self, place: int, rule: int, luck: uint64) -> int:
        return place

    def survey(self, payoffs: Floats) -> None:
        pass

    def notice(self, place: int, old: float, new: float) -> None:
        pass


@lean_kernel
def choose_parents(space: Any, parents: Indices, payoffs: Floats, selection: Any, key: int) -> None:
    """Fill in the parent of every place."""
    space.survey(payoffs)
    luck = stream(key, PARENT)
    for place in range(len(parents)):
        parents[place] = parent_of(space, space.around(place), payoffs, selection, luck)


@kernel
def choose_on_lattice(
    spans: Indices, parents: Indices, payoffs: Floats, selection: Any, key: int
) -> None:
    """The same, faster. Agents are weighed once, and with the rule constant the loop vectorises."""
    rule, beta, fitness, rounding, largest = selection
    everyone, weights = (0, len(parents)), np.empty(len(parents), float32)
    if rule == BEST:
        _along(spans, parents, payoffs, Selection(BEST, beta, fitness, rounding, largest), key)
    elif not (
        on_one_scale(everyone, weights, payoffs, None)
        if fitness == LINEAR
        else on_one_scale(everyone, weights, payoffs, beta)
    ):
        _along(spans, parents, payoffs, selection, key)
    elif rule == FERMI:
        _along(spans, parents, weights, Selection(FERMI, beta, _WEIGHED, 0.0, 0.0), key)
    else:
        _along(spans, parents, weights, Selection(DEATH_BIRTH, beta, _WEIGHED, 0.0, 0.0), key)


@inline
def _along(spans: Indices, parents: Indices, payoffs: Any, selection: Any, key: int) -> None:
    space, luck = Neighbourhoods(spans), stream(key, PARENT)
    for number in range(len(spans)):
        start, stop, up, down, left, right = span_at(spans, number)
        for k in range(stop - start):
            circle = CrossInSpan(start + k, widen(up), widen(down), widen(left), widen(right))
            parents[uint64(start + k)] = parent_of(space, circle, payoffs, selection, luck)
