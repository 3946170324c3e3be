"""What is simulated: the scans behind the figures and the claims, in a full and a quick size."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..games import PRESETS

EXAMPLE = PRESETS["prisoners_dilemma"]  # R = 4.1
GAMES = {"dilemma": EXAMPLE, "snowdrift": PRESETS["snowdrift"], "stag_hunt": PRESETS["stag_hunt"]}
GAME_NAMES = {"dilemma": "dilemma", "snowdrift": "Snowdrift", "stag_hunt": "Stag Hunt"}
SWEPT = {"dilemma": "R", "snowdrift": "R", "stag_hunt": "T"}
PLANE = {"R": 3.0, "P": 1.0}  # as in the Stag Hunt, so that β means what it does in the paper

WELL_MIXED, LATTICE, LINEAR = "well mixed", "lattice", "linear lattice"
BOTH = (WELL_MIXED, LATTICE)
MIXED_LINEAR, GAUSSIAN = "linear well mixed", "Gaussian mutation"
BOUNDED = ("Structured I", "Structured II")
PURE_RULES = ("random pure", "payoff dominant", "risk dominant")
MUTATION_RATES = {"ν = 0.0001": 1e-4, "ν = 0.01": 1e-2}
SMALL_SIZES = (100, 400, 1_600)
SMALL_R = 4.5
BIN_COUNTS = (25, 50, 100, 200, 400, 800)

_POPULATIONS: dict[str, dict[str, object]] = {
    WELL_MIXED: {"structure": "well_mixed"},
    LATTICE: {"structure": "lattice"},
    LINEAR: {"structure": "lattice", "fitness": "linear"},
    BOUNDED[0]: {"structure": "lattice", "agent_type": "bounded"},
    BOUNDED[1]: {"structure": "lattice", "agent_type": "bounded", "fitness": "linear"},
    MIXED_LINEAR: {"structure": "well_mixed", "fitness": "linear"},
    GAUSSIAN: {"structure": "well_mixed", "mutation": "gaussian"},
    **{k: {"structure": "well_mixed", "mutation_rate": v} for k, v in MUTATION_RATES.items()},
    **{k: {"structure": "well_mixed", "equilibrium": k.replace(" ", "_")} for k in PURE_RULES},
}


@dataclass(frozen=True)
class Size:
    """How much is simulated. `points` holds the values of the payoff that each study varies."""

    name: str
    n_agents: int
    generations: int
    replicates: int
    points: dict[str, list[float]]
    plane_cells: int  # along each side of the simulated T–S plane; the theory has twice as many
    plane_agents: int


def steps(start: float, stop: float, count: int) -> list[float]:
    """Evenly spaced decimals, so that 4.1 is just what someone would type."""
    return np.linspace(start, stop, count).round(6).tolist()


def plane(cells: int) -> dict[str, list[float]]:
    """The centres of cells that cover all four classes of games."""
    return {"T": steps(1, 5, 2 * cells + 1)[1::2], "S": steps(-1, 3, 2 * cells + 1)[1::2]}


FULL = Size(
    name="full",
    n_agents=10_000,
    generations=10_000,
    replicates=4,
    points={
        "dilemma": [1, 2, 3, 3.5, *steps(3.9, 5, 12)],
        "snowdrift": steps(1, 5, 17),
        "stag_hunt": steps(1, 5, 17),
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
        "snowdrift": steps(1, 5, 5),
        "stag_hunt": [1, 2, 3, 3.5, 4, 5],
        "variants": [3.9, 4.1, 4.5],
    },
    plane_cells=6,
    plane_agents=900,
)


def scans(size: Size) -> dict[str, dict[str, Any]]:
    """The specification of each study's scan. Means are over the second half of a run."""

    def spec(
        labels: Iterable[str], generations: int, parameters: Mapping[str, object], **options: object
    ) -> dict[str, object]:
        shared = {"n_agents": size.n_agents, "collect_every": 10, "n_bins": 100}
        return {
            "generations": generations,
            "replicates": size.replicates,
            "seed": 1,
            "table": [{"label": label} | _POPULATIONS[label] for label in labels],
            "parameters": {**shared, **parameters},
        } | options

    long = size.generations
    short = long // 5  # enough where a population settles within a few hundred generations
    specs = {}
    for study, x in SWEPT.items():
        sweep = {"game": GAMES[study], x: size.points[study]}
        record = ["distribution", "series"] if study == "dilemma" else ["distribution"]
        generations = {"dilemma": long, "snowdrift": short, "stag_hunt": long // 2}[study]
        specs[study] = spec((*BOTH, LINEAR), generations, sweep, record=record)
        specs[f"{study}_bounded"] = spec(BOUNDED, short, sweep)

    variants = (MIXED_LINEAR, GAUSSIAN, *MUTATION_RATES, *PURE_RULES)
    histories = ["series", "distribution_series", "reciprocity"]
    small = {"R": SMALL_R, "n_agents": SMALL_SIZES}
    agents = {"agent_type": ["rational", "bounded"], "n_agents": size.plane_agents}
    return specs | {
        "cycles": spec(
            BOTH, 2 * long, {}, burn_in=long // 2, replicates=2 * size.replicates, record=histories
        ),
        "variants": spec(variants, long, {"R": size.points["variants"]}),
        "small": spec([WELL_MIXED], 5 * long, small, burn_in=long // 2, record=["series"]),
        "pure": spec(PURE_RULES, short, {"game": "snowdrift", "R": [2, 3, 4]}),
        "control": spec(BOTH, long // 2, {"R": [3.5, 4.5], "beta": 0}),
        "plane": spec([LATTICE], 2 * short, PLANE | plane(size.plane_cells) | agents, replicates=1),
    }
