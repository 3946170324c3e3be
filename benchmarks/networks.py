"""Reading a million edges, against pandas with NetworkX. Each reading gets a new process."""

import statistics
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd

from .timing import Row

EDGES, NODES, ROUNDS = 1_000_000, 200_000, 3
MEASURE = """
import logging, sys, time
from pathlib import Path
import networkx as nx, pandas as pd
from rational_reciprocity import read_network

def peak():
    return int(Path("/proc/self/status").read_text().split("VmHWM:")[1].split()[0]) * 1024

logging.disable()
path, before, start = sys.argv[1], peak(), time.perf_counter()
graph = {}
print(time.perf_counter() - start, peak() - before)
"""
READERS = ("read_network(path)", "nx.from_pandas_edgelist(pd.read_csv(path))")


def rows() -> Iterator[Row]:
    if sys.platform != "linux":
        return
    ends = np.random.default_rng(1).integers(NODES, size=(EDGES, 2))
    numbers = pd.DataFrame(ends, columns=["source", "target"])
    with tempfile.TemporaryDirectory() as folder:
        for kind, table in ("numbered", numbers), ("named", numbers.map("user{}".format)):
            table.to_csv(path := Path(folder, "edges.csv"), index=False)
            yield from _compare(f"10⁶ edges between {kind} nodes", path)


def _compare(what: str, path: Path) -> Iterator[Row]:
    rounds = np.array([[_measure(reader, path) for reader in READERS] for _ in range(ROUNDS)])
    seconds, size = np.median(rounds[:, 0], axis=0)
    for index, measured in enumerate((f"{seconds:.1f} s", f"{size / 1e6:.0f} MB")):
        ratio = statistics.median(rounds[:, 0, index] / rounds[:, 1, index])
        yield Row(what, measured, ratio, "× pandas with NetworkX", 1.3, ceiling=True)


def _measure(reader: str, path: Path) -> list[float]:
    output = subprocess.check_output([sys.executable, "-c", MEASURE.format(reader), path])
    return [float(word) for word in output.split()]
