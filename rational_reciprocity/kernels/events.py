"""Asynchronous updating. Each event refills one place, and the newborn replays its games.

An event's games have a key of their own, under which any engine can play them.
"""

from typing import Any, NamedTuple

from numpy import uint64

from . import heredity
from .contestants import UNKNOWN
from .draws import EVENT, KINDS, PLACE, below, long_bits, stream
from .jit import inline, lean_kernel, with_methods
from .machine import widen
from .play import Floats, Indices, Outcomes, mirrored
from .selection import LINEAR, Dice, parent_of, roll

OUTDATED = 4  # added to the outcomes of a round that was paid otherwise than a replay would be
_AHEAD, _FITS_THE_CACHE = 32, 50_000  # events; agents


@with_methods
class Lineages(NamedTuple):
    """`traits` has a row for each that is inherited. In a Mix the last one is the class."""

    traits: Floats
    mutations: Floats  # by class and trait: low, high, kind and rate
    mutation_sd: float
    replacement_rate: float

    def pass_on(self, parent: int, place: int, key: int, number: int) -> bool:
        """Put the parent's offspring in the place. Returns whether it is a mutant."""
        traits, terms, is_mutant = self.traits, self.mutations, False
        for trait in range(len(traits)):
            traits[trait, uint64(place)] = traits[trait, uint64(parent)]
        own = widen(traits[-1, place]) if len(terms) > 1 else 0
        for trait in range(terms.shape[1]):
            if heredity.mutates(key, trait, number, terms[own, trait, 3]):
                low, high, kind = terms[own, trait, 0], terms[own, trait, 1], terms[own, trait, 2]
                traits[trait, place] = heredity.mutated(
                    traits[trait, place], key, trait, number, low, high, int(kind), self.mutation_sd
                )
                is_mutant = True
        return is_mutant


@with_methods
class Ledger(NamedTuple):
    """The games as they now stand, and the payoffs that follow from them."""

    games: Any  # a Torus or a Listing
    mutual_games: int
    outcomes: Outcomes
    tables: Floats  # R, S, T and P, then those of the round if it is outdated
    payoffs: Floats
    divisors: Floats  # each place's number of games under mean payoffs, else empty
    fresh: Outcomes  # of the newborn's games, one by one
    debtor: Indices  # one place whose payoff went below zero under linear fitness, or −1

    def worth(self, outcome: int, leads: bool) -> float:
        seen = outcome & 3 if leads else mirrored(outcome & 3)
        return self.tables[uint64(outcome & OUTDATED | seen)]

    def averaged(self, place: int, amount: float) -> float:
        return amount / self.divisors[place] if len(self.divisors) else amount

    def earnings(self, place: int) -> float:
        """The newborn's payoff from its `fresh` outcomes, before costs."""
        circle, total = self.games.around(place), 0.0
        for k in range(circle.size()):
            game, first, _, _ = circle.game(k + 1)
            if first == place or game < self.mutual_games:
                total += self.worth(self.fresh[k], first == place)
        return self.averaged(place, total)

    def set_payoff(self, place: int, new: float, space: Any, selection: Any) -> None:
        if selection.fitness == LINEAR and selection.ties(0.0, new):
            if not selection.ties(new, 0.0):
                self.debtor[0] = place
            new = 0.0  # a rest from rounding would outweigh every true zero
        space.notice(place, self.payoffs[uint64(place)], new)
        self.payoffs[uint64(place)] = new

    def enter(self, place: int, cost: float, space: Any, selection: Any) -> None:
        """Put the `fresh` outcomes in place of the old ones."""
        circle = self.games.around(place)
        for k in range(circle.size()):
            game, first, second, _ = circle.game(k + 1)
            other, other_leads = first + second - place, first != place
            old, self.outcomes[uint64(game)] = self.outcomes[uint64(game)], self.fresh[k]
            gain = self.worth(self.fresh[k], other_leads) - self.worth(old, other_leads)
            if gain and (other_leads or game < self.mutual_games):
                payoff = self.payoffs[uint64(other)] + self.averaged(other, gain)
                self.set_payoff(other, payoff, space, selection)
        self.set_payoff(place, self.earnings(place) - cost, space, selection)


@inline
def _draw_event(space: Any, key: int, number: int, n: int) -> tuple[int, Dice]:
    luck = long_bits(stream(key, PLACE), number)
    place = widen(below(luck, n))
    return place, roll(space.around(place), luck)


@lean_kernel
def _read_ahead(
    start: int, key: int, space: Any, rule: int, traits: Floats, kinds: Indices, ledger: Any
) -> None:
    """Bring what the next events need into the cache. Here the waits for memory overlap."""
    payoffs, total = ledger.payoffs, 0.0
    for number in range(start, start + _AHEAD):
        place, dice = _draw_event(space, key, number, len(payoffs))
        for each in (uint64(place), uint64(space.first_candidate(place, rule, dice))):
            total += traits[0, each] + payoffs[each] + kinds[each]
        circle = ledger.games.around(place)
        for k in range(1, min(circle.size(), 4) + 1):
            game, other = uint64(circle.game(k)[0]), uint64(circle.member(k))
            total += payoffs[other] + (kinds[other] + ledger.outcomes[game])
    ledger.fresh[0] = total > 0  # a sum that is not used would not be read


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
    first_key = widen(stream(key, EVENT) >> uint64(2))
    if start == 0:
        space.survey(payoffs)
    upcoming = _draw_event(space, key, start, len(payoffs))
    for number in range(start, stop):
        if number % _AHEAD == 0 and len(payoffs) > _FITS_THE_CACHE:
            _read_ahead(number, key, space, selection.rule, lineages.traits, kinds, ledger)
        if replacement_rate < 1 and not heredity.is_replaced(key, number, replacement_rate):
            upcoming = _draw_event(space, key, number + 1, len(payoffs))
            continue
        # Each step of an event waits for the one before. Drawing one event early fills those waits.
        (place, dice), upcoming = upcoming, _draw_event(space, key, number + 1, len(payoffs))
        parent = parent_of(space, space.around(place), payoffs, selection, dice)
        old_cost, kinds[uint64(place)] = contestants.cost(place), kinds[uint64(parent)]
        is_known = contestants.admit(place, lineages.pass_on(parent, place, key, number))

        circle, own_key = ledger.games.around(place), first_key + KINDS * number
        is_news = len(ledger.tables) > OUTDATED or contestants.cost(place) != old_cost
        for k in range(circle.size()):
            game, first, second, alias = circle.game(k + 1)
            ledger.fresh[k] = outcome = contestants.outcome(own_key, first, second, alias)
            is_known &= outcome != UNKNOWN
            is_news |= outcome != ledger.outcomes[uint64(game)]
        if not is_known:
            for k in range(circle.size()):
                _, waiting[0, k], waiting[1, k], waiting[2, k] = circle.game(k + 1)
            return number, place, own_key, circle.size()
        if is_news:
            ledger.enter(place, contestants.cost(place), space, selection)
    return stop, 0, 0, 0


# Two of the ledger's methods, for Python.


@lean_kernel
def earnings(ledger: Any, place: int) -> float:
    return ledger.earnings(place)


@lean_kernel
def enter(ledger: Any, place: int, cost: float, space: Any, selection: Any) -> None:
    ledger.enter(place, cost, space, selection)
