"""What the means of a scan do not cover: runs that stopped early, and missing values."""

import logging
from collections import Counter

from ..store.database import Store

log = logging.getLogger(__name__)


class Gaps:
    def __init__(self, store: Store, generations: int) -> None:
        self._store = store
        self.n_stopped = self.n_before_burn_in = self.n_lost = 0
        self.measures: Counter[str] = Counter()  # how many runs lack values of each
        for run in store.incomplete_runs(generations):
            if run.extent is None:
                self.n_lost += 1
            else:
                self.n_stopped += run.extent.last_generation < generations
                self.n_before_burn_in += run.extent.is_last_state
                self.measures.update(run.extent.counts.keys())

    def sentences(self) -> list[tuple[str, str]]:
        """Each kind of gap in a sentence, with another that says where to learn more."""
        of = f"of {self._store.count():,} runs"
        found = []
        if self.n_stopped:
            text = f"{self.n_stopped:,} {of} stopped early"
            if count := self.n_before_burn_in:
                text += f"; {count:,} did so before the burn-in, and count with their last state"
            found.append((f"{text}.", "See the column last_generation."))
        if self.n_lost:
            text = f"{self.n_lost:,} {of} stopped before the burn-in, and are in no mean."
            found.append((text, "An earlier release kept nothing of them; scan into a new folder."))
        for name, count in sorted(self.measures.items()):
            text = f"{name} lacks values in {count:,} {of}."
            found.append((text, f"The column {name}_n has the number of values in each mean."))
        return found

    def warn(self) -> None:
        for text, advice in self.sentences():
            log.warning("%s %s", text, advice)
