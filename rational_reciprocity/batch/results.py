"""Load the folder of a scan."""

from __future__ import annotations

import os
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ..checks import check_integer
from .check.columns import with_statistics
from .store.database import STORE_FILE, open_store
from .store.manifest import Manifest
from .tables.command import write_command
from .tables.gaps import Gaps
from .tables.rows import CellValue, Tables

if TYPE_CHECKING:
    import pandas as pd


def load_scan(folder: str | os.PathLike[str]) -> ScanResults:
    """Open a scan's folder, finished or not. This runs no code from it.

    A warning tells of runs that stopped early, and of missing values.
    """
    return open_results(folder, warns=True)


def open_results(folder: str | os.PathLike[str], warns: bool) -> ScanResults:
    path = Path(folder).expanduser()
    with open_store(path) as store:
        manifest = store.manifest()
        if manifest and warns:
            Gaps(store, manifest.settings["generations"]).warn()
    if manifest is None:
        raise ValueError(f"{path} holds no scan. Give the folder that has {STORE_FILE} in it.")
    return ScanResults(path.absolute(), manifest.content)


class ScanResults:
    """The tables of one scan as DataFrames, from `load_scan`.

    Each is read when it is first asked for. That raises a `ValueError` for a recording that the
    scan did not keep, and if the scan has been extended since it was loaded.

    `folder` is the absolute path, `manifest` holds the specification and the versions, and
    `varied` names the parameters that take several values.
    """

    def __init__(self, folder: Path, manifest: dict[str, Any]) -> None:
        self.folder = folder
        self.manifest = manifest
        self._stored = Manifest(manifest)
        self.varied: list[str] = self._stored.varied

    def __repr__(self) -> str:
        return f"load_scan({str(self.folder)!r})"

    @cached_property
    def runs(self) -> pd.DataFrame:
        """One row per run: parameters, `seed`, time averages after the burn-in, and `error`.

        `last_generation` tells how long the run lasted.
        """
        with self._tables() as tables:
            return self._frame(tables.run_columns, tables.run_rows(), tables.measures)

    @cached_property
    def summary(self) -> pd.DataFrame:
        """One row per parameter set: means, their counts, standard deviations and 95% intervals."""
        with self._tables() as tables:
            statistics = with_statistics(tables.measures)
            return self._frame(tables.summary_columns, tables.summary_rows(), statistics)

    @cached_property
    def series(self) -> pd.DataFrame:
        """A recording of the measures: one row per run and collected generation."""
        return self._recording("series")

    @cached_property
    def distribution(self) -> pd.DataFrame:
        """A recording: one row per run and δ bin, with its mean `share` after the burn-in."""
        return self._recording("distribution")

    @cached_property
    def distribution_series(self) -> pd.DataFrame:
        """A recording: one row per run, collected generation and δ bin, with its `share`."""
        return self._recording("distribution_series")

    @cached_property
    def reciprocity(self) -> pd.DataFrame:
        """A recording: cooperation given and received after the burn-in, per run and δ bin."""
        return self._recording("reciprocity")

    def command(self, run: int) -> str:
        """The `reciprocity run`, for a POSIX shell, that repeats the run with this number exactly.

        A warning says what it lacks: reporters are left out, a class that was passed as an object
        stands as `FILE.py:Class`, and a class's file may have changed since the scan.
        """
        number = check_integer("run", run)
        with self._tables() as tables:
            parameters_and_seed = tables.find_run(number)
        if parameters_and_seed is None:
            raise ValueError(f"The scan has no run {run}. Take a number from the column run.")
        parameters, seed = parameters_and_seed
        return write_command(self.folder, self._stored, parameters, seed)

    def _recording(self, kind: str) -> pd.DataFrame:
        import pyarrow as pa

        if kind not in self._stored.settings["record"]:
            raise ValueError(
                f'This scan did not record {kind}. Scan into a new folder with record = ["{kind}"].'
            )
        with self._tables() as tables:
            schema = tables.recording_schema(kind)
            chunks = [schema.empty_table(), *tables.recording_chunks(kind, schema)]
        return self._with_classes(pa.concat_tables(chunks).to_pandas())

    @contextmanager
    def _tables(self) -> Iterator[Tables]:
        with open_store(self.folder) as store:
            # Extending a scan renumbers its runs, so new tables would not match those read before.
            current = store.manifest()
            if current is None or current.specification != self._stored.specification:
                raise ValueError(f"{self.folder} has changed. Call load_scan again.")
            yield Tables(store, self._stored)

    def _frame(
        self, columns: list[str], rows: Iterable[list[CellValue]], float_columns: list[str]
    ) -> pd.DataFrame:
        import pandas as pd

        frame = pd.DataFrame(rows, columns=columns)
        # A column that has only None would get the dtype object, though these hold numbers.
        optional = frame.filter(["width", "height", "initial_delta", "last_generation"])
        empty = list(optional.columns[optional.isna().all()])
        return self._with_classes(frame.astype(dict.fromkeys(float_columns + empty, float)))

    def _with_classes(self, frame: pd.DataFrame) -> pd.DataFrame:
        """Note the user's classes, so that plots leave out the thresholds of the paper's agents."""
        if self._stored.agent_classes:
            frame.attrs["agent_classes"] = list(self._stored.agent_classes)
        return frame
