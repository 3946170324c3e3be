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
    pieces = -(-count // size)
    return tuple((count * k // pieces, count * (k + 1) // pieces) for k in range(pieces))


def each_part(kernel: Callable[..., Any], parts: Sequence[Any], threads: int, *args: Any) -> list:
    """Return `kernel(part, *args)` for each part, in order."""
    if len(parts) == 1:
        return [kernel(parts[0], *args)]
    return _share_among_threads(kernel, parts, threads, args)


def _share_among_threads(
    kernel: Callable[..., Any], parts: Sequence[Any], threads: int, args: tuple[Any, ...]
) -> list:
    """This stands apart because setting up its closure would slow each call with one part."""
    results: list[Any] = [None] * len(parts)
    waiting = deque(enumerate(parts))

    def work(take: Callable[[], tuple[int, Any]]) -> None:
        while True:
            try:
                k, part = take()
            except IndexError:
                return
            results[k] = kernel(part, *args)

    # From opposite ends, so that a core meets the same agents in each stage, still in its cache.
    pool = _pool(os.getpid())
    helpers = [pool.submit(work, waiting.pop) for _ in range(min(threads, len(parts)) - 1)]
    work(waiting.popleft)
    for helper in helpers:
        if not helper.cancel():  # one that still queues behind other models has nothing to do
            helper.result()
    return results


@functools.cache
def _pool(process: int) -> ThreadPoolExecutor:
    """One pool for each process, since threads do not survive a fork."""
    # Linux's allocator keeps freed memory in proportion to the largest block that it has freed, up
    # to 32 MiB. Without this block, which is never touched, a large population's arrays would go
    # back to the system and be faulted in again in every generation.
    np.empty(30 * 2**20, np.uint8)
    return ThreadPoolExecutor(os.cpu_count(), thread_name_prefix="reciprocity")
