"""A generation in one compiled call is the same generation, and hides no override."""

import pickle

import mesa
import networkx as nx
import pytest

from rational_reciprocity import ReciprocityModel

from .test_engines import assert_same


class Staged(ReciprocityModel):
    plays = 0

    def play(self):
        self.plays += 1
        super().play()


@pytest.mark.parametrize("structure", ["lattice", "well_mixed", nx.star_graph(120)], ids=str)
@pytest.mark.parametrize(
    "extra",
    [{}, {"beta": 1000}, {"fitness": "linear", "mutation": "gaussian"}, {"agent_type": "bounded"}],
    ids=str,
)
def test_same_history_through_edits_and_live_changes(structure, extra):
    shared = {"structure": structure, "n_agents": 121, "mutation_rate": 0.1, "rng": 1} | extra
    fast, staged = (kind(collect_reciprocity=True, **shared) for kind in (ReciprocityModel, Staged))
    for model in (fast, staged):
        model.run(5)
        for change in ({"game": "snowdrift"}, {"recognition": 0.5}, {"recognition": 1, "R": 2}):
            model.update(**change)
            model.run(3)
        model.payoffs[:7] = 6.5
        model.run(3)
    assert staged.plays == 18
    assert_same(fast, staged)
    assert fast._engine.can_replace(fast.reproduce, fast.mutate, fast.play)


@pytest.mark.filterwarnings("ignore:No games were played")
@pytest.mark.parametrize("stage", ["reproduce", "mutate", "play"])
@pytest.mark.parametrize("on_the_class", [True, False])
def test_a_patched_stage_is_called(monkeypatch, stage, on_the_class):
    model, calls = ReciprocityModel(n_agents=9), []
    target = ReciprocityModel if on_the_class else model
    monkeypatch.setattr(target, stage, lambda *_: calls.append(model.generation))
    model.run(2)
    assert calls == [1, 2]


def test_the_users_own_data_collector_works():
    model = ReciprocityModel(n_agents=9, initial_delta=1, mutation_rate=0)
    model.datacollector = mesa.DataCollector({"share": "cooperation"})
    model.run(2)
    assert model.datacollector.model_vars == {"share": [1, 1]}


def test_our_collector_gives_what_mesas_would():
    ours, mesas = (
        ReciprocityModel(n_agents=49, initial_delta="uniform", rng=1, model_reporters=reporters)
        for reporters in (None, {"clock": "steps"})
    )
    ours.run(5)
    mesas.run(5)
    assert mesas.datacollector.model_vars.pop("clock") == list(range(6))
    assert_same(ours, mesas)


def test_an_overridden_measure_and_a_reporter_added_later_are_collected():
    class Rounding(ReciprocityModel):
        @property
        def mean_delta(self):
            return round(super().mean_delta)

    model = Rounding(n_agents=9, initial_delta=0.7, mutation_rate=0)
    model.datacollector.model_reporters["cooperation"] = "beta"
    model.step()
    columns = model.datacollector.model_vars
    assert (columns["mean_delta"], columns["cooperation"]) == ([1, 1], [1, 0.5])


def test_a_collector_can_be_pickled_alone_and_can_serve_another_model():
    kind, selfish = (ReciprocityModel(initial_delta=delta) for delta in (1, 0))
    kind.datacollector.collect(selfish)
    assert kind.datacollector.model_vars["cooperation"] == [1, 0]
    assert len(pickle.dumps(kind.datacollector)) < kind.n_agents
