"""Judges a claim: each of its checks compares a measured quantity with bounds."""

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

    `measure` returns a row for each point (such as "lattice, R = 4.1") and a column for each seed.
    The mean over seeds is judged or, with `whole_interval`, that mean's 95% confidence interval.
    """

    quantity: str
    measure: Callable[[Studies], pd.DataFrame]
    above: float = -math.inf
    below: float = math.inf
    whole_interval: bool = False

    @property
    def criterion(self) -> str:
        """The check in words, for the report."""
        if math.isinf(self.below):
            bound = f"above {self.above:g}"
        elif math.isinf(self.above):
            bound = f"below {self.below:g}"
        else:
            bound = f"between {self.above:g} and {self.below:g}"
        interval = ", with its whole interval" if self.whole_interval else ""
        return f"{self.quantity}: {bound.replace('-', '−')}{interval}."

    def judge(self, studies: Studies) -> pd.DataFrame:
        """For each point: its mean, the half width of its 95% interval, and whether it passes."""
        values = self.measure(studies)
        if values.empty:
            raise RuntimeError(f"No run measures this: {self.quantity}.")
        mean = values.mean(axis=1, skipna=False)
        half_width = half_interval(values.std(axis=1), values.count(axis=1))
        margin = half_width if self.whole_interval else 0
        met = (mean - margin > self.above) & (mean + margin < self.below)
        return pd.DataFrame({"mean": mean, "interval": half_width, "met": met})


class Claim:
    def __init__(self, number: str, statement: str, *checks: Check) -> None:
        self.number = number
        self.statement = statement
        self.checks = checks

    def judge(self, studies: Studies) -> "Finding":
        return Finding(self, tuple(check.judge(studies) for check in self.checks))


@dataclass(frozen=True)
class Finding:
    """A claim, and the table that `Check.judge` gave for each of its checks."""

    claim: Claim
    points: tuple[pd.DataFrame, ...]

    @property
    def verdict(self) -> Verdict:
        """A claim holds if every check is met everywhere, and fails if one is met nowhere."""
        if all(table["met"].all() for table in self.points):
            return Verdict.HOLDS
        if all(table["met"].any() for table in self.points):
            return Verdict.IN_PART
        return Verdict.FAILS
