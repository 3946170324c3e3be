"""What a kernel knows of the players, when it plays one game at a time.

Asynchronous updating and fixation trials need this. Each engine hands them one of the named tuples
below, which all have these four members:

- `kinds` has a number for each place, which passes from parent to offspring. ByDelta and ByObject
  do not read it.
- `admit(place, is_mutant)` is called for each newborn, and says whether the kernel can play it.
- `outcome(key, i, j, draw_id)` plays the agents at places i and j. `draw_id` is that of j.
- `cost(place)` is the agent's fitness cost.

If `admit` says no, or `outcome` is UNKNOWN, the kernel returns, and Python asks the agents.
"""

from typing import NamedTuple

import numpy as np
from numpy import int64, uint64

from ..games.equilibria import MIXED, IncentiveLines
from . import counting, genotypes, play
from .genotypes import COST
from .jit import with_methods
from .numbering import TableEntries, number_of
from .play import Floats, Indices, Perception

UNKNOWN = 4  # The outcomes CC, CD, DC and DD are 0 to 3.
_EXACT_PERCEPTION = (0.0, 1.0, 0.0, -np.inf, np.inf)


@with_methods
class ByType(NamedTuple):
    """The paper's agents, with exact perception and mixed equilibria. Kinds are type codes."""

    kinds: Indices
    deltas: Floats
    lines: IncentiveLines

    def admit(self, place: int, is_mutant: bool) -> bool:
        if is_mutant:
            self.kinds[place] = play.type_code_at(self.lines, self.deltas[place])
        return True

    def outcome(self, key: int, i: int, j: int, draw_id: int) -> int:
        return play.outcome_by_type(key, i, draw_id, self.kinds[uint64(i)], self.kinds[uint64(j)])

    def cost(self, place: int) -> float:
        return 0.0


@with_methods
class ByDelta(NamedTuple):
    """The paper's agents under another equilibrium rule, or with imperfect perception."""

    kinds: Indices
    deltas: Floats
    lines: IncentiveLines
    rule: int
    perception: Perception

    def admit(self, place: int, is_mutant: bool) -> bool:
        return True

    def outcome(self, key: int, i: int, j: int, draw_id: int) -> int:
        own = self.deltas[uint64(i)]
        other = self.deltas[uint64(j)]
        return play.outcome_by_rules(
            key, i, draw_id, own, other, self.lines, self.rule, self.perception
        )

    def cost(self, place: int) -> float:
        return 0.0

    def for_new_round(self) -> "ByDelta":
        """The same players, who take an unrecognised opponent to have the current mean δ."""
        noise, recognition, mean, low, high = self.perception
        if recognition < 1:
            everyone = 0, len(self.deltas)
            census, _, _ = counting.census(everyone, self.deltas, self.lines)
            mean = census[0]
        perception = noise, recognition, mean, low, high
        return ByDelta(self.kinds, self.deltas, self.lines, self.rule, perception)


def players_by_delta(
    deltas: Floats, lines: IncentiveLines, rule: int, perception: Perception | None
) -> ByType | ByDelta:
    """A ByType or a ByDelta for the paper's agents, whose play follows from δ alone."""
    type_codes = np.empty(len(deltas), np.int32)
    play.encode_types((0, len(deltas)), type_codes, deltas, lines)
    if rule == MIXED and perception is None:
        return ByType(type_codes, deltas, lines)
    return ByDelta(type_codes, deltas, lines, rule, perception or _EXACT_PERCEPTION)


@with_methods
class ByGenotype(NamedTuple):
    """Agents with remembered `answers`, as in `genotypes.py`. Their kinds are their genotypes."""

    kinds: Indices
    answers: Floats
    rule: int
    recognition: float
    assumed: Floats

    def admit(self, place: int, is_mutant: bool) -> bool:
        return not is_mutant

    def outcome(self, key: int, i: int, j: int, draw_id: int) -> int:
        a = self.kinds[uint64(i)]
        b = self.kinds[uint64(j)]
        return genotypes.outcome_by_genotype(
            key, i, draw_id, a, b, self.answers, self.rule, self.recognition, self.assumed
        )

    def cost(self, place: int) -> float:
        return self.answers[self.kinds[place], COST]


@with_methods
class ByPair(NamedTuple):
    """Agents with remembered `chances` for each pair of genotypes. Their kinds are their genotypes.

    A pair code is one integer for two genotypes, the coin and who leads (see `genotypes.py`).
    `slots` and `known` are the hash table that turns it into a row of `chances`.
    """

    kinds: Indices
    answers: Floats
    rule: int
    slots: Indices
    known: TableEntries
    chances: Floats

    def admit(self, place: int, is_mutant: bool) -> bool:
        return not is_mutant

    def outcome(self, key: int, i: int, j: int, draw_id: int) -> int:
        a = int64(self.kinds[uint64(i)])
        b = int64(self.kinds[uint64(j)])
        if self.rule == MIXED:
            code = genotypes.pair_code(key, i, draw_id, a, b, None)
        else:
            code = genotypes.pair_code(key, i, draw_id, a, b, self.rule)
        row = number_of(uint64(code), self.slots, self.known)
        if row < 0:
            return UNKNOWN

        # The lower genotype's chance comes first in the row.
        chance_i = play.as_chance(self.chances[row, int64(a > b)])
        chance_j = play.as_chance(self.chances[row, int64(a <= b)])
        return play.draw_outcome(key, i, draw_id, chance_i, chance_j)

    def cost(self, place: int) -> float:
        return self.answers[self.kinds[place], COST]


@with_methods
class ByObject(NamedTuple):
    """Agent objects, which have to be asked about every game."""

    kinds: Indices

    def admit(self, place: int, is_mutant: bool) -> bool:
        return False

    def outcome(self, key: int, i: int, j: int, draw_id: int) -> int:
        return UNKNOWN

    def cost(self, place: int) -> float:
        return 0.0


KernelPlayers = ByType | ByDelta | ByGenotype | ByPair | ByObject
