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
from .design import BIN_COUNTS, GAMES, PLANE_PAYOFFS, SWEPT_PAYOFF, Size, plane_grid, scans


class Studies:
    """The tables behind the figures and the claims. Personalities are shares here, not counts."""

    def __init__(
        self, size: Size, folder: Path, workers: int | None = None, progress: bool = False
    ) -> None:
        self.size = size
        self.folder = folder
        self.workers = workers
        self.progress = progress
        self.specs = scans(size)
        self._tables: dict[tuple[str, str], pd.DataFrame] = {}

    def runs(self, study: str) -> pd.DataFrame:
        """One row for each run, with its means after the burn-in."""
        if (study, "runs") not in self._tables:
            folder = self.folder / study
            title = study.replace("_", " ") if self.progress else False
            runs = scan(self.specs[study], folder, workers=self.workers, progress=title, plot=False)
            errors = runs["error"].dropna()
            if not errors.empty:
                raise OSError(
                    f"{len(errors)} of the runs in {folder} failed. The same command retries. "
                    f"The first error: {errors.iloc[0]}"
                )
            self._tables[study, "runs"] = _with_shares(runs)
        return self._tables[study, "runs"]

    def table(self, study: str, name: str) -> pd.DataFrame:
        """A table that a study's scan recorded, such as "series"."""
        if (study, name) not in self._tables:
            self.runs(study)  # This runs the scan, unless it is stored.
            table = getattr(load_scan(self.folder / study), name)
            self._tables[study, name] = _with_shares(table)
        return self._tables[study, name]

    def replicator(self, study: str) -> pd.DataFrame:
        """The replicator dynamics' means at a study's payoffs, under both kinds of fitness."""
        payoff = SWEPT_PAYOFF[study]
        generations = self.specs[study]["generations"]
        jobs = [
            {"game": GAMES[study], "generations": generations, "fitness": fitness, payoff: value}
            for fitness in ("exponential", "linear")
            for value in self.size.points[study]
        ]
        return self._solve(study, _replicator_means, jobs)

    def replicator_by_bins(self) -> pd.DataFrame:
        """The replicator dynamics' means in the dilemma, on finer and finer grids of δ."""
        jobs = [
            {"generations": self.size.generations, "n_bins": n_bins, "R": R}
            for R in self.size.points["variants"]
            for n_bins in BIN_COUNTS
        ]
        return self._solve("bins", _replicator_means, jobs)

    def replicator_plane(self) -> pd.DataFrame:
        """The replicator dynamics' means over the T–S plane. Each job is one row of it."""
        grid = plane_grid(2 * self.size.plane_cells)
        generations = self.specs["plane"]["generations"]
        jobs = [
            PLANE_PAYOFFS | {"T": grid["T"], "S": S, "generations": generations, "agent_type": kind}
            for kind in ("rational", "bounded")
            for S in grid["S"]
        ]
        return self._solve("plane", _phase_row, jobs)

    def _solve(
        self, name: str, solve: Callable[..., pd.DataFrame], jobs: Iterable[object]
    ) -> pd.DataFrame:
        """Solve the jobs and store the table, or read the table that the same jobs gave before.

        A job is a dict of arguments for the theory. `solve` takes one, and returns its rows.
        """
        digest = hashlib.sha256(repr((__version__, jobs)).encode()).hexdigest()[:12]
        path = self.folder / f"replicator-{name}-{digest}.parquet"
        if not path.exists():
            # Threads are enough, since the kernel releases the GIL.
            with ThreadPoolExecutor(count_workers(self.workers, threads=1)) as pool:
                table = pd.concat(pool.map(solve, jobs), ignore_index=True)
            self.folder.mkdir(parents=True, exist_ok=True)
            partial = path.with_suffix(".partial")  # A kill must not leave half a table at `path`.
            table.to_parquet(partial)
            partial.replace(path)
        return pd.read_parquet(path)


def _replicator_means(job: dict[str, Any]) -> pd.DataFrame:
    """One row, with the job's settings and the means over the second half of the dynamics."""
    series = replicator(**job).to_dataframe()
    means = series.loc[job["generations"] // 2 :].mean()
    settings = {name: value for name, value in job.items() if name != "game"}
    return pd.DataFrame([settings | means.to_dict()])


def _phase_row(job: dict[str, Any]) -> pd.DataFrame:
    return phase_diagram(**job).assign(agent_type=job["agent_type"])


def _with_shares(table: pd.DataFrame) -> pd.DataFrame:
    """Turn the counts of the four personalities, if the table has them, into shares."""
    if SHARES[0] not in table:
        return table
    counts = table[SHARES]
    return table.assign(**counts.div(counts.sum(axis=1), axis=0))
