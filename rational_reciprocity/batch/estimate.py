"""How long a scan will take, from the first moments of a few of its runs."""

import time
from bisect import insort
from collections import Counter, defaultdict
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from .building import Run, build_model
from .folder import count_reusable
from .runs import Bins, describe_error, simulate
from .scanning import make_run
from .settings import Settings
from .spec import ParameterSet, Spec
from .store import open_store

SAMPLES = 12
SECONDS_PER_TIMING = 0.04
MAX_SECONDS = 10


class Estimate(NamedTuple):
    sets: int
    runs: int
    reused: int
    core_seconds: float


def estimate_scan(spec: Spec, folder: Path | None) -> Estimate:
    """Check a scan as `run_scan` would, and time a sample of it. Writes nothing."""
    with open_store(folder or Path()) as store:
        n_sets = store.plan(spec.sets())
        reused = count_reusable(store, spec) if folder else 0
        # Asynchronous runs take several times as long, so each timing has a sample of its own.
        due: Counter[str] = Counter()
        samples: defaultdict[str, list[ParameterSet]] = defaultdict(list)
        for each in store.planned_sets():
            done = sum(run.error is None for run in store.runs(each.digest)) if reused else 0
            if missing := spec.settings.replicates - done:
                timing = each.parameters["updating"]
                due[timing] += missing
                insort(samples[timing], each)  # by its digest, which is as good as at random
                del samples[timing][SAMPLES:]
    seconds = sum(count * _time_sample(spec, samples[timing]) for timing, count in due.items())
    return Estimate(n_sets, n_sets * spec.settings.replicates, reused, seconds)


def _time_sample(spec: Spec, sample: list[ParameterSet]) -> float:
    """The mean of as many of these as there is time for."""
    seconds, deadline = [], time.perf_counter() + MAX_SECONDS
    for each in sample:
        try:
            seconds.append(_time_run(spec.settings, make_run(spec, each, 0)))
        except Exception as error:  # an agent class may raise anything
            raise ValueError(f"A trial run failed: {describe_error(error)}") from error
        if time.perf_counter() > deadline:
            break
    return sum(seconds) / len(seconds)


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
