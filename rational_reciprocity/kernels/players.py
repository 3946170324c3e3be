"""What each engine knows of the players, for loops that play one game at a time.

`kinds` has a number for each place, which passes from parent to offspring. `admit` is told of each
newborn, and says whether the kernel knows it. `outcome` plays i against j, who draws under `alias`.
What a kernel does not know, Python asks the agents.
"""

from typing import NamedTuple

import numpy as np
from numpy import int64, uint64

from ..games.equilibria import MIXED, IncentiveLines
from . import counting, genotypes, play
from .genotypes import COST, Keys
from .jit import with_methods
from .play import Floats, Indices, Perception

UNKNOWN = 4  # in place of an outcome


@with_methods
class ByType(NamedTuple):
    """The paper's agents in the paper's setting. Their kinds are their type codes."""

    kinds: Indices
    deltas: Floats
    lines: IncentiveLines

    def admit(self, place: int, is_mutant: bool) -> bool:
        if is_mutant:
            self.kinds[place] = play.type_code_at(self.lines, self.deltas[place])
        return True

    def outcome(self, key: int, i: int, j: int, alias: int) -> int:
        return play.encounter(key, i, alias, self.kinds[uint64(i)], self.kinds[uint64(j)])

    def cost(self, place: int) -> float:
        return 0.0


@with_methods
class ByDelta(NamedTuple):
    """The paper's agents in any other setting."""

    kinds: Indices
    deltas: Floats
    lines: IncentiveLines
    rule: int
    perception: Perception

    def admit(self, place: int, is_mutant: bool) -> bool:
        return True

    def outcome(self, key: int, i: int, j: int, alias: int) -> int:
        own, other = self.deltas[uint64(i)], self.deltas[uint64(j)]
        return play.outcome_by_rules(key, i, alias, own, other, *self[2:])

    def cost(self, place: int) -> float:
        return 0.0

    def for_new_round(self) -> "ByDelta":
        """The same players, who take an unrecognised opponent to have the current mean δ."""
        noise, recognition, mean, low, high = self.perception
        if recognition < 1:
            mean = counting.census((0, len(self.deltas)), self.deltas, self.lines)[0][0]
        perception = noise, recognition, mean, low, high
        return ByDelta(self.kinds, self.deltas, self.lines, self.rule, perception)


def of_the_paper(
    deltas: Floats, lines: IncentiveLines, rule: int, perception: Perception | None
) -> ByType | ByDelta:
    type_codes = np.empty(len(deltas), np.int32)
    play.encode_types((0, len(deltas)), type_codes, deltas, lines)
    if rule == MIXED and perception is None:
        return ByType(type_codes, deltas, lines)
    return ByDelta(type_codes, deltas, lines, rule, perception or (0.0, 1.0, 0.0, -np.inf, np.inf))


@with_methods
class ByProfile(NamedTuple):
    """Genotypes with remembered incentives, as in `genotypes.play_by_profile`."""

    kinds: Indices
    profiles: Floats
    rule: int
    recognition: float
    assumed: Floats

    def admit(self, place: int, is_mutant: bool) -> bool:
        return not is_mutant

    def outcome(self, key: int, i: int, j: int, alias: int) -> int:
        own, other = self.kinds[uint64(i)], self.kinds[uint64(j)]
        return genotypes.outcome_by_profile(key, i, alias, own, other, *self[1:])

    def cost(self, place: int) -> float:
        return self.profiles[self.kinds[place], COST]


@with_methods
class ByMeeting(NamedTuple):
    """Genotypes with remembered `chances` for the meetings in the hash table `slots`, `known`."""

    kinds: Indices
    profiles: Floats
    rule: int
    slots: Indices
    known: Keys
    chances: Floats

    def admit(self, place: int, is_mutant: bool) -> bool:
        return not is_mutant

    def outcome(self, key: int, i: int, j: int, alias: int) -> int:
        a, b = int64(self.kinds[uint64(i)]), int64(self.kinds[uint64(j)])
        if self.rule == MIXED:
            meeting = genotypes.meeting_of(key, i, alias, a, b, None)
        else:
            meeting = genotypes.meeting_of(key, i, alias, a, b, self.rule)
        row = genotypes.number_of(uint64(meeting), self.slots, self.known)
        if row < 0:
            return UNKNOWN
        p, q = self.chances[row, int64(a > b)], self.chances[row, int64(a <= b)]
        return play.draw_outcome(key, i, alias, play.as_chance(p), play.as_chance(q))

    def cost(self, place: int) -> float:
        return self.profiles[self.kinds[place], COST]


@with_methods
class ByObject(NamedTuple):
    """Agent objects, who have to be asked every time."""

    kinds: Indices

    def admit(self, place: int, is_mutant: bool) -> bool:
        return False

    def outcome(self, key: int, i: int, j: int, alias: int) -> int:
        return UNKNOWN

    def cost(self, place: int) -> float:
        return 0.0


Players = ByType | ByDelta | ByProfile | ByMeeting | ByObject
