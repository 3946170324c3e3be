"""Fixation trials: whole runs of two lineages that never mutate, until one is left.

This adds no rule of its own. It calls the model's kernels in the model's order, with the same
keys, so a trial ends just as a model would.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy import int32, int64, uint8
from numpy.typing import NDArray

from . import events, heredity, lattice, network, selection, well_mixed
from .draws import KINDS
from .events import Ledger
from .jit import kernel, lean_kernel, with_methods
from .places import list_by_place
from .play import Floats, Indices, Outcomes
from .selection import PROPORTIONAL
from .weights import on_one_scale

Integers = NDArray[int64]
UNFINISHED = -1  # in place of the number of mutants

# An *arena* is a structure as a trial needs it. `games` has the rows of `well_mixed.assort`, and
# `pair_up` returns what that does.


@with_methods
class OnLattice(NamedTuple):
    space: Any
    games: Indices
    places: Any
    spans: Indices

    def pair_up(self, key: int, is_asynchronous: bool) -> tuple[int, int]:
        return self.games.shape[1], self.games.shape[1]

    def choose(
        self, parents: Indices, payoffs: Floats, table: Floats, rule: Any, beta: Any, key: int
    ) -> None:
        weights = np.empty(len(parents), np.float32)
        if rule.rule != PROPORTIONAL:
            selection.choose_on_lattice(self.spans, parents, payoffs, rule, key)
        elif on_one_scale((0, len(parents)), weights, payoffs, beta):
            lattice.choose_parents(self.spans, parents, weights, key)
        else:
            lattice.choose_parents_steeply(self.spans, parents, payoffs, key, beta)


@with_methods
class OnNetwork(NamedTuple):
    space: Any
    games: Indices
    places: Any
    blocks: Indices
    candidates: Indices

    def pair_up(self, key: int, is_asynchronous: bool) -> tuple[int, int]:
        return self.games.shape[1], self.games.shape[1]

    def choose(
        self, parents: Indices, payoffs: Floats, table: Floats, rule: Any, beta: Any, key: int
    ) -> None:
        if rule.rule != PROPORTIONAL:
            selection.choose_parents(self.space, parents, payoffs, rule, key)
        else:
            drawn = network.choose_parents(self.blocks, self.candidates, payoffs, key, beta)
            for place in range(len(parents)):
                parents[place] = drawn[place]


@with_methods
class InCrowd(NamedTuple):
    space: Any
    games: Indices
    places: Any
    assortment: float
    room: Indices  # for four times the population

    def pair_up(self, key: int, is_asynchronous: bool) -> tuple[int, int]:
        n, games = self.space.n, self.games
        pool, second = self.room[:n], self.room[n : n + (n + 1) // 2]
        well_mixed.pair_up(pool, second, key)
        count, mutual = well_mixed.assort(
            games, pool[: len(second)], second, n, key, self.assortment
        )
        if is_asynchronous:
            list_by_place(self.places, games[0, :count], games[1, :count], games[2, :count])
        return count, mutual

    def choose(
        self, parents: Indices, payoffs: Floats, table: Floats, rule: Any, beta: Any, key: int
    ) -> None:
        if rule.rule != PROPORTIONAL:
            selection.choose_parents(self.space, parents, payoffs, rule, key)
        else:
            well_mixed.choose_parents(parents, self.room, payoffs, table, key, beta)


@kernel
def run_trials(
    mutants: Integers, generations: Integers, keys: Integers, places: Integers, limit: int,
    stop: NDArray[uint8], arena: Any, rule: Any, beta: float | None, lineages: Any,
    contestants: Any, ledger: Any, founders: Floats, kinds: Indices, waiting: Indices | None,
) -> None:  # fmt: skip
    """Fill in how many mutants each trial ends with, and when.

    `founders` has a column of traits for the resident and one for the mutant, and `kinds` their
    kinds. The last trait is the lineage. `waiting` is None under synchronous updating.
    """
    traits, payoffs, n = lineages.traits, ledger.payoffs, len(ledger.payoffs)
    lineage, parents, debtor = traits[-1], np.empty(n, int32), ledger.debtor
    for trial in range(len(keys)):
        key, count, generation = keys[trial], 1, 0
        for place in range(n):
            parents[place] = place == places[trial]
        _become(parents, traits, contestants.kinds, founders, kinds)
        while 0 < count < n and generation < limit:
            if stop[0]:
                return
            players = contestants.for_new_round()
            games, mutual = arena.pair_up(key, waiting is not None)
            _play(ledger.outcomes, arena.games, games, players, key)
            first, second = arena.games[0, :games], arena.games[1, :mutual]
            network.score(payoffs, first, second, ledger.outcomes, ledger.tables)
            _charge(ledger, players, rule)

            key, generation = key + KINDS, generation + 1
            if waiting is not None:
                now = Ledger(arena.places, mutual, *ledger[2:])
                events.run(0, n, key, arena.space, rule, lineages, players, now, waiting)
            else:
                arena.choose(parents, payoffs, ledger.tables, rule, beta, key)
                if lineages.replacement_rate < 1:
                    heredity.spare_survivors(parents, key, lineages.replacement_rate)
                for place in range(n):
                    parents[place] = lineage[np.uint64(parents[place])]
                _become(parents, traits, contestants.kinds, founders, kinds)
            if debtor[0] >= 0:
                return
            count = 0
            for place in range(n):
                count += lineage[place] > 0
        mutants[trial], generations[trial] = count, generation


@lean_kernel
def _become(
    lineages: Indices, traits: Floats, own: Indices, founders: Floats, kinds: Indices
) -> None:
    for trait in range(len(traits)):
        resident, mutant = founders[trait, 0], founders[trait, 1]
        for place in range(len(lineages)):
            traits[trait, place] = mutant if lineages[place] else resident
    of_resident, of_mutant = kinds[0], kinds[1]
    for place in range(len(lineages)):
        own[place] = of_mutant if lineages[place] else of_resident


@lean_kernel
def _play(outcomes: Outcomes, games: Indices, count: int, players: Any, key: int) -> None:
    for k in range(count):
        outcomes[k] = players.outcome(key, games[0, k], games[1, k], games[2, k])


@lean_kernel
def _charge(ledger: Any, players: Any, rule: Any) -> None:
    payoffs = ledger.payoffs
    for place in range(len(ledger.divisors)):
        payoffs[place] /= ledger.divisors[place]
    for place in range(len(payoffs)):
        payoffs[place] -= players.cost(place)
    if rule.fitness == selection.LINEAR:
        for place in range(len(payoffs)):
            if payoffs[place] < 0:
                ledger.debtor[0] = place
