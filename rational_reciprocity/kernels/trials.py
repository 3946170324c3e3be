"""Fixation trials: runs that start with one mutant among residents, until one lineage is left.

Nothing mutates during a trial. This file adds no rule of its own. It calls the model's kernels in
the model's order, with the same keys, so a trial ends just as a model would.
"""

from typing import NamedTuple

import numpy as np
from numpy import int32, uint8
from numpy.typing import NDArray

from . import events, heredity, lattice, network, selection, well_mixed
from .crowd import Crowd
from .draws import KINDS
from .events import Lineages, Scoreboard
from .jit import kernel, lean_kernel, with_methods
from .places import Listing, Places, list_by_place
from .play import Floats, Indices, Integers
from .players import ByDelta, KernelPlayers
from .selection import PROPORTIONAL, Candidates, Selection

Beta = float | None  # None under linear fitness
UNFINISHED = -1  # Callers fill `mutants` with this. It stays there for a trial that was cut short.

# The next three classes give a trial one interface to every structure:
# - `candidates` says who can be whose parent.
# - `games` has three rows: first players, second players and the second players' draw ids.
# - `places` finds the games of one place.
# - `pair_up` renews the games if they change. It returns their number, and how many of them are
#   mutual, that is, pay both players.
# - `choose` fills in the parents by the paper's update rule, and `choose_by_rule` by any other.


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
    blocks: Indices  # This and `members` come from `network.group_candidates`.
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
    scratch: Indices  # room for 4n indices

    def pair_up(self, key: int, is_asynchronous: bool) -> tuple[int, int]:
        n = self.candidates.n
        games = self.games
        n_pairs = (n + 1) // 2
        first = self.scratch[:n_pairs]
        second = self.scratch[n : n + n_pairs]
        well_mixed.pair_up(self.scratch[:n], second, key)
        count, mutual = well_mixed.assort(games, first, second, n, key, self.assortment)
        if is_asynchronous:
            list_by_place(self.places, games[0, :count], games[1, :count], games[2, :count])
        return count, mutual

    def choose(self, parents: Indices, scoreboard: Scoreboard, key: int, beta: Beta) -> None:
        payoffs = scoreboard.payoffs
        well_mixed.choose_parents(parents, self.scratch, payoffs, scoreboard.tables, key, beta)

    def choose_by_rule(self, parents: Indices, payoffs: Floats, rule: Selection, key: int) -> None:
        selection.choose_parents(self.candidates, parents, payoffs, rule, key)


TrialStructure = OnLattice | OnNetwork | InCrowd


def run_trials(
    mutants: Integers,
    generations: Integers,
    keys: Integers,
    places: Integers,
    limit: int,
    stop: NDArray[uint8],
    structure: TrialStructure,
    rule: Selection,
    beta: Beta,
    lineages: Lineages,
    players: KernelPlayers,
    scoreboard: Scoreboard,
    founders: Floats,
    kinds: Indices,
    waiting: Indices | None,
) -> None:
    """Fill in how many `mutants` each trial ends with, and after how many `generations`.

    - Trial t has the first key `keys[t]`, and its one mutant starts at `places[t]`.
    - A trial lasts at most `limit` generations. Another thread can end all by setting `stop[0]`.
    - `founders` has a column of traits for the resident and one for the mutant. The last trait is
      the lineage: 0 for residents, 1 for mutants. `kinds` has the two founders' `players.kinds`.
    - `waiting` is the array that `events.run` takes, or None under synchronous updating.
    """
    # What is not needed is passed as None, so that its part of the kernel is not compiled.
    # β goes in a tuple, because β itself is None under linear fitness.
    is_synchronous = waiting is None
    papers_rule = (beta,) if is_synchronous and rule.rule == PROPORTIONAL else None
    other_rule = rule if is_synchronous and rule.rule != PROPORTIONAL else None
    _run_trials(
        mutants,
        generations,
        keys,
        places,
        limit,
        stop,
        structure,
        rule,
        lineages,
        players,
        scoreboard,
        founders,
        kinds,
        np.empty(len(scoreboard.payoffs), int32),
        waiting,
        papers_rule,
        other_rule,
        players if isinstance(players, ByDelta) else None,
    )


@lean_kernel
def _run_trials(
    mutants: Integers,
    generations: Integers,
    keys: Integers,
    places: Integers,
    limit: int,
    stop: NDArray[uint8],
    structure: TrialStructure,
    rule: Selection,
    lineages: Lineages,
    players: KernelPlayers,
    scoreboard: Scoreboard,
    founders: Floats,
    kinds: Indices,
    parents: Indices,
    waiting: Indices | None,
    papers_rule: tuple[Beta] | None,
    other_rule: Selection | None,
    by_delta: ByDelta | None,
) -> None:
    """The loop of `run_trials`. `stop`, or a negative payoff under linear fitness, ends it."""
    traits = lineages.traits
    payoffs = scoreboard.payoffs
    n = len(scoreboard.payoffs)
    lineage = traits[-1]
    games = structure.games
    outcomes = scoreboard.outcomes
    is_mutant = parents  # One array serves both purposes in turn.
    for trial in range(len(keys)):
        key = keys[trial]
        n_mutants = 1
        generation = 0
        for place in range(n):
            is_mutant[place] = place == places[trial]
        _copy_founders(is_mutant, traits, players.kinds, founders, kinds)
        while 0 < n_mutants < n and generation < limit:
            if stop[0]:
                return

            # Play a round. Only `ByDelta` players depend on the population's current mean δ.
            round_players = players if by_delta is None else by_delta.for_new_round()
            n_games, mutual = structure.pair_up(key, waiting is not None)
            for k in range(n_games):
                outcomes[k] = round_players.outcome(key, games[0, k], games[1, k], games[2, k])
            first, second = games[0, :n_games], games[1, :mutual]
            network.score(payoffs, first, second, outcomes, scoreboard.tables)
            _finish_payoffs(scoreboard, round_players, rule)

            # Reproduce, by exactly one of: the paper's rule, another rule, or asynchronous events.
            key += KINDS
            generation += 1
            if papers_rule is not None:
                structure.choose(parents, scoreboard, key, papers_rule[0])
            if other_rule is not None:
                structure.choose_by_rule(parents, payoffs, other_rule, key)
            if waiting is not None:
                # The same scoreboard, but with this round's `games` and `mutual_games`.
                board = Scoreboard(structure.places, mutual, *scoreboard[2:])
                candidates = structure.candidates
                events.run(0, n, key, candidates, rule, lineages, round_players, board, waiting)
            else:
                if lineages.replacement_rate < 1:
                    heredity.spare_survivors(parents, key, lineages.replacement_rate)
                for place in range(n):
                    is_mutant[place] = lineage[np.uint64(parents[place])]
                _copy_founders(is_mutant, traits, players.kinds, founders, kinds)

            if scoreboard.debtor[0] >= 0:
                return
            n_mutants = 0
            for place in range(n):
                n_mutants += lineage[place] > 0
        mutants[trial] = n_mutants
        generations[trial] = generation


@lean_kernel
def _copy_founders(
    is_mutant: Indices, traits: Floats, kinds: Indices, founders: Floats, founder_kinds: Indices
) -> None:
    """Give each place the traits and the kind of the first mutant, or else of the resident."""
    for trait in range(len(traits)):
        resident = founders[trait, 0]
        mutant = founders[trait, 1]
        for place in range(len(is_mutant)):
            traits[trait, place] = mutant if is_mutant[place] else resident
    resident_kind = founder_kinds[0]
    mutant_kind = founder_kinds[1]
    for place in range(len(is_mutant)):
        kinds[place] = mutant_kind if is_mutant[place] else resident_kind


@lean_kernel
def _finish_payoffs(scoreboard: Scoreboard, players: KernelPlayers, rule: Selection) -> None:
    """Average the payoffs if they are means, and subtract costs.

    Under linear fitness, a place whose payoff is then negative is noted as the `debtor`.
    """
    payoffs = scoreboard.payoffs
    for place in range(len(scoreboard.divisors)):
        payoffs[place] /= scoreboard.divisors[place]
    for place in range(len(payoffs)):
        payoffs[place] -= players.cost(place)
    if rule.fitness == selection.LINEAR:
        for place in range(len(payoffs)):
            if payoffs[place] < 0:
                scoreboard.debtor[0] = place
