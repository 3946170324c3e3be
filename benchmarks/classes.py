"""Classes of one's own that say traits_only, at 10,000 agents on one core."""

import warnings
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path
from typing import Any

from examples import sceptics
from examples.inequity_aversion import InequityAverse
from examples.mimics import Mimic
from rational_reciprocity import RationalAgent, ReciprocityModel

from . import peers
from .speed import N, evolved
from .timing import Row, seconds_per_step


class Sceptic(RationalAgent):
    """The tutorial's."""

    traits_only = True

    def cooperation_probability(self, opponent: RationalAgent) -> float:
        return 0.9 * super().cooperation_probability(opponent)


SETTINGS: dict[str, tuple[dict[str, Any], tuple[int, ...]]] = {  # with the must and the aim
    "`InequityAverse`": ({"agent_type": InequityAverse}, (150, 400)),
    "`Mimic` at a price of 0.5": ({"agent_type": Mimic, "price": 0.5}, (150, 400)),
    "`Sceptic`": ({"agent_type": Sceptic}, (100, 200)),
    "`Sceptic` with an evolving trust": ({"agent_type": sceptics.Sceptic}, ()),
    "the paper's agents, recognition 0.5": ({"recognition": 0.5}, (250, 400)),
}
STRUCTURES = {"lattice": "lattice", "well-mixed": "well_mixed"}


def rows() -> Iterator[Row]:
    yield from _speeds()
    for agent_type in (InequityAverse, Mimic, Sceptic):
        yield _when_all_mutate(agent_type)
    with ProcessPoolExecutor(1, get_context("spawn")) as pool:
        early, late = pool.submit(_peaks).result()
    what = "peak memory after 10⁶ generations"
    yield Row(what, f"{late / 1e3:.0f} MB", late / early, "× after 10⁵", 1.05, ceiling=True)


def _speeds() -> Iterator[Row]:
    runs, targets = {"Mesa `pd_grid`": peers.mesa_pd_grid()}, {}
    for label, (setting, goals) in SETTINGS.items():
        for kind, structure in STRUCTURES.items():
            model = evolved("prisoners_dilemma", structure=structure, **setting)
            runs[f"{label}, {kind}"], targets[f"{label}, {kind}"] = model.run, goals
    seconds = seconds_per_step(runs)
    for name, time in seconds.items():
        ratio = seconds["Mesa `pd_grid`"] / time
        yield Row(name, f"{time / N * 1e9:,.1f} ns", ratio, "× `pd_grid`", *targets.get(name, ()))


def _when_all_mutate(agent_type: type) -> Row:
    """Nothing can be remembered then. The worse of the two structures counts."""
    ratios = []
    for structure in STRUCTURES.values():
        options = {"agent_type": agent_type, "structure": structure, "mutation_rate": 1, "rng": 1}
        with warnings.catch_warnings(action="ignore"):  # that a Sceptic goes back to the objects
            runs = {e: ReciprocityModel(engine=e, **options).run for e in ("auto", "agents")}
        seconds = seconds_per_step(runs)
        ratios.append(seconds["auto"] / seconds["agents"])
    what = f"`{agent_type.__name__}` at ν = 1"
    return Row(what, "", max(ratios), "× the agents engine's time", 1.5, ceiling=True)


def _peaks() -> list[int]:
    """In kB. Two million genotypes come and go."""
    options = {"n_agents": 100, "mutation_rate": 0.01, "collect_every": 0, "rng": 1}
    model, peaks = ReciprocityModel(agent_type=sceptics.Sceptic, **options), []
    for generations in (100_000, 900_000):
        model.run(generations)
        peaks.append(int(Path("/proc/self/status").read_text().split("VmHWM:")[1].split()[0]))
    return peaks
