"""A first run, which compiles, and a second, beside the last release's. It needs git's history."""

import os
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

from .release import unpack_release
from .timing import Row

COMMAND = (sys.executable, "-m", "rational_reciprocity", "run", "--generations", "5000")
ROUNDS = 5
SLACK = 1.5  # Whole processes vary by a quarter, far more than steps that take turns.


def rows() -> Iterator[Row]:
    with tempfile.TemporaryDirectory() as released:
        unpack_release(Path(released, "rational_reciprocity"))
        homes = {"then": released, "now": str(Path(__file__).parents[1])}
        samples: dict[str, list[tuple[float, float]]] = {when: [] for when in homes}
        for _ in range(ROUNDS):
            for when, home in homes.items():
                samples[when].append(_two_runs(home))
    then = _fastest(samples["then"])
    now = _fastest(samples["now"])
    for what in now:
        measured = f"{now[what]:.1f} s of processor time against {then[what]:.1f} s"
        yield Row(what, measured, now[what] / then[what], "× the release", SLACK, ceiling=True)


def _fastest(samples: list[tuple[float, float]]) -> dict[str, float]:
    """Other work on the machine can only add time, so the fastest run is the most repeatable."""
    first = min(first for first, _ in samples)
    second = min(second for _, second in samples)
    return {"first run": first, "second run": second, "compiling": first - second}


def _two_runs(home: str) -> tuple[float, float]:
    """Processor seconds of the package in `home`, which a busy machine disturbs least."""
    seconds = []
    with tempfile.TemporaryDirectory() as cache:
        environment = os.environ | {"PYTHONPATH": home, "NUMBA_CACHE_DIR": cache}
        for _ in range(2):
            before = os.times()
            subprocess.run(COMMAND, cwd=cache, env=environment, capture_output=True, check=True)
            seconds.append(sum(os.times()[2:4]) - sum(before[2:4]))
    first, second = seconds
    return first, second
