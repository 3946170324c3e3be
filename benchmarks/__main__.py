"""`python -m benchmarks` prints one table, and exits with 1 if a "must" is missed.

Name some of the PARTS to run only those.
"""

import os
import platform
import sys
from importlib import import_module
from importlib.metadata import version

from .timing import print_table

PARTS = (
    "speed", "updating", "fixation", "classes", "games", "solvers", "scale", "overheads",
    "vectors", "networks", "release", "compiling", "classroom",
)  # fmt: skip


def main() -> int:
    if unknown := set(sys.argv[1:]) - set(PARTS):
        sys.exit(f"Unknown part {unknown.pop()!r}. Choose from {', '.join(PARTS)}.")
    os.environ["OMP_NUM_THREADS"] = "1"  # the peers get one core too
    versions = ", ".join(f"{name} {version(name)}" for name in ("mesa", "numba", "numpy"))
    print(f"Python {platform.python_version()}, {versions}; {os.cpu_count()} cores\n")
    parts = sys.argv[1:] or PARTS
    return print_table(row for part in parts for row in import_module(f"benchmarks.{part}").rows())


if __name__ == "__main__":
    sys.exit(main())
