"""Runs each study when it is first needed, and keeps its results in a folder."""

import hashlib
from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any

import pandas as pd

from .. import __version__
from ..batch import load_scan, scan
from ..batch.runs.pools import count_workers
from ..parameters.columns import SHARES
from ..theory import phase_diagram, replicator
from .design import BIN_COUNTS, GAMES, PLANE, SWEPT, Size, plane, scans


class Studies:
    """The evidence for the figures and the claims. Its personality columns hold shares."""

    def __init__(
        self, size: Size, folder: Path, workers: int | None = None, progress: bool = False
    ) -> None:
        self.size, self.folder, self.workers, self.progress = size, folder, workers, progress
        self.specs = scans(size)
        self._tables: dict[tuple[str, str], pd.DataFrame] = {}

    def runs(self, study: str) -> pd.DataFrame:
        """One row for each run, with its means after the burn-in."""
        if (study, "runs") not in self._tables:
            folder, bar = self.folder / study, self.progress and study.replace("_", " ")
            runs = scan(self.specs[study], folder, workers=self.workers, progress=bar, plot=False)
            if len(errors := runs["error"].dropna()):
                raise OSError(
                    f"{len(errors)} of the runs in {folder} failed. The same command retries. "
                    f"The first error: {errors.iloc[0]}"
                )
            self._tables[study, "runs"] = _with_shares(runs)
        return self._tables[study, "runs"]

    def table(self, study: str, name: str) -> pd.DataFrame:
        """Something that a study's scan recorded, such as "series"."""
        if (study, name) not in self._tables:
            self.runs(study)
            self._tables[study, name] = _with_shares(getattr(load_scan(self.folder / study), name))
        return self._tables[study, name]

    def replicator(self, study: str) -> pd.DataFrame:
        """The replicator's means at a study's points and over its window, for both fitnesses."""
        x, generations = SWEPT[study], self.specs[study]["generations"]
        jobs = [
            {"game": GAMES[study], "generations": generations, "fitness": fitness, x: value}
            for fitness in ("exponential", "linear")
            for value in self.size.points[study]
        ]
        return self._solve(study, _replicator_means, jobs)

    def replicator_by_bins(self) -> pd.DataFrame:
        jobs = [
            {"generations": self.size.generations, "n_bins": n_bins, "R": R}
            for R in self.size.points["variants"]
            for n_bins in BIN_COUNTS
        ]
        return self._solve("bins", _replicator_means, jobs)

    def replicator_plane(self) -> pd.DataFrame:
        cells, generations = plane(2 * self.size.plane_cells), self.specs["plane"]["generations"]
        jobs = [
            PLANE | {"T": cells["T"], "S": S, "generations": generations, "agent_type": kind}
            for kind in ("rational", "bounded")
            for S in cells["S"]
        ]
        return self._solve("plane", _phase_row, jobs)

    def _solve(
        self, name: str, solve: Callable[..., pd.DataFrame], jobs: Iterable[object]
    ) -> pd.DataFrame:
        """Solve in threads, since the kernel releases the GIL, unless the answer is stored."""
        digest = hashlib.sha256(repr((__version__, jobs)).encode()).hexdigest()[:12]
        path = self.folder / f"replicator-{name}-{digest}.parquet"
        if not path.exists():
            with ThreadPoolExecutor(count_workers(self.workers, threads=1)) as pool:
                table = pd.concat(pool.map(solve, jobs), ignore_index=True)
            self.folder.mkdir(parents=True, exist_ok=True)
            table.to_parquet(partial := path.with_suffix(".partial"))
            partial.replace(path)
        return pd.read_parquet(path)


def _replicator_means(job: dict[str, Any]) -> pd.DataFrame:
    means = replicator(**job).to_dataframe().loc[job["generations"] // 2 :].mean()
    return pd.DataFrame([{key: job[key] for key in job if key != "game"} | means.to_dict()])


def _phase_row(job: dict[str, Any]) -> pd.DataFrame:
    return phase_diagram(**job).assign(agent_type=job["agent_type"])


def _with_shares(table: pd.DataFrame) -> pd.DataFrame:
    if SHARES[0] not in table:
        return table
    counts = table[SHARES]
    return table.assign(**counts.div(counts.sum(axis=1), axis=0))
