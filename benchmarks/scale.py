"""From a hundred agents to ten million.

Caches and a second core differ much between machines, and from minute to minute. So each "must"
lies outside the spread of repeated runs, and the stricter figure is only an "aim".
"""

import subprocess
import sys
from collections.abc import Iterator
from typing import Any

import mesa
import numpy as np

from rational_reciprocity import ReciprocityModel
from rational_reciprocity.parameters.columns import COLUMNS

from .speed import evolved
from .timing import Row, repeating, seconds_per_step, timings

PEAK_MEMORY = """
from pathlib import Path
from rational_reciprocity import ReciprocityModel
ReciprocityModel(structure={!r}, width=4000, height=2500, initial_delta="uniform").run(5)
print(Path("/proc/self/status").read_text().split("VmHWM:")[1].split()[0])
"""


class EmptyModel(mesa.Model):
    """Does nothing but collect as many values as we do."""

    def __init__(self) -> None:
        super().__init__(rng=1)
        self.value = 0.5
        self.datacollector = mesa.DataCollector(dict.fromkeys(COLUMNS, "value"))

    def step(self) -> None:
        self.datacollector.collect(self)


def enlarged(small: ReciprocityModel, across: int, down: int, **extra: Any) -> ReciprocityModel:
    """A large population that has already evolved: copies of a small one, side by side."""
    deltas = np.tile(small.deltas.reshape(100, 100), (down, across))
    return ReciprocityModel(
        structure=small.parameters.structure, width=100 * across, height=100 * down,
        initial_delta=deltas, rng=1, **extra,
    )  # fmt: skip


def rows() -> Iterator[Row]:
    yield from _sizes("lattice", growth_limit=3, growth_aim=2)
    yield from _sizes("well_mixed", growth_limit=8, growth_aim=4)

    small = evolved("prisoners_dilemma")
    samples = timings(
        {
            "one": enlarged(small, 10, 10).run,
            "two": enlarged(small, 10, 10, threads=2).run,
            "build": repeating(lambda: ReciprocityModel(n_agents=10**6)),
        },
        rounds=25,
    )
    # Two busy cores feel the machine's other work most, so each entry counts with its best round.
    one = min(sample["one"] for sample in samples)
    two = min(sample["two"] for sample in samples)
    build = min(sample["build"] for sample in samples)
    what = "10⁶ on the lattice, two threads"
    yield Row(what, f"{two * 1e3:.1f} ns", one / two, "× one", must=1.1, aim=1.6)
    yield Row(
        "building 10⁶ agents",
        f"{build * 1e3:.1f} ms",
        build / one,
        " generations",
        100,
        ceiling=True,
    )


def _sizes(structure: str, growth_limit: float, growth_aim: float) -> Iterator[Row]:
    label = structure.replace("_", "-")
    usual = evolved("prisoners_dilemma", structure=structure)
    tiny = evolved("prisoners_dilemma", structure=structure, n_agents=100)

    empty, time = seconds_per_step({"empty": repeating(EmptyModel().step), "": tiny.run}).values()
    what = f"a generation of 100 agents, {label}"
    measured = f"{time * 1e6:.1f} µs"
    yield Row(what, measured, time / empty, "× an empty step", must=4, aim=3, ceiling=True)

    base, time = seconds_per_step({"usual": usual.run, "": enlarged(usual, 40, 25).run}, 5).values()
    growth = time / base / 1000
    what = f"10⁷ agents, {label}"
    measured = f"{time * 100:.1f} ns"
    yield Row(what, measured, growth, "× 10⁴", growth_limit, growth_aim, ceiling=True)

    if sys.platform == "linux":
        command = [sys.executable, "-c", PEAK_MEMORY.format(structure)]
        gigabytes = int(subprocess.check_output(command)) * 1024 / 1e9
        yield Row(f"peak memory at 10⁷, {label}", "", gigabytes, " GB", 1.5, ceiling=True)
