"""Each rule against its definition, and against a separate implementation's figures."""

from pathlib import Path

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from scipy import special

from rational_reciprocity import Game, ReciprocityModel
from rational_reciprocity.kernels.selection import (
    EXPONENTIAL,
    RULE_NUMBERS,
    Selection,
    choose_on_lattice,
    choose_parents,
)
from rational_reciprocity.parameters import UPDATE_RULES
from rational_reciprocity.simulation.space.structures import Lattice

from .test_selection import LEVELS, PAYOFFS, RANDOM_GRAPH, assert_drawn_by, parents_of

LONELY = nx.disjoint_union(RANDOM_GRAPH.subgraph(range(24)), nx.empty_graph(1))
ONE_STANDS_OUT = np.where(np.arange(25) == 17, 5, PAYOFFS / 5)


def chances_by_definition(model, payoffs):
    """Row i: how likely each agent is to be the parent at place i."""
    n = model.n_agents
    own = np.eye(n)
    others = 1 - own if model.graph is None else nx.to_numpy_array(model.graph)
    alone = ~others.any(axis=1)

    def by_weight(candidates):
        if model.fitness == "exponential":
            return special.softmax(np.where(candidates, model.beta * payoffs, -np.inf))
        weights = candidates * payoffs if (candidates * payoffs).any() else candidates
        return weights / weights.sum()

    def row(i):
        if model.update_rule == "proportional":
            return by_weight(others[i] + own[i])
        if model.update_rule == "death_birth":
            return by_weight(others[i])
        if model.update_rule == "fermi":
            return np.mean([by_weight(own[i] + own[j]) for j in others[i].nonzero()[0]], axis=0)
        best = (others[i] + own[i]) * (payoffs == payoffs[others[i] + own[i] > 0].max())
        return own[i] if best[i] else best / best.sum()

    return np.array([own[i] if alone[i] else row(i) for i in range(n)])


@pytest.mark.parametrize("structure", ["lattice", "well_mixed", LONELY], ids=str)
@pytest.mark.parametrize("rule", UPDATE_RULES[1:])
@pytest.mark.parametrize(
    ("payoffs", "settings"),
    [
        (PAYOFFS, {}),
        (LEVELS, {"beta": 0}),
        (LEVELS, {"beta": 1e100}),
        (1e6 + ONE_STANDS_OUT, {"beta": 3}),
        (1000 * ONE_STANDS_OUT.round(), {"beta": 1}),
        (PAYOFFS, {"fitness": "linear"}),
        (ONE_STANDS_OUT // 5, {"fitness": "linear"}),
        (0 * PAYOFFS, {"fitness": "linear"}),
    ],
    ids=["plain", "neutral", "hard", "steep", "huge", "linear", "one earner", "no earner"],
)
def test_parents_are_drawn_as_the_rule_says(structure, rule, payoffs, settings):
    model = ReciprocityModel(structure=structure, n_agents=25, update_rule=rule, rng=1, **settings)
    assert_drawn_by(parents_of(model, payoffs, 600), chances_by_definition(model, payoffs))


@pytest.mark.parametrize("rule", ["death_birth", "best"])
def test_a_few_rich_agents_are_found_in_a_large_crowd(rule):
    payoffs = np.zeros(333)
    payoffs[[0, 15, 16, 200, 332]] = 20, 19, 20, 18.5, 20
    model = ReciprocityModel(structure="well_mixed", n_agents=333, update_rule=rule, beta=1, rng=1)
    assert_drawn_by(parents_of(model, payoffs, 300), chances_by_definition(model, payoffs))


@pytest.mark.parametrize("updating", ["synchronous", "asynchronous"])
@pytest.mark.parametrize("mode", ["sum", "mean"])
@pytest.mark.parametrize("structure", ["lattice", "moore_lattice", "scale_free"])
@pytest.mark.parametrize("payoffs", [(3, 1, 4, 2), (1, -3, 2, -1), (7, 0, 11, 1)])
def test_payoffs_that_are_equal_on_paper_tie(updating, mode, structure, payoffs):
    """Whole numbers add up exactly. A tenth of them does not, and must give the same history."""

    def actions(divisor):
        model = ReciprocityModel(
            Game(*(each / divisor for each in payoffs)), structure=structure, n_agents=400,
            agent_type="bounded", update_rule="best", updating=updating, payoff_mode=mode,
            mutation_rate=0.2, rng=1,
        )  # fmt: skip
        model.run(15)
        return model.traits["cooperates"]

    np.testing.assert_array_equal(actions(10), actions(1))


def test_a_small_true_difference_is_no_tie():
    model = ReciprocityModel(n_agents=9, update_rule="best", rng=1)
    parents = parents_of(model, 4 + 1e-11 * (np.arange(9) == 4), 1)[0]
    assert parents.tolist() == [0, 4, 2, 4, 4, 4, 6, 4, 8]


@pytest.mark.parametrize("updating", ["synchronous", "asynchronous"])
def test_a_huge_penalty_does_not_make_the_other_payoffs_tie(updating):
    def cooperators(sucker):
        settings = {"agent_type": "bounded", "n_agents": 100, "mutation_rate": 0.1, "rng": 1}
        model = ReciprocityModel(Game(3, sucker, 2, 1), update_rule="best", **settings)
        model.update(updating=updating)
        model.run(10)
        return model.traits["cooperates"].tolist()

    assert cooperators(-1e18) == cooperators(-100)


@pytest.mark.parametrize("rule", [*RULE_NUMBERS.values(), len(RULE_NUMBERS)])
def test_the_lattices_loops_play_each_rule_as_the_general_one_does(rule):
    """The last number stands for a rule that is added later."""
    lattice = Lattice(5, 5, threads=1)
    selection = Selection(rule, 0.0, EXPONENTIAL, 0.0, 0.0)
    fast, general = np.empty((2, 25), np.int32)
    choose_on_lattice(lattice.spans, fast, PAYOFFS, selection, 7)
    choose_parents(lattice.candidates(), general, PAYOFFS, selection, 7)
    assert fast.tolist() == general.tolist()


def test_spatial_chaos_from_one_defector():
    model = ReciprocityModel(
        Game(1, 0, 1.625, 0), structure="moore_lattice", width=99, height=99,
        agent_type="bounded", update_rule="best", mutation_rate=0,
    )  # fmt: skip
    model.traits["cooperates"][:] = np.arange(99**2) != 99**2 // 2
    model.play()
    model.run(200)
    defectors = model.datacollector.get_model_vars_dataframe()["unconditional_defectors"]
    assert defectors[[1, 2, 3, 10, 50, 200]].tolist() == [9, 25, 41, 257, 6649, 5977]


def test_a_rule_can_change_during_a_run_and_one_call_is_the_three_stages():
    class Staged(ReciprocityModel):
        def play(self):
            super().play()

    models = [
        cls(n_agents=100, initial_delta="uniform", rng=1) for cls in (ReciprocityModel, Staged)
    ]
    for rule in UPDATE_RULES:
        for updating in ("asynchronous", "synchronous"):
            for model in models:
                model.update_rule, model.updating = rule, updating
                model.run(2)
            np.testing.assert_array_equal(*(model.deltas for model in models))
    assert models[0].changes[-2] == (4 * (len(UPDATE_RULES) - 1), {"updating": "asynchronous"})


REFERENCE = pd.read_csv(Path(__file__).with_name("update_rules.csv")).to_dict("records")


@pytest.mark.slow
@pytest.mark.parametrize("row", REFERENCE, ids=lambda row: "-".join(map(str, row.values())))
def test_long_run_cooperation(row):
    settings = {name: value for name, value in row.items() if "cooperation" not in name}
    means = []
    for seed in range(4):
        model = ReciprocityModel(agent_type="bounded", rng=seed, **settings)
        model.run(2000)
        means.append(np.mean(model.datacollector.model_vars["cooperation"][1000:]))
    assert np.mean(means) == pytest.approx(row["cooperation"], abs=0.01 + 3 * row["cooperation_sd"])
