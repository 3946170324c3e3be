"""The tables of a scan, streamed from its store. Files and DataFrames are both made from these."""

from __future__ import annotations

import math
from collections.abc import Iterator
from functools import cache, cached_property
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from ..check.columns import RECORDED, with_statistics
from ..plan.sets import ParameterSet
from ..store.database import Store, StoredRun
from ..store.manifest import Manifest
from .gaps import Gaps
from .moves import ScanMoves

if TYPE_CHECKING:
    import pyarrow as pa

CONFIDENCE = 0.95
_CHUNK_ROWS = 50_000
_CHUNK_RUNS = 500

CellValue = float | str | None


class _RunRecording(NamedTuple):
    run_cells: dict[str, CellValue]  # These identify the run, and are repeated on all its rows.
    columns: dict[str, np.ndarray]

    @property
    def n_rows(self) -> int:
        return len(next(iter(self.columns.values())))


class Tables:
    """The columns and rows of the table of runs, of the summary and of each recording."""

    def __init__(self, store: Store, manifest: Manifest) -> None:
        self.store = store
        self.manifest = manifest
        self.varied = manifest.varied
        self.replicates = manifest.settings["replicates"]
        self.has_labels = any("label" in row for row in manifest.table)
        shared = ("collect_every", "generations", "burn_in")
        self._shared = {name: manifest.settings[name] for name in shared}
        position, first_set = next(store.sets())
        self._set_columns = list(self._set_cells(position, first_set))

        others = store.measures()
        counts = [f"{name}_n" for name in others]
        self.moves = ScanMoves(store)
        # The heading of each measure, by the name under which it is stored.
        self.headings = {name: name for name in others}
        self.headings |= self.moves.headings(
            [*self._set_columns, *with_statistics(others), *counts]
        )
        self.measures = list(self.headings.values())

    @cached_property
    def gaps(self) -> Gaps:
        return Gaps(self.store, self.manifest.settings["generations"])

    @cached_property
    def _incomplete(self) -> list[str]:
        """The stored names of the measures that lack some values."""
        return [name for name in sorted(self.gaps.measures) if name in self.headings]

    def _unique_name(self, name: str) -> str:
        """The name for a column of counts, with underscores added if the user has taken it."""
        while name in self._set_columns or name in self.measures:
            name += "_"
        return name

    @property
    def run_columns(self) -> list[str]:
        counts = ["last_generation", *(f"{self.headings[name]}_n" for name in self._incomplete)]
        first = ["run", *self._set_columns, "replicate", "seed", *self.measures, "error"]
        return [*first, *map(self._unique_name, counts)]

    def run_rows(self) -> Iterator[list[CellValue]]:
        for position, parameter_set in self.store.sets():
            set_cells = self._set_cells(position, parameter_set).values()
            for run in self.store.runs(parameter_set.digest):
                number = position * self.replicates + run.replicate
                means = map(run.measures.get, self.headings)
                counts = self._counts(run)
                yield [number, *set_cells, run.replicate, run.seed, *means, run.error, *counts]

    def _counts(self, run: StoredRun) -> list[CellValue]:
        """The run's last generation, then how many values it has of each incomplete measure."""
        names = self._incomplete
        extent = run.extent
        if extent is None:
            return [None] * (1 + len(names))
        counts = {name: extent.n_rows for name, mean in run.measures.items() if mean is not None}
        counts |= extent.counts
        return [extent.last_generation, *(counts.get(name, 0) for name in names)]

    def find_run(self, number: int) -> tuple[dict[str, CellValue], int] | None:
        """The parameters and the seed of a stored run."""
        position, replicate = divmod(number, self.replicates)
        if parameter_set := self.store.set_at(position):
            for run in self.store.runs(parameter_set.digest):
                if run.replicate == replicate:
                    return parameter_set.parameters, run.seed
        return None

    @property
    def summary_columns(self) -> list[str]:
        counts = [self._unique_name(f"{name}_n") for name in self.measures]
        return [*self._set_columns, "replicates", *with_statistics(self.measures), *counts]

    def summary_rows(self) -> Iterator[list[CellValue]]:
        for position, parameter_set in self.store.sets():
            moments = {measure: _Moments() for measure in self.headings}
            succeeded = 0
            for run in self.store.runs(parameter_set.digest):
                succeeded += run.error is None
                for measure, value in run.measures.items():
                    if value is not None and measure in moments:
                        moments[measure].add(value)
            statistics = [value for moment in moments.values() for value in moment.statistics()]
            counts = [moment.count for moment in moments.values()]
            yield [
                *self._set_cells(position, parameter_set).values(),
                succeeded,
                *statistics,
                *counts,
            ]

    def recording_schema(self, kind: str) -> pa.Schema:
        import pyarrow as pa

        value_types: dict[str, set[type]] = {name: set() for name in self.varied}
        for _, parameter_set in self.store.sets():
            for name in self.varied:
                value_types[name].add(type(parameter_set.parameters[name]))
        fields = {"run": pa.int64(), "parameter_set": pa.int64()}
        if self.has_labels:
            fields["label"] = pa.string()
        for name, types in value_types.items():
            fields[name] = _arrow_type(types)
        integer_columns = ["replicate", "generation"]
        if kind == "reciprocity":
            integer_columns.append("games")
        recorded = RECORDED.get(kind, ("generation", *self.measures))
        for name in ("replicate", *recorded):
            fields[name] = pa.int64() if name in integer_columns else pa.float64()
        return pa.schema(fields)

    def recording_chunks(self, kind: str, schema: pa.Schema) -> Iterator[pa.Table]:
        """A recording of all runs that succeeded, in pieces that are small enough for memory."""
        chunk: list[_RunRecording] = []
        n_rows = 0
        for position, parameter_set in self.store.sets():
            set_cells = self._set_cells(position, parameter_set)
            for run in self.store.runs(parameter_set.digest):
                if run.error is None:
                    number = position * self.replicates + run.replicate
                    run_cells = set_cells | {"run": number, "replicate": run.replicate}
                    stored = self.store.recording(parameter_set.digest, run.replicate, kind)
                    columns = {self.headings.get(name, name): stored[name] for name in stored}
                    recording = _RunRecording(run_cells, columns)
                    chunk.append(recording)
                    n_rows += recording.n_rows
                if n_rows >= _CHUNK_ROWS or len(chunk) >= _CHUNK_RUNS:
                    yield _stack(chunk, schema)
                    chunk = []
                    n_rows = 0
        if chunk:
            yield _stack(chunk, schema)

    def _set_cells(self, position: int, parameter_set: ParameterSet) -> dict[str, CellValue]:
        """The cells that are the same for all runs of a parameter set."""
        label = {"label": parameter_set.label} if self.has_labels else {}
        return {"parameter_set": position, **label, **parameter_set.parameters, **self._shared}


def _arrow_type(types: set[type]) -> pa.DataType:
    """The type of a column that holds values of these Python types."""
    import pyarrow as pa

    if str in types:
        return pa.string()
    if bool in types:
        return pa.bool_()
    return pa.float64() if float in types else pa.int64()


def _stack(chunk: list[_RunRecording], schema: pa.Schema) -> pa.Table:
    """One table from the recordings of several runs."""
    import pyarrow as pa

    run_of_row = np.repeat(np.arange(len(chunk)), [run.n_rows for run in chunk])
    last_run_column = schema.names.index("replicate")  # The recorded columns come after it.
    columns = []
    for index, field in enumerate(schema):
        if index <= last_run_column:
            values = [run.run_cells[field.name] for run in chunk]
            if field.type == pa.string():  # initial_delta can mix numbers with "uniform"
                values = [value if value is None else str(value) for value in values]
            columns.append(pa.array(values, field.type).take(run_of_row))
        else:
            # A trait's column is missing from the runs of other classes, and a move's from those
            # of other games.
            parts = [run.columns.get(field.name, np.full(run.n_rows, np.nan)) for run in chunk]
            columns.append(pa.array(np.concatenate(parts, dtype=field.type.to_pandas_dtype())))
    return pa.Table.from_arrays(columns, schema=schema)


class _Moments:
    """A running mean and variance, by Welford's method."""

    def __init__(self) -> None:
        self.count = 0
        self.mean = 0.0
        self.squared_deviations = 0.0

    def add(self, value: float) -> None:
        self.count += 1
        step = value - self.mean
        self.mean += step / self.count
        self.squared_deviations += step * (value - self.mean)

    def statistics(self) -> list[float | None]:
        """The mean, the standard deviation and the ends of the mean's confidence interval."""
        if self.count < 2:
            return [self.mean if self.count else None, None, None, None]
        sd = math.sqrt(self.squared_deviations / (self.count - 1))
        margin = _student_t(self.count - 1) * sd / math.sqrt(self.count)
        return [self.mean, sd, self.mean - margin, self.mean + margin]


@cache
def _student_t(degrees_of_freedom: int) -> float:
    """The critical value of Student's t for a two-sided interval."""
    from scipy.special import stdtrit

    return float(stdtrit(degrees_of_freedom, (1 + CONFIDENCE) / 2))
