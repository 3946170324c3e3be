"""Share trials out in chunks: to threads if they are compiled, and else to processes."""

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

CHUNK_SECONDS = 0.1
MAX_CHUNK = 100_000
POLL_SECONDS = 0.2  # the longest wait between two updates of the progress bar


class Chunk(NamedTuple):
    tally: Tally
    seconds: float
    warnings: list[RecordedWarning]


def run_trials(
    setup: TrialSetup, pair: Pair, compiled: Trials | None, workers: int, goals: Iterable[int]
) -> Generator[dict[range, Chunk]]:
    """Run trials up to each goal in turn. Yields the finished chunks, or after a while none.

    Closing the generator stops the workers.
    """
    trials, limit = compiled or setup.builder(pair).run, setup.max_generations
    stop = np.zeros(1, np.uint8)
    if compiled:  # compile in this thread, where Ctrl-C can interrupt it
        compiled(*setup.draws(pair, range(0)), limit, stop)
    processes = LocalPool(workers) if workers > 1 and not compiled else None
    threads = ThreadPoolExecutor(workers)
    submit: Callable[..., Future[Chunk]] = processes.call if processes else threads.submit
    under_way: dict[Future[Chunk], range] = {}
    sent, finished, seconds = 0, 0, 0.0
    try:
        for goal in goals:
            while finished < goal:
                while sent < goal and len(under_way) < 2 * workers:
                    size = _chunk_size(finished, seconds, fair_share=(goal - sent) / workers)
                    numbers, sent = range(sent, sent + size), sent + size
                    work = trials, *setup.draws(pair, numbers), limit, stop, setup.n_agents
                    under_way[submit(_run_chunk, *work)] = numbers
                done = wait(under_way, POLL_SECONDS, FIRST_COMPLETED).done
                chunks = {under_way[future]: future.result() for future in done}
                for future in done:
                    finished += len(under_way.pop(future))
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


def _chunk_size(finished: int, seconds: float, fair_share: float) -> int:
    """Chunks are small until the pace is known, and near the end, so that no worker idles."""
    in_time = CHUNK_SECONDS * finished / max(seconds, 1e-9)
    return max(int(min(in_time, finished, fair_share, MAX_CHUNK)), 1)


def _run_chunk(
    trials: Trials, keys: Counts, places: Counts, limit: int, stop: np.ndarray, n_agents: int
) -> Chunk:
    start = time.perf_counter()
    with recording_warnings() as warnings:
        tally = Tally.of(*trials(keys, places, limit, stop), n_agents)
    return Chunk(tally, time.perf_counter() - start, warnings)
