"""Several classes in one population."""

import pickle
from collections import Counter

import mesa
import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from rational_reciprocity import BoundedAgent, Mix, RationalAgent, ReciprocityModel, Trait

from .classes import InequityAverse, Kantian, Mimic, Spiteful


class Twin(RationalAgent):
    pass


@given(st.lists(st.integers(0, 9), min_size=3, max_size=3).filter(any), st.integers(30, 99))
def test_classes_start_as_near_to_their_shares_as_can_be(weights, n):
    mix = Mix(RationalAgent, Twin, Mimic, shares=weights)
    model = ReciprocityModel(agent_type=mix, structure="well_mixed", n_agents=n, rng=n)
    counts = np.bincount(model.classes, minlength=3)
    assert abs(counts - n * np.array(weights) / sum(weights)).max() < 1
    row = model.datacollector.get_model_vars_dataframe().filter(like="share_").loc[0].to_dict()
    names = "share_RationalAgent", "share_Twin", "share_Mimic"
    assert row == model.class_shares == dict(zip(names, counts / n, strict=True))


def test_classes_that_behave_alike_give_the_history_of_one():
    options = {"n_agents": 400, "mutation_rate": 0.02, "initial_delta": "uniform", "rng": 2}
    plain, mixed = (
        ReciprocityModel(agent_type=each, **options) for each in (Twin, Mix(RationalAgent, Twin))
    )
    plain.run(30), mixed.run(30)
    assert mixed.deltas.tolist() == plain.deltas.tolist()
    assert 0 < mixed.class_shares["share_Twin"] != 0.5


def test_a_class_passes_by_descent_and_never_by_mutation():
    class Marked(RationalAgent):
        delta = Trait(-0.5, -1, -0.25)

    model = ReciprocityModel(agent_type=Mix(Twin, Marked), n_agents=100, mutation_rate=0.2, rng=1)
    for _ in range(20):
        model.step()
        assert (model.deltas < 0).tolist() == (model.classes == 1).tolist()
    lone = ReciprocityModel(agent_type=Mix(Twin, Marked, shares=[1, 0]), mutation_rate=1)
    lone.run(3)
    assert lone.class_shares == {"share_Twin": 1, "share_Marked": 0}


def encounter(mix, engine, traits, **options):
    """The payoffs of one agent of each class, in their order."""
    model = ReciprocityModel(agent_type=mix, structure=nx.path_graph(2), engine=engine, **options)
    agents = [next(iter(model.agents_by_type[cls])) for cls in mix.classes]
    for agent, values in zip(agents, traits, strict=True):
        for name, value in values.items():
            setattr(agent, name, value)
    model.play()
    return [agent.payoff for agent in agents], agents


@pytest.mark.parametrize("engine", ["auto", "agents"])
@pytest.mark.parametrize(
    ("game", "delta", "cooperates", "payoffs"),
    [
        ("prisoners_dilemma", 0.19, True, [4.1, 4.1]),
        ("prisoners_dilemma", 0.19, False, [1, 1]),
        ("snowdrift", 0, True, [5, 1]),
        ("snowdrift", 0, False, [1, 5]),
    ],
)
def test_a_bounded_agent_is_seen_to_have_a_dominant_action(
    engine, game, delta, cooperates, payoffs
):
    traits = {"delta": delta}, {"cooperates": cooperates}
    assert encounter(Mix(RationalAgent, BoundedAgent), engine, traits, game=game)[0] == payoffs


def test_each_side_sees_the_other_as_its_class_shows_it():
    traits = {"delta": 0.19}, {"delta": 0.5, "envy": 0.2}
    _, (altruist, averse) = encounter(Mix(RationalAgent, InequityAverse), "agents", traits)
    # Each leaves the other indifferent: h / (h − g), in the other's own utility.
    assert altruist.cooperation_probability(averse) == pytest.approx(2 / (2 + 1.6))
    assert averse.cooperation_probability(altruist) == pytest.approx(0.05 / (0.05 + 0.05))


def test_a_trait_that_a_class_lacks_is_nan_and_left_out_of_means():
    mix = Mix(Mimic, BoundedAgent, Kantian)
    model = ReciprocityModel(agent_type=mix, n_agents=900, initial_delta=0.5, rng=1)
    model.deltas[:], model.traits["mask"][:] = 0.25, 0.75
    model.play()
    assert np.isnan(model.deltas).tolist() == (model.classes == 1).tolist()
    assert np.isnan(model.traits["mask"]).tolist() == (model.classes != 0).tolist()
    assert (model.mean_delta, model.mean_trait("mask")) == (0.25, 0.75)
    assert model.delta_distribution(2).tolist() == [2 / 3, 0]
    model.deltas = model.deltas * 2
    assert model.mean_delta == 0.5


def test_the_mean_of_a_trait_that_has_died_out_is_nan():
    mix = Mix(BoundedAgent, Mimic, shares=[1, 0])
    model = ReciprocityModel(agent_type=mix, n_agents=9, recognition=0.5)
    model.run(2)
    last = model.datacollector.get_model_vars_dataframe().loc[2]
    assert last[["mean_delta", "mean_mask"]].isna().all()
    assert last.unconditional_cooperators + last.unconditional_defectors == 9


def test_each_class_keeps_its_own_start_and_range():
    class Kind(RationalAgent):
        delta = Trait(0.5)

    model = ReciprocityModel(agent_type=Mix(Spiteful, Kind), n_agents=16)
    assert model.deltas.tolist() == (model.classes / 2).tolist()
    model.update(R=3)
    model.agents_by_type[Spiteful].set("delta", -0.5)
    with pytest.raises(ValueError, match="delta must be a finite number from 0 to 1"):
        model.agents_by_type[Kind].set("delta", -0.5)
    with pytest.raises(ValueError, match=r"of a Kind in model\.deltas .* not -0\.5"):
        model.deltas = -0.5


@pytest.mark.parametrize("engine", ["auto", "agents"])
def test_the_objects_follow_the_classes(engine):
    mix = Mix(RationalAgent, Mimic, BoundedAgent)
    reporters = {"agenttype_reporters": {Mimic: {"mask": "mask"}}}
    model = ReciprocityModel(agent_type=mix, n_agents=49, engine=engine, rng=1, **reporters)
    kept, start = list(model.agents), model.classes
    model.run(3)
    expected = [mix.classes[position] for position in model.classes]
    assert [type(agent) for agent in kept] == expected != [mix.classes[k] for k in start]
    assert list(model.agents) == kept
    assert Counter({cls: len(model.agents_by_type[cls]) for cls in mix.classes}) == Counter(
        expected
    )
    masks = model.datacollector.get_agenttype_vars_dataframe(Mimic)
    assert len(masks.loc[3]) == expected.count(Mimic) > 0
    assert [type(agent) for agent in pickle.loads(pickle.dumps(model)).agents] == expected


def test_a_newcomer_to_a_place_is_constructed_but_keeps_what_it_inherits():
    class Diarist(RationalAgent):
        def __init__(self, model):
            super().__init__(model)
            self.diary, self.delta = [], 0.1 * (model.generation == 0)

        def step(self):
            self.diary.append(self.model.generation)

    model = ReciprocityModel(agent_type=Mix(Twin, Diarist), n_agents=49, mutation_rate=0, rng=1)
    ids = model.agents.get("unique_id")
    model.run(4)
    diarists = model.agents_by_type[Diarist]
    assert set(diarists.get("delta")) == {0.1}
    assert {tuple(diary) for diary in diarists.get("diary")} >= {(4,), (1, 2, 3, 4)}
    assert not any(hasattr(agent, "diary") for agent in model.agents_by_type[Twin])
    assert model.agents.get("unique_id") == ids


def test_batch_run_takes_a_mix_as_one_value():
    parameters = {"agent_type": Mix(Twin, Mimic), "n_agents": 16, "price": [0.0, 1.0]}
    rows = mesa.batch_run(ReciprocityModel, parameters, max_steps=1, display_progress=False)
    assert {row["price"] for row in rows if "share_Mimic" in row} == {0, 1}


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: Mix(), "from 1 to 100 classes"),
        (lambda: Mix([Twin, Mimic]), "takes agent classes"),
        (lambda: Mix(Twin, Twin), "called Twin"),
        (lambda: Mix(Twin, Mimic, shares=[1]), "each of the 2 classes"),
        (lambda: Mix(Twin, Mimic, shares=[0, 0]), "not all zero"),
        (lambda: Mix(Twin, Mimic, shares=[2, -1]), "not -1"),
        (lambda: Mix(Twin, dict), "dict must be a subclass"),
        (lambda: Mix(Twin, Mimic, shares=[1, 0.001]), "leaves Mimic none of 9 agents"),
        (lambda: [Twin, Mimic], r"write Mix\("),
    ],
)
def test_a_bad_mix_is_named(make, message):
    with pytest.raises(ValueError, match=message):
        ReciprocityModel(agent_type=make(), n_agents=9)
