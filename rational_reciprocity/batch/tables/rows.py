"""The tables of a scan, streamed from its store. Files and DataFrames are both made from these."""

from __future__ import annotations

import math
from collections.abc import Iterator
from functools import cache, cached_property
from typing import TYPE_CHECKING

import numpy as np

from ..check.columns import RECORDED, with_statistics
from ..plan.sets import ParameterSet
from ..store.database import Store, StoredRun
from ..store.manifest import Manifest
from .gaps import Gaps

if TYPE_CHECKING:
    import pyarrow as pa

CONFIDENCE = 0.95
_CHUNK_ROWS = 50_000
_CHUNK_RUNS = 500

Cell = float | str | None
Recording = tuple[dict[str, Cell], dict[str, np.ndarray]]  # the keys of a run, and its columns


class Tables:
    def __init__(self, store: Store, manifest: Manifest) -> None:
        self.store, self.manifest, self.varied = store, manifest, manifest.varied
        self.replicates = manifest.settings["replicates"]
        self.has_labels = any("label" in row for row in manifest.table)
        self.measures = store.measures()
        shared = ("collect_every", "generations", "burn_in")
        self._shared = {name: manifest.settings[name] for name in shared}
        self._set_columns = list(self._describe(*next(store.sets())))

    @cached_property
    def gaps(self) -> Gaps:
        return Gaps(self.store, self.manifest.settings["generations"])

    def column(self, name: str) -> str:
        """The name of one of our newer columns. It gives way to a column of the user's."""
        while name in self._set_columns or name in self.measures:
            name += "_"
        return name

    @property
    def run_columns(self) -> list[str]:
        counts = ["last_generation", *(f"{name}_n" for name in sorted(self.gaps.measures))]
        first = ["run", *self._set_columns, "replicate", "seed", *self.measures, "error"]
        return [*first, *map(self.column, counts)]

    def run_rows(self) -> Iterator[list[Cell]]:
        for position, each in self.store.sets():
            described = self._describe(position, each).values()
            for run in self.store.runs(each.digest):
                number = position * self.replicates + run.replicate
                means, counts = map(run.measures.get, self.measures), self._counts(run)
                yield [number, *described, run.replicate, run.seed, *means, run.error, *counts]

    def _counts(self, run: StoredRun) -> list[Cell]:
        """The run's last generation, and its number of values of each measure that has gaps."""
        names, extent = sorted(self.gaps.measures), run.extent
        if extent is None:
            return [None] * (1 + len(names))
        counts = {name: extent.n_rows for name, mean in run.measures.items() if mean is not None}
        return [extent.last_generation, *((counts | extent.counts).get(name, 0) for name in names)]

    def find_run(self, number: int) -> tuple[dict[str, Cell], int] | None:
        """The parameters and the seed of a stored run."""
        position, replicate = divmod(number, self.replicates)
        if each := self.store.set_at(position):
            for run in self.store.runs(each.digest):
                if run.replicate == replicate:
                    return each.parameters, run.seed
        return None

    @property
    def summary_columns(self) -> list[str]:
        counts = [self.column(f"{name}_n") for name in self.measures]
        return [*self._set_columns, "replicates", *with_statistics(self.measures), *counts]

    def summary_rows(self) -> Iterator[list[Cell]]:
        for position, each in self.store.sets():
            moments = {measure: _Moments() for measure in self.measures}
            succeeded = 0
            for run in self.store.runs(each.digest):
                succeeded += run.error is None
                for measure, value in run.measures.items():
                    if value is not None and measure in moments:
                        moments[measure].add(value)
            statistics = [value for moment in moments.values() for value in moment.statistics()]
            counts = [moment.count for moment in moments.values()]
            yield [*self._describe(position, each).values(), succeeded, *statistics, *counts]

    def recording_schema(self, kind: str) -> pa.Schema:
        import pyarrow as pa

        kinds: dict[str, set[type]] = {name: set() for name in self.varied}
        for _, each in self.store.sets():
            for name in self.varied:
                kinds[name].add(type(each.parameters[name]))
        fields = {"run": pa.int64(), "parameter_set": pa.int64()}
        fields |= {"label": pa.string()} if self.has_labels else {}
        for name, found in kinds.items():
            number = pa.float64() if float in found else pa.int64()
            fields[name] = pa.string() if str in found else pa.bool_() if bool in found else number
        counts = ["replicate", "generation", *(["games"] if kind == "reciprocity" else [])]
        for name in ("replicate", *RECORDED.get(kind, ("generation", *self.measures))):
            fields[name] = pa.int64() if name in counts else pa.float64()
        return pa.schema(fields)

    def recording_chunks(self, kind: str, schema: pa.Schema) -> Iterator[pa.Table]:
        chunk: list[Recording] = []
        rows = 0
        for position, each in self.store.sets():
            described = self._describe(position, each)
            for run in self.store.runs(each.digest):
                if run.error is None:
                    number = position * self.replicates + run.replicate
                    data = self.store.recording(each.digest, run.replicate, kind)
                    chunk.append((described | {"run": number, "replicate": run.replicate}, data))
                    rows += _length(data)
                if rows >= _CHUNK_ROWS or len(chunk) >= _CHUNK_RUNS:
                    yield _stack(chunk, schema)
                    chunk, rows = [], 0
        if chunk:
            yield _stack(chunk, schema)

    def _describe(self, position: int, each: ParameterSet) -> dict[str, Cell]:
        label = {"label": each.label} if self.has_labels else {}
        return {"parameter_set": position, **label, **each.parameters, **self._shared}


def _stack(chunk: list[Recording], schema: pa.Schema) -> pa.Table:
    """One table from several runs' columns, with each run's keys repeated on its rows."""
    import pyarrow as pa

    run_of_row = np.repeat(np.arange(len(chunk)), [_length(data) for _, data in chunk])
    columns = []
    for index, field in enumerate(schema):
        if index <= schema.names.index("replicate"):
            values = [keys[field.name] for keys, _ in chunk]
            if field.type == pa.string():  # initial_delta can mix numbers with "uniform"
                values = [value if value is None else str(value) for value in values]
            columns.append(pa.array(values, field.type).take(run_of_row))
        else:  # a trait's column is missing from the runs of other agent classes
            parts = [data.get(field.name, np.full(_length(data), np.nan)) for _, data in chunk]
            columns.append(pa.array(np.concatenate(parts, dtype=field.type.to_pandas_dtype())))
    return pa.Table.from_arrays(columns, schema=schema)


def _length(columns: dict[str, np.ndarray]) -> int:
    return len(next(iter(columns.values())))


class _Moments:
    """A running mean and variance, by Welford's method."""

    def __init__(self) -> None:
        self.count, self.mean, self.squares = 0, 0.0, 0.0

    def add(self, value: float) -> None:
        self.count += 1
        step = value - self.mean
        self.mean += step / self.count
        self.squares += step * (value - self.mean)

    def statistics(self) -> list[float | None]:
        """The mean, the standard deviation and the ends of the mean's confidence interval."""
        if self.count < 2:
            return [self.mean if self.count else None, None, None, None]
        sd = math.sqrt(self.squares / (self.count - 1))
        margin = _student_t(self.count - 1) * sd / math.sqrt(self.count)
        return [self.mean, sd, self.mean - margin, self.mean + margin]


@cache
def _student_t(degrees_of_freedom: int) -> float:
    from scipy.special import stdtrit

    return float(stdtrit(degrees_of_freedom, (1 + CONFIDENCE) / 2))
