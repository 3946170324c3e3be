"""The runs whose histories a release fixes. They use public names only."""

import copy
import itertools
import pickle

import networkx as nx
import numpy as np

from rational_reciprocity import BoundedAgent, Game, RationalAgent, ReciprocityModel, Trait


class InequityAverse(RationalAgent):
    envy = Trait(initial=0.0, low=0.0, high=1.0)

    def utility(self, own, other, delta):
        return own - delta * max(own - other, 0) - self.envy * max(other - own, 0)


class Mimic(RationalAgent):
    mask = Trait(initial="uniform")

    @property
    def displayed_delta(self):
        return self.mask


class Wary(RationalAgent):
    doubt = Trait(initial="uniform", low=0.0, high=0.2)

    def perceived_delta(self, opponent):
        return max(0.0, super().perceived_delta(opponent) - self.doubt)

    def cooperation_probability(self, opponent):
        return 0.01 + 0.98 * super().cooperation_probability(opponent)

    def step(self):
        self.payoff -= self.doubt


class Moody(RationalAgent):
    def __init__(self, model):
        super().__init__(model)
        self.delta = self.random.random()
        self.temper = self.rng.random()

    def cooperation_probability(self, opponent):
        calm = self.random.random() > self.temper / 4
        return calm * super().cooperation_probability(opponent)


class Learner(RationalAgent):
    def step(self):
        self.lesson = 0.9 * self.delta + 0.1 * (self.payoff > 8)

    def advance(self):
        self.delta = self.lesson


class Tagged(RationalAgent):
    tag = Trait("uniform", low=-2, high=3)


class HalfKind(RationalAgent):
    delta = Trait(0.5, 0, 1)


class Shaky(BoundedAgent):
    def cooperation_probability(self, opponent):
        return 0.9 if self.cooperates else 0.1


class Taxing(ReciprocityModel):
    def play(self):
        super().play()
        self.payoffs = self.payoffs - 2 * self.deltas


class Policing(ReciprocityModel):
    def reproduce(self):
        self.payoffs[:] -= 4 * (1 - self.cooperation_rates)
        super().reproduce()


class Drifting(ReciprocityModel):
    def mutate(self):
        self.deltas = np.clip(self.deltas + self.rng.normal(0, 0.01, self.n_agents), 0, 1)


class Invaded(ReciprocityModel):
    def step(self):
        if self.generation == 7:
            self.deltas[:30] = 0.15
            self.play()
        super().step()


class CountsFirst(ReciprocityModel):
    def step(self):
        self.generation += 1
        self.reproduce()
        self.mutate()
        self.play()
        self.collect()


class CountsLast(ReciprocityModel):
    def step(self):
        self.reproduce()
        self.mutate()
        self.play()
        self.generation += 1
        self.collect()


def plainly(model):
    model.run(30)
    return model


def with_changes(model):
    for change in ({"R": 3.5, "beta": 1}, {"game": "snowdrift"}, {"recognition": 0.5}):
        model.run(10)
        model.update(**change)
    return plainly(model)


def with_edits(model):
    model.run(10)
    model.deltas[:40] = 0.13
    model.play()
    model.run(10)
    model.payoffs[:7] = 26.5
    next(iter(model.agents)).delta = 1
    return plainly(model)


def through_copies(model):
    return plainly(pickle.loads(pickle.dumps(plainly(copy.deepcopy(plainly(model))))))


STRUCTURES = [
    "lattice", "well_mixed", "moore_lattice", "small_world", "scale_free", "random_regular",
]  # fmt: skip
LABELLED = nx.relabel_nodes(nx.lollipop_graph(6, 20), lambda node: f"n{25 - node}")
LABELLED.add_edges_from([("n3", "n3"), ("alone", "alone")])
WELL_MIXED = {"structure": "well_mixed"}

RUNS = {
    **{name: {"structure": name} for name in STRUCTURES},
    **{f"{name}, linear": {"structure": name, "fitness": "linear"} for name in STRUCTURES[:3]},
    **{f"{name}, steep": {"structure": name, "beta": 200} for name in STRUCTURES[:3]},
    **{f"{name}, objects": {"structure": name, "engine": "agents"} for name in STRUCTURES[:4]},
    **{
        f"{game}, {rule}": {"game": game, "R": 3, "equilibrium": rule}
        for game, rule in itertools.product(
            ("snowdrift", "stag_hunt"), ("mixed", "random_pure", "payoff_dominant", "risk_dominant")
        )
    },
    "the paper's size": {"n_agents": 10_000, "initial_delta": 0, "mutation_rate": 0.001},
    "several parts": {"n_agents": 90_000, "threads": 2},
    "several parts, well mixed": {"n_agents": 70_001, **WELL_MIXED},
    "oblong": {"n_agents": None, "width": 17, "height": 5},
    "labelled graph": {"n_agents": None, "structure": LABELLED, "payoff_mode": "mean"},
    "own game": {"game": Game(3, -1, 4.5, 0.5), "R": None, "rng": 2**70},
    "generator as seed": {"rng": np.random.SeedSequence(5)},
    "gaussian": {"mutation": "gaussian", "mutation_sd": 0.3},
    "survivors": {"replacement_rate": 0.4, **WELL_MIXED},
    "noise": {"perception_noise": 0.1},
    "recognition": {"recognition": 0.5, **WELL_MIXED},
    "both, objects": {"perception_noise": 0.1, "recognition": 0.7, "engine": "agents"},
    "distributions": {"collect_distribution": True, "collect_reciprocity": True, "n_bins": 3},
    "bounded": {"agent_type": "bounded"},
    "bounded, well mixed": {"agent_type": "bounded", "game": "snowdrift", **WELL_MIXED},
    "half kind": {"agent_type": HalfKind, "initial_delta": None},
    **{
        kind.__name__: {"agent_type": kind}
        for kind in (InequityAverse, Mimic, Wary, Moody, Learner, Tagged, Shaky)
    },
    "Wary, well mixed": {"agent_type": Wary, "equilibrium": "random_pure", **WELL_MIXED},
    **{
        kind.__name__: {"model": kind}
        for kind in (Taxing, Policing, Drifting, Invaded, CountsFirst, CountsLast)
    },
    "Taxing, well mixed": {"model": Taxing, **WELL_MIXED},
    **{
        f"{how.__name__}, {name}": {"how": how, "structure": name}
        for how in (with_changes, with_edits, through_copies)
        for name in STRUCTURES[:2]
    },
}


def history_of(name):
    """Every fifth row of each column, and a weighted mean of each array at the end."""
    usual = {"R": 4.5, "n_agents": 121, "initial_delta": "uniform", "mutation_rate": 0.05, "rng": 1}
    settings = {key: value for key, value in (usual | RUNS[name]).items() if value is not None}
    build, run = settings.pop("model", ReciprocityModel), settings.pop("how", plainly)
    model = run(build(**settings))
    rows = model.datacollector.get_model_vars_dataframe().reset_index()[::5]
    history = {column: np.hstack(list(rows[column])).tolist() for column in rows}
    weights = np.arange(1, model.n_agents + 1)
    for label, values in {**model.traits, "payoffs": model.payoffs}.items():
        history[f"last {label}"] = [float(np.average(values, weights=weights))]
    return history
