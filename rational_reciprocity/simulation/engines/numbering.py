"""Gives each genotype in a population a number, so that its answers can be kept in a table."""

from collections.abc import Callable, Sequence
from typing import Generic, TypeVar

import numpy as np

from ...kernels.numbering import TableEntries, number_entries
from ...kernels.play import Floats, Indices

FIRST_ROOM_FOR_GENOTYPES = 2**12
FIRST_ROOM_FOR_PAIRS = 2**16

Knowledge = TypeVar("Knowledge")


class Numbering:
    """A hash table that numbers up to `room` distinct entries, in the order of their arrival.

    Each entry is made of `width` integers. The methods take a tuple with an array for each of
    these parts. The table never grows. Its owner replaces a full one with an empty one, which drops
    the entries that have died out, and so keeps memory use flat over a long run.
    """

    def __init__(self, width: int, room: int) -> None:
        self.room = room
        self.known = np.empty((width, room), np.uint64)  # Column k holds the entry numbered k.
        self.slots = np.full(2 * room, -1, np.int32)  # Each holds an entry's number, or −1.
        self._count = np.zeros(1, np.int32)  # an array, so that the kernel can change it

    def __len__(self) -> int:
        return self._count.item()

    def number(self, entries: tuple[TableEntries, ...]) -> Indices | None:
        """The number of each entry, or None if the new ones do not fit."""
        numbers = np.empty(len(entries[0]), np.int32)
        fits = number_entries(numbers, entries, self.slots, self.known, self._count)
        return numbers if fits else None

    def replacement_for(self, entries: tuple[TableEntries, ...]) -> "Numbering":
        """An empty table, no smaller than this one, which these entries would at most half fill."""
        width = len(entries)
        room = self.room
        while Numbering(width, room // 2).number(entries) is None:
            room *= 2
        return Numbering(width, room)


class GenotypeNumbers(Generic[Knowledge]):
    """Numbers the genotypes, and holds what an engine has learnt about them.

    What was learnt is filed by number, so it must be dropped whenever the numbering starts anew.
    `begin` then makes the engine's empty record. It is given the new table, and an array for each
    of the traits in `names`. A genotype's number is its index in those arrays, which fill up as
    genotypes appear.
    """

    def __init__(
        self, names: Sequence[str], begin: Callable[[Numbering, dict[str, Floats]], Knowledge]
    ) -> None:
        self._names = names
        self._begin = begin
        self._start_anew(Numbering(len(names), FIRST_ROOM_FOR_GENOTYPES))

    @property
    def knowledge(self) -> Knowledge:
        """What `begin` made for the present numbering. A call of `number` may replace it."""
        return self._present[1]

    def number(self, traits: Sequence[Floats]) -> Indices:
        """The genotype of each agent, given an array for each trait."""
        genotypes = self.number_if_room(traits)
        while genotypes is None:
            table, _ = self._present
            self._start_anew(table.replacement_for(_as_entries(traits)))
            genotypes = self.number_if_room(traits)
        return genotypes

    def number_if_room(self, traits: Sequence[Floats]) -> Indices | None:
        """The same, but None if that would need a new numbering."""
        table, _ = self._present
        return table.number(_as_entries(traits))

    def _start_anew(self, table: Numbering) -> None:
        traits = dict(zip(self._names, table.known.view(np.float64), strict=True))
        # One assignment replaces both, so that Ctrl-C cannot leave them mismatched.
        self._present = (table, self._begin(table, traits))


def _as_entries(traits: Sequence[Floats]) -> tuple[TableEntries, ...]:
    """Traits are compared bit for bit, so that NaN, which marks a missing one, equals itself."""
    return tuple([values.view(np.uint64) for values in traits])
