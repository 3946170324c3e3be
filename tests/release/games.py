"""What 0.3.0 added to `results.py`: other games, and chosen parents. They use public names only."""

import itertools

import numpy as np

from rational_reciprocity import (
    BoundedAgent,
    ContinuousGame,
    Encounter,
    GroupGame,
    Mix,
    Parameter,
    RationalAgent,
    ReciprocityModel,
    SequentialGame,
)

from .runs import InequityAverse


class Wage(SequentialGame):
    first, second = (0, 1, 2), ("shirk", "work")

    def payoffs(self, first, second):
        output, effort = (4, 0.5) if second == "work" else (1, 0)
        return output - first, first - effort


class Barn(GroupGame):
    hands = Parameter(3, low=1, high=10)

    def payoff(self, cooperates, others, size):
        return 4 * (others + cooperates >= self.hands) - cooperates


class Shop(ContinuousGame):
    low, high = 0, 1

    def payoff(self, own, other):
        return own + other - own**2


class Lottery(Encounter):
    def play(self, players, rng):
        gives = players.utility(-1, 3) > players.utility(0, 0)
        arrives = gives & (rng.random(players.shape) < 0.5)
        return 6 * arrives[:, ::-1] - gives, gives


class Truncation(ReciprocityModel):
    def reproduce(self):
        ranked = np.argsort(self.payoffs, kind="stable")
        super().reproduce(self.rng.choice(ranked[self.n_agents // 2 :], self.n_agents))


PRESETS = "sequential_dilemma", "trust", "ultimatum", "public_goods", "investment"
GAMES = {
    **{name: name for name in PRESETS},
    **{game.__name__: game for game in (Wage, Barn, Shop, Lottery)},
}
NO_R, MIXED = {"R": None}, {"structure": "well_mixed"}

RUNS = {
    **{
        f"{name}, {space}": {"game": GAMES[name], "structure": space, **NO_R}
        for name, space in itertools.product(GAMES, ("lattice", "well_mixed", "scale_free"))
    },
    **{
        f"{name}, own utility": {"game": name, "agent_type": InequityAverse, **NO_R}
        for name in ("ultimatum", "public_goods")
    },
    "trust, assorted": {"game": "trust", "assortment": 0.3, **MIXED, **NO_R},
    "Barn, with bounded agents": {
        "game": Barn, "hands": 2, "agent_type": Mix(RationalAgent, BoundedAgent), **NO_R
    },
    "Truncation": {"model": Truncation},
}  # fmt: skip
TRIALS = {
    name: {"game": name, "mutant": 0.4, "trials": 40, **MIXED} for name in ("trust", "public_goods")
}
