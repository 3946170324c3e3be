"""What 0.2.0 added to `runs.py`: update rules, timing, assortment, Mix, costs, fixation, theory.

They use public names only.
"""

import itertools
import warnings

import numpy as np

from rational_reciprocity import (
    BoundedAgent,
    Mix,
    Parameter,
    RationalAgent,
    ReciprocityModel,
    Trait,
    fixation,
    fixation_matrix,
    replicator,
    theory,
)

from . import families, games, runs


class Envious(runs.InequityAverse):
    traits_only = True


class Masked(runs.Mimic):
    traits_only = True
    price = Parameter(0.5, low=0.0, high=9.0)

    def fitness_cost(self):
        return self.price * abs(self.mask - self.delta)


class Kantian(RationalAgent):
    traits_only = True

    def subjective_payoffs(self, delta):
        game = self.model.game
        earned = np.array([[game.R, game.S], [game.T, game.P]])
        return (1 - delta) * earned + delta * np.array([[game.R], [game.P]])


class Cautious(RationalAgent):
    traits_only = True
    trust = Trait("uniform", mutation_rate=0.2)

    def cooperation_probability(self, opponent):
        return self.trust * super().cooperation_probability(opponent)


class Spiteful(RationalAgent):
    delta = Trait("uniform", low=-1.0, high=1.0)


class Tithed(RationalAgent):
    def fitness_cost(self):
        return self.payoff * self.delta / 4


class Imitator(RationalAgent):
    def cooperation_probability(self, opponent):
        best = max(self.neighbors, key=lambda neighbor: neighbor.payoff)
        return self.random.choice(best.last_games).cooperated if best.last_games else 0.5


class PaysInItsStep(RationalAgent):
    def fitness_cost(self):
        return self.delta / 2

    def step(self):
        self.payoff -= self.fitness_cost()


class Staged(ReciprocityModel):
    def step(self):
        self.reproduce()
        self.mutate()
        self.play()
        self.collect()


class Sorted(ReciprocityModel):
    cost = Parameter(0.5, low=0.0, high=5.0)

    def play(self):
        order = np.argsort(self.deltas, kind="stable")
        super().play([*order[1:].reshape(-1, 2), (order[0], order[0]), order[1:3]])
        self.payoffs -= self.cost * self.deltas


class SeldomBreeding(ReciprocityModel):
    def step(self):
        if self.steps % 3 == 0:
            self.reproduce()
            self.mutate()
        self.play()
        self.collect()


class CountsLastWithParameter(runs.CountsLast):
    unused = Parameter(1.0)


class OwnNames(ReciprocityModel):
    R = 3.0

    def __init__(self, **settings):
        super().__init__(**settings)
        self.assortment = 0.7


class CollectsTwice(ReciprocityModel):
    def step(self):
        super().step()
        self.datacollector.collect(self)


def with_new_rules(model):
    for change in ({"update_rule": "fermi"}, {"updating": "asynchronous"}, {"price": 2}):
        model.run(5)
        model.update(**change)
    model.reset_rng(7)
    return runs.plainly(model)


RULES = "proportional", "death_birth", "fermi", "best"
TIMINGS = "synchronous", "asynchronous"
SPACES = "lattice", "well_mixed", "scale_free"
MIXED, ONE_BY_ONE = {"structure": "well_mixed"}, {"updating": "asynchronous"}
AGENT_TYPES = {
    **{cls.__name__: cls for cls in (Envious, Masked, Kantian, Cautious, Spiteful, Tithed)},
    "rational and bounded": Mix(RationalAgent, BoundedAgent),
    "three promises": Mix(Masked, Kantian, Spiteful, shares=[3, 2, 1]),
    "with constructors": Mix(runs.Moody, Masked, BoundedAgent),
}

RUNS = {
    **{
        f"{rule}, {timing}, {space}": {"update_rule": rule, "updating": timing, "structure": space}
        for rule, timing, space in itertools.product(RULES, TIMINGS, SPACES)
    },
    **{
        f"{rule}, {timing}, linear means with survivors": {
            "update_rule": rule, "updating": timing, "structure": "scale_free",
            "fitness": "linear", "payoff_mode": "mean", "replacement_rate": 0.6,
        }
        for rule, timing in itertools.product(RULES[1:3], TIMINGS)
    },
    **{
        f"assortment, {timing}, {engine}": {
            "assortment": 0.3, "updating": timing, "engine": engine, **MIXED
        }
        for timing, engine in itertools.product(TIMINGS, ("auto", "agents"))
    },
    "asynchronous, steep": {"beta": 200, **MIXED, **ONE_BY_ONE},
    "asynchronous, blurred": {
        "perception_noise": 0.1, "recognition": 0.7, "equilibrium": "random_pure", **ONE_BY_ONE
    },
    "asynchronous, bounded": {"agent_type": "bounded", "game": "snowdrift", **ONE_BY_ONE},
    **{name: {"agent_type": kind} for name, kind in AGENT_TYPES.items()},
    **{
        f"{name}, assorted": {"agent_type": kind, "assortment": 0.2, **MIXED}
        for name, kind in AGENT_TYPES.items()
    },
    **{
        f"{name}, asynchronous": {"agent_type": kind, **ONE_BY_ONE}
        for name, kind in AGENT_TYPES.items()
    },
    "Masked, mean payoffs": {"agent_type": Masked, "price": 2, "payoff_mode": "mean"},
    "Masked, seldom seen": {"agent_type": Masked, "recognition": 0.5},
    "Cautious, with a coin": {"agent_type": Cautious, "equilibrium": "random_pure"},
    "Imitator": {"agent_type": Imitator},
    "PaysInItsStep": {"agent_type": PaysInItsStep},
    "new rules during a run": {"agent_type": Masked, "how": with_new_rules},
    "Staged": {"model": Staged},
    "Staged, asynchronous": {"model": Staged, "update_rule": "fermi", **ONE_BY_ONE},
    "Sorted": {"model": Sorted, "cost": 1, **MIXED},
    "SeldomBreeding": {"model": SeldomBreeding, "update_rule": "fermi"},
    "CountsLastWithParameter": {"model": CountsLastWithParameter},
    "OwnNames": {"model": OwnNames, **MIXED},
    "CollectsTwice": {"model": CollectsTwice},
}  # fmt: skip

TRIALS = {
    **{
        f"{rule}, {timing}, {space}": {"update_rule": rule, "updating": timing, "structure": space}
        for (rule, space), timing in itertools.product(
            [("proportional", "well_mixed"), ("fermi", "lattice"), ("death_birth", "scale_free")],
            TIMINGS,
        )
    },
    "assortment": {"assortment": 0.3, **MIXED},
    "bounded": {"mutant": 1, "agent_type": "bounded", "beta": 0.05, **MIXED},
    "a class with a cost": {"mutant": (Masked, {"delta": 0.19, "mask": 0.15}), **MIXED},
    "a class asked about pairs": {"mutant": (Cautious, {"delta": 0.19, "trust": 0.9}), **MIXED},
    "agent objects": {"engine": "agents", "trials": 40, **MIXED},
    "a model subclass": {"model": Staged, "trials": 40, **MIXED},
}

PREDICTIONS = {
    "assortment": {"assortment": 0.3},
    "bounded": {"agent_type": "bounded", "assortment": 0.3, "fitness": "linear", "mutant": 1},
    "own preferences": {"agent_type": Kantian},
    "a second trait and a cost": {
        "agent_type": Masked,
        "price": 2,
        "mutant": {"delta": 0.15, "mask": 0.2},
        "resident": {"delta": 0, "mask": 0},
    },
}


def run(settings):
    """Every fifth row of each column, and a weighted mean of each array at the end."""
    usual = {"R": 4.5, "n_agents": 121, "initial_delta": "uniform", "mutation_rate": 0.05, "rng": 1}
    settings = usual | settings
    build, how = settings.pop("model", ReciprocityModel), settings.pop("how", runs.plainly)
    model = how(build(**settings))
    rows = model.datacollector.get_model_vars_dataframe().reset_index()[::5]
    arrays = {**model.traits, "payoffs": model.payoffs, "classes": model.classes}
    weights = np.arange(1, model.n_agents + 1)
    return {column: rows[column].tolist() for column in rows} | {
        f"last {label}": [np.average(np.nan_to_num(values), weights=weights)]
        for label, values in arrays.items()
    }


def trials(settings):
    usual = {"mutant": 0.19, "resident": 0, "n_agents": 16, "trials": 400, "workers": 1, "rng": 1}
    result = fixation(**usual | settings, progress=False)
    return {name: [getattr(result, name)] for name in ("probability", "low", "high", "mean_time")}


def matrix(settings):
    usual = {"n_agents": 16, "trials": 400, "workers": 1, "rng": 1, "progress": False}
    shares = fixation_matrix([0, 0.19, 0.6], **usual | settings).shares
    return {column: shares[column].tolist() for column in shares.select_dtypes("number")}


def prediction(settings):
    mutant, resident = settings.pop("mutant", 0.15), settings.pop("resident", 0)
    path = replicator("prisoners_dilemma", generations=60, n_bins=21, R=4.5, **settings)
    gain = theory.invasion_fitness("prisoners_dilemma", mutant, resident, R=4.5, **settings)
    return {"cooperation": path.cooperation[::10].tolist(), "invasion": [float(gain)]}


RESULTS = {
    **{f"run: {name}": (run, settings) for name, settings in RUNS.items()},
    **{f"fixation: {name}": (trials, settings) for name, settings in TRIALS.items()},
    "fixation: three types": (matrix, MIXED),
    **{f"theory: {name}": (prediction, settings) for name, settings in PREDICTIONS.items()},
    **{f"run: {name}": (run, settings) for name, settings in games.RUNS.items()},
    **{f"fixation: {name}": (trials, settings) for name, settings in games.TRIALS.items()},
    **{f"run: {name}": (run, settings) for name, settings in families.RUNS.items()},
    **{f"fixation: {name}": (trials, settings) for name, settings in families.TRIALS.items()},
    **{
        f"theory: {name}": (families.prediction, settings)
        for name, settings in families.PREDICTIONS.items()
    },
}


def result_of(name):
    compute, settings = RESULTS[name]
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", UserWarning)  # A later release may warn of more.
        return compute(dict(settings))
