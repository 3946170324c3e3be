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


class Dice(NamedTuple):
    """The luck of one birth."""

    share: float  # uniform from 0 to 1
    neighbour: int  # any member of the circle but 0
    more: uint64  # names further draws


@inline
def roll(circle: Any, luck: uint64) -> Dice:
    neighbour = 1 + widen(int32(circle.size() * uniform(luck, circle.place, 1)))
    return Dice(uniform(luck, circle.place, 0), neighbour, luck)


@inline
def parent_of(space: Any, circle: Any, payoffs: Floats, selection: Any, dice: Dice) -> int:
    """The parent for the place in the middle of `circle`."""
    occupant, rule = circle.place, selection.rule
    if circle.size() == 0:
        return occupant

    if rule == FERMI:
        own, theirs = circle.read(payoffs, 0), circle.read(payoffs, dice.neighbour)
        top = larger(own, theirs)
        stays, goes = selection.weigh(own, top), selection.weigh(theirs, top)
        return circle.member(dice.neighbour * (dice.share * (stays + goes) < goes))

    drawn, payoff = space.draw(circle, rule != DEATH_BIRTH, payoffs, selection, dice)
    return occupant if rule == BEST and selection.ties(circle.read(payoffs, 0), payoff) else drawn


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
        self, circle: Any, with_occupant: bool, payoffs: Floats, selection: Any, dice: Dice
    ) -> Drawn:
        return selection.pick(circle, with_occupant, payoffs, dice.share)

    def first_candidate(self, place: int, rule: int, dice: Dice) -> int:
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
        circle = space.around(place)
        parents[place] = parent_of(space, circle, payoffs, selection, roll(circle, luck))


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
            dice = roll(circle, luck)
            parents[uint64(start + k)] = parent_of(space, circle, payoffs, selection, dice)
