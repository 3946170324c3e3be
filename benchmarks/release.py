"""This checkout beside the last release, in one process. It needs the git history."""

import importlib
import io
import statistics
import subprocess
import sys
import tarfile
import tempfile
from collections.abc import Iterator
from pathlib import Path
from types import ModuleType
from typing import Any

import rational_reciprocity

from .timing import Row, repeating, timings

RELEASE = "6dd3a38"  # 0.3.0
SLACK = 1.05

SETTINGS: dict[str, dict[str, Any]] = {
    "100 agents, lattice": {"n_agents": 100},
    "100 agents, well-mixed": {"n_agents": 100, "structure": "well_mixed"},
    "100 agents, stage by stage": {"n_agents": 100, "payoff_mode": "mean"},
    "100 agents, a reporter": {"n_agents": 100, "model_reporters": {"x": lambda m: m.deltas[0]}},
    "10⁴ agents, lattice": {},
    "10⁴ agents, well-mixed": {"structure": "well_mixed"},
    "10⁴ agents, scale-free": {"structure": "scale_free"},
    "10⁴ agents, recognition 0.5": {"recognition": 0.5},
    "10⁴ agents, Fermi": {"update_rule": "fermi"},
    "10⁴ agents, death-birth, well-mixed": {
        "update_rule": "death_birth",
        "structure": "well_mixed",
    },
    "10⁴ agents, asynchronous": {"updating": "asynchronous"},
    "10⁴ agents, asynchronous, well-mixed": {"updating": "asynchronous", "structure": "well_mixed"},
    "10⁴ agents, a traits_only class": {"agent_type": "traits_only"},
    "10⁴ agents, a game in turns": {"game": "ultimatum"},
    "10⁴ agents, a game in groups": {"game": "public_goods"},
    "10⁴ agents, a continuous game": {"game": "investment"},
    "10⁴ agents, an own game": {"game": "own"},
    "10⁶ agents, lattice": {"n_agents": 10**6},
    "10⁶ agents, well-mixed": {"n_agents": 10**6, "structure": "well_mixed"},
    "2,500 agent objects": {"n_agents": 2_500, "engine": "agents"},
    "2,500 with their own utility": {"n_agents": 2_500, "agent_type": "own", "engine": "agents"},
}


def rows() -> Iterator[Row]:
    with tempfile.TemporaryDirectory() as folder:
        packages = {"then": _released_package(Path(folder)), "now": rational_reciprocity}
        for label, settings in SETTINGS.items():
            runs = {when: _model(package, settings).run for when, package in packages.items()}
            yield _compare(label, runs)
        builds = {
            when: repeating(lambda package=package: package.ReciprocityModel(n_agents=100))
            for when, package in packages.items()
        }
        yield _compare("building 100 agents", builds)


def _compare(label: str, runs: dict[str, Any]) -> Row:
    """Many short turns, each against its neighbour in time: a busy machine then hits both alike."""
    samples = timings(runs, rounds=80, seconds=0.02)
    now = statistics.median(sample["now"] for sample in samples)
    ratio = statistics.median(sample["now"] / sample["then"] for sample in samples)
    return Row(label, f"{now * 1e6:,.1f} µs", ratio, "× the release", SLACK, ceiling=True)


def _model(package: ModuleType, settings: dict[str, Any]) -> Any:
    class Guilty(package.RationalAgent):
        traits_only = settings.get("agent_type") == "traits_only"

        def utility(self, own: float, other: float, delta: float) -> float:
            return own - delta * max(own - other, 0)

    class Barn(package.GroupGame):
        def payoff(self, cooperates: bool, others: int, size: int) -> float:
            return 4 * (others + cooperates >= 3) - cooperates

    own: dict[str, type] = {}
    if "agent_type" in settings:
        own["agent_type"] = Guilty
    if settings.get("game") == "own":
        own["game"] = Barn
    model = package.ReciprocityModel(initial_delta="uniform", rng=1, **settings | own)
    model.run(20)
    return model


def unpack_release(folder: Path) -> None:
    """Write the released package's files into the folder."""
    command = ["git", "archive", f"{RELEASE}:rational_reciprocity"]
    archive = subprocess.check_output(command, cwd=Path(__file__).parents[1])
    with tarfile.open(fileobj=io.BytesIO(archive)) as files:
        files.extractall(folder, filter="data")


def _released_package(folder: Path) -> ModuleType:
    """Its imports are relative, so it works under another name."""
    unpack_release(folder / "released")
    sys.path.append(str(folder))
    # Numba tells namedtuples apart by their names, and would take the release's for ours.
    for path in (folder / "released" / "kernels").glob("[!_]*.py"):
        module = importlib.import_module(f"released.kernels.{path.stem}")
        for value in vars(module).values():
            if hasattr(value, "_fields") and value.__module__ == module.__name__:
                value.__name__ = f"Released{value.__name__}"
    return importlib.import_module("released")
