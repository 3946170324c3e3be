"""Defines the studies: the named scans behind the figures and claims, in two sizes."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..games import PRESETS

DILEMMA = PRESETS["prisoners_dilemma"]  # R = 4.1
# Each of the paper's games has a study of the same name, which varies one payoff.
GAMES = {"dilemma": DILEMMA, "snowdrift": PRESETS["snowdrift"], "stag_hunt": PRESETS["stag_hunt"]}
GAME_NAMES = {"dilemma": "dilemma", "snowdrift": "Snowdrift", "stag_hunt": "Stag Hunt"}
SWEPT_PAYOFF = {"dilemma": "R", "snowdrift": "R", "stag_hunt": "T"}
# The "plane" study varies T and S. R and P are the Stag Hunt's, so that β has the paper's scale.
PLANE_PAYOFFS = {"R": 3.0, "P": 1.0}
SMALL_SIZES = (100, 400, 1_600)  # the numbers of agents in the "small" study
SMALL_R = 4.5  # R in that study
BIN_COUNTS = (25, 50, 100, 200, 400, 800)  # the grids of δ on which the replicator is compared

# Each run has one of these in its "label" column. `_POPULATIONS` gives their parameters.
WELL_MIXED = "well mixed"
LATTICE = "lattice"
BOTH_STRUCTURES = (WELL_MIXED, LATTICE)
LINEAR_LATTICE = "linear lattice"
LINEAR_WELL_MIXED = "linear well mixed"
GAUSSIAN = "Gaussian mutation"
# The paper's names for the lattice with exponential and with linear fitness. As labels, they are
# given only to bounded agents.
STRUCTURED_I = "Structured I"
STRUCTURED_II = "Structured II"
BOUNDED = (STRUCTURED_I, STRUCTURED_II)
DOMINANCE_RULES = ("payoff dominant", "risk dominant")
PURE_RULES = ("random pure", *DOMINANCE_RULES)
MUTATION_RATES = {"ν = 0.0001": 1e-4, "ν = 0.01": 1e-2}

_POPULATIONS: dict[str, dict[str, object]] = {
    WELL_MIXED: {"structure": "well_mixed"},
    LATTICE: {"structure": "lattice"},
    LINEAR_LATTICE: {"structure": "lattice", "fitness": "linear"},
    STRUCTURED_I: {"structure": "lattice", "agent_type": "bounded"},
    STRUCTURED_II: {"structure": "lattice", "agent_type": "bounded", "fitness": "linear"},
    LINEAR_WELL_MIXED: {"structure": "well_mixed", "fitness": "linear"},
    GAUSSIAN: {"structure": "well_mixed", "mutation": "gaussian"},
}
for _label, _rate in MUTATION_RATES.items():
    _POPULATIONS[_label] = {"structure": "well_mixed", "mutation_rate": _rate}
for _label in PURE_RULES:
    _POPULATIONS[_label] = {"structure": "well_mixed", "equilibrium": _label.replace(" ", "_")}


@dataclass(frozen=True)
class Size:
    """How much is simulated. `points` holds the values of the payoff that each study varies."""

    name: str
    n_agents: int
    generations: int
    replicates: int
    points: dict[str, list[float]]
    plane_cells: int  # along each side of the simulated T–S plane; the theory has twice as many
    plane_agents: int  # on the lattice that is run for each of those cells


def evenly_spaced(start: float, stop: float, count: int) -> list[float]:
    """Evenly spaced decimals, so that 4.1 is just what someone would type."""
    return np.linspace(start, stop, count).round(6).tolist()


def plane_grid(cells: int) -> dict[str, list[float]]:
    """T and S at the centres of a square grid of cells that covers all four classes of games."""
    count = 2 * cells + 1  # Edges and centres alternate.
    return {"T": evenly_spaced(1, 5, count)[1::2], "S": evenly_spaced(-1, 3, count)[1::2]}


FULL = Size(
    name="full",
    n_agents=10_000,
    generations=10_000,
    replicates=4,
    points={
        "dilemma": [1, 2, 3, 3.5, *evenly_spaced(3.9, 5, 12)],
        "snowdrift": evenly_spaced(1, 5, 17),
        "stag_hunt": evenly_spaced(1, 5, 17),
        "variants": [3.9, 4.1, 4.5, 4.9],
    },
    plane_cells=16,
    plane_agents=2_500,
)
QUICK = Size(
    name="quick",
    n_agents=2_500,
    generations=5_000,
    replicates=3,
    points={
        "dilemma": [1, 2.5, 3.5, 3.9, 4.1, 4.5, 5],
        "snowdrift": evenly_spaced(1, 5, 5),
        "stag_hunt": [1, 2, 3, 3.5, 4, 5],
        "variants": [3.9, 4.1, 4.5],
    },
    plane_cells=6,
    plane_agents=900,
)


def scans(size: Size) -> dict[str, dict[str, Any]]:
    """Each study's specification for `batch.scan`. The default burn-in is half of a run."""

    def spec(
        labels: Iterable[str], generations: int, parameters: Mapping[str, object], **options: object
    ) -> dict[str, object]:
        """A scan of the labelled populations, over every value of a parameter that has several."""
        defaults = {"n_agents": size.n_agents, "collect_every": 10, "n_bins": 100}
        return {
            "generations": generations,
            "replicates": size.replicates,
            "seed": 1,
            "table": [{"label": label} | _POPULATIONS[label] for label in labels],
            "parameters": {**defaults, **parameters},
        } | options

    long = size.generations
    half = long // 2
    short = long // 5  # enough where a population settles within a few hundred generations
    specs = {}
    for study, generations in (("dilemma", long), ("snowdrift", short), ("stag_hunt", half)):
        sweep = {"game": GAMES[study], SWEPT_PAYOFF[study]: size.points[study]}
        record = ["distribution", "series"] if study == "dilemma" else ["distribution"]
        specs[study] = spec((*BOTH_STRUCTURES, LINEAR_LATTICE), generations, sweep, record=record)
        specs[f"{study}_bounded"] = spec(BOUNDED, short, sweep)

    # Long histories of the default game, the dilemma at R = 4.1, in which the personalities cycle.
    record = ["series", "distribution_series", "reciprocity"]
    specs["cycles"] = spec(
        BOTH_STRUCTURES, 2 * long, {}, burn_in=half, replicates=2 * size.replicates, record=record
    )
    # The dilemma with one setting changed at a time.
    variants = (LINEAR_WELL_MIXED, GAUSSIAN, *MUTATION_RATES, *PURE_RULES)
    specs["variants"] = spec(variants, long, {"R": size.points["variants"]})

    small = {"R": SMALL_R, "n_agents": SMALL_SIZES}
    specs["small"] = spec([WELL_MIXED], 5 * long, small, burn_in=half, record=["series"])
    specs["pure"] = spec(PURE_RULES, short, {"game": "snowdrift", "R": [2, 3, 4]})
    specs["control"] = spec(BOTH_STRUCTURES, half, {"R": [3.5, 4.5], "beta": 0})  # no selection

    payoffs = PLANE_PAYOFFS | plane_grid(size.plane_cells)
    agents = {"agent_type": ["rational", "bounded"], "n_agents": size.plane_agents}
    specs["plane"] = spec([LATTICE], 2 * short, payoffs | agents, replicates=1)
    return specs
