"""How some trials ended, and what that says about the probability of fixation."""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import NamedTuple

from scipy.special import betaincinv

from ..simulation.population.rounds import Counts

CONFIDENCE = 0.95
# Stopping once an interval is narrow favours those that are narrow by luck. At this level they
# still cover 95% of the time, which the tests work out exactly.
CONFIDENCE_WHEN_STOPPING = 0.98
FIRST_CHECKPOINT, GROWTH = 100, 1.25


class Tally(NamedTuple):
    trials: int = 0
    fixed: int = 0
    undecided: int = 0
    generations_to_fix: int = 0  # summed over the trials in which the mutant fixed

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
        """The confidence interval, which holds whichever way the undecided trials would end."""
        low, _ = _exact_interval(self.fixed, self.trials, confidence)
        _, high = _exact_interval(self.fixed + self.undecided, self.trials, confidence)
        return low, high

    def sampling_error(self) -> float:
        """The part of the interval's half-width that more trials can shrink."""
        counts = self.fixed, self.fixed + self.undecided
        intervals = (_exact_interval(k, self.trials, CONFIDENCE_WHEN_STOPPING) for k in counts)
        return max(high - low for low, high in intervals) / 2


def _exact_interval(count: int, trials: int, confidence: float) -> tuple[float, float]:
    """The Clopper-Pearson interval. SciPy's binomtest finds the same ends, far more slowly."""
    tail, others = (1 - confidence) / 2, trials - count
    low = betaincinv(count, others + 1, tail) if count else 0
    high = betaincinv(count + 1, others, 1 - tail) if others else 1
    return float(low), float(high)


def checkpoints() -> Iterator[int]:
    """The numbers of trials after which a tally may be found precise enough.

    They are set beforehand, so that the answer cannot depend on which trials finish first.
    """
    trials = FIRST_CHECKPOINT
    while True:
        yield trials
        trials = math.ceil(trials * GROWTH)
