"""A scan from start to end: read, check, plan, run what is missing, store, write the tables."""

from __future__ import annotations

import logging
import os
import tempfile
from contextlib import closing, nullcontext
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from .check.spec import Spec, check_spec
from .read.entries import Entries, SpecSource
from .results import open_results
from .runs.dispatch import dispatch
from .runs.feedback import RecordedWarning, progress_bar, show_new_warnings
from .runs.pools import Pool, open_pool
from .store.database import Store, open_store
from .store.folder import locked, write_inputs, write_manifest
from .store.manifest import make_manifest
from .store.resuming import check_start, missing_runs, plan_runs
from .tables.export import write_plot, write_tables
from .tables.rows import Tables

if TYPE_CHECKING:
    import pandas as pd
    from distributed import Client

log = logging.getLogger(__name__)


class Report(NamedTuple):
    """Numbers of runs. `reused` counts those that the folder held already."""

    total: int
    reused: int
    failed: int


def scan(
    spec: SpecSource,
    out: str | os.PathLike[str] | None = None,
    *,
    workers: int | None = None,
    client: Client | str | None = None,
    progress: bool | str = True,
    plot: bool = True,
) -> pd.DataFrame:
    """Run the model over many parameter sets, and return one row per run.

    The whole specification is checked first. A run that fails has its message in the column
    `error`, and the others go on.

    - `spec`: the path of a TOML scan file or of a parameter table, or a dict in the shape of a
      scan file. A dict's values may also be arrays, `Game` objects, NetworkX graphs, classes,
      mixes and functions, and its `table` a DataFrame or a list of dicts.
    - `out`: the folder that stores each run as it finishes. Runs that it holds already are not
      repeated. Without one, only the returned table is kept, and there can be no recordings.
    - `workers`: how many local processes; one per core by default, and 1 runs in this process.
    - `client`: a Dask `Client` or a scheduler's address, to run there instead.
    - `progress`: whether to show a progress bar, or a label for it.
    - `plot`: whether to draw `plot.png`.
    """
    checked = check_spec(Entries(spec))
    if out is None and checked.settings.record:
        raise ValueError('Recordings need a folder to go to. Add out="results".')
    with tempfile.TemporaryDirectory() if out is None else nullcontext(out) as path:
        folder = Path(path).expanduser()
        is_kept = out is not None
        run_scan(checked, folder, workers, client, progress, plot=plot and is_kept, is_kept=is_kept)
        return open_results(folder, warns=False).runs  # `run_scan` has given the warnings.


def run_scan(
    spec: Spec,
    folder: Path,
    workers: int | None,
    client: Client | str | None,
    progress: bool | str,
    plot: bool,
    is_kept: bool = True,
) -> Report:
    """Run what the folder lacks, and write its files. `is_kept` is False for a temporary folder."""
    with open_store(folder) as store:
        total = plan_runs(store, spec, bool(progress))
        threads = spec.execution.get("threads", 1)
        with open_pool(workers, client, threads) as pool, locked(folder):
            uses_workers = not pool.is_this_process
            reused = check_start(store, spec, total, uses_workers, is_kept)
            stored_manifest = store.manifest() if reused else None
            manifest = make_manifest(spec, stored_manifest, adds_runs=reused < total)
            store.adopt_plan(manifest)
            write_manifest(folder, manifest, complete=False)
            write_inputs(folder, spec.inputs)

            _run_missing(spec, store, pool, progress, total, reused)

            tables = Tables(store, manifest)
            write_tables(folder, tables)
            if plot:
                write_plot(folder, tables)
            failed = store.count(failed=True)
            write_manifest(folder, manifest, complete=not failed)
        tables.gaps.warn()
        tables.moves.warn()
        if failed:
            message = "%d of %d runs failed; see the column error. One of them says: %s"
            log.warning(message, failed, total, store.first_error())
    return Report(total, reused, failed)


def _run_missing(
    spec: Spec, store: Store, pool: Pool, progress: bool | str, total: int, reused: int
) -> None:
    """Have the pool compute the runs that the store lacks, and store each batch as it finishes."""
    shown_warnings: set[RecordedWarning] = set()
    batches = dispatch(pool, spec.settings, missing_runs(store, spec))
    label = progress if isinstance(progress, str) else None
    has_bar = bool(progress) and reused < total
    bar = progress_bar(
        total, "runs", has_bar, desc=label, initial=reused, smoothing=0.05, miniters=1
    )
    with bar, closing(batches):
        for finished in batches:
            store.add(finished)
            bar.update(len(finished))
            for _, outcome in finished:
                show_new_warnings(outcome.warnings, shown_warnings)
