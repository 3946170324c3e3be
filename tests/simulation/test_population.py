"""Whatever is written into the population is checked."""

import subprocess
import sys

import numpy as np
import pytest

from rational_reciprocity import RationalAgent, ReciprocityModel, Trait
from rational_reciprocity.simulation.population.state import Population

from .test_engines import assert_same, history


class Envious(RationalAgent):
    envy = Trait(0, 0, 1)


class HalfKind(RationalAgent):
    delta = Trait(0.5, 0, 0.8)


@pytest.mark.parametrize("structure", ["lattice", "well_mixed", "small_world"])
@pytest.mark.parametrize(
    ("settings", "value"),
    [({}, np.nan), ({}, np.inf), ({"engine": "agents"}, -np.inf), ({"fitness": "linear"}, -1)],
)
def test_a_wrong_payoff_is_named_and_the_run_goes_on_once_it_is_mended(structure, settings, value):
    model, twin = (history(2, n_agents=25, structure=structure, **settings) for _ in range(2))
    model.payoffs[5] = value
    with pytest.raises(ValueError, match=rf"model\.payoffs .* not {value}"):
        model.step()
    assert model.generation == model.steps == 2
    model.payoffs[5] = twin.payoffs[5]
    model.run(3)
    twin.run(3)
    assert_same(model, twin)


@pytest.mark.parametrize("use", ["step", "play", "collect"])
@pytest.mark.parametrize("engine", ["compiled", "agents"])
@pytest.mark.parametrize(
    ("agent_type", "trait", "value"),
    [
        (Envious, "envy", 7),
        (Envious, "envy", np.nan),
        (Envious, "delta", -0.5),
        ("bounded", "cooperates", 0.3),
    ],
)
def test_a_wrong_trait_is_named(agent_type, trait, value, engine, use):
    model = ReciprocityModel(n_agents=9, agent_type=agent_type, engine=engine)
    kept = model.traits[trait]
    model.play()
    kept[4] = value
    with pytest.raises(ValueError, match=rf"{trait}.* not {value}"):
        getattr(model, use)()


def test_initial_delta_wins_over_a_classs_own_start_and_keeps_to_its_range():
    usual = ReciprocityModel(agent_type=HalfKind, n_agents=9)
    assert usual.mean_delta == usual.initial_delta == 0.5
    assert ReciprocityModel(**vars(usual.parameters)).mean_delta == 0.5
    assert ReciprocityModel(agent_type=HalfKind, n_agents=9, initial_delta=0).mean_delta == 0
    with pytest.raises(ValueError, match=r"initial_delta .* 0 to 0\.8, not 0\.9"):
        ReciprocityModel(agent_type=HalfKind, initial_delta=0.9)


TOO_MANY = """
import resource
from rational_reciprocity import RationalAgent, ReciprocityModel, Trait
resource.setrlimit(resource.RLIMIT_AS, (8 * 2**30, 8 * 2**30))
many = type("Many", (RationalAgent,), {f"t{i}": Trait() for i in range(40)})
ReciprocityModel(n_agents=16_000_000, agent_type=many)
"""


@pytest.mark.slow
@pytest.mark.skipif(sys.platform != "linux", reason="limits the address space")
def test_a_population_that_cannot_fit_is_refused():
    done = subprocess.run([sys.executable, "-c", TOO_MANY], capture_output=True, text=True)
    assert "ValueError: Memory ran out: 16,000,000 agents with 41 traits" in done.stderr
    assert "MemoryError" not in done.stderr


def test_memory_that_runs_out_in_a_step_loses_nothing(monkeypatch):
    def exhaust(*_):
        raise MemoryError

    model = history(2, n_agents=25, agent_type=Envious)
    with monkeypatch.context() as patch:
        patch.setattr(Population, "pay", exhaust)
        with pytest.raises(ValueError, match="fewer agents"):
            model.step()
    model.run(2)
    assert_same(model, history(4, n_agents=25, agent_type=Envious))
