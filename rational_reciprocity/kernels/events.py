"""Asynchronous updating. Each event refills one place, and the newborn replays its games.

An event has a key of its own, so all its draws are those that a generation would make.
"""

from typing import Any, NamedTuple

from numpy import int64, uint64

from . import heredity
from .contestants import UNKNOWN
from .draws import EVENT, PARENT, PLACE, below, long_bits, stream
from .jit import inline, lean_kernel, with_methods
from .play import Floats, Indices, Outcomes, mirrored
from .selection import LINEAR, parent_of

_REPLAYED = 4  # added to an outcome, since the game may have changed after the round


@with_methods
class Lineages(NamedTuple):
    """`traits` has a row for each that is inherited. In a Mix the last one is the class."""

    traits: Floats
    mutations: Floats  # by class and trait: low, high, kind and rate
    mutation_sd: float
    replacement_rate: float

    def pass_on(self, parent: int, place: int, key: int) -> bool:
        """Put the parent's offspring in the place. Returns whether it is a mutant."""
        traits, terms, is_mutant = self.traits, self.mutations, False
        for trait in range(len(traits)):
            traits[trait, uint64(place)] = traits[trait, uint64(parent)]
        own = int64(traits[-1, place]) if len(terms) > 1 else 0
        for trait in range(terms.shape[1]):
            if heredity.mutates(key, trait, terms[own, trait, 3]):
                low, high, kind = terms[own, trait, 0], terms[own, trait, 1], terms[own, trait, 2]
                traits[trait, place] = heredity.mutated(
                    traits[trait, place], key, trait, place, low, high, int(kind), self.mutation_sd
                )
                is_mutant = True
        return is_mutant


@with_methods
class Ledger(NamedTuple):
    """The games as they now stand, and the payoffs that follow from them."""

    games: Any  # a Torus or a Listing
    mutual_games: int
    outcomes: Outcomes
    tables: Floats  # R, S, T and P of the round, then those of the replays
    payoffs: Floats
    divisors: Floats  # each place's number of games under mean payoffs, else empty
    fresh: Outcomes  # of the newborn's games, one by one
    debtor: Indices  # one place whose payoff went below zero under linear fitness, or −1

    def worth(self, outcome: int, leads: bool) -> float:
        seen = outcome & 3 if leads else mirrored(outcome & 3)
        return self.tables[uint64(outcome & _REPLAYED | seen)]

    def credit(self, place: int, base: float, gain: float, space: Any, selection: Any) -> None:
        new = base + (gain / self.divisors[place] if len(self.divisors) else gain)
        if selection.fitness == LINEAR and selection.ties(0.0, new):
            if not selection.ties(new, 0.0):
                self.debtor[0] = place
            new = 0.0  # a rest from rounding would outweigh every true zero
        space.notice(place, self.payoffs[uint64(place)], new)
        self.payoffs[uint64(place)] = new

    def enter(self, place: int, cost: float, space: Any, selection: Any) -> None:
        """Put the `fresh` outcomes in place of the old ones. Doing it twice changes nothing."""
        circle, total = self.games.around(place), 0.0
        for k in range(circle.size()):
            game, first, second, _ = circle.game(k + 1)
            old, new = self.outcomes[uint64(game)], self.fresh[k] | _REPLAYED
            self.outcomes[uint64(game)], leads, other = new, first == place, first + second - place
            if leads or game < self.mutual_games:
                total += self.worth(new, leads)
            if not leads or game < self.mutual_games:
                gain = self.worth(new, not leads) - self.worth(old, not leads)
                if gain:
                    self.credit(other, self.payoffs[uint64(other)], gain, space, selection)
        self.credit(place, -cost, total, space, selection)


@inline
def _event(key: int, number: int, n: int) -> tuple[int, int]:
    """Its place and its key."""
    place = int64(below(long_bits(stream(key, PLACE), number), n))
    return place, int64(long_bits(stream(key, EVENT), number) >> uint64(2))


@lean_kernel
def run(
    start: int, stop: int, key: int, space: Any, selection: Any, lineages: Any, contestants: Any,
    ledger: Any, waiting: Indices,
) -> tuple[int, int, int, int]:  # fmt: skip
    """Run a generation's events from `start` on, until `stop` or a newborn that is not known.

    Returns the event that it has reached, with its place and key, and how many games it has listed
    in `waiting`. That newborn is in its place, and has not played yet.
    """
    payoffs, kinds, replacement_rate = ledger.payoffs, contestants.kinds, lineages.replacement_rate
    if start == 0:
        space.survey(payoffs)
    for number in range(start, stop):
        place, luck = _event(key, number, len(payoffs))
        if replacement_rate < 1 and not heredity.is_replaced(luck, place, replacement_rate):
            continue
        parent = parent_of(space, space.around(place), payoffs, selection, stream(luck, PARENT))
        kinds[uint64(place)] = kinds[uint64(parent)]
        is_known = contestants.admit(place, lineages.pass_on(parent, place, luck))

        circle = ledger.games.around(place)
        for k in range(circle.size()):
            _, first, second, alias = circle.game(k + 1)
            outcome = contestants.outcome(luck, first, second, alias)
            ledger.fresh[k], is_known = outcome, is_known & (outcome != UNKNOWN)
        if not is_known:
            for k in range(circle.size()):
                _, waiting[0, k], waiting[1, k], waiting[2, k] = circle.game(k + 1)
            return number, place, luck, circle.size()
        ledger.enter(place, contestants.cost(place), space, selection)
    return stop, 0, 0, 0


@lean_kernel
def enter(ledger: Any, place: int, cost: float, space: Any, selection: Any) -> None:
    """`Ledger.enter`, for Python."""
    ledger.enter(place, cost, space, selection)
