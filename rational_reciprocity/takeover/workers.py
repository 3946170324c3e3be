"""Runs trials in parallel for `Sampling`. A chunk is a range of trials that one worker runs.

Compiled trials release the GIL, so they run in threads. Other trials run in processes, unless there
is only one worker.
"""

import time
from collections.abc import Callable, Generator, Iterable
from concurrent.futures import FIRST_COMPLETED, BrokenExecutor, Future, ThreadPoolExecutor, wait
from typing import NamedTuple

import numpy as np

from ..batch.runs.feedback import RecordedWarning, recording_warnings
from ..batch.runs.pools import LocalPool
from ..simulation.engines.trials import Trials
from ..simulation.population.rounds import Counts
from .tally import Tally
from .trial_setup import Pair, TrialSetup

CHUNK_SECONDS = 0.1  # How long a chunk should take.
MAX_CHUNK_SIZE = 100_000
CHUNKS_PER_WORKER = 2  # One chunk runs while the next one waits.
POLL_SECONDS = 0.2  # The longest wait between two updates of the progress bar.


class ChunkResult(NamedTuple):
    tally: Tally
    seconds: float
    warnings: list[RecordedWarning]


def run_trials(
    setup: TrialSetup, pair: Pair, compiled: Trials | None, workers: int, goals: Iterable[int]
) -> Generator[dict[range, ChunkResult]]:
    """Run trials until each goal, a total number of trials, is reached in turn.

    `compiled` runs trials in the kernels, and is called like `ModelBuilder.run`. If it is None,
    each trial gets a model.

    Yields the newly finished chunks, by the numbers of their trials. If none finishes within
    `POLL_SECONDS`, it yields an empty dict. Closing the generator stops the workers.
    """
    run = compiled or setup.builder(pair).run
    limit = setup.max_generations
    stop = np.zeros(1, np.uint8)  # This flag is an array, so that a running kernel sees it change.
    if compiled:
        # A call without trials compiles the kernels in this thread, where Ctrl-C can interrupt it.
        compiled(*setup.draws(pair, range(0)), limit, stop)
    processes = LocalPool(workers) if workers > 1 and not compiled else None
    threads = ThreadPoolExecutor(workers)
    submit: Callable[..., Future[ChunkResult]] = processes.call if processes else threads.submit
    under_way: dict[Future[ChunkResult], range] = {}
    n_sent = 0
    n_finished = 0
    seconds = 0.0
    try:
        for goal in goals:
            while n_finished < goal:
                while n_sent < goal and len(under_way) < CHUNKS_PER_WORKER * workers:
                    size = _chunk_size(n_finished, seconds, fair_share=(goal - n_sent) / workers)
                    numbers = range(n_sent, n_sent + size)
                    n_sent += size
                    keys, places = setup.draws(pair, numbers)
                    future = submit(_run_chunk, run, keys, places, limit, stop, setup.n_agents)
                    under_way[future] = numbers
                done = wait(under_way, POLL_SECONDS, FIRST_COMPLETED).done
                chunks = {under_way[future]: future.result() for future in done}
                for future in done:
                    n_finished += len(under_way.pop(future))
                    seconds += future.result().seconds
                yield chunks
    except BrokenExecutor as error:
        raise ChildProcessError(
            "A worker died. It may have run out of memory, so try fewer workers."
        ) from error
    finally:
        stop[0] = 1
        if processes and under_way:
            processes.abandon(under_way)
        threads.shutdown(wait=False, cancel_futures=True)


def _chunk_size(n_finished: int, seconds: float, fair_share: float) -> int:
    """Chunks are small until the pace is known, and near the end, so that no worker idles."""
    size_at_pace = CHUNK_SECONDS * n_finished / max(seconds, 1e-9)
    size = min(size_at_pace, n_finished, fair_share, MAX_CHUNK_SIZE)
    return max(int(size), 1)


def _run_chunk(
    run: Trials, keys: Counts, places: Counts, limit: int, stop: np.ndarray, n_agents: int
) -> ChunkResult:
    start = time.perf_counter()
    with recording_warnings() as warnings:
        mutants, generations = run(keys, places, limit, stop)
        tally = Tally.of(mutants, generations, n_agents)
    return ChunkResult(tally, time.perf_counter() - start, warnings)
