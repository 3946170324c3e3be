"""Make all the checks of a scan, and estimate its time from the first generations of a few runs."""

import tempfile
import time
from array import array
from collections import Counter, defaultdict
from contextlib import nullcontext
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np

from .check.settings import ScanSettings
from .check.spec import Spec
from .plan.sets import Run, make_run
from .runs.building import build_model
from .runs.feedback import progress_bar
from .runs.worker import DeltaRecorder, describe_error, simulate
from .store.database import Store, open_store
from .store.resuming import check_start, missing_replicates, plan_runs

SAMPLES = 12  # the most parameter sets to time for each way of updating
SECONDS_PER_TIMING = 0.04
MAX_SECONDS = 10  # No further set of a sample is timed after this long.
OVERHEAD = 2_000  # The fixed cost of a generation is about that of this many agents.


class Estimate(NamedTuple):
    sets: int
    runs: int
    reused: int
    core_seconds: float


def estimate_scan(
    spec: Spec, folder: Path | None, uses_workers: bool = False, progress: bool = False
) -> Estimate:
    """Count the runs of a scan and time a sample of them. The folder is only read."""
    with (
        nullcontext(folder) if folder else tempfile.TemporaryDirectory() as path,
        open_store(Path(path)) as store,
    ):
        total = plan_runs(store, spec, progress)
        reused = check_start(store, spec, total, uses_workers)
        # Asynchronous runs take several times as long, so they get a sample of their own.
        sets_by_updating: dict[str, _UnfinishedSets] = defaultdict(_UnfinishedSets)
        unfinished = missing_replicates(store, spec)
        bar = progress_bar(None, "sets to run", progress, is_brief=True, iterable=unfinished)
        for position, parameter_set, is_missing in bar:
            sets = sets_by_updating[parameter_set.parameters["updating"]]
            sets.positions.append(position)
            sets.n_agents.append(parameter_set.parameters["n_agents"])
            sets.n_missing_runs.append(is_missing.count(True))
        seconds = sum(_time_sets(store, spec, sets) for sets in sets_by_updating.values())
    return Estimate(total // spec.settings.replicates, total, reused, seconds)


class _UnfinishedSets:
    """Three numbers for each parameter set. Arrays hold them, as there can be a million sets."""

    def __init__(self) -> None:
        self.positions = array("q")  # in the store's plan
        self.n_agents = array("q")
        self.n_missing_runs = array("q")


def _time_sets(store: Store, spec: Spec, sets: _UnfinishedSets) -> float:
    """Estimate the seconds that the missing runs of these sets take.

    1. A run's size is its number of agents plus OVERHEAD. A set's work is that of its missing runs.
    2. Sample sets in proportion to their work, since a few large ones can take most of the time.
       If there are only a few sets, take them all, and weight each by its work.
    3. Time one run of each, and multiply the mean seconds per unit of size by the total work.
    """
    n_agents = np.array(sets.n_agents)
    sizes = (n_agents + OVERHEAD) / (n_agents.max() + OVERHEAD)
    work = np.array(sets.n_missing_runs) * sizes
    rng = np.random.default_rng(0)
    if len(work) > SAMPLES:
        drawn = rng.choice(len(work), SAMPLES, p=work / work.sum())
        weight_by_index = dict(Counter(drawn))
    else:
        weight_by_index = {index: work[index] for index in rng.permutation(len(work))}

    seconds_per_size = []
    weights = []
    deadline = time.perf_counter() + MAX_SECONDS
    for index, weight in weight_by_index.items():
        run = make_run(spec, store.planned_set_at(sets.positions[index]), replicate=0)
        try:
            seconds_per_size.append(_time_run(spec.settings, run) / sizes[index])
        except Exception as error:  # an agent class may raise anything
            raise ValueError(f"A trial run failed: {describe_error(error)}") from error
        weights.append(weight)
        if time.perf_counter() > deadline:
            break
    return float(np.average(seconds_per_size, weights=weights) * work.sum())


def _time_run(settings: ScanSettings, run: Run) -> float:
    """Estimate the seconds of a whole run from those of its set-up and of a few generations.

    They are processor time, so that other programs on the machine do not count.
    """
    no_generations = replace(settings, generations=0, burn_in=0)
    one_generation = replace(no_generations, generations=1)
    simulate(build_model(no_generations, run), one_generation)  # This compiles the kernels.
    start = time.process_time()
    model = build_model(no_generations, run)
    simulate(model, no_generations)
    set_up_seconds = time.process_time() - start

    recorder = DeltaRecorder(model, no_generations)
    generations = 1
    seconds_per_generation: list[float] = []
    # The faster of two timings counts, in case one of them had more to compile.
    while len(seconds_per_generation) < 2:
        start = time.process_time()
        recorder.run(generations)
        seconds = time.process_time() - start
        if seconds > SECONDS_PER_TIMING or generations >= settings.generations:
            seconds_per_generation.append(seconds / generations)
        else:
            generations *= 2
    return set_up_seconds + min(seconds_per_generation) * settings.generations
