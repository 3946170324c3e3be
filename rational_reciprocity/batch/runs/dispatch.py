"""Keep a pool busy with batches of runs, a few at a time, so that memory stays flat."""

import queue
from collections import Counter, deque
from collections.abc import Generator, Iterator
from itertools import islice

from ..check.settings import Settings
from ..plan.sets import Run
from .pools import Batch, Pool
from .worker import BATCH_SECONDS, Outcome

MAX_BATCH = 500
_DIED = Outcome({}, {}, "The worker died during this run. It may have run out of memory.")

Finished = list[tuple[Run, Outcome]]


def dispatch(pool: Pool, settings: Settings, runs: Iterator[Run]) -> Generator[Finished]:
    """Yield runs with their outcomes as they finish, in any order.

    When a worker dies, it is unknown which run killed it. So the runs that were lost are tried
    again, and finally one at a time. A run counts as failed only if it kills a worker on its own.
    """
    under_way: dict[Batch, list[Run]] = {}
    done: queue.SimpleQueue[Batch] = queue.SimpleQueue()
    handed_back: deque[Run] = deque()
    suspects: deque[Run] = deque()
    losses: Counter[tuple[str, int]] = Counter()
    size, alone = 1, None

    def submit(batch: list[Run]) -> Batch:
        future = pool.submit(settings, batch)
        under_way[future] = batch
        future.add_done_callback(done.put)
        return future

    try:
        while True:
            if suspects and not under_way:
                alone = submit([suspects.popleft()])
            capacity = pool.capacity()
            while not suspects and alone not in under_way and len(under_way) < capacity:
                batch = [handed_back.popleft() for _ in range(min(size, len(handed_back)))]
                batch += islice(runs, size - len(batch))
                if not batch:
                    break
                submit(batch)
            if not under_way:
                return

            finished: Finished = []
            for future in _wait(done):
                try:
                    outcomes = pool.result(future)
                except pool.deaths:
                    outcomes = [_DIED] if future is alone else []
                    for run in [] if outcomes else under_way[future]:
                        losses[run.digest, run.replicate] += 1
                        is_suspect = losses[run.digest, run.replicate] > pool.retries
                        (suspects if is_suspect else handed_back).append(run)
                else:
                    handed_back += under_way[future][len(outcomes) :]
                    size = _batch_size(outcomes)
                finished += zip(under_way.pop(future), outcomes, strict=False)
            if finished:
                yield finished
    finally:
        if under_way:
            pool.abandon(under_way)


def _wait(done: queue.SimpleQueue[Batch]) -> list[Batch]:
    """All futures that are done. Gives up after a second, in case new workers have come."""
    try:
        return [done.get(timeout=1), *(done.get() for _ in range(done.qsize()))]
    except queue.Empty:
        return []


def _batch_size(outcomes: list[Outcome]) -> int:
    """Enough runs to outweigh the cost of sending them, and few enough to share out evenly."""
    seconds_per_run = sum(outcome.seconds for outcome in outcomes) / len(outcomes)
    return max(1, min(int(BATCH_SECONDS / 4 / max(seconds_per_run, 1e-6)), MAX_BATCH))
