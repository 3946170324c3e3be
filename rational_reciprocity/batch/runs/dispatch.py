"""Keep a pool busy with batches of runs, a few at a time, so that a scan needs little memory."""

import queue
from collections import Counter, deque
from collections.abc import Generator, Iterator
from itertools import islice

from ..check.settings import ScanSettings
from ..plan.sets import Run
from .pools import BatchFuture, Pool
from .worker import BATCH_SECONDS, Outcome

MAX_BATCH = 500
_TARGET_SECONDS = BATCH_SECONDS / 4  # A batch is sized to last this long, well below its limit.
_DIED = Outcome({}, {}, "The worker died during this run. It may have run out of memory.")

Finished = list[tuple[Run, Outcome]]


def dispatch(pool: Pool, settings: ScanSettings, runs: Iterator[Run]) -> Generator[Finished]:
    """Yield runs with their outcomes as they finish, in any order.

    When a worker dies, it is unknown which run killed it. So the runs that were lost are tried
    again, and finally one at a time. A run counts as failed only if it kills a worker on its own.
    """
    dispatcher = _Dispatcher(pool, settings, runs)
    try:
        while True:
            dispatcher.submit_batches()
            if not dispatcher.under_way:
                return
            finished = dispatcher.collect_finished()
            if finished:
                yield finished
    finally:
        if dispatcher.under_way:
            pool.abandon(dispatcher.under_way)


class _Dispatcher:
    """The runs of one call of `dispatch` that are waiting or under way."""

    def __init__(self, pool: Pool, settings: ScanSettings, runs: Iterator[Run]) -> None:
        self.under_way: dict[BatchFuture, list[Run]] = {}
        self._pool = pool
        self._settings = settings
        self._new_runs = runs
        self._batch_size = 1
        self._done: queue.SimpleQueue[BatchFuture] = queue.SimpleQueue()
        self._to_resubmit: deque[Run] = deque()  # lost with a worker, or not reached in a batch
        self._times_lost: Counter[tuple[str, int]] = Counter()  # by digest and replicate
        self._to_run_alone: deque[Run] = deque()  # lost so often that they may be the cause
        self._running_alone: BatchFuture | None = None

    def submit_batches(self) -> None:
        """Fill the pool, unless a run has to be tried with nothing else under way."""
        if self._to_run_alone and not self.under_way:
            self._running_alone = self._submit([self._to_run_alone.popleft()])
        capacity = self._pool.capacity()
        if self._to_run_alone or self._running_alone in self.under_way:
            return
        while len(self.under_way) < capacity:
            n_resubmitted = min(self._batch_size, len(self._to_resubmit))
            batch = [self._to_resubmit.popleft() for _ in range(n_resubmitted)]
            batch += islice(self._new_runs, self._batch_size - n_resubmitted)
            if not batch:
                return
            self._submit(batch)

    def collect_finished(self) -> Finished:
        """Wait for batches to end, and return those of their runs that have an outcome."""
        finished: Finished = []
        for future in _wait(self._done):
            outcomes = self._outcomes(future)
            finished += zip(self.under_way.pop(future), outcomes, strict=False)
        return finished

    def _submit(self, batch: list[Run]) -> BatchFuture:
        future = self._pool.submit(self._settings, batch)
        self.under_way[future] = batch
        future.add_done_callback(self._done.put)
        return future

    def _outcomes(self, future: BatchFuture) -> list[Outcome]:
        """The outcomes of a batch's first runs. Its other runs are queued again."""
        batch = self.under_way[future]
        try:
            outcomes = self._pool.result(future)
        except self._pool.worker_death_errors:
            if future is self._running_alone:
                return [_DIED]
            for run in batch:
                self._times_lost[run.digest, run.replicate] += 1
                if self._times_lost[run.digest, run.replicate] > self._pool.retries:
                    self._to_run_alone.append(run)
                else:
                    self._to_resubmit.append(run)
            return []
        self._to_resubmit += batch[len(outcomes) :]
        self._batch_size = _next_batch_size(outcomes)
        return outcomes


def _wait(done: queue.SimpleQueue[BatchFuture]) -> list[BatchFuture]:
    """All futures that are done. Returns none after a second, so that new workers get batches."""
    try:
        first = done.get(timeout=1)
    except queue.Empty:
        return []
    others = [done.get() for _ in range(done.qsize())]
    return [first, *others]


def _next_batch_size(outcomes: list[Outcome]) -> int:
    """Enough runs to outweigh the cost of sending them, and few enough to share out evenly."""
    seconds_per_run = sum(outcome.seconds for outcome in outcomes) / len(outcomes)
    size = int(_TARGET_SECONDS / max(seconds_per_run, 1e-6))
    return max(1, min(size, MAX_BATCH))
