"""Asynchronous updating, in which a generation is a series of events, one for each agent.

An event draws a place and a parent, and puts the parent's offspring in the place. The newborn
replays the place's games, which changes its own payoff and its opponents'. Each event's games have
a key of their own, so any engine can play them. `simulation/engines/asynchronous.py` calls `run`.

An index is cast to `uint64` where speed matters, since Numba then leaves out its test for a
negative index. `widen` casts a number to a signed 64-bit integer.
"""

from typing import NamedTuple

from numpy import uint64

from . import heredity
from .draws import EVENT, KINDS, MUTATION, PLACE, below, fine_uniform, long_bits, stream
from .jit import inline, lean_kernel, with_methods
from .machine import widen
from .places import Places
from .play import Floats, Indices, Outcomes, mirrored
from .players import UNKNOWN, KernelPlayers
from .selection import LINEAR, Birth, Candidates, Selection, draw_birth

# The outcomes CC, CD, DC and DD are 0 to 3, which are also the indices of R, S, T and P in
# `Scoreboard.tables`. If the parameters have changed since the last round, the old R, S, T and P
# follow at 4 to 7. OUTDATED is then added to each old outcome, which so points at what it paid.
OUTDATED = 4
_OUTCOME_BITS = 0b11
_LOW, _HIGH, _KIND, _RATE = range(4)  # the last axis of `Lineages.mutations`
_READ_AHEAD = 32  # events
_FITS_THE_CACHE = 50_000  # agents


@with_methods
class Lineages(NamedTuple):
    """The agents' inherited traits, and how they mutate."""

    traits: Floats  # by trait and place. In a Mix, the last row is the number of the agent's class.
    mutations: Floats  # by class, trait and setting
    mutation_sd: float
    replacement_rate: float

    def pass_on(self, parent: int, place: int, key: int, event: int) -> bool:
        """Put the parent's offspring in the place. Returns whether it is a mutant."""
        traits = self.traits
        mutations = self.mutations
        is_mutant = False
        for trait in range(len(traits)):
            traits[trait, uint64(place)] = traits[trait, uint64(parent)]
        agent_class = widen(traits[-1, place]) if len(mutations) > 1 else 0
        for trait in range(mutations.shape[1]):
            # Each trait has two streams of draws: whether it mutates, and to which value.
            draw = fine_uniform(stream(key, MUTATION + 2 * trait), event)
            if draw < mutations[agent_class, trait, _RATE]:
                low = mutations[agent_class, trait, _LOW]
                high = mutations[agent_class, trait, _HIGH]
                kind = widen(mutations[agent_class, trait, _KIND])
                traits[trait, place] = heredity.mutated(
                    traits[trait, place], key, trait, event, low, high, kind, self.mutation_sd
                )
                is_mutant = True
        return is_mutant


@with_methods
class Scoreboard(NamedTuple):
    """The latest outcome of every game, and the payoffs that follow from them.

    Some games pay only their first player, such as that against a copy under assortment. They have
    the highest numbers.
    """

    # It finds the games of a place. Those count from 1, since member 0 is the place itself.
    games: Places
    mutual_games: int  # the number of games that pay both players
    outcomes: Outcomes  # by the number of the game
    tables: Floats  # R, S, T and P, followed by the older four if any outcome is OUTDATED
    payoffs: Floats
    divisors: Floats  # each place's number of games under mean payoffs, else empty
    fresh: Outcomes  # the outcomes of the newborn's games, before they are entered
    debtor: Indices  # one item: a place whose payoff went below zero under linear fitness, or −1

    def payoff_of(self, outcome: int, is_first: bool) -> float:
        """What an outcome pays the first or the second player."""
        own_view = outcome & _OUTCOME_BITS if is_first else mirrored(outcome & _OUTCOME_BITS)
        return self.tables[uint64((outcome & OUTDATED) | own_view)]

    def averaged(self, place: int, amount: float) -> float:
        return amount / self.divisors[place] if len(self.divisors) else amount

    def earnings(self, place: int) -> float:
        """The newborn's payoff from its `fresh` outcomes, before costs."""
        neighbourhood = self.games.around(place)
        total = 0.0
        for k in range(neighbourhood.size()):
            game, first, _, _ = neighbourhood.game(k + 1)
            if first == place or game < self.mutual_games:
                total += self.payoff_of(self.fresh[k], first == place)
        return self.averaged(place, total)

    def set_payoff(
        self, place: int, new: float, candidates: Candidates, selection: Selection
    ) -> None:
        """Store a payoff. Under linear fitness a negative one becomes 0, and sets `debtor`."""
        if selection.fitness == LINEAR and selection.is_at_least(0.0, new):
            if not selection.is_at_least(new, 0.0):
                self.debtor[0] = place
            new = 0.0  # A rounding error would outweigh every true zero.
        candidates.update(place, self.payoffs[uint64(place)], new)
        self.payoffs[uint64(place)] = new

    def enter(self, place: int, cost: float, candidates: Candidates, selection: Selection) -> None:
        """Replace the place's outcomes by the `fresh` ones, and correct all players' payoffs."""
        neighbourhood = self.games.around(place)
        for k in range(neighbourhood.size()):
            game, first, second, _ = neighbourhood.game(k + 1)
            other = first + second - place
            other_leads = first != place  # whether the opponent is the first player
            old = self.outcomes[uint64(game)]
            self.outcomes[uint64(game)] = self.fresh[k]
            gain = self.payoff_of(self.fresh[k], other_leads) - self.payoff_of(old, other_leads)
            if gain and (other_leads or game < self.mutual_games):
                payoff = self.payoffs[uint64(other)] + self.averaged(other, gain)
                self.set_payoff(other, payoff, candidates, selection)
        self.set_payoff(place, self.earnings(place) - cost, candidates, selection)


@inline
def _draw_event(candidates: Candidates, key: int, event: int, n: int) -> tuple[int, Birth]:
    """The place that an event refills, and the random numbers that choose its parent."""
    random = long_bits(stream(key, PLACE), event)  # The birth's draws are hashed from it too.
    place = widen(below(random, n))
    return place, draw_birth(candidates.around(place), random)


@lean_kernel
def _read_ahead(
    start: int,
    key: int,
    candidates: Candidates,
    rule: int,
    traits: Floats,
    kinds: Indices,
    scoreboard: Scoreboard,
) -> None:
    """Read what the next events will need, only to bring it into the processor's cache.

    These reads do not depend on each other, so the processor waits for many of them at once.
    """
    payoffs = scoreboard.payoffs
    total = 0.0
    for event in range(start, start + _READ_AHEAD):
        place, birth = _draw_event(candidates, key, event, len(payoffs))
        for agent in (uint64(place), uint64(candidates.first_candidate(place, rule, birth))):
            total += traits[0, agent] + payoffs[agent] + kinds[agent]
        neighbourhood = scoreboard.games.around(place)
        for k in range(1, min(neighbourhood.size(), 4) + 1):  # at most four of its games
            game, _, _, _ = neighbourhood.game(k)
            other = uint64(neighbourhood.member(k))
            total += payoffs[other] + (kinds[other] + scoreboard.outcomes[uint64(game)])
    scoreboard.fresh[0] = total > 0  # LLVM would drop the reads if their sum were not used.


@lean_kernel
def run(
    start: int,
    stop: int,
    key: int,
    candidates: Candidates,
    selection: Selection,
    lineages: Lineages,
    players: KernelPlayers,
    scoreboard: Scoreboard,
    waiting: Indices,
) -> tuple[int, int, int, int]:
    """Run a generation's events from `start` to before `stop`, and return (stop, 0, 0, 0).

    If `players` does not know how a newborn plays, stop early, so that Python can ask the agent.
    The newborn is then in its place, and has not played. `waiting` lists its games in three rows:
    first players, second players and draw ids. The result is then the event, the newborn's place,
    the key of its games, and their number.
    """
    payoffs = scoreboard.payoffs
    kinds = players.kinds
    replacement_rate = lineages.replacement_rate
    first_event_key = widen(stream(key, EVENT) >> uint64(2))  # 62 bits, like `draws.first_key`
    n = len(payoffs)
    if start == 0:
        candidates.reset(payoffs)
    # Each event is drawn one turn early, so the processor can do that while it waits for memory.
    upcoming = _draw_event(candidates, key, start, n)
    for event in range(start, stop):
        if event % _READ_AHEAD == 0 and n > _FITS_THE_CACHE:
            _read_ahead(event, key, candidates, selection.rule, lineages.traits, kinds, scoreboard)
        if replacement_rate < 1 and not heredity.is_replaced(key, event, replacement_rate):
            upcoming = _draw_event(candidates, key, event + 1, n)
            continue
        place, birth = upcoming
        upcoming = _draw_event(candidates, key, event + 1, n)

        # Put the newborn in its place.
        parent = candidates.parent(place, payoffs, selection, birth)
        old_cost = players.cost(place)
        kinds[uint64(place)] = kinds[uint64(parent)]
        is_mutant = lineages.pass_on(parent, place, key, event)
        is_known = players.admit(place, is_mutant)  # whether it can be played without asking it

        # Replay its games. If they end as before, and its cost is the same, no payoff changes.
        neighbourhood = scoreboard.games.around(place)
        event_key = first_event_key + KINDS * event
        has_older_table = len(scoreboard.tables) > OUTDATED
        has_changed = has_older_table or players.cost(place) != old_cost
        for k in range(neighbourhood.size()):
            game, first, second, draw_id = neighbourhood.game(k + 1)
            outcome = players.outcome(event_key, first, second, draw_id)
            scoreboard.fresh[k] = outcome
            is_known &= outcome != UNKNOWN
            has_changed |= outcome != scoreboard.outcomes[uint64(game)]
        if not is_known:
            for k in range(neighbourhood.size()):
                _, waiting[0, k], waiting[1, k], waiting[2, k] = neighbourhood.game(k + 1)
            return event, place, event_key, neighbourhood.size()
        if has_changed:
            scoreboard.enter(place, players.cost(place), candidates, selection)
    return stop, 0, 0, 0


# Python calls these two methods as functions, after it has asked a newborn.
earnings = lean_kernel(Scoreboard.earnings)
enter = lean_kernel(Scoreboard.enter)
