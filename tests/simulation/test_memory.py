"""Remembered answers give the history of the agent objects, and a false promise is caught."""

import copy
import logging
import pickle
import random
import tracemalloc
import warnings

import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pandas.testing import assert_frame_equal

from rational_reciprocity import BoundedAgent, Mix, RationalAgent, ReciprocityModel, Trait
from rational_reciprocity.games.equilibria import RULES
from rational_reciprocity.simulation.engines import memory, numbering, objects

from ..conftest import in_new_process
from .classes import AGENT_TYPES, Echo, InequityAverse, Kantian, Mimic, Sceptic, Wary, name_of

pytestmark = pytest.mark.filterwarnings("ignore:Remembered answers cannot be used")
LIVELY = {"n_agents": 49, "mutation_rate": 0.1, "initial_delta": "uniform", "rng": 3}


def both_engines(agent_type, **parameters):
    options = LIVELY | parameters | {"agent_type": agent_type}
    return ReciprocityModel(**options), ReciprocityModel(engine="agents", **options)


def assert_same(quick, slow):
    tables = (model.datacollector.get_model_vars_dataframe() for model in (quick, slow))
    assert_frame_equal(*tables, check_exact=True)
    np.testing.assert_array_equal(quick.payoffs, slow.payoffs)
    np.testing.assert_array_equal(quick.personalities, slow.personalities)
    np.testing.assert_array_equal(list(quick.traits.values()), list(slow.traits.values()))


@pytest.mark.parametrize("rule", RULES)
@pytest.mark.parametrize("agent_type", AGENT_TYPES, ids=name_of)
def test_the_history_is_that_of_the_objects(agent_type, rule):
    for setting in ({"R": 4.7}, {"game": "snowdrift", "structure": "well_mixed"}):
        quick, slow = both_engines(agent_type, equilibrium=rule, **setting)
        quick.run(8), slow.run(8)
        assert (quick.engine, slow.engine) == ("compiled", "agents")
        assert_same(quick, slow)


CHANGES = st.fixed_dictionaries(
    {},
    optional={
        "R": st.sampled_from([3, 4, 4.5, 5.5]),
        "S": st.sampled_from([0, 2]),
        "beta": st.sampled_from([0, 2]),
        "equilibrium": st.sampled_from(RULES),
        "recognition": st.sampled_from([0, 0.5, 1]),
        "perception_noise": st.sampled_from([0, 0, 0.1]),
        "payoff_mode": st.sampled_from(["sum", "mean"]),
        "mutation": st.sampled_from(["uniform", "gaussian"]),
        "replacement_rate": st.sampled_from([0.5, 1]),
    },
)


@settings(max_examples=60)
@given(
    st.sampled_from(AGENT_TYPES),
    st.sampled_from(["lattice", "well_mixed", "scale_free", nx.empty_graph(49)]),
    st.lists(CHANGES | st.sampled_from(["paint", "pickle", "copy", "pairs"]), max_size=5),
)
def test_the_history_stays_the_same_whatever_is_done(agent_type, structure, deeds):
    models = list(both_engines(agent_type, structure=structure))
    for deed in deeds:
        for k, model in enumerate(models):
            if deed == "paint":
                next(iter(model.traits.values()))[::3] = 1
                model.play()
            elif deed == "pairs":
                model.play([(0, 1), (1, 0), (0, 1), (7, 3), (4, 9)] * 3)
            elif deed in ("pickle", "copy"):
                models[k] = pickle.loads(pickle.dumps(model)) if k else copy.deepcopy(model)
                models[k] = pickle.loads(pickle.dumps(models[k]))
            else:
                model.update(**deed)
            models[k].run(2)
    assert_same(*models)


@pytest.mark.parametrize("agent_type", [Mimic, Echo, Mix(Wary, Kantian)], ids=name_of)
def test_forgetting_changes_nothing(agent_type, monkeypatch):
    monkeypatch.setattr(numbering, "FIRST_ROOM_FOR_GENOTYPES", 4)
    monkeypatch.setattr(numbering, "FIRST_ROOM_FOR_PAIRS", 4)
    monkeypatch.setattr(memory, "MAX_STAND_INS", 4)
    quick, slow = both_engines(agent_type, mutation_rate=0.5, equilibrium="random_pure")
    quick.run(40), slow.run(40)
    assert_same(quick, slow)


@given(st.lists(st.lists(st.tuples(*[st.integers(0, 5)] * 2), max_size=600), max_size=4))
def test_a_numbering_numbers_its_entries_as_a_dict_does(batches):
    register, plain = numbering.Numbering(2, 64), {}
    for batch in batches:
        keys = tuple(np.array(batch, np.uint64).reshape(-1, 2).T.copy())
        assert register.number(keys).tolist() == [plain.setdefault(k, len(plain)) for k in batch]


@pytest.mark.parametrize("hook", ["fitness_cost", "cooperation_probability"])
def test_each_genotype_or_pair_is_asked_about_once(hook):
    asked = []

    def answer(*agents):
        asked.append(tuple(agent.delta for agent in agents))
        return 0.5

    counted = type("Counted", (RationalAgent,), {"traits_only": True, hook: answer})
    model = ReciprocityModel(agent_type=counted, n_agents=900, mutation_rate=0.005, rng=1)
    asked.clear()
    model.run(50)
    assert len(set(asked)) > 150
    repeats = len(asked) - len(set(asked))
    assert 50 <= repeats <= 50 * 10  # the answers that are doubted, and games among equals


def peaks_of_memory(agent_type):
    """The most bytes in use in each of four stretches of a run, whose tables fill up often."""
    numbering.FIRST_ROOM_FOR_GENOTYPES = 256
    numbering.FIRST_ROOM_FOR_PAIRS = 1024
    model = ReciprocityModel(
        agent_type=agent_type, n_agents=25, mutation_rate=0.5, collect_every=0, rng=1
    )
    model.run(100)  # This loads the kernels, whose memory would dwarf a small leak.
    peaks = []
    tracemalloc.start()
    for _ in range(4):
        tracemalloc.reset_peak()
        model.run(100)
        _, peak = tracemalloc.get_traced_memory()
        peaks.append(peak)
    return peaks


@pytest.mark.slow
@pytest.mark.versions
@pytest.mark.parametrize("agent_type", [Mimic, Sceptic])
def test_memory_stays_flat(agent_type):
    peaks = in_new_process(peaks_of_memory, agent_type)
    assert peaks[-1] < 1.2 * peaks[1]


def test_ctrl_c_while_a_class_is_asked_loses_nothing():
    fuse = []

    class Slow(RationalAgent):
        traits_only = True

        def cooperation_probability(self, opponent):
            if fuse and fuse.pop():
                raise KeyboardInterrupt
            return abs(self.delta - opponent.delta / 2)

    quick, slow = both_engines(Slow)
    fuse += [True, False, False, False]
    with pytest.raises(KeyboardInterrupt):
        quick.step()
    quick.run(5), slow.run(5)
    assert_same(quick, slow)


def test_a_setting_that_needs_the_objects_is_named_once():
    with warnings.catch_warnings(record=True) as heard:
        warnings.simplefilter("always")
        model = ReciprocityModel(agent_type=Mimic, recognition=0.5, **LIVELY)
        assert (model.engine, heard) == ("compiled", [])
        for noise in (0.1, 0.2, 0):
            model.update(perception_noise=noise)
            model.run(2)
            assert model.engine == ("agents" if noise else "compiled")
    assert ["perception_noise = 0.1" in str(each.message) for each in heard] == [True]


def test_pairs_are_not_remembered_where_nearly_all_are_new():
    with pytest.warns(UserWarning, match="mutation rate of 1, nearly every pair is new"):
        assert ReciprocityModel(agent_type=Sceptic, mutation_rate=1, n_agents=9).engine == "agents"
    assert ReciprocityModel(agent_type=Mimic, mutation_rate=1, n_agents=9).engine == "compiled"


def swallow(self, other):
    try:
        return self.index % 2
    except Exception:
        return 0.5


def count(self, other):
    type(self).calls += 1
    return type(self).calls < 20


DICE = np.random.default_rng(1)
LIES = {
    "its place": [lambda s, o: s.index % 2, lambda s, o: o.pos[0] % 2, swallow],
    "unique_id": [lambda s, o: getattr(s, "unique_id", 0) % 2],
    "a payoff": [lambda s, o: s.payoff > 1, lambda s, o: o.payoff > 1],
    "neighbours": [lambda s, o: not s.neighbors, lambda s, o: not s.last_games],
    "its cell": [lambda s, o: not s.cell],
    "random numbers": [lambda s, o: s.random.random(), lambda s, o: s.rng.random()],
    "model.generation": [lambda s, o: s.model.generation % 2],
    "model.mean_delta": [lambda s, o: s.model.mean_delta],
    "state in self.mood": [lambda s, o: setattr(s, "mood", 1) or 0],
    "state in model.mood": [lambda s, o: setattr(s.model, "mood", 1) or 0],
    "changes delta": [lambda s, o: setattr(s, "delta", 1) or 0],
    "two answers": [lambda s, o: random.random(), lambda s, o: DICE.random() < 0.5, count],
}  # fmt: skip


@pytest.mark.parametrize("hook", ["cooperation_probability", "utility", "fitness_cost"])
@pytest.mark.parametrize(("words", "lie"), [(w, lie) for w, lies in LIES.items() for lie in lies])
def test_a_false_promise_is_named(words, lie, hook):
    methods = {
        "cooperation_probability": lambda self, opponent: float(lie(self, opponent)),
        "utility": lambda self, own, other, delta: own + other * lie(self, self),
        "fitness_cost": lambda self: float(lie(self, self)),
    }
    liar = type("Liar", (RationalAgent,), {"traits_only": True, "calls": 0, hook: methods[hook]})
    for agent_type in (liar, Mix(Sceptic, liar)):
        liar.calls = 0
        with pytest.raises(ValueError, match=f"^Liar says traits_only = True, but .*{words}"):
            ReciprocityModel(agent_type=agent_type, n_agents=49, rng=1).run(200)


def test_state_on_the_agent_objects_is_a_false_promise():
    class Moody(Sceptic):
        traits_only, mood = True, 0

        def step(self):
            self.mood += 1

    with pytest.raises(ValueError, match=r"Moody .* state in self\.mood"):
        ReciprocityModel(agent_type=Moody, n_agents=9).run(2)
    model = ReciprocityModel(agent_type=Sceptic, n_agents=9)
    list(model.agents)[4].grudge = True
    with pytest.raises(ValueError, match=r"Sceptic .* state in self\.grudge"):
        model.step()


def test_a_constant_that_changes_in_a_run_is_noticed():
    class Fixed(RationalAgent):
        traits_only, chance = True, 0.1

        def cooperation_probability(self, opponent):
            return self.chance

    model = ReciprocityModel(agent_type=Fixed, n_agents=9)
    Fixed.chance = 0.9
    with pytest.raises(ValueError, match=r"Fixed .* constant changed"):
        model.step()
    assert ReciprocityModel(agent_type=Fixed, rng=1).cooperation == pytest.approx(0.9, abs=0.01)


def test_a_subclass_that_overrides_more_must_promise_again():
    class Helped(RationalAgent):
        traits_only, weight = True, 1

        def bonus(self):
            return self.weight

        def utility(self, own, other, delta):
            return own + self.bonus() * other

    class Noisy:
        def perceived_delta(self, opponent):
            return self.random.random()

    def engine(*bases, **body):
        return ReciprocityModel(agent_type=type("Child", bases, body), n_agents=9).engine

    assert engine(Helped, weight=2, size=Trait(), other=lambda self: 1) == "compiled"
    assert engine(Helped, bonus=lambda self: 2, traits_only=True) == "compiled"
    assert engine(Mimic, InequityAverse) == "compiled"
    assert engine(Helped, bonus=lambda self: self.index) == "agents"
    assert engine(Helped, weight=property(lambda self: self.index)) == "agents"
    assert engine(Helped, fitness_cost=lambda self: self.index) == "agents"
    assert engine(Noisy, Helped) == "agents"
    assert engine(Helped, type("Late", (Noisy, RationalAgent), {})) == "agents"
    assert engine(Helped, traits_only=False) == "agents"


def test_the_compiled_engine_takes_only_a_promise():
    assert ReciprocityModel(agent_type=Mimic, engine="compiled", n_agents=9).engine == "compiled"
    silent = type("Silent", (Mimic,), {"traits_only": False})
    with pytest.raises(ValueError, match=r"Silent overrides .* traits_only = True"):
        ReciprocityModel(agent_type=Mix(BoundedAgent, silent), engine="compiled", n_agents=9)


def test_a_long_slow_run_hears_of_traits_only_once(monkeypatch, caplog):
    class Plodder(RationalAgent):
        def utility(self, own, other, delta):
            return own

    def hints():
        return [r.getMessage() for r in caplog.records if "traits_only" in r.getMessage()]

    caplog.set_level(logging.WARNING)
    ReciprocityModel(agent_type=Plodder, n_agents=9).run(3)
    monkeypatch.setattr(objects, "_SECONDS_BEFORE_ADVICE", 0)
    monkeypatch.setattr(objects, "_advised", set())
    ReciprocityModel(agent_type=Plodder, n_agents=9, engine="agents").run(3)
    assert hints() == []
    for _ in range(2):
        ReciprocityModel(agent_type=Plodder, n_agents=9).run(3)
    assert [hint.split()[0] for hint in hints()] == ["Plodder"]
