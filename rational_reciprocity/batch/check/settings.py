"""The settings that all the runs of a scan share, such as their length and what they record."""

from dataclasses import dataclass
from typing import Any

from ...checks import check_integer, match_name
from ...parameters import PARAMETERS, parse_number
from ..read.axes import MAX_RUNS
from ..read.entries import Entries
from ..read.errors import errors_at
from .inputs import CheckedValue

# What a run can record beside its averages. All but "series" sort the agents into bins of δ.
RECORDINGS = ("series", "distribution", "distribution_series", "reciprocity")
COLLECTING = ("collect_every", "n_bins")  # the settings that are written among the parameters
MAX_GENERATIONS = 10**9
MAX_COLLECTED = 2_000_000  # collected generations after generation 0, which a run holds in memory
MAX_DISTRIBUTION_ROWS = 10_000_000

_DEFAULTS = {"generations": 1_000, "replicates": 1, "seed": 0}
_LIMITS = {
    "generations": (0, MAX_GENERATIONS),
    "burn_in": (0, MAX_GENERATIONS),
    "replicates": (1, MAX_RUNS),
    "seed": (0, 2**128),
}


@dataclass(frozen=True)
class ScanSettings:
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
        never_collects = every == 0
        if never_collects or self._last_collected() < self.burn_in:
            raise ValueError(
                f"collect_every = {every} collects no generation from burn_in to the end, so "
                f"there is nothing to average. Try {max((self.generations - self.burn_in), 1)}."
            )
        self._check_memory()

    def _last_collected(self) -> int:
        return self.generations - self.generations % self.collect_every

    def _check_memory(self) -> None:
        """Refuse runs that would collect too many rows, by whichever of two limits comes first."""
        most_generations = MAX_COLLECTED + 1
        bins_come_first = most_generations * self.n_bins > MAX_DISTRIBUTION_ROWS
        if "distribution_series" in self.record and bins_come_first:
            self._check_rows(self.n_bins, MAX_DISTRIBUTION_ROWS, "rows of distribution_series")
        else:
            self._check_rows(1, most_generations, "generations")

    def _check_rows(self, rows_per_generation: int, limit: int, unit: str) -> None:
        n_collected = self.generations // self.collect_every + 1  # with generation 0
        n_rows = n_collected * rows_per_generation
        if n_rows > limit:
            smallest_interval = self.generations // (limit // rows_per_generation) + 1
            raise ValueError(
                f"A run would collect {n_rows:,} {unit}, and the limit is {limit:,}. "
                f"Raise collect_every to {smallest_interval:,} or more."
            )

    @property
    def records_bins(self) -> bool:
        """Whether any recording is by bins of δ."""
        return any(kind != "series" for kind in self.record)

    def affecting_results(self) -> dict[str, object]:
        """The settings that a stored run depends on."""
        unused = {"replicates"} if self.records_bins else {"replicates", "n_bins"}
        return {name: value for name, value in vars(self).items() if name not in unused}


def check_settings(entries: Entries, shared: dict[str, CheckedValue]) -> ScanSettings:
    """The settings, from the top-level keys and the checked parameters that all runs share."""
    values: dict[str, Any] = dict(_DEFAULTS, record=[])
    for name in (*_LIMITS, "record"):
        if entry := entries.keys.get(name):
            with errors_at(entry.location):
                values[name] = _check_setting(name, entry.value)
    values.setdefault("burn_in", values["generations"] // 2)
    for name in COLLECTING:
        values[name] = shared.get(name, PARAMETERS[name].default)
    with errors_at(entries.origin):
        return ScanSettings(**values)


def _check_setting(name: str, value: object) -> int | list[str]:
    if name != "record":
        number = parse_number(value) if isinstance(value, str) else value
        return check_integer(name, number, *_LIMITS[name])
    kinds = value if isinstance(value, list | tuple | set) else [value]
    chosen = {match_name(kind, RECORDINGS, "recording") for kind in kinds}
    return [kind for kind in RECORDINGS if kind in chosen]
