"""The answers of traits_only classes, kept by genotype or by pair of genotypes.

`kernels.genotypes` explains what a genotype, a profile and a meeting are.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...kernels import genotypes as kernels
from ...kernels.genotypes import COST, PERSONALITY, PROFILE_SIZE, Keys
from ...kernels.play import Floats, Indices, Outcomes
from ...kernels.players import ByMeeting, ByProfile, Players
from ...parameters.sizes import MAX_AGENT_OBJECTS
from ..hooks.overrides import TOWARDS_OPPONENT
from ..population.referee import Referee
from ..population.state import Population
from ..space.pairings import Pairing
from .engine import Personalities
from .questions import Questioner
from .two_by_two import Pay

_GENOTYPES, _MEETINGS = 2**12, 2**16  # how many there is room for at first
_STAND_INS = 400
STRIDE = 2_654_435_761  # It is a prime, so that the spot checks visit every place.


class KeyTable:
    """A hash table that numbers its keys. A full one is replaced, so memory use stays flat."""

    def __init__(self, width: int, room: int) -> None:
        self.known = np.empty((width, room), np.uint64)
        self.slots, self._count = np.full(2 * room, -1, np.int32), np.zeros(1, np.int32)
        self.answered = 0  # The keys with lower numbers have been asked about.

    def __len__(self) -> int:
        return self._count.item()

    def number(self, keys: tuple[Keys, ...]) -> Indices | None:
        """The number of each key, whose parts are in the arrays, or None if they do not fit."""
        numbers = np.empty(len(keys[0]), np.int32)
        fits = kernels.number_keys(numbers, keys, self.slots, self.known, self._count)
        return numbers if fits else None

    def room_for(self, keys: tuple[Keys, ...]) -> int:
        """The next table's size: at least twice what these keys need, and no less than now."""
        room = self.known.shape[1]
        while KeyTable(len(keys), room // 2).number(keys) is None:
            room *= 2
        return room


class Memory:
    """The answers under one set of parameters. `overrides` are those of each class.

    In each round it asks some questions again, to catch a false promise. The first round has
    `spot_checks` of them.
    """

    _genotypes: KeyTable
    _meetings: KeyTable
    _questioner: Questioner
    _profiles: Floats  # by genotype, as are the type_codes
    _type_codes: Indices
    _conditional_kinds: int
    _chances: Floats  # by meeting
    _last: tuple[list[Floats], Indices]  # shared arrays of traits, and their genotypes

    def __init__(
        self, population: Population, overrides: Sequence[frozenset[str]], spot_checks: int
    ) -> None:
        self.parameters = population.model.parameters
        self._population, self._overrides = population, overrides
        self._spot_checks = spot_checks
        hooks = frozenset().union(*overrides)
        self._keeps_profiles = not hooks or len(overrides) > 1 or not hooks <= TOWARDS_OPPONENT
        self._forget_genotypes(_GENOTYPES)

    def genotypes(self) -> Indices:
        """Each agent's genotype. Those that are new are asked about now."""
        population, (arrays, numbers) = self._population, self._last
        now = [population.checked(name) for name in population.genome.inherited]
        if arrays and all(a is b for a, b in zip(arrays, now, strict=True)):
            return numbers
        is_final, keys = population.is_shared(), tuple(each.view(np.uint64) for each in now)
        while (found := self._genotypes.number(keys)) is None:
            self._forget_genotypes(self._genotypes.room_for(keys))
        self._ask_new_genotypes()
        self._last = now if is_final else [], found
        return found

    def costs(self) -> Floats:
        genotypes = self.genotypes()
        return _by_agent(self._profiles[:, COST], genotypes, np.float64)

    def personalities(self) -> Personalities:
        genotypes = self.genotypes()
        return _by_agent(self._profiles[:, PERSONALITY], genotypes, np.uint8)

    def play(self, pairing: Pairing, referee: Referee) -> Outcomes:
        genotypes = self.genotypes()
        if self._keeps_profiles:
            checked, questioner = (
                self._to_ask_again(genotypes, len(self._genotypes)),
                self._questioner,
            )
            questioner.check_repeated(
                checked, self._profiles.take(checked, 0), questioner.profiles(checked)
            )
        outcomes = self._outcomes(pairing, referee, genotypes, self._assumed(genotypes, referee))
        self._spot_checks = 1
        return outcomes

    def players(self, referee: Referee) -> Players:
        genotypes = self.genotypes().copy()
        return self._known(genotypes, referee, self._assumed(genotypes, referee))

    def replay(
        self, known: Players, place: int, games: Pairing, referee: Referee, pay: Pay
    ) -> Players:
        values, inherited = self._population.values, self._population.genome.inherited
        keys = tuple(values[name][place : place + 1].view(np.uint64) for name in inherited)
        if (number := self._genotypes.number(keys)) is None:  # The table is full: start anew.
            return self.replay(self.players(referee), place, games, referee, pay)
        known.kinds[place] = number.item()
        self._ask_new_genotypes()
        assumed = self._assumed(number, referee, getattr(known, "assumed", None))
        outcomes = self._outcomes(games, referee, known.kinds, assumed)
        pay(outcomes, self._profiles[number.item(), COST])
        return self._known(known.kinds, referee, assumed)

    def _known(self, genotypes: Indices, referee: Referee, assumed: Floats | None) -> Players:
        both = genotypes, self._profiles, referee.rule
        if self._questioner.asks_pairs:
            return ByMeeting(*both, self._meetings.slots, self._meetings.known, self._chances)
        assumed = self._profiles if assumed is None else assumed  # Any array will do.
        return ByProfile(*both, self.parameters.recognition, assumed)

    def _ask_new_genotypes(self) -> None:
        start, stop = self._genotypes.answered, len(self._genotypes)
        if start < stop and self._keeps_profiles:
            self._profiles[start:stop] = self._questioner.profiles(range(start, stop))
            kinds = kernels.encode_types(self._type_codes, self._profiles, start, stop)
            self._conditional_kinds |= kinds
            self._genotypes.answered = stop

    def _outcomes(
        self, pairing: Pairing, referee: Referee, genotypes: Indices, assumed: Floats | None
    ) -> Outcomes:
        plain = referee.pure_rule is None and referee.perception is None and pairing.aliases is None
        if plain and not self._questioner.asks_pairs and self._conditional_kinds != 3:
            type_codes = self._type_codes[self._conditional_kinds // 2]
            return pairing.play(_by_agent(type_codes, genotypes, np.int32), referee.key)

        (first, second), outcomes = pairing.pairs, np.empty(pairing.n_games, np.uint8)
        games = first, second, pairing.draws_under, genotypes
        if self._questioner.asks_pairs:
            keys, swapped = np.empty(len(first), np.uint64), np.empty(len(first), np.uint8)
            kernels.name_meetings(keys, swapped, *games, referee.key, referee.pure_rule)
            meetings = self._meetings_of((keys,))
            answers = meetings, swapped, self._chances.ravel()
            kernels.play_by_meeting(outcomes, first, pairing.draws_under, *answers, referee.key)
        else:
            rules = referee.key, referee.pure_rule, self.parameters.recognition
            kernels.play_by_profile(outcomes, *games, self._profiles, *rules, assumed)
        return outcomes

    def _assumed(
        self, genotypes: Indices, referee: Referee, table: Floats | None = None
    ) -> Floats | None:
        """The incentives of those who are not recognised. They change with the mean δ."""
        if referee.perception is None or self._questioner.asks_pairs:
            return None
        alive = np.bincount(genotypes).nonzero()[0]
        assumed = np.empty((len(self._profiles), 3)) if table is None else table
        mean = referee.perception[2]
        answers = self._questioner.ask_each(lambda agent: agent._incentives(mean), alive.tolist())
        assumed[alive] = answers.reshape(-1, 3)
        return assumed

    def _meetings_of(self, keys: tuple[Keys, ...]) -> Indices:
        """The number of each game's meeting. Those that are new are asked about now."""
        while (meetings := self._meetings.number(keys)) is None:
            self._forget_meetings(self._meetings.room_for(keys))
        known, start, stop = self._meetings.known[0], self._meetings.answered, len(self._meetings)
        checked = self._to_ask_again(meetings, stop)
        again = [known.item(k) for k in checked]
        answers = self._questioner.meetings(known[start:stop].tolist() + again)
        self._chances[start:stop], self._meetings.answered = answers[: stop - start], stop
        before, now = self._chances.take(checked, 0), answers[stop - start :]
        self._questioner.check_repeated_meetings(again, before, now)
        return meetings

    def _to_ask_again(self, numbers: Indices, count: int) -> list[int]:
        """The newest number and some of the population's, chosen without any random draw."""
        first = self._population.rounds_played + 1
        turns = range(first, first + self._spot_checks) if len(numbers) else ()
        return [numbers.item(turn * STRIDE % len(numbers)) for turn in turns] + [count - 1][:count]

    def _forget_genotypes(self, room: int) -> None:
        genome = self._population.genome
        if room > 8 * MAX_AGENT_OBJECTS:
            raise ValueError(
                f"Over {2 * MAX_AGENT_OBJECTS:,} agents differ in their traits, and each would "
                "have to be asked. Use fewer agents, a lower mutation_rate, or one start."
            )
        table = KeyTable(len(genome.inherited), room)
        traits = dict(zip(genome.inherited, table.known.view(np.float64), strict=True))
        questioner = Questioner(
            self.parameters, genome.agent_type, traits, self._overrides, _STAND_INS
        )
        profiles, type_codes = np.zeros((room, PROFILE_SIZE)), np.empty((2, room), np.int32)
        self._last = [], np.empty(0, np.int32)
        self._forget_meetings(_MEETINGS if questioner.asks_pairs else 1)
        self._genotypes, self._questioner, self._conditional_kinds = table, questioner, 0
        self._profiles, self._type_codes = profiles, type_codes

    def _forget_meetings(self, room: int) -> None:
        self._meetings, self._chances = KeyTable(1, room), np.empty((room, 2))


def _by_agent(table: NDArray[Any], genotypes: Indices, dtype: type) -> NDArray[Any]:
    values: NDArray[Any] = np.empty(len(genotypes), dtype)
    kernels.look_up(values, table, genotypes)
    return values
