"""How some trials ended, and what that says about the probability of fixation."""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.stats import binomtest

Counts = NDArray[np.int64]

CONFIDENCE = 0.95
# Stopping once an interval is narrow favours those that are narrow by luck. At this level they
# still cover 95% of the time, which the tests work out exactly.
CONFIDENCE_WHEN_STOPPING = 0.98
FIRST_LOOK, GROWTH = 100, 1.25


class Tally(NamedTuple):
    trials: int = 0
    fixed: int = 0
    undecided: int = 0
    generations_to_fix: int = 0  # summed over the trials in which the mutant did

    @classmethod
    def of(cls, mutants: Counts, generations: Counts, n_agents: int) -> Tally:
        """From the number of mutants at the end of each trial, and its length."""
        fixed, lost = mutants == n_agents, mutants == 0
        undecided = ~(fixed | lost)
        return cls(
            len(fixed), int(fixed.sum()), int(undecided.sum()), int(generations[fixed].sum())
        )

    def plus(self, other: Tally) -> Tally:
        return Tally(*(a + b for a, b in zip(self, other, strict=True)))

    def interval(self, confidence: float) -> tuple[float, float]:
        """It holds whichever way the undecided trials would end."""
        (low, _), (_, high) = self._intervals(confidence)
        return low, high

    def sampling_error(self) -> float:
        """The part of the interval's half-width that more trials can shrink."""
        return max(high - low for low, high in self._intervals(CONFIDENCE_WHEN_STOPPING)) / 2

    def _intervals(self, confidence: float) -> list[tuple[float, float]]:
        """Clopper and Pearson's, if none of the undecided fix and if all do."""
        if not self.trials:
            return [(0.0, 1.0)] * 2
        counts = self.fixed, self.fixed + self.undecided
        intervals = (binomtest(k, self.trials).proportion_ci(confidence) for k in counts)
        return [(float(low), float(high)) for low, high in intervals]


def looks() -> Iterator[int]:
    """The numbers of trials after which a tally may be found precise enough.

    They are set beforehand, so that the answer cannot depend on which trials finish first.
    """
    trials = FIRST_LOOK
    while True:
        yield trials
        trials = math.ceil(trials * GROWTH)
