"""Remembers the answers to one question, so that each genotype or pair is asked only once."""

from collections.abc import Callable, Sequence

import numpy as np

from ...kernels.numbering import TableEntries
from ...kernels.play import Indices
from .numbering import Numbering

# Spot checks step through a table by this much. It is a prime, so they reach every row in time.
SPOT_CHECK_STRIDE = 2_654_435_761

# Given the numbers of some rows, works out those rows.
AskRows = Callable[[list[int]], np.ndarray]
# Given the numbers of some rows and two sets of answers for them, raises an error if those differ.
CheckRows = Callable[[list[int], np.ndarray, np.ndarray], None]


class Answers:
    """A row of answers for each entry of a `Numbering`. The first `n_answered` rows are filled in.

    `rows` may be given. Otherwise they take their shape and type from the first answers.
    """

    def __init__(self, numbering: Numbering, rows: np.ndarray | None = None) -> None:
        self.numbering = numbering
        self.rows = np.empty(0) if rows is None else rows
        self.n_answered = 0

    def rows_of(self, entries: TableEntries) -> Indices:
        """The row of each of these integers. If the new ones do not fit, all rows are forgotten."""
        rows = self.numbering.number((entries,))
        while rows is None:
            self.n_answered = 0
            self.numbering = self.numbering.replacement_for((entries,))
            rows = self.numbering.number((entries,))
        return rows

    def entries_at(self, rows: list[int]) -> TableEntries:
        return self.numbering.known[0].take(rows)

    def fill_in(self, stop: int, ask: AskRows, again: Sequence[int], check: CheckRows) -> None:
        """Work out the missing rows below `stop`, and make a spot check of the rows in `again`.

        A spot check asks for a row a second time, which catches a class that only claims to be
        traits_only. It shares one call of `ask` with the new rows, because calls are slow.
        """
        start = self.n_answered
        answers = ask([*range(start, stop), *again])
        n_new = stop - start

        room = self.numbering.room
        if len(self.rows) < room:
            self.rows = np.empty((room, *answers.shape[1:]), answers.dtype)
        self.rows[start:stop] = answers[:n_new]
        if again:
            check(list(again), self.rows.take(again, axis=0), answers[n_new:])
        self.n_answered = stop
