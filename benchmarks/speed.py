"""10,000 agents on one core, beside the peers."""

from collections.abc import Iterator
from typing import Any

import networkx as nx

from rational_reciprocity import ReciprocityModel

from . import peers
from .numpy_model import NumpyLattice
from .timing import Row, repeating, seconds_per_step

N = 10_000
GAMES = {"dilemma": "prisoners_dilemma", "Snowdrift": "snowdrift"}
STRUCTURES = {  # with the speed-ups over pd_grid that they must and should reach
    "lattice": ("lattice", 500, 1000),
    "well-mixed": ("well_mixed", 400, 800),
    "random graph of mean degree 4": (nx.gnm_random_graph(N, 2 * N, seed=1), 150, 300),
    "scale-free graph of mean degree 4": ("scale_free", 150, 300),
}


def evolved(game: str, **parameters: Any) -> ReciprocityModel:
    model = ReciprocityModel(game, rng=1, **parameters)
    model.run(5_000)
    return model


def rows() -> Iterator[Row]:
    runs, targets = {"Mesa `pd_grid`": peers.mesa_pd_grid()}, {}
    for label, game in GAMES.items():
        lattice = evolved(game)
        in_numpy = NumpyLattice(lattice.game, lattice.deltas.reshape(100, 100))
        runs[f"EGTtools `NetworkSync`, {label}"] = peers.egttools_network(lattice.game)
        runs[f"plain NumPy lattice, {label}"] = repeating(in_numpy.step)
        objects = ReciprocityModel(game, engine="agents", initial_delta=lattice.deltas, rng=1)
        runs[name := f"agents engine, lattice, {label}"], targets[name] = objects.run, (1, 2)
        for kind, (structure, *goals) in STRUCTURES.items():
            runs[name := f"{kind}, {label}"] = evolved(game, structure=structure).run
            targets[name] = goals

    seconds = seconds_per_step(runs)
    for name, time in seconds.items():
        ratio = seconds["Mesa `pd_grid`"] / time
        yield Row(name, f"{time / N * 1e9:,.1f} ns", ratio, "× `pd_grid`", *targets.get(name, ()))
    for label in GAMES:
        ratio = seconds[f"EGTtools `NetworkSync`, {label}"] / seconds[f"lattice, {label}"]
        yield Row(f"lattice, {label}, against EGTtools", "", ratio, "×", must=8)
