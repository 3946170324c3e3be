"""The example classes behave as reasoning predicts, wherever a class can be used."""

import inspect
import re
import subprocess
import sys

import mesa
import nashpy
import networkx as nx
import numpy as np
import pytest
from inequity_aversion import InequityAverse
from kantians import Kantian
from mimics import Mimic
from sceptics import Sceptic
from spite import Spiteful

from rational_reciprocity import ReciprocityModel, scan

from .conftest import ROOT

EXAMPLES = [(InequityAverse, "envy"), (Mimic, "mask")]
SMALL = {"R": 4.5, "n_agents": 36, "mutation_rate": 0.2}


def pair(agent_type, R, **traits):
    """Two agents who have just played each other."""
    model = ReciprocityModel(R=R, structure=nx.path_graph(2), agent_type=agent_type, rng=1)
    for name, values in traits.items():
        model.traits[name][:] = values
    model.play()
    return list(model.agents)


def late_means(generations, **parameters):
    world = {"structure": "well_mixed", "mutation_rate": 0.01, "initial_delta": "uniform", "rng": 1}
    model = ReciprocityModel(**world | parameters)
    model.run(generations)
    return model.datacollector.get_model_vars_dataframe().loc[generations // 2 :].mean()


def last_row(agent_type, seed):
    model = ReciprocityModel(agent_type=agent_type, rng=seed, **SMALL)
    model.run(10)
    return model.datacollector.get_model_vars_dataframe().loc[10]


@pytest.mark.parametrize("agent_type", [InequityAverse, Kantian, Mimic, Sceptic, Spiteful])
def test_the_class_is_short_and_uses_no_private_name(agent_type):
    source = inspect.getsource(agent_type)
    code = source.split('"""')[-1]
    assert len(code.strip().splitlines()) <= 10
    assert not re.search(r"\b_\w|referee", source)


def test_inequity_averse_agents_play_the_equilibrium_that_nashpy_finds():
    own = np.array([[3, 0], [5, 1]])
    lead, kinds = own - own.T, set()
    for guilts, envies in np.random.default_rng(1).random((40, 2, 2)):
        one, other = (
            own - guilt * lead.clip(min=0) + envy * lead.clip(max=0)
            for guilt, envy in zip(guilts, envies, strict=True)
        )
        equilibria = list(nashpy.Game(one, other.T).support_enumeration())
        kinds.add(len(equilibria))
        p, q = equilibria[-1]  # the mixed one comes last
        a, b = pair(InequityAverse, R=3, delta=guilts, envy=envies)
        played = a.cooperation_probability(b), b.cooperation_probability(a)
        assert played == pytest.approx((p[0], q[0]))
    assert kinds == {1, 3}


def test_no_guilt_makes_an_agent_cooperate_with_a_defector():
    saint, defector = pair(InequityAverse, R=3, delta=[1, 0])
    assert saint.personality == "conditional_cooperator"
    assert (saint.payoff, defector.payoff) == (1, 1)


def test_inequity_aversion_solves_a_dilemma_that_altruism_cannot():
    assert late_means(150, R=3, n_agents=200).cooperation < 0.1
    assert late_means(150, R=3, n_agents=200, agent_type=InequityAverse).cooperation > 0.7


@pytest.mark.parametrize(("mask", "payoffs"), [(0, (1, 1)), (0.6, (5, 0))])
def test_a_mask_cheats_a_conditional_cooperator(mask, payoffs):
    liar, victim = pair(Mimic, R=4.5, delta=[0, 0.15], mask=[mask, 0.15])
    assert (liar.payoff, victim.payoff) == payoffs


def test_truthful_mimics_repeat_the_history_of_plain_agents():
    deltas = np.linspace(0, 0.3, 100)
    plain, masked = (
        ReciprocityModel(R=4.5, n_agents=100, initial_delta=deltas, mutation_rate=0, rng=1, **extra)
        for extra in ({}, {"agent_type": Mimic})
    )
    masked.traits["mask"][:] = deltas
    masked.play()
    plain.run(10)
    masked.run(10)
    assert len(set(plain.deltas)) > 1
    assert list(masked.deltas) == list(masked.traits["mask"]) == list(plain.deltas)
    assert list(masked.payoffs) == list(plain.payoffs)


def test_mimics_ruin_cooperation_and_look_kinder_than_they_are():
    honest, mimics = (
        late_means(400, R=4.5, n_agents=900, agent_type=t) for t in ("rational", Mimic)
    )
    assert honest.cooperation > 0.5
    assert mimics.cooperation < 0.1
    assert mimics.mean_delta < 0.1 < mimics.mean_mask


@pytest.mark.slow
@pytest.mark.versions
def test_batch_run_with_two_processes():
    grid, options = SMALL | {"agent_type": [InequityAverse, Mimic]}, {}
    (options if "rng" in inspect.signature(mesa.batch_run).parameters else grid)["rng"] = [7]
    rows = mesa.batch_run(
        ReciprocityModel, grid, number_processes=2, max_steps=10, display_progress=False, **options
    )
    assert len(rows) == 2
    for row in rows:
        expected = last_row(row["agent_type"], 7).to_dict()
        assert {name: row[name] for name in expected} == expected
        assert expected[f"mean_{dict(EXAMPLES)[row['agent_type']]}"] > 0


def test_scan_with_two_workers():
    as_in_a_file = f"{inspect.getfile(Mimic)}:Mimic"
    grid = SMALL | {"agent_type": [InequityAverse, as_in_a_file]}
    runs = scan({"generations": 10, "burn_in": 10, "parameters": grid}, workers=2, progress=False)
    for run, (agent_type, trait) in zip(runs.to_dict("records"), EXAMPLES, strict=True):
        expected = last_row(agent_type, run["seed"])
        assert run["cooperation"] == pytest.approx(expected.cooperation)
        assert run[f"mean_{trait}"] == pytest.approx(expected[f"mean_{trait}"])


@pytest.mark.slow
@pytest.mark.parametrize(("script", "rises"), [("inequity_aversion", True), ("mimics", False)])
def test_the_script_shows_the_contrast(script, rises):
    output = subprocess.check_output([sys.executable, ROOT / f"examples/{script}.py"], text=True)
    before, after = map(float, re.findall(r"cooperation\W+([\d.]+)", output))
    assert (after - before if rises else before - after) > 0.4
