"""A first run, which compiles, and a second, beside the last release's. It needs git's history."""

import os
import statistics
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

from .release import unpack_release
from .timing import Row

COMMAND = (sys.executable, "-m", "rational_reciprocity", "run", "--generations", "5000")
ROUNDS = 5
SLACK = 1.25  # Whole processes vary more than steps that take turns.


def rows() -> Iterator[Row]:
    with tempfile.TemporaryDirectory() as released:
        unpack_release(Path(released, "rational_reciprocity"))
        homes = released, str(Path(__file__).parents[1])
        rounds = [[_two_runs(home) for home in homes] for _ in range(ROUNDS)]
    for what in "first run", "second run", "compiling":
        then, now = (statistics.median(each[k][what] for each in rounds) for k in range(2))
        measured = f"{now:.1f} s of processor time against {then:.1f} s"
        yield Row(what, measured, now / then, "× the release", SLACK, ceiling=True)


def _two_runs(home: str) -> dict[str, float]:
    """Processor seconds of the package in `home`, which a busy machine disturbs least."""
    seconds = []
    with tempfile.TemporaryDirectory() as cache:
        environment = os.environ | {"PYTHONPATH": home, "NUMBA_CACHE_DIR": cache}
        for _ in range(2):
            before = os.times()
            subprocess.run(COMMAND, cwd=cache, env=environment, capture_output=True, check=True)
            seconds.append(sum(os.times()[2:4]) - sum(before[2:4]))
    first, second = seconds
    return {"first run": first, "second run": second, "compiling": first - second}
