"""Asynchronous updating. Each event refills one place, and the newborn replays its games.

An event's games have a key of their own, under which any engine can play them.
"""

from typing import NamedTuple

from numpy import uint64

from . import heredity
from .draws import EVENT, KINDS, MUTATION, PLACE, below, fine_uniform, long_bits, stream
from .jit import inline, lean_kernel, with_methods
from .machine import widen
from .places import Places
from .play import Floats, Indices, Outcomes, mirrored
from .players import UNKNOWN, Players
from .selection import LINEAR, Birth, Candidates, Selection, draw_birth

OUTDATED = 4  # This is added to outcomes that were paid from a table which has changed since.
_AHEAD, _FITS_THE_CACHE = 32, 50_000  # events; agents


@with_methods
class Lineages(NamedTuple):
    """What is inherited. `traits` has a row for each trait; in a Mix the last is the class."""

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
            if fine_uniform(stream(key, MUTATION + 2 * trait), number) < terms[own, trait, 3]:
                low, high, kind = terms[own, trait, 0], terms[own, trait, 1], terms[own, trait, 2]
                mutation = key, trait, number, low, high, widen(kind), self.mutation_sd
                traits[trait, place] = heredity.mutated(traits[trait, place], *mutation)
                is_mutant = True
        return is_mutant


@with_methods
class Scoreboard(NamedTuple):
    """The games as they now stand, and the payoffs that follow from them."""

    games: Places
    mutual_games: int
    outcomes: Outcomes
    tables: Floats  # R, S, T and P, then those of the round if it is outdated
    payoffs: Floats
    divisors: Floats  # each place's number of games under mean payoffs, else empty
    fresh: Outcomes  # the outcomes of the newborn's games
    debtor: Indices  # one place whose payoff went below zero under linear fitness, or −1

    def worth(self, outcome: int, leads: bool) -> float:
        seen = outcome & 3 if leads else mirrored(outcome & 3)
        return self.tables[uint64(outcome & OUTDATED | seen)]

    def averaged(self, place: int, amount: float) -> float:
        return amount / self.divisors[place] if len(self.divisors) else amount

    def earnings(self, place: int) -> float:
        """The newborn's payoff from its `fresh` outcomes, before costs."""
        near, total = self.games.around(place), 0.0
        for k in range(near.size()):
            game, first, _, _ = near.game(k + 1)
            if first == place or game < self.mutual_games:
                total += self.worth(self.fresh[k], first == place)
        return self.averaged(place, total)

    def set_payoff(self, place: int, new: float, candidates: Candidates, rule: Selection) -> None:
        if rule.fitness == LINEAR and rule.ties(0.0, new):
            if not rule.ties(new, 0.0):
                self.debtor[0] = place
            new = 0.0  # A rounding error would outweigh every true zero.
        candidates.update(place, self.payoffs[uint64(place)], new)
        self.payoffs[uint64(place)] = new

    def enter(self, place: int, cost: float, candidates: Candidates, selection: Selection) -> None:
        """Put the `fresh` outcomes in place of the old ones."""
        near = self.games.around(place)
        for k in range(near.size()):
            game, first, second, _ = near.game(k + 1)
            other, other_leads = first + second - place, first != place
            old, self.outcomes[uint64(game)] = self.outcomes[uint64(game)], self.fresh[k]
            gain = self.worth(self.fresh[k], other_leads) - self.worth(old, other_leads)
            if gain and (other_leads or game < self.mutual_games):
                payoff = self.payoffs[uint64(other)] + self.averaged(other, gain)
                self.set_payoff(other, payoff, candidates, selection)
        self.set_payoff(place, self.earnings(place) - cost, candidates, selection)


@inline
def _draw_event(candidates: Candidates, key: int, number: int, n: int) -> tuple[int, Birth]:
    name = long_bits(stream(key, PLACE), number)
    place = widen(below(name, n))
    return place, draw_birth(candidates.around(place), name)


@lean_kernel
def _read_ahead(
    start: int, key: int, candidates: Candidates, rule: int, traits: Floats, kinds: Indices,
    scoreboard: Scoreboard,
) -> None:  # fmt: skip
    """Bring what the next events need into the cache. Here the waits for memory overlap."""
    payoffs, total = scoreboard.payoffs, 0.0
    for number in range(start, start + _AHEAD):
        place, birth = _draw_event(candidates, key, number, len(payoffs))
        for each in (uint64(place), uint64(candidates.first_candidate(place, rule, birth))):
            total += traits[0, each] + payoffs[each] + kinds[each]
        near = scoreboard.games.around(place)
        for k in range(1, min(near.size(), 4) + 1):
            game, other = uint64(near.game(k)[0]), uint64(near.member(k))
            total += payoffs[other] + (kinds[other] + scoreboard.outcomes[game])
    scoreboard.fresh[0] = total > 0  # LLVM would drop the reads if their sum were not used.


@lean_kernel
def run(
    start: int, stop: int, key: int, candidates: Candidates, selection: Selection,
    lineages: Lineages, players: Players, scoreboard: Scoreboard, waiting: Indices,
) -> tuple[int, int, int, int]:  # fmt: skip
    """Run a generation's events from `start` on, until `stop` or a newborn that Python must ask.

    Returns the event that it has reached, with its place and key, and how many games it has listed
    in `waiting`. That newborn is in its place, and has not played yet.
    """
    payoffs, kinds, replacement_rate = scoreboard.payoffs, players.kinds, lineages.replacement_rate
    first_key, n = widen(stream(key, EVENT) >> uint64(2)), len(payoffs)
    if start == 0:
        candidates.reset(payoffs)
    upcoming = _draw_event(candidates, key, start, n)
    for number in range(start, stop):
        if number % _AHEAD == 0 and n > _FITS_THE_CACHE:
            _read_ahead(number, key, candidates, selection.rule, lineages.traits, kinds, scoreboard)
        if replacement_rate < 1 and not heredity.is_replaced(key, number, replacement_rate):
            upcoming = _draw_event(candidates, key, number + 1, n)
            continue
        # Each step of an event waits for the one before. Drawing one event early fills those waits.
        (place, birth), upcoming = upcoming, _draw_event(candidates, key, number + 1, n)
        parent = candidates.parent(place, payoffs, selection, birth)
        old_cost, kinds[uint64(place)] = players.cost(place), kinds[uint64(parent)]
        is_known = players.admit(place, lineages.pass_on(parent, place, key, number))

        near, own_key = scoreboard.games.around(place), first_key + KINDS * number
        has_changed = len(scoreboard.tables) > OUTDATED or players.cost(place) != old_cost
        for k in range(near.size()):
            game, first, second, alias = near.game(k + 1)
            scoreboard.fresh[k] = outcome = players.outcome(own_key, first, second, alias)
            is_known &= outcome != UNKNOWN
            has_changed |= outcome != scoreboard.outcomes[uint64(game)]
        if not is_known:
            for k in range(near.size()):
                _, waiting[0, k], waiting[1, k], waiting[2, k] = near.game(k + 1)
            return number, place, own_key, near.size()
        if has_changed:
            scoreboard.enter(place, players.cost(place), candidates, selection)
    return stop, 0, 0, 0


# Python calls these two methods as functions.
earnings = lean_kernel(Scoreboard.earnings)
enter = lean_kernel(Scoreboard.enter)
