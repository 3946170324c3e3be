"""How long a scan will take, from the first moments of a few of its runs."""

import time
from collections import Counter
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from ..check.settings import Settings
from ..check.spec import Spec
from ..plan.sets import Run, make_run
from ..runs.building import build_model
from ..runs.worker import Bins, describe_error, simulate
from ..store.database import open_store
from ..store.resuming import count_reusable, warn_of_other_releases
from .matching import match_stored
from .outline import Outline

SAMPLES = 12
SECONDS_PER_TIMING = 0.04
MAX_SECONDS = 10
OVERHEAD = 2_000  # a generation takes about as long as if it had this many agents more


class Estimate(NamedTuple):
    sets: int
    runs: int
    reused: int
    core_seconds: float


def estimate_scan(spec: Spec, folder: Path | None) -> Estimate:
    """Check a scan as `run_scan` would, and time a sample of it. Writes nothing."""
    outline = Outline(spec)
    outline.examples()  # raises at the first bad set
    points, replicates = outline.distinct, spec.settings.replicates
    due, reused = np.full(len(points), replicates), 0
    if folder:
        with open_store(folder) as store:
            match = match_stored(store, outline)
            store.plan(match.renamed)
            if reused := count_reusable(store, spec, match.left_out):
                warn_of_other_releases(store)
            due -= match.runs
    # Asynchronous runs take several times as long, so each timing has a sample of its own.
    timings = outline.columns["updating"].codes[points]
    groups = [(timings == each) & (due > 0) for each in np.unique(timings[due > 0])]
    seconds = sum(_time_all(spec, outline, points[each], due[each]) for each in groups)
    return Estimate(len(points), len(points) * replicates, reused, seconds)


def _time_all(spec: Spec, outline: Outline, points: Any, due: Any) -> float:
    """From as much of a sample as there is time for.

    A few large populations can take most of the time, so a set's chance grows with its size.
    """
    sizes = np.array(outline.columns["n_agents"].at(points)) + OVERHEAD
    sizes, rng = sizes / sizes.max(), np.random.default_rng(0)
    work = due * sizes
    if len(points) > SAMPLES:
        sample = dict(Counter(rng.choice(len(points), SAMPLES, p=work / work.sum())))
    else:
        sample = {index: work[index] for index in rng.permutation(len(points))}
    paces, weights, deadline = [], [], time.perf_counter() + MAX_SECONDS
    for index, weight in sample.items():
        run = make_run(spec, outline.set_at(points[index]), 0)
        try:
            paces.append(_time_run(spec.settings, run) / sizes[index])
        except Exception as error:  # an agent class may raise anything
            raise ValueError(f"A trial run failed: {describe_error(error)}") from error
        weights.append(weight)
        if time.perf_counter() > deadline:
            break
    return float(np.average(paces, weights=weights) * work.sum())


def _time_run(settings: Settings, run: Run) -> float:
    """Processor time, so that other programs do not count: the set-up, then some generations."""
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
