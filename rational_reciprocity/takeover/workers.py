"""Share trials out in chunks: to threads if they are compiled, and else to processes."""

import time
from collections.abc import Callable, Generator
from concurrent.futures import FIRST_COMPLETED, BrokenExecutor, Future, ThreadPoolExecutor, wait
from typing import Any, NamedTuple

import numpy as np

from ..batch.runs.notices import Notice, noting
from ..batch.runs.pools import LocalPool
from ..simulation.rounds import Counts
from ..simulation.trials import Trials
from .contest import Contest, Pair
from .tally import Tally

CHUNK_SECONDS = 0.1
MAX_CHUNK = 100_000
PATIENCE = 0.2  # seconds between two signs of life


class Chunk(NamedTuple):
    tally: Tally
    seconds: float
    notices: list[Notice]


class Crew:
    """The workers of one pair of types. Leaving the `with` block stops them."""

    def __init__(self, contest: Contest, pair: Pair, workers: int, trials: Trials | None) -> None:
        self._contest, self._pair, self._workers = contest, pair, workers
        self._stop = np.zeros(1, np.uint8)
        self._trials = trials or contest.recipe(pair).run
        self._processes = LocalPool(workers) if workers > 1 and not trials else None
        self._threads = ThreadPoolExecutor(workers)
        self._under_way: dict[Future[Chunk], range] = {}
        self._sent = self._finished = 0
        self._seconds = 0.0
        if trials:  # Ctrl-C could not end the compiling in another thread
            trials(*contest.luck(pair, range(0)), contest.max_generations, self._stop)

    def __enter__(self) -> "Crew":
        return self

    def __exit__(self, *_: object) -> None:
        self._stop[0] = 1
        if self._processes and self._under_way:
            self._processes.abandon(self._under_way)
        self._threads.shutdown(wait=False, cancel_futures=True)

    def run(self, until: int) -> Generator[dict[range, Chunk]]:
        """Go on up to this many trials. Yields the finished chunks, or after a while none."""
        while self._finished < until:
            while self._sent < until and len(self._under_way) < 2 * self._workers:
                self._submit(range(self._sent, self._sent + self._chunk_size(until)))
            yield self._collect()

    def _chunk_size(self, until: int) -> int:
        """Small while little is known of the pace, and near the end, to finish together."""
        in_time = CHUNK_SECONDS * self._finished / max(self._seconds, 1e-9)
        fair_share = (until - self._sent) / self._workers
        return max(int(min(in_time, self._finished, fair_share, MAX_CHUNK)), 1)

    def _submit(self, trials: range) -> None:
        contest = self._contest
        luck = contest.luck(self._pair, trials)
        work = self._trials, *luck, contest.max_generations, self._stop, contest.n_agents
        submit: Callable[..., Any] = (
            self._processes.call if self._processes else self._threads.submit
        )
        self._under_way[submit(_run_chunk, *work)], self._sent = trials, trials.stop

    def _collect(self) -> dict[range, Chunk]:
        chunks = {}
        for future in wait(self._under_way, PATIENCE, FIRST_COMPLETED).done:
            try:
                chunk = future.result()
            except BrokenExecutor as error:
                raise ChildProcessError(
                    "A worker died. It may have run out of memory, so try fewer workers."
                ) from error
            chunks[self._under_way.pop(future)] = chunk
            self._finished += chunk.tally.trials
            self._seconds += chunk.seconds
        return chunks


def _run_chunk(
    trials: Trials, keys: Counts, places: Counts, limit: int, stop: Any, n_agents: int
) -> Chunk:
    start = time.perf_counter()
    with noting() as notices:
        tally = Tally.of(*trials(keys, places, limit, stop), n_agents)
    return Chunk(tally, time.perf_counter() - start, notices)
