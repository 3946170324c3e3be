"""The model behaves as Mesa users expect."""

import contextlib
import copy
import doctest
import gc
import pickle
import signal
import weakref

import mesa
import networkx as nx
import numpy as np
import pytest

import rational_reciprocity.model
from rational_reciprocity import Game, ReciprocityModel

from .simulation.test_engines import Sceptic, assert_same, history


def test_the_docstrings_example():
    assert doctest.testmod(rational_reciprocity.model) == (0, 3)


def test_agents_are_a_real_agent_set():
    model = history(3, n_agents=100)
    assert model.agents.agg("delta", np.mean) == pytest.approx(model.mean_delta)
    assert model.agents.get("payoff") == list(model.payoffs)
    assert len(model.agents.select(lambda a: a.delta > 0.2)) == model.unconditional_cooperators
    counts = model.agents.groupby("personality").count()
    assert all(getattr(model, f"{kind}s") == count for kind, count in counts.items())
    assert len(model.agents_by_type[model.agent_types[0]]) == 100


def test_setting_delta_is_what_the_simulation_sees():
    model = ReciprocityModel(n_agents=100, mutation_rate=0)
    model.agents.set("delta", 0.9)
    assert model.unconditional_cooperators == 100
    model.step()
    assert model.cooperation == 1


def test_shuffling_the_agent_set_changes_nothing():
    a, b = (history(1, n_agents=100, engine="agents") for _ in range(2))
    a.agents.shuffle(inplace=True)
    a.run(5)
    b.run(5)
    assert_same(a, b)


def test_bounded_agents():
    model = ReciprocityModel(agent_type="bounded", rng=1)
    assert np.isnan(model.mean_delta)
    assert np.isnan(model.deltas).all()
    assert model.cooperation == model.unconditional_cooperators / 10_000
    assert model.cooperation == pytest.approx(0.5, abs=0.025)
    model.agents.set("cooperates", False)
    model.mutation_rate = 1
    model.step()
    assert model.cooperation == pytest.approx(0.5, abs=0.025)


def test_columns_reporters_and_collect_every():
    model = history(
        10, n_agents=9, collect_every=5, collect_distribution=True, n_bins=4,
        model_reporters={"top": lambda m: m.deltas.max()}, agent_reporters={"d": "delta"},
    )  # fmt: skip
    assert isinstance(model.datacollector, mesa.DataCollector)
    data = model.datacollector.get_model_vars_dataframe()
    assert list(data.index) == [0, 5, 10]
    assert " ".join(data) == (
        "cooperation mean_delta mean_payoff unconditional_cooperators conditional_cooperators "
        "conditional_defectors unconditional_defectors delta_distribution top"
    )
    by_step = model.datacollector.get_agent_vars_dataframe().d.groupby("Step")
    assert list(by_step.max()) == list(data.top)
    assert list(by_step.mean()) == pytest.approx(list(data.mean_delta))
    assert data.delta_distribution[10] * 9 == pytest.approx(
        np.histogram(model.deltas, 4, (0, 1))[0]
    )


@pytest.mark.parametrize("processes", [1, 2])
def test_stock_batch_run(processes):
    grid = {
        "game": Game(3, 1, 5, 0),
        "structure": ["well_mixed", nx.cycle_graph(16)],
        "agent_type": ["rational", Sceptic],
        "n_agents": 16,
    }
    seeds = {"rng": [7]}
    in_grid = mesa.__version__ < "3.4"
    rows = mesa.batch_run(
        ReciprocityModel, grid | (seeds if in_grid else {}), number_processes=processes,
        max_steps=20, display_progress=False, **({} if in_grid else seeds),
    )  # fmt: skip
    assert len(rows) == 4
    for row in rows:
        model = ReciprocityModel(rng=7, **{name: row[name] for name in grid})
        model.run(20)
        assert (row["Step"], row["cooperation"]) == (20, model.cooperation)


@pytest.mark.filterwarnings("ignore:The `iterations` keyword")
def test_batch_run_treats_seeds_as_the_manual_says():
    def seeds(among_parameters, **options):
        fixed = {"n_agents": 9, "model_reporters": [{"used": "seed"}]} | among_parameters
        rows = mesa.batch_run(
            ReciprocityModel, fixed, max_steps=1, display_progress=False, **options
        )
        return [row["used"] for row in rows]

    assert len(set(seeds({}, iterations=3))) == 3
    if mesa.__version__ < "3.4":
        assert seeds({"rng": 42}, iterations=3) == [42, 42, 42]
        assert seeds({"rng": [1, 2, 3]}) == [1, 2, 3]
        with pytest.raises(TypeError, match="rng"):
            seeds({}, rng=[1, 2, 3])
    else:
        assert len(set(seeds({"rng": 42}, iterations=3)) - {42}) == 3
        assert len(set(seeds({"rng": [1, 2, 3]})) - {1, 2, 3}) == 3
        assert seeds({}, rng=[1, 2, 3]) == [1, 2, 3]


@pytest.mark.parametrize("clone", [copy.deepcopy, lambda m: pickle.loads(pickle.dumps(m))])
@pytest.mark.parametrize(
    "parameters",
    [
        {},
        {"structure": "well_mixed", "agent_reporters": {"d": "delta"}, "collect_every": 2},
        {"structure": "scale_free", "agent_type": Sceptic, "collect_reciprocity": True},
    ],
)
def test_a_copy_goes_on_identically(clone, parameters):
    model = history(5, n_agents=49, mutation_rate=0.1, **parameters)
    twin = clone(model)
    twin.run(10)
    assert model.generation == model.steps == 5
    model.run(10)
    assert_same(model, twin)
    assert twin.agents.get("delta") == list(twin.deltas)


@pytest.mark.parametrize("rng", [None, np.random.default_rng(1), np.random.SeedSequence(1)])
def test_the_recorded_seed_repeats_the_run(rng):
    model = history(rng=rng, n_agents=100, structure="small_world")
    assert_same(model, history(rng=model.seed, n_agents=100, structure="small_world"))
    assert history(0, rng=None, n_agents=9).seed != model.seed


def test_run_calls_a_subclasss_step_and_heeds_running():
    class Stopping(ReciprocityModel):
        def step(self):
            super().step()
            self.running = self.steps < 7

    model = Stopping(n_agents=9)
    model.run(100)
    assert model.generation == 7


@pytest.mark.parametrize("structure", ["lattice", "well_mixed"])
def test_after_ctrl_c_the_run_goes_on_as_if_undisturbed(structure):
    interruptions = [4]

    def reporter(model):
        if model.generation in interruptions:
            interruptions.clear()
            raise KeyboardInterrupt
        return 0

    shared = {"n_agents": 49, "structure": structure, "model_reporters": {"x": reporter}}
    model = history(0, **shared)
    with pytest.raises(KeyboardInterrupt):
        model.run(10)
    assert model.generation == model.steps == 3
    model.run(7)
    assert_same(model, history(10, **shared))


@pytest.mark.skipif(not hasattr(signal, "setitimer"), reason="needs a POSIX timer")
@pytest.mark.parametrize("structure", ["lattice", "well_mixed", "small_world"])
@pytest.mark.parametrize("extra", [{}, {"payoff_mode": "mean", "collect_reciprocity": True}])
def test_ctrl_c_at_any_moment(structure, extra):
    shared = {"n_agents": 2_500, "structure": structure} | extra
    model = history(1, **shared)
    usual = signal.signal(signal.SIGALRM, signal.default_int_handler)
    try:
        for moment in np.linspace(0.001, 0.002, 100):
            with contextlib.suppress(KeyboardInterrupt):
                signal.setitimer(signal.ITIMER_REAL, moment)
                model.run(1_000)
                signal.setitimer(signal.ITIMER_REAL, 0)
    finally:
        signal.setitimer(signal.ITIMER_REAL, 0)
        signal.signal(signal.SIGALRM, usual)
    reached = model.generation
    model.run(3)
    assert model.generation == model.steps == reached + 3
    assert_same(model, history(model.generation, **shared))


def test_live_changes_apply_and_are_logged():
    model = history(3, n_agents=9, initial_delta=1, mutation_rate=0)
    model.update(R=3, beta=0.5)
    assert model.mean_payoff == pytest.approx(4.1)
    model.step()
    assert model.mean_payoff == 3
    model.game = "stag_hunt"
    assert model.game == Game(3, 0, 2, 1)
    assert model.changes == [(3, {"R": 3}), (4, {"game": "stag_hunt", "T": 2})]
    with pytest.raises(ValueError, match="mutation_rate"):
        model.update(R=4, mutation_rate=2)
    with pytest.raises(ValueError, match="n_agents cannot change"):
        model.n_agents = 16
    assert model.R == 3


def test_an_array_that_was_handed_out_keeps_its_generation():
    model = history(0, n_agents=100)
    held, values = model.deltas, model.deltas.copy()
    model.run(3)
    assert (held == values).all()


def test_a_dropped_model_is_freed():
    model = weakref.ref(history(2, n_agents=9, engine="agents"))
    gc.collect()
    assert model() is None
