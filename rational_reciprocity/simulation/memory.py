"""The answers of traits_only classes, kept by genotype or by pair of genotypes."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from ..kernels import genotypes as kernels
from ..kernels.genotypes import COST, PERSONALITY, PROFILE_SIZE, Keys, Numbers
from ..kernels.play import Floats, Outcomes
from ..parameters.sizes import MAX_AGENT_OBJECTS
from .pairings import Pairing
from .panel import Panel
from .population import Population
from .referee import Referee
from .stand_ins import false_promise

FIRST_DOUBTS = 64  # answers that are asked for again in the first round; later it is two
_GENOTYPES, _MEETINGS = 2**12, 2**16  # the room at first
_STRIDE = 2_654_435_761  # a prime, so that the doubts visit every place


class Register:
    """Numbers the keys that it is shown. When it is full it forgets all, so memory stays flat."""

    def __init__(self, width: int, room: int) -> None:
        self.known = np.empty((width, room), np.uint64)
        self._slots, self._count = np.full(2 * room, -1, np.int32), np.zeros(1, np.int64)
        self.answered = 0  # the owner has answers for the numbers below this

    def __len__(self) -> int:
        return self._count.item()

    def number(self, keys: Keys) -> Numbers | None:
        """The number of each column of `keys`, or None if they do not fit."""
        numbers = np.empty(keys.shape[1], np.int64)
        fits = kernels.number_keys(numbers, keys, self._slots, self.known, self._count)
        return numbers if fits else None

    def room_for(self, keys: Keys) -> int:
        """For the next register: at least twice what these keys need, and never less than now."""
        room = self.known.shape[1]
        while Register(len(keys), room // 2).number(keys) is None:
            room *= 2
        return room


class Memory:
    """Good for one set of parameters. `overrides` are those of each class."""

    _genotypes: Register
    _meetings: Register
    _panel: Panel
    _profiles: Floats  # by genotype, as are the stances
    _stances: Any
    _conditional_kinds: int
    _chances: Floats  # by meeting
    _last: tuple[list[Floats], Any]  # shared arrays of traits, and their genotypes

    def __init__(
        self, population: Population, overrides: Sequence[frozenset[str]], doubts: int
    ) -> None:
        self.parameters = population.model.parameters
        self._population, self._overrides = population, overrides
        self._doubts, self._rounds = doubts, population.rounds_played
        self._forget_genotypes(_GENOTYPES)

    def genotypes(self) -> Numbers:
        """Each agent's genotype. Those that are new are asked about now."""
        population, (arrays, numbers) = self._population, self._last
        now = [population.checked(name) for name in population.genome.inherited]
        if arrays and all(a is b for a, b in zip(arrays, now, strict=True)):
            return numbers
        is_final, keys = population.is_shared(), np.array(now).view(np.uint64)
        while (numbers := self._genotypes.number(keys)) is None:
            self._forget_genotypes(self._genotypes.room_for(keys))
        start, stop = self._genotypes.answered, len(self._genotypes)
        if start < stop:
            self._panel.seat(start, stop)
            self._profiles[start:stop] = new = self._panel.profiles(range(start, stop))
            stances = np.empty((2, len(new)), np.int32)
            self._conditional_kinds |= kernels.take_stances(stances, new)
            self._stances[:, start:stop], self._genotypes.answered = stances, stop
        self._last = now if is_final else [], numbers
        return numbers

    def costs(self) -> Floats:
        genotypes = self.genotypes()
        return self._profiles.ravel()[COST:].take(genotypes * PROFILE_SIZE)

    def personalities(self) -> Any:
        genotypes = self.genotypes()
        return self._profiles[: len(self._genotypes), PERSONALITY].astype(np.uint8).take(genotypes)

    def play(self, pairing: Pairing, referee: Referee) -> Outcomes:
        genotypes, self._rounds = self.genotypes(), self._rounds + 1
        doubted = self._doubted(genotypes, len(self._genotypes))
        check_repeated(self._panel, doubted, self._profiles[doubted], self._panel.profiles(doubted))
        outcomes = self._outcomes(pairing, referee, genotypes)
        self._doubts = 1
        return outcomes

    def _outcomes(self, pairing: Pairing, referee: Referee, genotypes: Numbers) -> Outcomes:
        plain = referee.pure_rule is None and referee.perception is None and pairing.aliases is None
        if plain and not self._panel.asks_pairs and self._conditional_kinds != 3:
            stances = self._stances[self._conditional_kinds // 2]
            return pairing.play(stances.take(genotypes), referee.key)

        (first, second), outcomes = pairing.pairs, np.empty(pairing.n_games, np.uint8)
        games = first, second, second if pairing.aliases is None else pairing.aliases, genotypes
        if self._panel.asks_pairs:
            meetings = self._meetings_of(games, referee)
            kernels.play_by_meeting(outcomes, *games, meetings, self._chances, referee.key)
        else:
            rules = referee.key, referee.pure_rule, self.parameters.recognition
            assumed = self._assumed(genotypes, referee)
            kernels.play_by_profile(outcomes, *games, self._profiles, *rules, assumed)
        return outcomes

    def _assumed(self, genotypes: Numbers, referee: Referee) -> Floats | None:
        """The incentives of those who are not recognised. They change with the mean δ."""
        if referee.perception is None:
            return None
        alive, assumed = np.bincount(genotypes).nonzero()[0], np.empty((len(self._genotypes), 3))
        assumed[alive] = self._panel.incentives_at(referee.perception[2], alive.tolist())
        return assumed

    def _meetings_of(self, games: tuple[Any, ...], referee: Referee) -> Numbers:
        """Each game's meeting. Those that are new are asked about now."""
        keys = np.empty((1, len(games[0])), np.uint64)
        kernels.name_meetings(keys[0].view(np.int64), *games, referee.key, referee.pure_rule)
        while (meetings := self._meetings.number(keys)) is None:
            self._forget_meetings(self._meetings.room_for(keys))
        known, start, stop = self._meetings.known[0], self._meetings.answered, len(self._meetings)
        doubted = self._doubted(meetings, stop)
        answers = self._ask_about(np.concatenate([known[start:stop], known[doubted]]))
        self._chances[start:stop], self._meetings.answered = answers[: stop - start], stop
        if (differ := answers[stop - start :] != self._chances[doubted]).any():
            row, side = np.argwhere(differ)[0]
            genotype = _sides(known[doubted])[side][row]
            raise _changed_its_answer(self._panel, genotype)
        return meetings

    def _ask_about(self, meetings: Keys) -> Floats:
        if self.parameters.equilibrium == "mixed":
            return self._panel.chances(*_sides(meetings), 0.0, False)
        answers = np.empty((len(meetings), 2))
        for luck in range(4):
            alike = meetings & 3 == luck
            answers[alike] = self._panel.chances(*_sides(meetings[alike]), luck // 2, luck % 2 == 1)
        return answers

    def _doubted(self, numbers: Numbers, count: int) -> list[int]:
        """The newest, and some from the population. The model's own luck is left alone."""
        turns = range(self._rounds, self._rounds + self._doubts) if len(numbers) else ()
        return [numbers.item(turn * _STRIDE % len(numbers)) for turn in turns] + [count - 1][:count]

    def _forget_genotypes(self, room: int) -> None:
        genome = self._population.genome
        if room > 4 * MAX_AGENT_OBJECTS:
            raise ValueError(
                f"Over {MAX_AGENT_OBJECTS:,} agents differ in their traits, and each would have "
                "to be asked. Use fewer agents, a lower mutation_rate, or one start for all."
            )
        register = Register(len(genome.inherited), room)
        traits = dict(zip(genome.inherited, register.known.view(np.float64), strict=True))
        panel = Panel(self.parameters, genome.agent_type, traits, self._overrides)
        profiles, stances = np.empty((room, PROFILE_SIZE)), np.empty((2, room), np.int32)
        self._last = [], None
        self._forget_meetings(_MEETINGS if panel.asks_pairs else 1)
        self._genotypes, self._panel, self._conditional_kinds = register, panel, 0
        self._profiles, self._stances = profiles, stances

    def _forget_meetings(self, room: int) -> None:
        self._meetings, self._chances = Register(1, room), np.empty((room, 2))


def check_repeated(panel: Panel, genotypes: list[int], before: Floats, now: Floats) -> None:
    """Both have a row of answers for each of the genotypes."""
    if before.tobytes() != now.tobytes():
        for genotype, old, new in zip(genotypes, before, now, strict=True):
            if not np.array_equal(old, new, equal_nan=True):
                raise _changed_its_answer(panel, genotype)


def _changed_its_answer(panel: Panel, genotype: int) -> ValueError:
    return false_promise(
        type(panel.members[genotype]),
        "it gave two answers to one question: it draws random numbers, keeps state, or had a "
        "constant changed during the run",
    )


def _sides(meetings: Keys) -> tuple[list[int], list[int]]:
    """The lower and the higher genotype of each."""
    return (meetings >> 32).tolist(), (meetings >> 2 & 2**30 - 1).tolist()
