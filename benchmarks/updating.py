"""The other update rules and timings."""

from collections.abc import Iterator

from rational_reciprocity import ReciprocityModel
from rational_reciprocity.parameters import UPDATE_RULES

from . import peers
from .scale import enlarged
from .speed import GAMES, N, evolved
from .timing import Row, seconds_per_step

PD_GRID = "Mesa `pd_grid`"


def settled(game: str, **parameters: str) -> ReciprocityModel:
    model = ReciprocityModel(game, rng=1, **parameters)
    model.run(2_000)
    return model


def rows() -> Iterator[Row]:
    yield from _beside_the_peers()
    for structure in ("lattice", "well_mixed"):
        yield from _growth(structure)


def _beside_the_peers() -> Iterator[Row]:
    runs, targets = {PD_GRID: peers.mesa_pd_grid()}, {}
    for label, game in GAMES.items():
        for rule in UPDATE_RULES:
            runs[name := f"`{rule}`, {label}"] = evolved(game, update_rule=rule).run
            targets[name] = 500
        fermi = settled(game, update_rule="fermi", updating="asynchronous")
        runs[name := f"asynchronous `fermi`, {label}"], targets[name] = fermi.run, 100
        runs[f"EGTtools `Network`, {label}"] = peers.egttools_network(fermi.game, False)

    seconds = seconds_per_step(runs)
    for name, time in seconds.items():
        ratio = seconds[PD_GRID] / time
        yield Row(name, f"{time / N * 1e9:,.1f} ns", ratio, "× `pd_grid`", targets.get(name))
    for label in GAMES:
        ours = f"asynchronous `fermi`, {label}"
        ratio = seconds[f"EGTtools `Network`, {label}"] / seconds[ours]
        yield Row(f"{ours}, against EGTtools", "", ratio, "×", must=1)


def _growth(structure: str) -> Iterator[Row]:
    start = evolved("prisoners_dilemma", structure=structure)
    for rule in UPDATE_RULES:
        setting = {"update_rule": rule, "updating": "asynchronous"}
        sizes = {side: enlarged(start, side, side, **setting).run for side in (1, 10)}
        small, large = seconds_per_step(sizes, 5).values()
        what = f"asynchronous `{rule}`, {structure.replace('_', '-')}, 10⁶ agents"
        growth = large / small / 100
        # The growth follows the machine's caches, so the limit leaves room for noise.
        yield Row(what, f"{large * 1e3:.0f} ns", growth, "× 10⁴", must=8, aim=4, ceiling=True)
