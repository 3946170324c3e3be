"""The update rules, which choose whose offspring takes a place, in any neighbourhood.

`Selection.parent_of` states every rule. The paper's rule is "proportional". Under synchronous
updating it does not come here: `lattice.py`, `network.py` and `well_mixed.py` have faster loops.

`places.py` explains neighbourhoods. A `first` of 1 leaves out member 0, the place's own agent.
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
# The fitness functions. _WEIGHED means that the array of payoffs holds weights already.
EXPONENTIAL, LINEAR, _WEIGHED = range(3)
FITNESS_NUMBERS = {"exponential": EXPONENTIAL, "linear": LINEAR}

Neighbourhood = Union[
    TorusNeighbourhood, SpanNeighbourhood, ListedNeighbourhood, "RangeNeighbourhood"
]
Candidates = Union["Crowd", "Neighbourhoods"]  # who can be whose parent
Drawn = tuple[int, float]  # a drawn place, and the highest payoff (valid only under BEST)


class Birth(NamedTuple):
    """The random numbers that choose the parent for one place."""

    share: float  # uniform from 0 to 1
    neighbour: int  # a random member of the neighbourhood other than 0
    stream_id: uint64  # for any further draws


@inline
def draw_birth(neighbourhood: Neighbourhood, stream_id: uint64) -> Birth:
    place = neighbourhood.place
    neighbour = 1 + widen(int32(neighbourhood.size() * uniform(stream_id, place, 1)))
    return Birth(uniform(stream_id, place, 0), neighbour, stream_id)


@with_methods
class Selection(NamedTuple):
    """An update rule with its fitness function.

    The rounding error in a sum of payoffs is at most `rounding * (abs(sum) + largest_payoff)`.
    """

    rule: int
    beta: float
    fitness: int
    rounding: float
    largest_payoff: float

    def weigh(self, payoff: float, top: float) -> float32:
        """The weight of a payoff, on a scale where the highest payoff, `top`, weighs 1."""
        if self.rule == BEST:
            return float32(self.is_at_least(payoff, top))
        if self.fitness == EXPONENTIAL:
            return float32(1) if payoff == top else weight(payoff, top, self.beta)
        return weight(payoff, top, None) if self.fitness == LINEAR else float32(payoff)

    def is_at_least(self, payoff: float, top: float) -> bool:
        """Whether the payoff is at least `top`, apart from rounding errors."""
        return top - payoff <= self.rounding * (abs(top) + self.largest_payoff)

    def weigh_all(
        self, neighbourhood: Neighbourhood, first: int, payoffs: Floats
    ) -> tuple[float, float]:
        """The highest payoff and the total weight of the members from `first` on."""
        top = -np.inf
        total = 0.0
        for k in range(first, neighbourhood.size() + 1):
            top = larger(neighbourhood.read(payoffs, k), top)
        for k in range(first, neighbourhood.size() + 1):
            total += float(self.weigh(neighbourhood.read(payoffs, k), top))
        return top, total

    def pick(
        self, neighbourhood: Neighbourhood, first: int, payoffs: Floats, share: float
    ) -> Drawn:
        """Lay the members' weights end to end, and take the member at this share of the total."""
        top, total = self.weigh_all(neighbourhood, first, payoffs)
        drawn = neighbourhood.place
        point = share * total
        weight_before = 0.0
        for k in range(first, neighbourhood.size() + 1):
            drawn = neighbourhood.member(k) if weight_before <= point else drawn
            weight_before += float(self.weigh(neighbourhood.read(payoffs, k), top))
        return drawn, top

    def parent_of(
        self, neighbourhood: Neighbourhood, crowd: "Crowd | None", payoffs: Floats, birth: Birth
    ) -> int:
        """The parent for the neighbourhood's place. `crowd` is None unless all are well mixed."""
        if neighbourhood.size() == 0:
            return neighbourhood.place

        if self.rule == FERMI:  # The agent competes with one random neighbour.
            own = neighbourhood.read(payoffs, 0)
            theirs = neighbourhood.read(payoffs, birth.neighbour)
            top = larger(own, theirs)
            own_weight = self.weigh(own, top)
            their_weight = self.weigh(theirs, top)
            neighbour_wins = birth.share * (own_weight + their_weight) < their_weight
            return neighbourhood.member(birth.neighbour * widen(neighbour_wins))  # or else member 0

        first = widen(self.rule == DEATH_BIRTH)  # The place's own agent is then no candidate.
        if crowd is None:
            drawn, top = self.pick(neighbourhood, first, payoffs, birth.share)
        else:
            drawn, top = crowd.draw(neighbourhood.place, first, payoffs, self, birth)
        keeps_place = self.rule == BEST and self.is_at_least(neighbourhood.read(payoffs, 0), top)
        return neighbourhood.place if keeps_place else drawn


@with_methods
class Neighbourhoods(NamedTuple):
    """Parents come from each place's neighbourhood.

    `Crowd` has the same methods, and explains them. Here `reset` and `update` have nothing to do.
    """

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
    """A faster `choose_parents` for the lattice, which weighs each agent only once if it can.

    The first three branches at the end pass their rule as a constant. Each thus gets a vectorised
    copy of the inlined loop, without the other rules' code. The last branch serves any rule.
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
        best = Selection(BEST, beta, fitness, rounding, largest)
        _choose_along_spans(spans, parents, payoffs, best, key)
    elif rule == FERMI and is_weighed:
        fermi = Selection(FERMI, beta, _WEIGHED, 0.0, 0.0)
        _choose_along_spans(spans, parents, weights, fermi, key)
    elif rule == DEATH_BIRTH and is_weighed:
        death_birth = Selection(DEATH_BIRTH, beta, _WEIGHED, 0.0, 0.0)
        _choose_along_spans(spans, parents, weights, death_birth, key)
    else:
        _choose_along_spans(spans, parents, payoffs, selection, key)


@inline
def _choose_along_spans(
    spans: Indices, parents: Indices, payoffs: Floats, selection: Selection, key: int
) -> None:
    for span in range(len(spans)):
        start, stop, up, down, left, right = span_at(spans, span)
        for k in range(stop - start):
            offsets = widen(up), widen(down), widen(left), widen(right)
            neighbourhood = SpanNeighbourhood(start + k, *offsets)
            birth = draw_birth(neighbourhood, stream(key, PARENT))
            parents[uint64(start + k)] = selection.parent_of(neighbourhood, None, payoffs, birth)
