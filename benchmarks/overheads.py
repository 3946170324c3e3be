"""Starting and stopping the command."""

import signal
import subprocess
import sys
import time
from collections.abc import Iterator

from .timing import Row, repeating, seconds_per_step

RUN = [sys.executable, "-m", "rational_reciprocity", "run"]
LONG_RUNS = ["--n-agents 1e4", "--n-agents 1e7 --structure well_mixed", "--engine agents"]


def rows() -> Iterator[Row]:
    mesa, ours = seconds_per_step(
        {
            "mesa": repeating(
                lambda: subprocess.check_output([sys.executable, "-c", "import mesa"])
            ),
            "ours": repeating(lambda: subprocess.check_output([*RUN, "--generations", "1"])),
        },
        rounds=5,
    ).values()
    what = "`reciprocity run`, one generation"
    yield Row(what, f"{ours:.2f} s", ours / mesa, "× `import mesa`", 2, ceiling=True)
    slowest = max(_seconds_to_stop(flags) for flags in LONG_RUNS)
    yield Row("Ctrl-C to exit, slowest of three runs", "", slowest, " s", 1, ceiling=True)


def _seconds_to_stop(flags: str) -> float:
    with subprocess.Popen(
        [*RUN, "--generations", "1e6", *flags.split()],
        stdout=subprocess.PIPE,
        stderr=subprocess.DEVNULL,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        assert process.stdout is not None
        process.stdout.readline()  # the model is built
        time.sleep(2)
        start = time.perf_counter()
        process.send_signal(signal.SIGINT)
        process.wait()
        return time.perf_counter() - start
