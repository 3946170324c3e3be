"""Fixation trials: whole runs of two lineages that never mutate, until one is left.

This adds no rule of its own. It calls the model's kernels in the model's order, with the same
keys, so a trial ends just as a model would.
"""

from typing import NamedTuple

import numpy as np
from numpy import int32, int64, uint8
from numpy.typing import NDArray

from . import events, heredity, lattice, network, selection, well_mixed
from .crowd import Crowd
from .draws import KINDS
from .events import Lineages, Scoreboard
from .jit import kernel, lean_kernel, with_methods
from .places import Listing, Places, list_by_place
from .play import Floats, Indices
from .players import ByDelta, Players
from .selection import PROPORTIONAL, Candidates, Selection

Integers = NDArray[int64]
Beta = float | None  # None under linear fitness
UNFINISHED = -1  # in place of the number of mutants

# These three are the structures, as a trial needs them. `games` has the rows of
# `well_mixed.assort`, and `pair_up` returns what that does. `choose` is the paper's update rule.


@with_methods
class OnLattice(NamedTuple):
    candidates: Candidates
    games: Indices
    places: Places
    spans: Indices

    def pair_up(self, key: int, is_asynchronous: bool) -> tuple[int, int]:
        return self.games.shape[1], self.games.shape[1]

    def choose(self, parents: Indices, scoreboard: Scoreboard, key: int, beta: Beta) -> None:
        lattice.choose_in_proportion(self.spans, parents, scoreboard.payoffs, key, beta)

    def choose_by_rule(self, parents: Indices, payoffs: Floats, rule: Selection, key: int) -> None:
        selection.choose_on_lattice(self.spans, parents, payoffs, rule, key)


@with_methods
class OnNetwork(NamedTuple):
    candidates: Candidates
    games: Indices
    places: Places
    blocks: Indices
    members: Indices

    def pair_up(self, key: int, is_asynchronous: bool) -> tuple[int, int]:
        return self.games.shape[1], self.games.shape[1]

    @kernel
    def choose(self, parents: Indices, scoreboard: Scoreboard, key: int, beta: Beta) -> None:
        drawn = network.choose_parents(self.blocks, self.members, scoreboard.payoffs, key, beta)
        for place in range(len(parents)):
            parents[place] = drawn[place]

    def choose_by_rule(self, parents: Indices, payoffs: Floats, rule: Selection, key: int) -> None:
        selection.choose_parents(self.candidates, parents, payoffs, rule, key)


@with_methods
class InCrowd(NamedTuple):
    candidates: Crowd
    games: Indices
    places: Listing
    assortment: float
    room: Indices  # for four times the population

    def pair_up(self, key: int, is_asynchronous: bool) -> tuple[int, int]:
        n, games = self.candidates.n, self.games
        first, second = self.room[: (n + 1) // 2], self.room[n : n + (n + 1) // 2]
        well_mixed.pair_up(self.room[:n], second, key)
        count, mutual = well_mixed.assort(games, first, second, n, key, self.assortment)
        if is_asynchronous:
            list_by_place(self.places, games[0, :count], games[1, :count], games[2, :count])
        return count, mutual

    def choose(self, parents: Indices, scoreboard: Scoreboard, key: int, beta: Beta) -> None:
        payoffs, levels = scoreboard.payoffs, scoreboard.tables
        well_mixed.choose_parents(parents, self.room, payoffs, levels, key, beta)

    def choose_by_rule(self, parents: Indices, payoffs: Floats, rule: Selection, key: int) -> None:
        selection.choose_parents(self.candidates, parents, payoffs, rule, key)


TrialStructure = OnLattice | OnNetwork | InCrowd


def run_trials(
    mutants: Integers, generations: Integers, keys: Integers, places: Integers, limit: int,
    stop: NDArray[uint8], structure: TrialStructure, rule: Selection, beta: Beta,
    lineages: Lineages, players: Players, scoreboard: Scoreboard, founders: Floats, kinds: Indices,
    waiting: Indices | None,
) -> None:  # fmt: skip
    """Fill in how many mutants each trial ends with, and when.

    `founders` has a column of traits for the resident and one for the mutant, and `kinds` their
    kinds. The last trait is the lineage. `waiting` is None under synchronous updating.
    """
    # What is not needed is passed as None, so that its part of the kernel is not compiled.
    papers_rule = (beta,) if waiting is None and rule.rule == PROPORTIONAL else None
    other_rule = rule if waiting is None and rule.rule != PROPORTIONAL else None
    _run_trials(
        mutants, generations, keys, places, limit, stop, structure, rule, lineages, players,
        scoreboard, founders, kinds, np.empty(len(scoreboard.payoffs), int32),
        waiting, papers_rule, other_rule, players if isinstance(players, ByDelta) else None,
    )  # fmt: skip


@lean_kernel
def _run_trials(
    mutants: Integers, generations: Integers, keys: Integers, places: Integers, limit: int,
    stop: NDArray[uint8], structure: TrialStructure, rule: Selection, lineages: Lineages,
    players: Players, scoreboard: Scoreboard, founders: Floats, kinds: Indices, parents: Indices,
    waiting: Indices | None, papers_rule: tuple[Beta] | None, other_rule: Selection | None,
    by_delta: ByDelta | None,
) -> None:  # fmt: skip
    traits, payoffs, n = lineages.traits, scoreboard.payoffs, len(scoreboard.payoffs)
    lineage, games, outcomes = traits[-1], structure.games, scoreboard.outcomes
    for trial in range(len(keys)):
        key, count, generation = keys[trial], 1, 0
        for place in range(n):
            parents[place] = place == places[trial]
        _become(parents, traits, players.kinds, founders, kinds)
        while 0 < count < n and generation < limit:
            if stop[0]:
                return
            in_round = players if by_delta is None else by_delta.for_new_round()
            played, mutual = structure.pair_up(key, waiting is not None)
            for k in range(played):
                outcomes[k] = in_round.outcome(key, games[0, k], games[1, k], games[2, k])
            network.score(
                payoffs, games[0, :played], games[1, :mutual], outcomes, scoreboard.tables
            )
            _charge(scoreboard, in_round, rule)

            key, generation = key + KINDS, generation + 1
            if papers_rule is not None:
                structure.choose(parents, scoreboard, key, papers_rule[0])
            if other_rule is not None:
                structure.choose_by_rule(parents, payoffs, other_rule, key)
            if waiting is not None:
                now = Scoreboard(structure.places, mutual, *scoreboard[2:])
                events.run(0, n, key, structure.candidates, rule, lineages, in_round, now, waiting)
            else:
                if lineages.replacement_rate < 1:
                    heredity.spare_survivors(parents, key, lineages.replacement_rate)
                for place in range(n):
                    parents[place] = lineage[np.uint64(parents[place])]
                _become(parents, traits, players.kinds, founders, kinds)
            if scoreboard.debtor[0] >= 0:
                return
            count = 0
            for place in range(n):
                count += lineage[place] > 0
        mutants[trial], generations[trial] = count, generation


@lean_kernel
def _become(
    lineages: Indices, traits: Floats, own: Indices, founders: Floats, kinds: Indices
) -> None:
    """Give each place the traits and the kind of its lineage's founder."""
    for trait in range(len(traits)):
        resident, mutant = founders[trait, 0], founders[trait, 1]
        for place in range(len(lineages)):
            traits[trait, place] = mutant if lineages[place] else resident
    of_resident, of_mutant = kinds[0], kinds[1]
    for place in range(len(lineages)):
        own[place] = of_mutant if lineages[place] else of_resident


@lean_kernel
def _charge(scoreboard: Scoreboard, in_round: Players, rule: Selection) -> None:
    payoffs = scoreboard.payoffs
    for place in range(len(scoreboard.divisors)):
        payoffs[place] /= scoreboard.divisors[place]
    for place in range(len(payoffs)):
        payoffs[place] -= in_round.cost(place)
    if rule.fitness == selection.LINEAR:
        for place in range(len(payoffs)):
            if payoffs[place] < 0:
                scoreboard.debtor[0] = place
