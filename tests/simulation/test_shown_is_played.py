"""What the model shows is what it plays. Where that cannot be, it refuses or warns."""

import copy

import mesa
import networkx as nx
import numpy as np
import pytest

from rational_reciprocity import (
    BoundedAgent,
    Mix,
    Parameter,
    RationalAgent,
    ReciprocityModel,
    Trait,
    fixation,
    replicator,
)

from .classes import InequityAverse, Mimic
from .test_engines import assert_same, history

pytestmark = pytest.mark.filterwarnings("error::UserWarning")
ONE_BY_ONE = {"updating": "asynchronous"}


def rows(model):
    return model.datacollector.get_model_vars_dataframe()


# Constants in place of traits


class Zealot(RationalAgent):
    delta = 1.0


class Frozen(InequityAverse):
    traits_only = True
    envy = 0.25


@pytest.mark.parametrize("updating", ["synchronous", "asynchronous"])
def test_a_constant_is_in_the_data_and_never_mutates(updating):
    mix = Mix(RationalAgent, Zealot, Frozen)
    model = history(3, agent_type=mix, n_agents=100, mutation_rate=0.5, beta=0, updating=updating)
    assert model.deltas.tolist() == model.agents.get("delta")
    assert set(model.deltas[model.classes == 1]) == {1}
    assert model.mean_delta == pytest.approx(np.mean(model.agents.get("delta")))
    assert set(rows(model).mean_envy) == {0.25}


def test_a_write_leaves_a_constant_as_it_is():
    model = history(0, agent_type=Mix(RationalAgent, Zealot), n_agents=100)
    model.deltas[:] = 0
    assert model.mean_delta == 0.5


def test_a_constant_outside_the_usual_range_has_its_bin():
    model = history(1, agent_type=type("Hater", (RationalAgent,), {"delta": -1}), n_agents=9)
    assert (model.mean_delta, model.delta_distribution(2).tolist()) == (-1, [1, 0])


def test_a_bounded_agent_can_be_a_zealot_too():
    saint = type("Saint", (BoundedAgent,), {"cooperates": True})
    model = history(3, agent_type=saint, n_agents=9, mutation_rate=1)
    assert (model.traits["cooperates"].tolist(), model.cooperation) == ([1] * 9, 1)


def test_the_theory_and_fixation_see_a_constant():
    zealot = type("Zealot", (Zealot,), {"traits_only": True})
    path = replicator(generations=5, agent_type=zealot, initial_delta="uniform")
    assert (set(path.mean_delta), set(path.cooperation)) == ({1}, {1})
    assert set(replicator(generations=5, agent_type=Frozen).trait_means["envy"].round(12)) == {0.25}
    with pytest.raises(ValueError, match="holds delta at 1"):
        fixation((zealot, 0.3), 0, n_agents=9)


class Computed(RationalAgent):
    delta = property(lambda self: 0.5)


class Reassigned(Zealot):
    def step(self):
        self.delta = 0.5


@pytest.mark.parametrize("agent_type", [Computed, Reassigned])
def test_any_other_replacement_of_a_trait_gets_one_warning(agent_type):
    with pytest.warns(UserWarning, match=r"Declare it as `delta = Trait") as said:
        history(3, agent_type=agent_type, n_agents=9)
    assert len(said) == 1


# Parents of the user's choosing


@pytest.mark.parametrize("given_as", ["indices", "agents"])
@pytest.mark.parametrize("engine", ["auto", "agents"])
def test_given_parents_pass_on_their_traits_and_their_class(given_as, engine):
    mix = Mix(RationalAgent, Mimic, BoundedAgent)
    model = history(2, agent_type=mix, n_agents=36, mutation_rate=0.3, engine=engine)
    parents = np.random.default_rng(1).integers(36, size=36)
    before = {"class": model.classes, **model.traits}
    model.reproduce(parents if given_as == "indices" else [list(model.agents)[i] for i in parents])
    np.testing.assert_equal(
        {"class": model.classes, **model.traits}, {k: v[parents] for k, v in before.items()}
    )
    assert [type(agent) for agent in model.agents] == [mix.classes[k] for k in model.classes]


def test_a_rule_of_ones_own_selects_among_classes():
    class Costly(RationalAgent):
        def fitness_cost(self):
            return 100.0

    class CopyBest(ReciprocityModel):
        def reproduce(self):
            super().reproduce([self.payoffs.argmax()] * self.n_agents)

    model = CopyBest(agent_type=Mix(RationalAgent, Costly), n_agents=16, rng=1)
    model.run(2)
    assert rows(model).share_Costly.to_dict() == {0: 0.5, 1: 0, 2: 0}


def test_migration_after_the_models_own_selection_is_part_of_the_same_generation():
    class Migrating(ReciprocityModel):
        def reproduce(self):
            super().reproduce()
            super().reproduce(np.roll(np.arange(self.n_agents), 1))

    shared = {"n_agents": 36, "mutation_rate": 0, "update_rule": "fermi"}
    model = Migrating(initial_delta="uniform", rng=1, **shared)
    model.step()
    assert model.generation == 1
    assert model.deltas.tolist() == np.roll(history(1, **shared).deltas, 1).tolist()


def test_given_parents_replace_only_those_whom_the_replacement_rate_picks():
    model = history(0, replacement_rate=0.25)
    model.reproduce([0] * 10_000)
    assert (model.deltas == model.deltas[0]).mean() == pytest.approx(0.25, abs=0.02)


@pytest.mark.parametrize(
    ("parents", "setting", "message"),
    [
        ([0] * 8, {}, "each of the 9 places"),
        ([0.5] * 9, {}, "each of the 9 places"),
        ([True] * 9, {}, "each of the 9 places"),
        (3, {}, "each of the 9 places"),
        ([9] * 9, {}, "from 0 to 8, not 9"),
        ([-1] * 9, {}, "from 0 to 8, not -1"),
        ([0] * 9, ONE_BY_ONE, "use updating='synchronous'"),
    ],
)
def test_bad_parents_are_named_and_change_nothing(parents, setting, message):
    model = history(0, n_agents=9, **setting)
    with pytest.raises(ValueError, match=message):
        model.reproduce(parents)
    assert model.generation == 0


# Settings that a subclass undoes


class OwnMutation(ReciprocityModel):
    def mutate(self):
        self.deltas = self.deltas / 2


class NoMutation(ReciprocityModel):
    def step(self):
        self.reproduce()
        self.play()


class OwnParents(ReciprocityModel):
    def reproduce(self):
        self.deltas = self.deltas[::-1]


class Logged(OwnParents):
    def reproduce(self):
        super().reproduce()


class GivenParents(ReciprocityModel):
    def reproduce(self):
        super().reproduce(range(self.n_agents))


class OwnStep(ReciprocityModel):
    def step(self):
        self.deltas = self.deltas[::-1]
        self.play()


class Watcher(ReciprocityModel):
    def step(self):
        super().step()

    def reproduce(self):
        super().reproduce()

    def mutate(self):
        super().mutate()


@pytest.mark.parametrize(
    ("model_class", "setting", "reason"),
    [
        (OwnMutation, ONE_BY_ONE, "OwnMutation took a step without the model's own mutate"),
        (NoMutation, ONE_BY_ONE, "NoMutation took a step without the model's own mutate"),
        (OwnParents, ONE_BY_ONE, "'asynchronous' had no effect, since OwnParents"),
        (Logged, {"update_rule": "best"}, "'best' had no effect"),
        (GivenParents, {"update_rule": "best"}, "'best' had no effect"),
        (OwnStep, {"update_rule": "fermi"}, "'fermi' had no effect, since OwnStep"),
    ],
)
def test_a_setting_that_a_step_undoes_is_refused_and_the_step_taken_back(
    model_class, setting, reason
):
    shared = {"n_agents": 9, "initial_delta": "uniform", "rng": 1}
    from_the_start, later = model_class(**shared, **setting), model_class(**shared)
    later.run(2)
    later.update(**setting)
    for model, generation in ((from_the_start, 0), (later, 2)):
        before = model.deltas.tolist()
        with pytest.raises(ValueError, match=reason):
            model.step()
        assert (model.generation, model.deltas.tolist()) == (generation, before)


@pytest.mark.parametrize("setting", [ONE_BY_ONE, {"update_rule": "fermi"}])
def test_a_subclass_that_calls_the_stages_may_have_it(setting):
    model = Watcher(n_agents=36, initial_delta="uniform", rng=1, **setting)
    model.run(12)
    assert_same(model, history(n_agents=36, **setting))


# What may be meant gets one warning


class OnlyPlays(ReciprocityModel):
    def step(self):
        self.play()


class OwnPayoff(ReciprocityModel):
    R = 3.0


class CollectsAgain(ReciprocityModel):
    def step(self):
        super().step()
        self.datacollector.collect(self)


class CollectsAgainForMesa(CollectsAgain):
    def __init__(self, **settings):
        super().__init__(**settings)
        self.datacollector = mesa.DataCollector({"c": "cooperation"})


@pytest.mark.parametrize(
    ("model_class", "setting", "message"),
    [
        (OnlyPlays, {"update_rule": "fermi"}, "'fermi' had no effect"),
        (OwnParents, {"agent_type": Mix(RationalAgent, Mimic)}, r"super\(\).reproduce\(parents\)"),
        (OwnPayoff, {}, r"OwnPayoff\.R is 3\.0, but the model runs with R = 4\.1"),
        (type("M", (ReciprocityModel,), {"beta": property(lambda m: 2)}), {}, r"M\.beta is 2"),
        (type("M", (ReciprocityModel,), {"agent_type": Mimic}), {}, r"M\.agent_type is"),
        (CollectsAgain, {}, "collected 2 rows of data in one step"),
        (CollectsAgainForMesa, {}, "collected 2 rows of data in one step"),
    ],
)
def test_what_a_released_program_may_mean_runs_with_one_warning(model_class, setting, message):
    with pytest.warns(UserWarning, match=message) as said:
        model_class(n_agents=9, **setting).run(3)
    assert len(said) == 1


class Scripted(BoundedAgent):
    def cooperation_probability(self, opponent):
        return 0.0


def test_a_script_that_rational_agents_do_not_foresee_gets_one_warning():
    with pytest.warns(
        UserWarning, match="do not foresee the cooperation_probability of Scr"
    ) as said:
        history(3, agent_type=Mix(RationalAgent, Scripted), n_agents=9)
    assert len(said) == 1
    assert history(3, agent_type=Mix(BoundedAgent, Scripted), n_agents=9).generation == 3


def test_the_constant_that_this_warning_advises_is_foreseen():
    defector = type("Defector", (BoundedAgent,), {"cooperates": False})
    mix = Mix(RationalAgent, defector)
    model = ReciprocityModel("stag_hunt", agent_type=mix, structure="well_mixed", n_agents=2)
    assert model.payoffs.tolist() == [1, 1]


def test_an_attribute_that_agrees_with_its_parameter_is_warned_of_only_when_they_part():
    model = OwnPayoff(R=OwnPayoff.R, n_agents=9)
    model.run(2)
    model.R = 4.5
    with pytest.warns(UserWarning, match=r"is 4\.5, but the model runs with R = 3"):
        model.step()


# Edits that the games would not follow


def links(graph):
    return sorted(map(sorted, graph.edges))


@pytest.mark.parametrize(
    "edit",
    [
        lambda graph: graph.add_edge(0, 5),
        lambda graph: graph.remove_node(3),
        lambda graph: (graph.remove_edge(0, 1), graph.add_edge(0, 5)),
    ],
)
@pytest.mark.parametrize("clone", [lambda model: model, copy.deepcopy])
def test_an_edit_of_the_graph_is_refused_and_the_run_can_go_on(edit, clone):
    model = history(2, structure=nx.cycle_graph(10))
    assert links(model.graph) == links(nx.cycle_graph(10))
    model = clone(model)
    edit(model.graph)
    with pytest.raises(ValueError, match=r"model\.graph was edited"):
        model.step()
    model.run(10)
    assert links(model.graph) == links(nx.cycle_graph(10))
    assert_same(model, history(structure=nx.cycle_graph(10)))


@pytest.mark.parametrize("structure", ["lattice", "moore_lattice", "scale_free"])
@pytest.mark.parametrize("clone", [lambda model: model, copy.deepcopy])
def test_an_edit_of_a_built_in_graph_is_told_a_way_that_works(structure, clone):
    model = history(0, n_agents=25, structure=structure)
    a, b = next(iter(model.graph.edges))
    with pytest.raises(nx.NetworkXError, match=r"model\.graph\.copy\(\).*play\(pairs\)"):
        clone(model).graph.remove_edge(a, b)
    graph = model.graph.copy()
    graph.remove_edge(a, b)
    assert len(ReciprocityModel(structure=graph).graph.edges) == len(model.graph.edges) - 1


def test_a_graph_stays_its_owners_to_label_and_to_reuse():
    ring = nx.cycle_graph(10)
    labelled, earlier = history(0, structure=ring), history(0, structure=ring)
    assert labelled.graph is ring
    nx.set_node_attributes(labelled.graph, "red", "colour")
    labelled.run(12)
    ring.add_edge(0, 5)
    earlier.run(12)
    assert_same(earlier, labelled)
    assert links(earlier.graph) == links(nx.cycle_graph(10))


@pytest.mark.parametrize(
    "edit",
    [
        lambda model: model.agents.select(lambda agent: agent.index > 3, inplace=True),
        lambda model: model.agents.discard(next(iter(model.agents))),
        lambda model: model.deregister_agent(next(iter(model.agents))),
        lambda model: model.agents_by_type[RationalAgent].select(at_most=2, inplace=True),
    ],
)
@pytest.mark.parametrize("use", [lambda model: model.step(), lambda model: model.agents])
def test_an_edit_of_the_agents_is_refused_and_undone(edit, use):
    model = history(2, n_agents=9)
    edit(model)
    with pytest.raises(ValueError, match="The edit is undone"):
        use(model)
    model.run(10)
    assert model.agents.get("index") == list(range(9))
    assert len(model.agents_by_type[RationalAgent]) == 9
    assert_same(model, history(n_agents=9))


# Values that were typed or assigned


@pytest.mark.parametrize("keyword", ["price", "Price"])
def test_an_update_wins_over_an_earlier_assignment(keyword):
    priced = type("Priced", (RationalAgent,), {"price": Parameter(0.1), "tag": Trait()})
    model = ReciprocityModel(agent_type=priced, n_agents=9)
    model.price = 5
    model.update(**{keyword: 0.1})
    model.step()
    assert (model.price, model.parameters.price, model.changes) == (0.1, 0.1, [])


@pytest.mark.parametrize("text", ["7", " 7 ", "7.0"])
def test_a_seed_may_be_typed_as_text(text):
    assert_same(history(n_agents=9, rng=text), history(n_agents=9, rng=7))


@pytest.mark.parametrize("text", ["", "seven", "-7", "7.5"])
def test_other_text_is_no_seed(text):
    with pytest.raises(ValueError, match="seed must be a whole number"):
        ReciprocityModel(n_agents=9, rng=text)
