"""Both engines tell one story, and no override is ignored."""

from concurrent.futures import ThreadPoolExecutor

import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pandas.testing import assert_frame_equal

from rational_reciprocity import BoundedAgent, Game, RationalAgent, ReciprocityModel, Trait
from rational_reciprocity.games.equilibria import RULES
from rational_reciprocity.parameters import STRUCTURES, UPDATE_RULES


def history(generations=12, **parameters):
    model = ReciprocityModel(**{"rng": 1, "initial_delta": "uniform"} | parameters)
    model.run(generations)
    return model


def assert_same(a, b):
    assert_frame_equal(
        *(m.datacollector.get_model_vars_dataframe() for m in (a, b)), check_exact=True
    )
    np.testing.assert_array_equal(a.deltas, b.deltas)
    np.testing.assert_array_equal(a.payoffs, b.payoffs)


@pytest.mark.parametrize("structure", [*STRUCTURES, nx.gnm_random_graph(121, 150, seed=1)], ids=str)
@pytest.mark.parametrize("rule", RULES)
@pytest.mark.parametrize("game", [Game(4.9, 0, 5, 3), Game(2, 1, 5, 0)], ids=["match", "differ"])
def test_same_history(structure, rule, game):
    shared = {"game": game, "structure": structure, "equilibrium": rule, "n_agents": 121}
    a, b = (history(engine=name, mutation_rate=0.1, **shared) for name in ("compiled", "agents"))
    assert_same(a, b)


@settings(max_examples=120)
@given(
    st.fixed_dictionaries(
        {
            "game": st.builds(Game, *[st.integers(0, 5)] * 4),
            "structure": st.sampled_from(STRUCTURES),
            "n_agents": st.sampled_from([9, 36]),
            "initial_delta": st.sampled_from([0, 0.5, "uniform"]),
            "agent_type": st.sampled_from(["rational", "rational", "bounded"]),
            "equilibrium": st.sampled_from(RULES),
            "fitness": st.sampled_from(["exponential", "linear"]),
            "mutation": st.sampled_from(["uniform", "gaussian"]),
            "mutation_rate": st.sampled_from([0.05, 0.5]),
            "perception_noise": st.sampled_from([0, 0.2]),
            "recognition": st.sampled_from([1, 0.5]),
            "replacement_rate": st.sampled_from([1, 0.5]),
            "payoff_mode": st.sampled_from(["sum", "mean"]),
            "update_rule": st.sampled_from(UPDATE_RULES),
            "updating": st.sampled_from(["synchronous", "asynchronous"]),
            "assortment": st.sampled_from([0, 0.4]),
            "rng": st.integers(0, 2**70),
        }
    )
)
def test_same_history_in_any_setting(parameters):
    parameters["assortment"] *= parameters["structure"] == "well_mixed"
    assert_same(history(engine="compiled", **parameters), history(engine="agents", **parameters))


@pytest.mark.parametrize(
    "extra", [{}, {"beta": 100}, {"equilibrium": "random_pure"}, {"update_rule": "best"}]
)
def test_threads_change_nothing_even_with_many_models_at_once(extra):
    def run(threads):
        return history(5, game="snowdrift", n_agents=250_000, threads=threads, **extra)

    alone = run(1)
    with ThreadPoolExecutor(4) as pool:
        for model in pool.map(run, [2, 2, 3, 1]):
            assert_same(model, alone)


class Sceptic(RationalAgent):
    def cooperation_probability(self, opponent):
        return 0.9 * super().cooperation_probability(opponent)


class Spiteful(RationalAgent):
    def utility(self, own, other, delta):
        return own - delta * other


class Paranoid(RationalAgent):
    def perceived_delta(self, opponent):
        return 0.0


class Boaster(RationalAgent):
    displayed_delta = Trait(initial=1.0)


class Reformed(RationalAgent):
    def __init__(self, model):
        super().__init__(model)
        self.delta = 1


class Contrary(BoundedAgent):
    def cooperation_probability(self, opponent):
        return 0.25


@pytest.mark.parametrize(
    ("agent_type", "delta", "cooperation"),
    [
        (Sceptic, 1, 0.9),
        (Spiteful, 1, 0),
        (Paranoid, 0.19, 0),
        (Boaster, 0.19, 1),
        (Reformed, 0, 1),
        (Contrary, 0, 0.25),
    ],
)
def test_an_override_takes_effect_or_is_refused(agent_type, delta, cooperation):
    model = ReciprocityModel(agent_type=agent_type, initial_delta=delta, n_agents=2500, rng=1)
    assert model.engine == "agents"
    assert model.cooperation == pytest.approx(cooperation, abs=0.02)
    with pytest.raises(ValueError, match=f"{agent_type.__name__} overrides"):
        ReciprocityModel(agent_type=agent_type, engine="compiled")


def test_personalities_follow_an_overridden_utility():
    model = ReciprocityModel(agent_type=Spiteful, initial_delta=1, n_agents=9)
    assert model.unconditional_defectors == 9


@pytest.mark.parametrize("rule", RULES)
@pytest.mark.parametrize("game", [Game(4.9, 0, 5, 3), Game(2, 1, 5, 0), Game(2, 5, 1, 3)])
def test_the_closed_form_agrees_with_the_utility_method(rule, game):
    class Longhand(RationalAgent):
        def utility(self, own, other, delta):
            return super().utility(own, other, delta)

    shared = {"game": game, "equilibrium": rule, "n_agents": 400, "structure": "well_mixed"}
    assert_same(history(1, agent_type=Longhand, **shared), history(1, **shared))


def test_an_agents_step_is_called_and_selection_sees_its_payoff():
    class Favoured(RationalAgent):
        def step(self):
            self.payoff = 100 * self.delta

    assert history(agent_type=Favoured, R=3, n_agents=100).mean_delta > 0.9


def test_patching_the_base_class_is_noticed(monkeypatch):
    monkeypatch.setattr(RationalAgent, "cooperation_probability", lambda self, other: 1)
    assert ReciprocityModel(n_agents=9).cooperation == 1


def test_a_new_trait_is_inherited_and_mutates_on_its_own():
    class Tagged(RationalAgent):
        tag = Trait("uniform", low=-2, high=3)

    model = history(0, agent_type=Tagged, mutation_rate=0, n_agents=400)
    assert model.engine == "compiled"
    founders = {(agent.delta, agent.tag) for agent in model.agents}
    model.run(5)
    assert {(agent.delta, agent.tag) for agent in model.agents} < founders

    model.traits["tag"][:] = model.deltas[:] = 0
    model.mutation_rate = 0.5
    model.step()
    tags, mutated = model.traits["tag"], model.deltas != 0
    assert -2 <= tags.min() < -1
    assert 2 < tags.max() <= 3
    assert ((tags != 0) & mutated).mean() == pytest.approx(0.25, abs=0.1)
    assert model.datacollector.model_vars["mean_tag"][-1] == tags.mean()


@pytest.mark.parametrize("answer", [1.5, None, float("nan"), "often"])
def test_a_wrong_probability_is_named(answer):
    class Broken(RationalAgent):
        def cooperation_probability(self, opponent):
            return answer

    with pytest.raises(ValueError, match=rf"Broken.cooperation_probability .*{answer}"):
        ReciprocityModel(agent_type=Broken, n_agents=9)
