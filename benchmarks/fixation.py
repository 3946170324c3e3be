"""Fixation trials, against the loop over models that a user would otherwise write."""

import os
import statistics
import time
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import numpy as np

from rational_reciprocity import ReciprocityModel, fixation

from .timing import Row

TRIALS = 100_000
LOOPED = 2_000  # in each round; the loop's time is scaled up from these
ROUNDS = 3
MUTANT = 0.19


def rows() -> Iterator[Row]:
    for structure in ("well_mixed", "lattice"):
        yield from _compare({"structure": structure, "n_agents": 100, "R": 4.1})


def _compare(setting: dict[str, Any]) -> Iterator[Row]:
    ours = partial(fixation, MUTANT, 0.0, rng=1, progress=False, **setting)
    ours(trials=10)  # both compile first
    _loop(setting, range(10))
    looped, samples = [], {count: [] for count in (1, os.cpu_count())}
    for first in range(0, ROUNDS * LOOPED, LOOPED):
        looped.append(_seconds(partial(_loop, setting, range(first, first + LOOPED))))
        for workers, seconds in samples.items():
            seconds.append(_seconds(partial(ours, trials=TRIALS, workers=workers)))
    then = statistics.mean(looped) * TRIALS / LOOPED
    for workers, seconds in samples.items():
        now = statistics.mean(seconds)
        what = f"{TRIALS:,} fixation trials, 100 agents, {setting['structure']}, workers={workers}"
        yield Row(what, f"{now:.2f} s against {then:.0f} s", then / now, "× the loop", must=10)


def _loop(setting: dict[str, Any], seeds: range) -> None:
    n = setting["n_agents"]
    for seed in seeds:
        start = MUTANT * (np.arange(n) == seed % n)
        model = ReciprocityModel(
            initial_delta=start, mutation_rate=0, collect_every=0, rng=seed, **setting
        )
        while 0 < np.count_nonzero(model.deltas) < n:
            model.step()


def _seconds(work: Callable[[], object]) -> float:
    start = time.perf_counter()
    work()
    return time.perf_counter() - start
