"""Load the folder of a scan."""

from __future__ import annotations

import os
import shlex
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ..checks import check_integer
from ..games import PRESETS
from ..parameters import PARAMETERS, flag
from .store import STORE_FILE, open_store
from .tables import Tables

if TYPE_CHECKING:
    import pandas as pd


def load_scan(folder: str | os.PathLike[str]) -> ScanResults:
    """Open a scan's folder, finished or not. This runs no code from it."""
    path = Path(folder).expanduser()
    with open_store(path) as store:
        manifest = store.manifest()
    if manifest is None:
        raise ValueError(f"{path} holds no scan. Give the folder that has {STORE_FILE} in it.")
    return ScanResults(path.absolute(), manifest)


class ScanResults:
    """The tables of one scan as DataFrames. Each is read when it is first asked for."""

    def __init__(self, folder: Path, manifest: dict[str, Any]) -> None:
        self.folder = folder
        self.manifest = manifest
        self.varied: list[str] = manifest["varied"]

    def __repr__(self) -> str:
        return f"load_scan({str(self.folder)!r})"

    @cached_property
    def runs(self) -> pd.DataFrame:
        """One row per run: parameters, seed, and time averages after the burn-in."""
        with self._tables() as tables:
            return _frame(tables.run_columns, tables.run_rows(), tables.measures)

    @cached_property
    def summary(self) -> pd.DataFrame:
        """One row per parameter set: means, standard deviations and 95% confidence intervals."""
        with self._tables() as tables:
            columns = tables.summary_columns
            statistics = columns[columns.index("replicates") + 1 :]
            return _frame(columns, tables.summary_rows(), statistics)

    @cached_property
    def series(self) -> pd.DataFrame:
        """One row per run and collected generation."""
        return self._recording("series")

    @cached_property
    def distribution(self) -> pd.DataFrame:
        """One row per run and δ bin: its mean share of the agents after the burn-in."""
        return self._recording("distribution")

    @cached_property
    def distribution_series(self) -> pd.DataFrame:
        """One row per run, collected generation and δ bin."""
        return self._recording("distribution_series")

    @cached_property
    def reciprocity(self) -> pd.DataFrame:
        """One row per run and δ bin: the cooperation given and received after the burn-in."""
        return self._recording("reciprocity")

    def command(self, run: int) -> str:
        """The line for a POSIX shell that repeats one run exactly."""
        rows = self.runs[self.runs["run"] == check_integer("run", run)].dropna(axis="columns")
        if rows.empty:
            raise ValueError(f"The scan has no run {run}. Take a number from the column run.")
        words = ["reciprocity", "run"]
        for name, value in rows.to_dict("records")[0].items():
            if name in ("generations", "burn_in", "seed") or name in PARAMETERS:
                words += self._flag(name, value)
        return shlex.join(words)

    def _flag(self, name: str, value: Any) -> list[str]:
        parameter = PARAMETERS.get(name)
        if name == "initial_delta" and self.manifest["agent_classes"]:  # they may start elsewhere
            spec = self.manifest["specification"]
            is_default = not any(
                name in each for each in (spec["parameters"], *spec.get("table", ()))
            )
        else:
            is_default = parameter is not None and value == parameter.default
        if is_default or (name == "game" and value not in PRESETS):
            return []
        if name == "structure" and value.endswith(".graphml"):
            return ["--network", str(self.folder / value)]
        if name == "initial_delta" and str(value).endswith(".txt"):
            raise ValueError(
                "The shell takes no δ per agent. Repeat this run in Python, with its seed as rng "
                f"and initial_delta=numpy.loadtxt({str(self.folder / value)!r})."
            )
        if name == "agent_type" and value in self.manifest["agent_classes"]:
            value = f"FILE.py:{value}"  # it came as a class, so its file is not known
        text = str(int(value) if parameter and parameter.kind is int else value)
        return [flag(name), text]

    def _recording(self, kind: str) -> pd.DataFrame:
        import pyarrow as pa

        if kind not in self.manifest["specification"]["record"]:
            raise ValueError(
                f'This scan did not record {kind}. Scan into a new folder with record = ["{kind}"].'
            )
        with self._tables() as tables:
            schema = tables.recording_schema(kind)
            chunks = [schema.empty_table(), *tables.recording_chunks(kind, schema)]
        return pa.concat_tables(chunks).to_pandas()

    @contextmanager
    def _tables(self) -> Iterator[Tables]:
        with open_store(self.folder) as store:
            # Extending a scan renumbers its runs, so new tables would not match those read before.
            now = store.manifest()
            if now is None or now["specification"] != self.manifest["specification"]:
                raise ValueError(f"{self.folder} has changed. Call load_scan again.")
            yield Tables(store, self.manifest)


def _frame(columns: list[str], rows: Iterable[list[Any]], floats: list[str]) -> pd.DataFrame:
    import pandas as pd

    frame = pd.DataFrame(rows, columns=columns)
    empty = [name for name in ("width", "height") if frame[name].isna().all()]
    return frame.astype(dict.fromkeys(floats + empty, float))
