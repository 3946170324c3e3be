"""What all the runs of a scan share."""

from dataclasses import dataclass
from typing import Any

from ...checks import check_integer, match_name
from ...parameters import PARAMETERS, parse_number
from ..read.axes import MAX_RUNS
from ..read.entries import Entries, errors_at
from .inputs import Value

RECORDINGS = ("series", "distribution", "distribution_series", "reciprocity")
COLLECTING = ("collect_every", "n_bins")  # the settings that are written among the parameters
MAX_GENERATIONS = 10**9
MAX_COLLECTED = 2_000_000  # after generation 0; a run holds them in memory
MAX_DISTRIBUTION_ROWS = 10_000_000

_DEFAULTS = {"generations": 1_000, "replicates": 1, "seed": 0}
_LIMITS = {
    "generations": (0, MAX_GENERATIONS),
    "burn_in": (0, MAX_GENERATIONS),
    "replicates": (1, MAX_RUNS),
    "seed": (0, 2**128),
}


@dataclass(frozen=True)
class Settings:
    generations: int
    burn_in: int
    replicates: int
    seed: int
    record: list[str]
    collect_every: int
    n_bins: int

    def __post_init__(self) -> None:
        if self.burn_in > self.generations:
            raise ValueError(
                f"burn_in is {self.burn_in:,}, but runs end at generation {self.generations:,}. "
                "Lower burn_in or raise generations."
            )
        every = self.collect_every
        if not every or self.generations - self.generations % every < self.burn_in:
            raise ValueError(
                f"collect_every = {every} collects no generation from burn_in to the end, so "
                f"there is nothing to average. Try {max((self.generations - self.burn_in), 1)}."
            )
        collected = self.generations // every + 1  # with generation 0
        most, what, each = MAX_COLLECTED + 1, "generations", 1
        if "distribution_series" in self.record and most * self.n_bins > MAX_DISTRIBUTION_ROWS:
            most, what, each = MAX_DISTRIBUTION_ROWS, "rows of distribution_series", self.n_bins
        if collected * each > most:
            raise ValueError(
                f"A run would collect {collected * each:,} {what}, and the limit is {most:,}. "
                f"Raise collect_every to {self.generations // (most // each) + 1:,} or more."
            )

    @property
    def records_bins(self) -> bool:
        return any(kind != "series" for kind in self.record)

    def behind_results(self) -> dict[str, object]:
        """The settings that a stored run depends on."""
        unused = {"replicates"} if self.records_bins else {"replicates", "n_bins"}
        return {name: value for name, value in vars(self).items() if name not in unused}


def check_settings(entries: Entries, shared: dict[str, Value]) -> Settings:
    values: dict[str, Any] = dict(_DEFAULTS, record=[])
    for name in (*_LIMITS, "record"):
        if entry := entries.keys.get(name):
            with errors_at(entry.place):
                values[name] = _check(name, entry.value)
    values.setdefault("burn_in", values["generations"] // 2)
    values |= {n: shared.get(n, PARAMETERS[n].default) for n in COLLECTING}
    with errors_at(entries.origin):
        return Settings(**values)


def _check(name: str, value: object) -> int | list[str]:
    if name != "record":
        number = parse_number(value) if isinstance(value, str) else value
        return check_integer(name, number, *_LIMITS[name])
    listed = value if isinstance(value, list | tuple | set) else [value]
    chosen = {match_name(kind, RECORDINGS, "recording") for kind in listed}
    return [kind for kind in RECORDINGS if kind in chosen]
