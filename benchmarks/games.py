"""Other games than the paper's, at 10,000 agents on one core."""

from collections.abc import Iterator
from typing import Any

from examples.inequity_aversion import InequityAverse
from rational_reciprocity import ContinuousGame, GroupGame, ReciprocityModel, SequentialGame

from . import peers
from .classes import STRUCTURES
from .timing import Row, seconds_per_step


class Gift(SequentialGame):
    first, second = (0, 1, 2), ("shirk", "work")

    def payoffs(self, first: int, second: str) -> tuple[float, float]:
        return (4 - first, first - 0.5) if second == "work" else (2 - first, first)


class Hunt(GroupGame):
    def payoff(self, cooperates: bool, others: int, size: int) -> float:
        return 4 * (others + cooperates >= 3) - cooperates


class Team(ContinuousGame):
    low, high = 0, 1

    def payoff(self, own: float, other: float) -> float:
        return 2 * (own + other) + own * other - 3 * own**2


DISCRETE, ENVIOUS = (60, 200), {"agent_type": InequityAverse}
SETTINGS: dict[str, tuple[Any, dict[str, Any], tuple[int | None, int]]] = {  # with must and aim
    **{f"`{name}`": (name, {}, DISCRETE) for name in ("sequential_dilemma", "trust", "ultimatum")},
    "`public_goods`": ("public_goods", {}, DISCRETE),
    "an own game in turns": (Gift, {}, DISCRETE),
    "an own game in groups": (Hunt, {}, DISCRETE),
    "`InequityAverse` in `ultimatum`": ("ultimatum", ENVIOUS, DISCRETE),
    "`InequityAverse` in `public_goods`": ("public_goods", ENVIOUS, DISCRETE),
    "`investment`": ("investment", {}, (25, 100)),
    "an own continuous game": (Team, {}, (None, 25)),
    "`InequityAverse` in `investment`": ("investment", ENVIOUS, (None, 25)),
}


def rows() -> Iterator[Row]:
    pd_grid = peers.mesa_pd_grid()
    for label, (game, setting, goals) in SETTINGS.items():
        runs = {"peer": pd_grid}
        for kind, structure in STRUCTURES.items():
            model = ReciprocityModel(game, structure=structure, rng=1, **setting)
            model.run(5_000 if goals[0] else 200)  # The slow ones would take many minutes.
            runs[kind] = model.run
        seconds = seconds_per_step(runs, rounds=5)
        for kind in STRUCTURES:
            measured, ratio = f"{seconds[kind] * 1e3:.2f} ms", seconds["peer"] / seconds[kind]
            yield Row(f"{label}, {kind}", measured, ratio, "× `pd_grid`", *goals)
