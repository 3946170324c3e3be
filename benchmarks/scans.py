"""Scans: two workers against one, and the cost of a run as a scan grows.

`python -m benchmarks.scans` takes about six minutes on two idle cores, and exits with 1 if a
"must" is missed. A factor such as 0.05 after it shrinks every scan, to try the script.
"""

import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import psutil

from .timing import Row, print_table

SCAN = [sys.executable, "-m", "rational_reciprocity", "scan", "--quiet"]
LONG_RUNS = "--vary R=3:5:10 --generations 5000"
TINY_RUNS = "--n-agents 16 --generations 10 --replicates 10 --workers 2"
SECONDS_ON_ONE_WORKER = 125  # so that two need a minute too


class Cost(NamedTuple):
    seconds: float
    megabytes: float
    table: bytes


def rows(scale: float = 1.0) -> Iterator[Row]:
    _scan(f"{TINY_RUNS} --vary R=3:5:2")  # compiles the kernels, if they are not cached
    yield _speed_up(scale)
    yield from _growth(scale)


def _speed_up(scale: float) -> Row:
    start_up = _scan(f"{LONG_RUNS} --generations 0 --workers 1").seconds
    trial = _scan(f"{LONG_RUNS} --replicates 3 --workers 1").seconds
    per_replicate = max(trial - start_up, 1) / 3
    replicates = max(round(scale * SECONDS_ON_ONE_WORKER / per_replicate), 1)
    one, two = (_scan(f"{LONG_RUNS} --replicates {replicates} --workers {n}") for n in (1, 2))
    if one.table != two.table:
        sys.exit("One worker and two wrote different tables.")
    what = f"{10 * replicates:,} runs of 10,000 agents, one worker and two"
    measured = f"{one.seconds:.0f} s, {two.seconds:.0f} s"
    return Row(what, measured, one.seconds / two.seconds, "×", must=1.8)


def _growth(scale: float) -> Iterator[Row]:
    sizes = [10 * max(round(scale * sets), 2) for sets in (100, 1_000, 10_000)]
    small, middle, large = costs = [_scan(f"{TINY_RUNS} --vary R=3:5:{n // 10}") for n in sizes]
    for size, cost in zip(sizes, costs, strict=True):
        measured = f"{cost.seconds:.1f} s, {cost.megabytes:.0f} MB"
        yield Row(f"{size:,} runs of 16 agents, two workers", measured)

    # Differences, because the start-up would flatter the larger scan.
    early = (middle.seconds - small.seconds) / (sizes[1] - sizes[0])
    late = (large.seconds - middle.seconds) / (sizes[2] - sizes[1])
    what = f"time per added run, up to {sizes[1]:,} runs and beyond"
    measured = f"{1e3 * early:.2f} ms, {1e3 * late:.2f} ms"
    yield Row(what, measured, late / max(early, 1e-9), "×", must=1.25, ceiling=True)
    what = f"peak memory, {sizes[2]:,} runs against {sizes[0]:,}"
    yield Row(what, "", large.megabytes / small.megabytes, "×", must=1.25, ceiling=True)


def _scan(flags: str) -> Cost:
    """The whole command, from start to exit, and the peak memory of all its processes."""
    with tempfile.TemporaryDirectory() as out:
        start, peak = time.perf_counter(), 0
        process = psutil.Popen([*SCAN, *flags.split(), "--out", out], stdout=subprocess.DEVNULL)
        while process.poll() is None:
            peak = max(peak, _resident_bytes(process))
            time.sleep(0.1)
        seconds = time.perf_counter() - start
        if process.returncode:
            sys.exit(f"reciprocity scan {flags} failed.")
        return Cost(seconds, peak / 1e6, Path(out, "runs.csv").read_bytes())


def _resident_bytes(process: psutil.Process) -> int:
    try:
        return sum(each.memory_info().rss for each in (process, *process.children(recursive=True)))
    except psutil.NoSuchProcess:
        return 0


def main() -> int:
    print(f"{os.cpu_count()} cores\n")
    return print_table(rows(*map(float, sys.argv[1:2])))


if __name__ == "__main__":
    sys.exit(main())
