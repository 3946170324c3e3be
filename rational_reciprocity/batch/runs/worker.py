"""What a worker does: run models, and reduce each to a few numbers."""

from __future__ import annotations

import io
import math
import time
import traceback
import zlib
from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ...parameters import delta_range
from ...parameters.bins import cell_centres
from ...parameters.columns import count_where_missing
from ..check.settings import Settings
from ..plan.sets import Run
from .building import build_model, read_series
from .feedback import RecordedWarning, recording_warnings

if TYPE_CHECKING:
    from ...model import ReciprocityModel

BATCH_SECONDS = 1.0  # a batch stops after this long, so a crash loses little


class Extent(NamedTuple):
    """How much of a run its means cover."""

    last_generation: int
    is_last_state: bool  # whether it stopped before the burn-in, so that nothing was averaged
    counts: dict[str, int]  # the measures that lack values, each with the number that it has
    n_rows: int  # the number of values of every other measure


class Outcome(NamedTuple):
    measures: dict[str, float | None]
    recordings: dict[str, bytes]
    error: str | None = None
    seconds: float = 0.0
    warnings: tuple[RecordedWarning, ...] = ()
    extent: Extent | None = None


def run_batch(settings: Settings, runs: list[Run]) -> list[Outcome]:
    """The outcomes of the first of these runs: as many as start in time, and at least one."""
    outcomes, deadline = [], time.perf_counter() + BATCH_SECONDS
    for run in runs:
        start = time.perf_counter()
        with recording_warnings() as warnings:
            try:
                outcome = simulate(build_model(settings, run), settings)
            except (Exception, SystemExit) as error:  # an agent class may raise anything
                outcome = Outcome({}, {}, describe_error(error))
        now = time.perf_counter()
        outcomes.append(outcome._replace(seconds=now - start, warnings=tuple(warnings)))
        if now > deadline:
            break
    return outcomes


def simulate(model: ReciprocityModel, settings: Settings) -> Outcome:
    bins = Bins(model, settings)
    bins.run(settings.generations)

    series = read_series(model)
    rows = series.loc[settings.burn_in :]
    if is_last_state := rows.empty:
        if model.generation not in series.index:
            model.datacollector.collect(model)
        rows = read_series(model).tail(1)
        bins.add_sample()
    means = rows.mean()
    measures = {name: None if math.isnan(mean) else float(mean) for name, mean in means.items()}
    recordings = {}
    for kind in settings.record:
        columns = {"generation": series.index, **series} if kind == "series" else bins.table(kind)
        recordings[kind] = pack_columns(columns)
    counts = count_where_missing(rows)
    extent = Extent(model.generation, is_last_state, counts, len(rows))
    return Outcome(measures, recordings, extent=extent)


class Bins:
    """Runs a model and keeps totals by δ, so that an average needs no memory of each generation."""

    def __init__(self, model: ReciprocityModel, settings: Settings) -> None:
        self.model, self.settings = model, settings
        self.history: dict[int, np.ndarray] = {}  # the distribution of δ, by generation
        self.shares, self.samples = np.zeros(settings.n_bins), 0
        self.counts = np.zeros((3, settings.n_bins))  # games, cooperation given and received
        self._observe()

    def run(self, generations: int) -> None:
        model, every = self.model, self.settings.collect_every
        if not self.settings.records_bins:
            # This counts steps, as stored scans did, even if a step is several generations.
            model.run(generations)
            return

        from ...simulation.clock import run_to  # This loads Mesa, which reading a scan does not.

        end = model.generation + generations
        for collected in range((model.generation // every + 1) * every, end + 1, every):
            run_to(model, collected)
            if model.generation == collected:  # The model may have stopped, or have stepped past.
                self._observe()
        run_to(model, end)

    def _observe(self) -> None:
        if "distribution_series" in self.settings.record:
            shares = self.model.delta_distribution(self.settings.n_bins)
            self.history[self.model.generation] = shares
        if self.model.generation >= self.settings.burn_in:
            self.add_sample()

    def add_sample(self) -> None:
        """Count the present generation among those that are averaged."""
        model, record, n_bins = self.model, self.settings.record, self.settings.n_bins
        self.samples += 1
        if "distribution" in record:
            self.shares += model.delta_distribution(n_bins)
        if "reciprocity" in record:
            self.counts += model.cooperation_by_delta(n_bins)

    def table(self, kind: str) -> dict[str, np.ndarray]:
        n_bins = self.settings.n_bins
        centres = cell_centres(n_bins, delta_range(self.model.parameters.agent_type))
        if kind == "distribution":
            return {"delta": centres, "share": self.shares / (self.samples or math.nan)}
        if kind == "distribution_series":
            generations = np.array(list(self.history))
            return {
                "generation": generations.repeat(n_bins),
                "delta": np.tile(centres, len(generations)),
                "share": np.concatenate(list(self.history.values())),
            }
        games, given, received = self.counts
        with np.errstate(invalid="ignore"):
            return {
                "delta": centres,
                "games": games.astype(np.int64),
                "cooperation_given": given / games,
                "cooperation_received": received / games,
            }


def pack_columns(columns: Mapping[str, ArrayLike]) -> bytes:
    """Columns of equal length as one compressed .npy file, which holds no pickle."""
    file = io.BytesIO()
    arrays = [np.asarray(column) for column in columns.values()]
    fields = [(name, array.dtype) for name, array in zip(columns, arrays, strict=True)]
    table = np.rec.fromarrays(arrays, dtype=fields)
    np.lib.format.write_array(file, table, version=(3, 0), allow_pickle=False)  # names in UTF-8
    return zlib.compress(file.getvalue(), level=1)


def unpack_columns(data: bytes) -> dict[str, np.ndarray]:
    table = np.load(io.BytesIO(zlib.decompress(data)), allow_pickle=False, max_header_size=10**6)
    return {name: table[name] for name in table.dtype.names}


def describe_error(error: BaseException) -> str:
    """One line, with the place in the user's code if the error passed through it."""
    frames = traceback.extract_tb(error.__traceback__)
    libraries = (str(Path(__file__).parents[2]), "site-packages")
    own = [frame for frame in frames if not any(part in frame.filename for part in libraries)]
    place = f" ({Path(own[-1].filename).name}, line {own[-1].lineno})" if own else ""
    message = " ".join(str(error).split())[:1000].encode(errors="backslashreplace").decode()
    return f"{type(error).__name__}: {message}{place}"
