"""Plays the paper's game among traits_only agents, from answers that each genotype gave once.

`kernels/genotypes.py` describes the two tables of answers, and plays the games.
"""

from collections.abc import Sequence
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...kernels import genotypes as kernels
from ...kernels.genotypes import COST, DIFFERS, MATCHES, N_ANSWERS, PERSONALITY
from ...kernels.numbering import look_up
from ...kernels.play import Floats, Indices, Outcomes
from ...kernels.players import ByGenotype, ByPair, KernelPlayers
from ...parameters import Mix, Parameters
from ...parameters.sizes import MAX_AGENT_OBJECTS
from ..hooks.overrides import TOWARDS_OPPONENT
from ..population.referee import Referee
from ..population.state import Population
from ..space.pairings import Pairing
from . import numbering
from .answers import SPOT_CHECK_STRIDE, Answers
from .engine import Personalities
from .numbering import GenotypeNumbers, Numbering
from .questions import MAX_STAND_INS, Questioner
from .two_by_two import Pay


class PairAnswers(Answers):
    """For each pair code: how likely the lower genotype is to cooperate, and the higher.

    A pair code is one integer that packs two genotypes and the draws that pick their equilibrium.
    """

    def __init__(self, questioner: Questioner, room: int) -> None:
        super().__init__(Numbering(1, room), np.empty((room, 2)))
        self._questioner = questioner

    def ask_new_pairs(self, again: Sequence[int]) -> None:
        """Ask about the pairs that are new, and make a spot check of the rows in `again`."""
        self.fill_in(len(self.numbering), self._ask, again, self._check)

    def _ask(self, rows: list[int]) -> Floats:
        return self._questioner.chances_by_code(self.entries_at(rows).tolist())

    def _check(self, rows: list[int], before: Floats, now: Floats) -> None:
        self._questioner.check_repeated_codes(self.entries_at(rows).tolist(), before, now)


class GenotypeAnswers(Answers):
    """What the genotypes in one `Numbering` have answered: alone in `rows`, and in `pairs`."""

    def __init__(
        self,
        parameters: Parameters,
        agent_type: type | Mix,
        overrides: Sequence[frozenset[str]],
        table: Numbering,
        traits: dict[str, Floats],
    ) -> None:
        if table.room > 8 * MAX_AGENT_OBJECTS:  # A table has up to four times the room needed.
            raise ValueError(
                f"Over {2 * MAX_AGENT_OBJECTS:,} agents differ in their traits, and each would "
                "have to be asked. Use fewer agents, a lower mutation_rate, or one start."
            )
        super().__init__(table, np.zeros((table.room, N_ANSWERS)))
        self.questioner = Questioner(parameters, agent_type, traits, overrides, MAX_STAND_INS)
        room_for_pairs = numbering.FIRST_ROOM_FOR_PAIRS if self.questioner.asks_pairs else 1
        self.pairs = PairAnswers(self.questioner, room_for_pairs)

        # A lone class that only changes how it treats an opponent is played from `pairs` alone.
        hooks = frozenset().union(*overrides)
        self._needs_only_pairs = len(overrides) == 1 and bool(hooks) and hooks <= TOWARDS_OPPONENT
        # A conditional player either MATCHES its opponent's action or DIFFERS from it. Row 0 has
        # the type codes to use if all such players match, and row 1 those to use if all differ.
        self._type_codes = np.empty((2, table.room), np.int32)
        self._n_encoded = 0  # how many genotypes have their type codes
        self._conditional_kinds = 0  # which of MATCHES and DIFFERS the genotypes include

    def ask_new_genotypes(self, again: Sequence[int] = ()) -> None:
        """Ask the genotypes that are new, and make a spot check of those in `again`."""
        start = self.n_answered
        stop = len(self.numbering)
        if self._needs_only_pairs or (start == stop and not again):
            return
        self.fill_in(stop, self.questioner.answers, again, self.questioner.check_repeated)

    def type_codes(self) -> Indices | None:
        """Each genotype's type code, or None if type codes cannot decide these genotypes' games."""
        if self._n_encoded < self.n_answered:
            self._conditional_kinds |= kernels.encode_types(
                self._type_codes, self.rows, self._n_encoded, self.n_answered
            )
            self._n_encoded = self.n_answered
        if self._conditional_kinds == MATCHES | DIFFERS:
            return None
        return self._type_codes[1 if self._conditional_kinds == DIFFERS else 0]


class Memory:
    """Plays from the answers given under one set of parameters.

    `overrides` has the hooks that each class changes. Each round asks some questions again, to
    catch a class that only claims to be traits_only. The first round makes `n_spot_checks` of them.
    """

    def __init__(
        self, population: Population, overrides: Sequence[frozenset[str]], n_spot_checks: int
    ) -> None:
        self.parameters = population.model.parameters
        self._population = population
        self._n_spot_checks = n_spot_checks
        genome = population.genome
        begin = partial(GenotypeAnswers, self.parameters, genome.agent_type, overrides)
        self._numbers = GenotypeNumbers(genome.inherited, begin)
        # The arrays of traits that were numbered last, with their genotypes.
        self._last_numbered: tuple[list[Floats], Indices] | None = None

    @property
    def _answers(self) -> GenotypeAnswers:
        return self._numbers.knowledge

    def genotypes(self) -> Indices:
        """Each agent's genotype. Those that are new are asked now."""
        population = self._population
        traits = [population.checked(name) for name in population.genome.inherited]
        if self._last_numbered is not None:
            last_traits, genotypes = self._last_numbered
            if all(old is new for old, new in zip(last_traits, traits, strict=True)):
                return genotypes

        traits_cannot_change = population.is_shared()
        self._last_numbered = None
        genotypes = self._numbers.number(traits)
        self._answers.ask_new_genotypes()
        if traits_cannot_change:
            self._last_numbered = (traits, genotypes)
        return genotypes

    def costs(self) -> Floats:
        genotypes = self.genotypes()
        return _by_agent(self._answers.rows[:, COST], genotypes, np.float64)

    def personalities(self) -> Personalities:
        genotypes = self.genotypes()
        return _by_agent(self._answers.rows[:, PERSONALITY], genotypes, np.uint8)

    def play(self, pairing: Pairing, referee: Referee) -> Outcomes:
        genotypes = self.genotypes()
        answers = self._answers
        answers.ask_new_genotypes(self._spot_checks(genotypes, len(answers.numbering)))
        assumed = self._assumed_incentives(genotypes, referee)
        outcomes = self._outcomes(pairing, referee, genotypes, assumed)
        self._n_spot_checks = 1
        return outcomes

    def players(self, referee: Referee) -> KernelPlayers:
        genotypes = self.genotypes().copy()  # The kernel writes each newborn's genotype into it.
        assumed = self._assumed_incentives(genotypes, referee)
        return self._for_kernel(genotypes, referee, assumed)

    def play_newborn(
        self, players: KernelPlayers, place: int, games: Pairing, referee: Referee, pay: Pay
    ) -> KernelPlayers:
        values = self._population.values
        traits = [values[name][place : place + 1] for name in self._population.genome.inherited]
        newborn = self._numbers.number_if_room(traits)
        if newborn is None:  # The table is full, so number everyone anew, and try again.
            return self.play_newborn(self.players(referee), place, games, referee, pay)

        genotypes = players.kinds  # by place
        genotypes[place] = newborn.item()
        self._answers.ask_new_genotypes()
        assumed = self._assumed_incentives(newborn, referee, getattr(players, "assumed", None))
        outcomes = self._outcomes(games, referee, genotypes, assumed)
        pay(outcomes, self._answers.rows[newborn.item(), COST])
        return self._for_kernel(genotypes, referee, assumed)

    def _for_kernel(
        self, genotypes: Indices, referee: Referee, assumed: Floats | None
    ) -> KernelPlayers:
        answers = self._answers
        if answers.questioner.asks_pairs:
            return players_by_pair(genotypes, answers.rows, referee.rule, answers.pairs)
        if assumed is None:  # The kernel will not read it, but needs an array.
            assumed = answers.rows
        recognition = self.parameters.recognition
        return ByGenotype(genotypes, answers.rows, referee.rule, recognition, assumed)

    def _outcomes(
        self, pairing: Pairing, referee: Referee, genotypes: Indices, assumed: Floats | None
    ) -> Outcomes:
        """Play the games in the fastest way that covers them."""
        answers = self._answers
        if answers.questioner.asks_pairs:
            return self._outcomes_by_pair(pairing, referee, genotypes)

        has_papers_rules = referee.pure_rule is None and referee.perception is None
        if has_papers_rules and pairing.draw_ids is None:
            type_codes = answers.type_codes()
            if type_codes is not None:
                return pairing.play(_by_agent(type_codes, genotypes, np.int32), referee.key)

        first, second = pairing.pairs
        outcomes = np.empty(pairing.n_games, np.uint8)
        kernels.play_by_genotype(
            outcomes,
            first,
            second,
            pairing.second_draw_ids,
            genotypes,
            answers.rows,
            referee.key,
            referee.pure_rule,
            self.parameters.recognition,
            assumed,
        )
        return outcomes

    def _outcomes_by_pair(self, pairing: Pairing, referee: Referee, genotypes: Indices) -> Outcomes:
        first, second = pairing.pairs
        draw_ids = pairing.second_draw_ids
        codes = np.empty(len(first), np.uint64)
        swapped = np.empty(len(first), np.uint8)  # whether the first player has the higher genotype
        kernels.encode_pairs(
            codes, swapped, first, second, draw_ids, genotypes, referee.key, referee.pure_rule
        )

        pairs = self._answers.pairs
        rows = pairs.rows_of(codes)
        pairs.ask_new_pairs(self._spot_checks(rows, len(pairs.numbering)))

        outcomes = np.empty(pairing.n_games, np.uint8)
        chances = pairs.rows.ravel()
        kernels.play_by_pair(outcomes, first, draw_ids, rows, swapped, chances, referee.key)
        return outcomes

    def _assumed_incentives(
        self, genotypes: Indices, referee: Referee, table: Floats | None = None
    ) -> Floats | None:
        """The incentives that each genotype is taken to have when it goes unrecognised.

        They follow the mean δ, so they are asked for in every round. Each genotype has a row of
        three, in `table` if one is given. The result is None if the kernels do not need them.
        """
        answers = self._answers
        if referee.perception is None or answers.questioner.asks_pairs:
            return None
        _, _, mean_delta, _, _ = referee.perception
        present = np.bincount(genotypes).nonzero()[0]
        incentives = answers.questioner.ask_numbers(
            lambda agent: agent._incentives(mean_delta), present.tolist()
        )
        if table is None:
            table = np.empty((len(answers.rows), 3))
        table[present] = incentives.reshape(-1, 3)
        return table

    def _spot_checks(self, rows_in_use: Indices, n_rows: int) -> list[int]:
        """The rows to ask for again: a few of those in use, and the newest.

        They are chosen without a random draw, which would change the run.
        """
        rows = []
        if len(rows_in_use):
            first_turn = self._population.rounds_played + 1
            for turn in range(first_turn, first_turn + self._n_spot_checks):
                rows.append(rows_in_use.item(turn * SPOT_CHECK_STRIDE % len(rows_in_use)))
        if n_rows:
            rows.append(n_rows - 1)
        return rows


def players_by_pair(genotypes: Indices, answers: Floats, rule: int, pairs: PairAnswers) -> ByPair:
    table = pairs.numbering
    return ByPair(genotypes, answers, rule, table.slots, table.known, pairs.rows)


def _by_agent(by_genotype: NDArray[Any], genotypes: Indices, dtype: type) -> NDArray[Any]:
    values: NDArray[Any] = np.empty(len(genotypes), dtype)
    look_up(values, by_genotype, genotypes)
    return values
