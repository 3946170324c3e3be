"""Check a scan as its start would, and estimate its time from the beginning of a few runs."""

import tempfile
import time
from array import array
from collections import Counter, defaultdict
from contextlib import nullcontext
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np

from .check.settings import Settings
from .check.spec import Spec
from .plan.sets import Run, make_run
from .runs.building import build_model
from .runs.feedback import progress_bar
from .runs.worker import Bins, describe_error, simulate
from .store.database import Store, open_store
from .store.resuming import check_start, missing_replicates, plan_runs

SAMPLES = 12
SECONDS_PER_TIMING = 0.04
MAX_SECONDS = 10
OVERHEAD = 2_000  # a generation takes about as long as if it had this many agents more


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
        groups: dict[str, array[int]] = defaultdict(lambda: array("q"))
        unfinished = missing_replicates(store, spec)
        bar = progress_bar(None, "sets to run", progress, is_brief=True, iterable=unfinished)
        for position, each, is_missing in bar:
            row = position, each.parameters["n_agents"], is_missing.count(True)
            groups[each.parameters["updating"]].extend(row)
        seconds = sum(_time_sets(store, spec, np.reshape(g, (-1, 3))) for g in groups.values())
    return Estimate(total // spec.settings.replicates, total, reused, seconds)


def _time_sets(store: Store, spec: Spec, sets: np.ndarray) -> float:
    """The seconds for some sets, each given as its position, its agents and its missing runs.

    A few large populations can take most of the time, so they are likelier to be in the sample.
    """
    positions, n_agents, missing = sets.T
    sizes, rng = (n_agents + OVERHEAD) / (n_agents.max() + OVERHEAD), np.random.default_rng(0)
    work = missing * sizes
    if len(sets) > SAMPLES:
        sample = dict(Counter(rng.choice(len(sets), SAMPLES, p=work / work.sum())))
    else:
        sample = {index: work[index] for index in rng.permutation(len(sets))}
    paces, weights, deadline = [], [], time.perf_counter() + MAX_SECONDS
    for index, weight in sample.items():
        run = make_run(spec, store.planned_set_at(positions[index]), 0)
        try:
            paces.append(_time_run(spec.settings, run) / sizes[index])
        except Exception as error:  # an agent class may raise anything
            raise ValueError(f"A trial run failed: {describe_error(error)}") from error
        weights.append(weight)
        if time.perf_counter() > deadline:
            break
    return float(np.average(paces, weights=weights) * work.sum())


def _time_run(settings: Settings, run: Run) -> float:
    """The seconds of a whole run, from those of its set-up and of a few generations.

    They are processor time, so that other programs on the machine do not count.
    """
    brief = replace(settings, generations=0, burn_in=0)
    simulate(build_model(brief, run), replace(brief, generations=1))  # compiles the kernels
    start = time.process_time()
    simulate(model := build_model(brief, run), brief)
    set_up = time.process_time() - start

    bins, generations = Bins(model, brief), 1
    paces: list[float] = []
    while len(paces) < 2:  # the faster of two, in case one had more to compile
        start = time.process_time()
        bins.run(generations)
        seconds = time.process_time() - start
        if seconds > SECONDS_PER_TIMING or generations >= settings.generations:
            paces.append(seconds / generations)
        else:
            generations *= 2
    return set_up + min(paces) * settings.generations
