"""How a measurement over seeds becomes a verdict."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from enum import StrEnum

import pandas as pd

from ..plots.common import half_interval
from .studies import Studies


class Verdict(StrEnum):
    HOLDS = "holds"
    IN_PART = "holds in part"
    FAILS = "fails"


@dataclass(frozen=True)
class Check:
    """A quantity that must lie strictly between two bounds at every point where it is measured.

    `measure` takes the studies and returns a row for each point and a column for each seed. The
    mean over seeds is judged, or with `surely` its whole 95% interval, as for a claim of a sign.
    """

    quantity: str
    measure: Callable[[Studies], pd.DataFrame]
    above: float = -math.inf
    below: float = math.inf
    surely: bool = False

    @property
    def criterion(self) -> str:
        if math.isinf(self.below):
            bound = f"above {self.above:g}"
        elif math.isinf(self.above):
            bound = f"below {self.below:g}"
        else:
            bound = f"between {self.above:g} and {self.below:g}"
        interval = ", with its whole interval" if self.surely else ""
        return f"{self.quantity}: {bound.replace('-', '−')}{interval}."

    def judge(self, studies: Studies) -> pd.DataFrame:
        """For each point: its mean, the half width of its 95% interval, and whether it passes."""
        seeds = self.measure(studies)
        if seeds.empty:
            raise RuntimeError(f"No run measures this: {self.quantity}.")
        mean = seeds.mean(axis=1, skipna=False)
        half = half_interval(seeds.std(axis=1), seeds.count(axis=1))
        slack = half if self.surely else 0
        met = (mean - slack > self.above) & (mean + slack < self.below)
        return pd.DataFrame({"mean": mean, "interval": half, "met": met})


class Claim:
    def __init__(self, number: str, statement: str, *checks: Check) -> None:
        self.number, self.statement, self.checks = number, statement, checks

    def judge(self, studies: Studies) -> "Finding":
        return Finding(self, tuple(check.judge(studies) for check in self.checks))


@dataclass(frozen=True)
class Finding:
    """A claim, and the judged points of each of its checks."""

    claim: Claim
    points: tuple[pd.DataFrame, ...]

    @property
    def verdict(self) -> Verdict:
        """It holds if every check is met everywhere, and fails if some check is met nowhere."""
        if all(table["met"].all() for table in self.points):
            return Verdict.HOLDS
        somewhere = all(table["met"].any() for table in self.points)
        return Verdict.IN_PART if somewhere else Verdict.FAILS
