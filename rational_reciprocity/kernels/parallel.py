"""Run a kernel over the parts of a large population, on one thread or several.

The parts never depend on the number of threads, so neither do the results. Plain threads are
used, not Numba's: its default pool aborts when two models call it at once.
"""

import functools
import os
from collections import deque
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import Any

import numpy as np

PART_SIZE = 65_536  # agents


@functools.lru_cache
def ranges(count: int, size: int = PART_SIZE) -> tuple[tuple[int, int], ...]:
    """Cut range(count) into nearly equal pieces of at most `size`."""
    pieces = (count + size - 1) // size
    return tuple((count * k // pieces, count * (k + 1) // pieces) for k in range(pieces))


def each_part(kernel: Callable[..., Any], parts: Sequence[Any], threads: int, *args: Any) -> list:
    """Return `kernel(part, *args)` for each part, in order."""
    if len(parts) == 1:
        return [kernel(parts[0], *args)]
    return _share_among_threads(kernel, parts, threads, args)


def _share_among_threads(
    kernel: Callable[..., Any], parts: Sequence[Any], threads: int, args: tuple[Any, ...]
) -> list:
    """Let this thread and some of the pool's take parts from one queue, until it is empty.

    This is a function of its own because making the closure would slow each call with one part.
    """
    results: list[Any] = [None] * len(parts)
    waiting = deque(enumerate(parts))

    def work(take: Callable[[], tuple[int, Any]]) -> None:
        while True:
            try:
                index, part = take()
            except IndexError:
                return
            results[index] = kernel(part, *args)

    # This thread takes parts from the front, and the helpers from the back. A core thus tends to
    # get the same agents in each call, while they are still in its cache.
    pool = _pool(os.getpid())
    n_helpers = min(threads, len(parts)) - 1
    helpers = [pool.submit(work, waiting.pop) for _ in range(n_helpers)]
    work(waiting.popleft)
    for helper in helpers:
        # A helper that has not started, because other models fill the pool, is no longer needed.
        if not helper.cancel():
            helper.result()
    return results


@functools.cache
def _pool(process_id: int) -> ThreadPoolExecutor:
    """One pool for each process, since threads do not survive a fork."""
    # Make a large block and free it at once. Linux's allocator keeps freed memory in proportion to
    # the largest block that it has freed, up to 32 MiB. Otherwise a large population's arrays would
    # go back to the system, and be faulted in again, in every generation.
    np.empty(30 * 2**20, np.uint8)
    return ThreadPoolExecutor(os.cpu_count(), thread_name_prefix="reciprocity")
