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
from ..check.settings import ScanSettings
from ..plan.sets import Run
from .building import build_model, read_series
from .feedback import RecordedWarning, recording_warnings

if TYPE_CHECKING:
    from ...model import ReciprocityModel

BATCH_SECONDS = 1.0  # a batch stops after this long, so a crash loses little
_MAX_ERROR_LENGTH = 1000


class Extent(NamedTuple):
    """How much of a run its means cover."""

    last_generation: int
    is_last_state: bool  # whether it stopped before the burn-in, so that nothing was averaged
    counts: dict[str, int]  # for each measure that lacks some values, how many it has
    n_rows: int  # the number of averaged generations


class Outcome(NamedTuple):
    """What a worker sends back for one run."""

    measures: dict[str, float | None]  # the means after the burn-in
    recordings: dict[str, bytes]  # by kind, from `pack_columns`
    error: str | None = None
    seconds: float = 0.0
    warnings: tuple[RecordedWarning, ...] = ()
    extent: Extent | None = None


def run_batch(settings: ScanSettings, runs: list[Run]) -> list[Outcome]:
    """Compute runs in order until BATCH_SECONDS have passed, but at least one.

    Returns the outcomes of those runs. The caller submits the others again.
    """
    outcomes = []
    deadline = time.perf_counter() + BATCH_SECONDS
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


def simulate(model: ReciprocityModel, settings: ScanSettings) -> Outcome:
    """Run the model to the end, and average its measures over the generations after the burn-in."""
    recorder = DeltaRecorder(model, settings)
    recorder.run(settings.generations)

    series = read_series(model)
    rows = series.loc[settings.burn_in :]
    is_last_state = rows.empty
    if is_last_state:  # The model stopped before the burn-in, so its last state has to serve.
        if model.generation not in series.index:
            model.datacollector.collect(model)
        rows = read_series(model).tail(1)
        recorder.add_sample()
    means = rows.mean()
    measures = {name: None if math.isnan(mean) else float(mean) for name, mean in means.items()}
    recordings = {}
    for kind in settings.record:
        if kind == "series":
            recordings[kind] = pack_columns({"generation": series.index, **series})
        else:
            recordings[kind] = pack_columns(recorder.columns(kind))
    counts = count_where_missing(rows)
    extent = Extent(model.generation, is_last_state, counts, len(rows))
    return Outcome(measures, recordings, extent=extent)


class DeltaRecorder:
    """Runs a model, and makes the recordings that are by bins of δ.

    It keeps running totals, so that an average needs no memory for each generation.
    """

    def __init__(self, model: ReciprocityModel, settings: ScanSettings) -> None:
        self.model = model
        self.settings = settings
        self.history: dict[int, np.ndarray] = {}  # the distribution of δ, by generation
        self.n_samples = 0
        self.share_totals = np.zeros(settings.n_bins)
        # A column for each bin. The rows are games, cooperation given and cooperation received.
        self.cooperation_totals = np.zeros((3, settings.n_bins))
        self._observe()

    def run(self, generations: int) -> None:
        model = self.model
        every = self.settings.collect_every
        if not self.settings.records_bins:
            # This counts steps, though a subclass's step may be several generations. Stored scans
            # were run this way, so it must not become `run_to`.
            model.run(generations)
            return

        from ...simulation.clock import run_to  # This loads Mesa, which reading a scan does not.

        end = model.generation + generations
        next_collected = (model.generation // every + 1) * every
        for collected in range(next_collected, end + 1, every):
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
        model = self.model
        record = self.settings.record
        n_bins = self.settings.n_bins
        self.n_samples += 1
        if "distribution" in record:
            self.share_totals += model.delta_distribution(n_bins)
        if "reciprocity" in record:
            self.cooperation_totals += model.cooperation_by_delta(n_bins)

    def columns(self, kind: str) -> dict[str, np.ndarray]:
        """The columns of one kind of recording."""
        n_bins = self.settings.n_bins
        centres = cell_centres(n_bins, delta_range(self.model.parameters.agent_type))
        if kind == "distribution":
            return {"delta": centres, "share": self.share_totals / (self.n_samples or math.nan)}
        if kind == "distribution_series":
            generations = np.array(list(self.history))
            return {
                "generation": generations.repeat(n_bins),
                "delta": np.tile(centres, len(generations)),
                "share": np.concatenate(list(self.history.values())),
            }
        games, given, received = self.cooperation_totals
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
    """One line, with the location in the user's code if the error passed through it."""
    frames = traceback.extract_tb(error.__traceback__)
    libraries = (str(Path(__file__).parents[2]), "site-packages")
    user_frames = [
        frame for frame in frames if not any(library in frame.filename for library in libraries)
    ]
    location = ""
    if user_frames:
        innermost = user_frames[-1]
        location = f" ({Path(innermost.filename).name}, line {innermost.lineno})"
    one_line = " ".join(str(error).split())[:_MAX_ERROR_LENGTH]
    message = one_line.encode(errors="backslashreplace").decode()  # SQLite needs valid UTF-8.
    return f"{type(error).__name__}: {message}{location}"
