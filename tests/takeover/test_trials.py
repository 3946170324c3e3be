"""One seed gives one answer: compiled or by models, on any number of workers."""

import os
import threading

import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from examples.kantians import Kantian
from examples.mimics import Mimic
from examples.sceptics import Sceptic
from rational_reciprocity import (
    BoundedAgent,
    Mix,
    Parameter,
    RationalAgent,
    ReciprocityModel,
    Trait,
    fixation,
)
from rational_reciprocity.takeover.trial_setup import TrialSetup
from rational_reciprocity.takeover.types import read_type

SMALL = {"structure": "well_mixed", "n_agents": 6, "trials": 60, "rng": 1, "workers": 1}


class Restless(RationalAgent):
    delta = Trait(0.0, mutation_rate=0.9)


class Unpromised(RationalAgent):
    def utility(self, own, other, delta):
        return super().utility(own, other, delta)


def setup_of(mutant, resident, model=None, **keywords):
    types = [read_type("type", each, "rational") for each in (resident, mutant)]
    return TrialSetup(types, [(0, 1)], model, 5, 40, keywords)


TYPES = st.sampled_from(
    [
        0.0, 0.19, 0.195, 0.6, ("bounded", 0), ("bounded", 1), (Kantian, 0.4), (Restless, 0.19),
        (Mimic, {"delta": 0.1, "mask": 0.19}), (Sceptic, {"delta": 0.19, "trust": 0.7}),
    ]
)  # fmt: skip
STRUCTURES = st.sampled_from(
    [
        {"structure": "well_mixed", "n_agents": 6},
        {"structure": "well_mixed", "n_agents": 7},
        {"structure": "well_mixed", "n_agents": 7, "assortment": 0.4},
        {"structure": "lattice", "width": 3, "height": 4},
        {"structure": "moore_lattice", "width": 4, "height": 3},
        {"structure": "scale_free", "n_agents": 8},
        {"structure": nx.disjoint_union(nx.star_graph(4), nx.empty_graph(1))},
    ]
)
RULES = st.fixed_dictionaries(
    {
        "game": st.sampled_from(["prisoners_dilemma", "snowdrift"]),
        "update_rule": st.sampled_from(["proportional", "death_birth", "fermi", "best"]),
        "updating": st.sampled_from(["synchronous", "asynchronous"]),
        "payoff_mode": st.sampled_from(["sum", "mean"]),
        "replacement_rate": st.sampled_from([1, 0.6]),
        "equilibrium": st.sampled_from(["mixed", "random_pure", "risk_dominant"]),
        "engine": st.sampled_from(["auto", "agents"]),
        "beta": st.sampled_from([0.1, 0.5, 50]),
    }
)


def assert_compiled_trials_are_runs(mutant, resident, keywords):
    compiled = setup_of(mutant, resident, **keywords | {"engine": "auto"}).compiled((0, 1))
    setup = setup_of(mutant, resident, **keywords)
    work = *setup.draws((0, 1), range(8)), 25, np.zeros(1, np.uint8)
    np.testing.assert_array_equal(compiled(*work), setup.builder((0, 1)).run(*work))


# Each kind of structure, players, timing and fitness compiles anew, so not all are crossed.
PERCEPTION = st.sampled_from([{}, {}, {"perception_noise": 0.05}, {"recognition": 0.5}])
PAPERS = st.sampled_from([(0.19, 0), (0.19, 0.15), (0, 0.6), (("bounded", 1), ("bounded", 0))])


@pytest.mark.slow
@settings(max_examples=80)
@given(PAPERS, STRUCTURES, RULES, PERCEPTION)
def test_a_compiled_trial_is_a_run_of_the_model(types, structure, rules, perception):
    assert_compiled_trials_are_runs(*types, structure | rules | perception)


@pytest.mark.slow
@settings(max_examples=60)
@given(TYPES, TYPES, RULES, st.sampled_from([0, 0.4]))
def test_also_between_classes(mutant, resident, rules, assortment):
    mixed = {"structure": "well_mixed", "n_agents": 7, "assortment": assortment}
    assert_compiled_trials_are_runs(mutant, resident, mixed | rules)


@pytest.mark.slow
def test_and_under_linear_fitness_on_a_graph():
    rules = {"structure": "scale_free", "n_agents": 8, "fitness": "linear"}
    assert_compiled_trials_are_runs((Kantian, 0.4), 0.19, rules | {"updating": "asynchronous"})


@pytest.mark.parametrize("stop", [{"trials": 5_000}, {"trials": None, "precision": 0.02}])
def test_threads_make_no_difference(stop):
    one, two, five = (fixation(0.19, 0, **SMALL | stop | {"workers": n}) for n in (1, 2, 5))
    assert one == two == five


@pytest.mark.slow
@pytest.mark.versions
def test_nor_do_processes_even_for_a_class_that_keeps_state():
    class Tiring(RationalAgent):
        games = 0

        def cooperation_probability(self, opponent):
            Tiring.games += 1
            return float(Tiring.games < 30 and self.model.random.random() < self.delta)

    one, two = (fixation(0, 0.9, agent_type=Tiring, **SMALL | {"workers": n}) for n in (1, 2))
    assert one == two
    assert Tiring.games == 0


def test_the_reported_seed_repeats_the_result():
    first = fixation(0, 0, **SMALL | {"rng": None, "trials": 500})
    assert fixation(0, 0, **SMALL | {"rng": first.seed, "trials": 500}) == first


def test_a_trials_luck_follows_from_its_number_and_places_are_uniform():
    setup = setup_of(0, 0, n_agents=9)
    keys, places = setup.draws((0, 1), range(90_000))
    np.testing.assert_array_equal(setup.draws((0, 1), range(7, 12)), [keys[7:12], places[7:12]])
    assert len({*keys, *setup.draws((1, 0), range(1_000))[0]}) == 91_000
    assert np.bincount(places) == pytest.approx([10_000] * 9, abs=4.5 * np.sqrt(10_000 * 8 / 9))


def test_every_trial_is_on_the_graph_of_the_seed():
    named = {"structure": "small_world", "n_agents": 10, "rewiring": 0.5}
    graph = {"structure": ReciprocityModel(**named, rng=1).graph, "n_agents": 10}
    expected = fixation(0.19, 0, **SMALL | graph)
    assert fixation(0.19, 0, **SMALL | named) == expected
    assert fixation(0.19, 0, **SMALL | named, engine="agents") == expected


@pytest.mark.parametrize(
    ("mutant", "resident", "more"),
    [
        ({"Delta": 0.19}, RationalAgent, {}),
        (("rational", 0.19), "rational", {}),
        ((Mimic, {"delta": 0.19, "mask": 0.19}), Mimic, {"price": 3}),
        (0.19, 0, {"agent_type": Restless}),
        (0.19, 0, {"Agent_Type": Unpromised}),
        ((Unpromised, 0.19), ("bounded", 0), {}),
    ],
)
def test_types_that_behave_alike_give_the_same_answer(mutant, resident, more):
    result, plain = fixation(mutant, resident, **SMALL, **more), fixation(0.19, 0, **SMALL)
    assert (result.fixed, result.mean_time) == (plain.fixed, plain.mean_time)


def test_a_subclass_runs_its_own_stages_but_for_mutate():
    class Sweeping(ReciprocityModel):
        winner = Parameter("min", choices=("min", "max"))

        def __init__(self, side, **kwargs):
            super().__init__(n_agents=side**2, mutation_rate=0.5, **kwargs)

        def reproduce(self):
            self.deltas = getattr(self.deltas, self.winner)()

        def mutate(self):
            self.deltas = 0.77

    result = fixation(0.3, 0.1, model=Sweeping, side=4, winner="max", trials=5, workers=1)
    assert (result.probability, result.mean_time, result.neutral) == (1, 1, 1 / 16)


def test_a_model_that_stops_itself_is_undecided():
    class Halting(ReciprocityModel):
        def collect(self):
            self.running = False

    assert fixation(0.19, 0, model=Halting, **SMALL).undecided == SMALL["trials"]


class RandomStart(RationalAgent):
    mood = Trait("uniform")


class SelfStarter(RationalAgent):
    def __init__(self, model):
        super().__init__(model)
        self.delta = 0.8


class Learner(RationalAgent):
    def step(self):
        self.delta = 0.5


class OwnSeed(ReciprocityModel):
    def __init__(self, rng, **kwargs):
        super().__init__(rng=3, **kwargs)


class NoKeywords(ReciprocityModel):
    def __init__(self):
        super().__init__()


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"mutant": 1.5}, "mutant must be a finite number from 0 to 1, not 1.5"),
        ({"resident": None}, "resident must be a finite number"),
        ({"mutant": [0.1, 0.2]}, "use fixation_matrix"),
        ({"mutant": {"mask": 1}}, "Unknown trait 'mask'"),
        ({"mutant": "saint"}, "Unknown agent type 'saint'"),
        ({"mutant": int}, "int must be a subclass of RationalAgent"),
        ({"agent_type": "bounded"}, r"1 \(cooperates\) or 0"),
        ({"mutant": BoundedAgent}, "cooperates starts at random"),
        ({"mutant": RandomStart}, "mood starts at random"),
        ({"mutant": SelfStarter}, "constructor of SelfStarter or of the model sets it to 0.8"),
        ({"agent_type": Learner}, "neither mutants nor residents"),
        ({"agent_type": Mix(RationalAgent, Mimic)}, "classes as the mutant and the resident"),
        ({"mutation_rate": 0.01}, "without mutation. Leave mutation_rate out"),
        ({"initial_delta": 0.5}, "Leave initial_delta out"),
        ({"precision": 0.01}, "Leave one out"),
        ({"trials": 0}, "trials must be a whole number from 1"),
        ({"trials": None, "precision": 0}, "precision must be a finite number from 1e-06"),
        ({"max_generations": 0}, "max_generations must be a whole number from 1"),
        ({"workers": 0}, "workers must be a whole number from 1"),
        ({"seed": 1}, "Write rng=1"),
        ({"betta": 1}, "Did you mean 'beta'"),
        ({"model": Mimic}, "model takes a subclass of ReciprocityModel"),
        ({"model": OwnSeed}, "OwnSeed replaces agent_type, rng or structure"),
        ({"model": NoKeywords}, "NoKeywords cannot start a trial"),
    ],
)
def test_bad_input_is_refused(changes, message):
    with pytest.raises(ValueError, match=message):
        fixation(**{"mutant": 0.19, "resident": 0} | SMALL | changes)


def test_a_class_that_cannot_be_copied_needs_one_worker(caplog):
    class Locked(Unpromised):
        lock = threading.Lock()

    with pytest.raises(ValueError, match="cannot be sent to a worker"):
        fixation(0.19, 0, agent_type=Locked, **SMALL | {"workers": 2})
    assert fixation(0.19, 0, agent_type=Locked, **SMALL).fixed == fixation(0.19, 0, **SMALL).fixed
    assert "one trial may affect the next" in caplog.text


@pytest.mark.slow
def test_a_worker_that_dies_is_an_error():
    class Fatal(RationalAgent):
        def step(self):
            os._exit(1)

    with pytest.raises(ChildProcessError, match="A worker died"):
        fixation(0.19, 0, agent_type=Fatal, **SMALL | {"workers": 2})


def test_ctrl_c_leaves_the_first_trials_on_the_exception(monkeypatch):
    def interrupt(bar, count):
        bar.n += count
        if bar.n > 2_000:
            raise KeyboardInterrupt

    with monkeypatch.context() as patched:
        patched.setattr("tqdm.tqdm.update", interrupt)
        with pytest.raises(KeyboardInterrupt) as caught:
            fixation(0.19, 0, **SMALL | {"trials": 10**9})
    part = caught.value.result
    assert str(part).startswith("Interrupted")
    whole = fixation(0.19, 0, **SMALL | {"trials": part.trials})
    assert vars(part) == vars(whole) | {"interrupted": True}
