"""How some trials ended, and what that says about the probability of fixation."""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import NamedTuple

from scipy.special import betaincinv

from ..simulation.population.rounds import Counts

CONFIDENCE = 0.95
# Stopping once an interval is narrow favours intervals that are narrow by chance. With this
# higher confidence they still hold the true probability 95% of the time, as the tests work out.
CONFIDENCE_WHEN_STOPPING = 0.98
FIRST_CHECKPOINT = 100
CHECKPOINT_GROWTH = 1.25


class Tally(NamedTuple):
    """Counts of trials. In those that are neither `fixed` nor `undecided`, the mutant was lost."""

    trials: int = 0
    fixed: int = 0
    undecided: int = 0
    generations_to_fix: int = 0  # This is summed over the trials in which the mutant fixed.

    @classmethod
    def of(cls, mutants: Counts, generations: Counts, n_agents: int) -> Tally:
        """Count trials, given the number of mutants at the end of each, and its length."""
        fixed = mutants == n_agents
        lost = mutants == 0
        undecided = ~(fixed | lost)
        return cls(
            trials=len(fixed),
            fixed=int(fixed.sum()),
            undecided=int(undecided.sum()),
            generations_to_fix=int(generations[fixed].sum()),
        )

    def plus(self, other: Tally) -> Tally:
        return Tally(*(count + more for count, more in zip(self, other, strict=True)))

    def interval(self, confidence: float) -> tuple[float, float]:
        """A Clopper-Pearson interval that holds whichever way the undecided trials would end.

        1. For the low end, count every undecided trial as lost.
        2. For the high end, count every undecided trial as fixed.
        """
        low, _ = _clopper_pearson(self.fixed, self.trials, confidence)
        _, high = _clopper_pearson(self.fixed + self.undecided, self.trials, confidence)
        return low, high

    def sampling_error(self) -> float:
        """The half-width that the stopping rule tests, which more trials can always shrink.

        1. Find one Clopper-Pearson interval with the undecided trials lost, and one with all fixed.
        2. Take half the width of the wider one. The gap between the two would never shrink.
        """
        widths = []
        for successes in (self.fixed, self.fixed + self.undecided):
            low, high = _clopper_pearson(successes, self.trials, CONFIDENCE_WHEN_STOPPING)
            widths.append(high - low)
        return max(widths) / 2


def _clopper_pearson(successes: int, trials: int, confidence: float) -> tuple[float, float]:
    """The Clopper-Pearson (exact) interval for a binomial probability.

    1. Give each tail half of 1 − `confidence`.
    2. The low end cuts the lower tail off Beta(successes, failures + 1). Without successes it is 0.
    3. The high end cuts the upper tail off Beta(successes + 1, failures). Without failures it is 1.

    SciPy's binomtest finds the same ends, far more slowly.
    """
    tail = (1 - confidence) / 2
    failures = trials - successes
    low = betaincinv(successes, failures + 1, tail) if successes else 0
    high = betaincinv(successes + 1, failures, 1 - tail) if failures else 1
    return float(low), float(high)


def checkpoints() -> Iterator[int]:
    """The numbers of trials after which the sequential stopping rule tests the precision.

    They grow geometrically: 100, 125, 157, and so on. They are set beforehand, so that the answer
    cannot depend on which trials finish first.
    """
    trials = FIRST_CHECKPOINT
    while True:
        yield trials
        trials = math.ceil(trials * CHECKPOINT_GROWTH)
