"""What the means of a scan do not cover: runs that stopped early, and missing values."""

import logging
from collections import Counter

from ..check.columns import MOVE_MARK
from ..store.database import Store

log = logging.getLogger(__name__)


class Gaps:
    """Counts of the runs that have each kind of gap."""

    def __init__(self, store: Store, generations: int) -> None:
        self._store = store
        self.n_stopped = 0  # before the last generation
        self.n_before_burn_in = 0  # Of the stopped runs, these count with their last state.
        self.n_lost = 0  # These stopped before the burn-in, and an old release stored no means.
        self.n_without_moves = store.count_without_moves()  # An old release stored these too.
        self.measures: Counter[str] = Counter()  # how many runs lack values, by stored name
        for run in store.incomplete_runs(generations):
            if run.extent is None:
                self.n_lost += 1
            else:
                self.n_stopped += run.extent.last_generation < generations
                self.n_before_burn_in += run.extent.is_last_state
                self.measures.update(run.extent.counts.keys())

    def sentences(self) -> list[tuple[str, str]]:
        """For each kind of gap, a sentence that reports it and a sentence of advice."""
        of_all = f"of {self._store.count():,} runs"
        sentences = []
        if self.n_stopped:
            text = f"{self.n_stopped:,} {of_all} stopped early"
            if count := self.n_before_burn_in:
                text += f"; {count:,} did so before the burn-in, and count with their last state"
            sentences.append((f"{text}.", "See the column last_generation."))
        if self.n_lost:
            text = f"{self.n_lost:,} {of_all} stopped before the burn-in, and are in no mean."
            advice = "An earlier release kept nothing of them; scan into a new folder."
            sentences.append((text, advice))
        if self.n_without_moves:
            text = f"{self.n_without_moves:,} {of_all} are in no mean of moves."
            advice = "An earlier release did not count moves; scan into a new folder for them."
            sentences.append((text, advice))
        for stored_name, count in sorted(self.measures.items()):
            name = stored_name.removeprefix(MOVE_MARK)
            text = f"{name} lacks values in {count:,} {of_all}."
            advice = f"The column {name}_n has the number of values in each mean."
            sentences.append((text, advice))
        return sentences

    def warn(self) -> None:
        for text, advice in self.sentences():
            log.warning("%s %s", text, advice)
