"""More of what 0.3.0 promises: each family of games with a user's classes, and a user's steps.

They use public names only.
"""

import itertools

import networkx as nx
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
    Trait,
    replicator,
    theory,
)

from . import games, runs

# Agents


class Envious(RationalAgent):
    traits_only = True
    envy = Trait("uniform", low=0.0, high=0.5)
    price = Parameter(0.2, low=0.0, high=9.0)

    def utility(self, own, other, delta):
        return own + delta * other - self.envy * max(other - own, 0)

    def fitness_cost(self):
        return self.price * self.envy


class Unhurried(Envious):
    traits_only = False


class Spiteful(RationalAgent):
    delta = Trait("uniform", low=-1.0, high=1.0)


class Concave(RationalAgent):
    traits_only = True

    def utility(self, own, other, delta):
        return own + delta * other / (1 + abs(other))


# Games


class Bargain(SequentialGame):
    """Its payoffs are large, and an offer of 0.7 leaves the follower nothing but rounding."""

    first, second = tuple(tenths / 10 for tenths in range(11)), ("reject", "accept")

    def payoffs(self, first, second):
        if second == "reject":
            return 0, 0
        return (1 - first) * 700, first * 700 - 490


class Commons(GroupGame):
    def payoff(self, cooperates, others, size):
        return 3 * ((others + cooperates) / size) ** 2 - 1.5 * cooperates


class Volunteer(GroupGame):
    def __init__(self, **values):
        super().__init__(**values)
        self.benefit = 2.5

    def payoff(self, cooperates, others, size):
        return self.benefit * (cooperates or others > 0) - cooperates


class Kinked(ContinuousGame):
    """Its payoff takes no arrays."""

    low, high = -1, 2

    def payoff(self, own, other):
        return 2 * min(own, 0.5) + other - own * own / 2


class Seasons(Encounter):
    """It keeps state, and plays a game of one of the families."""

    group_size = 5
    rounds = 0

    def play(self, players, rng):
        self.rounds += 1
        payoffs, levels = games.Barn(hands=2).play(players, rng)
        return payoffs * (1 + self.rounds % 2), levels


class Donation(Encounter):
    """Bounded agents act as they were born to, and the others as they like."""

    def play(self, players, rng):
        born = players["cooperates"]
        likes = players.utility(-1, 3) > players.utility(0, 0)
        gives = np.where(np.isnan(born), likes, born)
        return 3 * gives[:, ::-1] - gives, gives


# Models


class Islands(ReciprocityModel):
    def reproduce(self):
        super().reproduce()
        origins = np.arange(self.n_agents)
        movers = np.flatnonzero(self.rng.random(self.n_agents) < 0.1)
        origins[movers] = self.rng.permutation(movers)
        super().reproduce(origins)


class CountsAgain(ReciprocityModel):
    def step(self):
        super().step()
        self.generation += 1


class PlaysFirst(ReciprocityModel):
    def step(self):
        self.generation += 1
        self.play()
        self.collect()
        self.reproduce()
        self.mutate()


class MutatesLast(ReciprocityModel):
    def step(self):
        self.reproduce()
        self.play()
        self.collect()
        self.mutate()


class CountsEachPass(ReciprocityModel):
    def step(self):
        for _ in range(3):
            self.reproduce()
            self.mutate()
            self.play()
            self.generation += 1
        self.collect()


class BreedsEveryThird(ReciprocityModel):
    def reproduce(self):
        if self.generation % 3 == 0:
            super().reproduce()


def with_updates(**changes):
    def run(model):
        model.run(10)
        model.update(**changes)
        return runs.through_copies(model)

    return run


FAMILIES = {game.__name__: game for game in (games.Wage, Commons, games.Shop, games.Lottery)}
GAMES = FAMILIES | {name: name for name in games.PRESETS}
AGENT_TYPES = {
    "a class with traits_only": Envious,
    "a class without traits_only": Unhurried,
    "a Mix": Mix(RationalAgent, Envious, Spiteful, shares=[3, 2, 1]),
}
SMALL = {"R": None, "n_agents": 36, "beta": 0.1}
MIXED = {"structure": "well_mixed"}
ISLANDS = {"model": Islands, "structure": nx.caveman_graph(11, 11)}

RUNS = {
    **{
        f"{game}, {agents}, {space}": {
            "game": GAMES[game],
            "agent_type": AGENT_TYPES[agents],
            "structure": space,
            **SMALL,
        }
        for game, agents, space in itertools.product(
            FAMILIES, AGENT_TYPES, ("lattice", "well_mixed")
        )
    },
    **{
        f"{game}, a Mix": {"game": game, "agent_type": AGENT_TYPES["a Mix"], **SMALL}
        for game in games.PRESETS
    },
    **{
        f"{game.__name__}, with spite": {"game": game, "agent_type": Spiteful, **SMALL}
        for game in (Volunteer, Kinked, Seasons)
    },
    "Bargain": {"game": Bargain, **SMALL, "initial_delta": 0, "beta": 0.001},
    "Donation": {"game": Donation, "agent_type": Mix(Spiteful, BoundedAgent), **SMALL},
    "Barn, updated and copied": {"game": games.Barn, "how": with_updates(hands=2), **SMALL},
    "trust, updated and copied": {"game": "trust", "how": with_updates(multiplier=5), **SMALL},
    "Shop, updated and copied": {"game": games.Shop, "how": with_updates(beta=1), **SMALL},
    "Wage, best": {"game": games.Wage, "update_rule": "best", **SMALL},
    "Islands": ISLANDS,
    "Islands, with survivors": {**ISLANDS, "replacement_rate": 0.5},
    **{
        model.__name__: {"model": model, **MIXED}
        for model in (CountsAgain, PlaysFirst, MutatesLast, CountsEachPass, BreedsEveryThird)
    },
}

TRIALS = {
    f"{name}, class against class": {
        "game": game,
        "mutant": (Envious, {"delta": 0.6, "envy": 0.1}),
        "resident": (RationalAgent, 0.1),
        "n_agents": 6,
        "beta": 0.1,
        "trials": 30,
        **MIXED,
    }
    for name, game in FAMILIES.items()
}

PREDICTIONS = {
    f"{game}, {agent_type.__name__}": {"game": GAMES[game], "agent_type": agent_type}
    for game, agent_type in itertools.product(
        ("Wage", "Shop", "ultimatum", "investment"), (RationalAgent, Concave)
    )
}


def prediction(settings):
    game = settings.pop("game")
    path = replicator(game, generations=60, n_bins=11, assortment=0.2, **settings)
    gain = theory.invasion_fitness(game, 0.6, 0.1, **settings)
    return {"cooperation": path.cooperation[::10].tolist(), "invasion": [float(gain)]}
