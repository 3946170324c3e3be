import math

import networkx as nx
import numpy as np
import pytest

from rational_reciprocity import Game, RationalAgent, ReciprocityModel, Trait
from rational_reciprocity.checks import match_name


@pytest.mark.parametrize(
    ("parameters", "message"),
    [
        ({"R": math.nan}, "R must be a finite number.*nan"),
        ({"game": Game(1e300, 0, 1, 0)}, r"R .* to 1e\+100"),
        ({"R": "4"}, "not '4'"),
        ({"beta": -1}, "beta .*-1"),
        ({"mutation_rate": 1.5}, "mutation_rate .* 0 to 1, not 1.5"),
        ({"initial_delta": [0.5] * 9999 + [-0.1]}, "initial_delta .* not -0.1"),
        ({"initial_delta": [0.5] * 3}, "3 values for 10,000 agents"),
        ({"initial_delta": "random"}, "or 'uniform'"),
        ({"n_agents": 1000}, r"961 \(31×31\) and 1024"),
        ({"n_agents": 100.5}, "whole number"),
        ({"n_agents": True}, "whole number"),
        ({"n_agents": 4}, "9 agents or more"),
        ({"n_agents": 10**12}, "16,000,000"),
        ({"width": 10**5, "height": 10**5}, "limit is 16,000,000"),
        ({"width": 10}, "height is missing"),
        ({"width": 10, "height": 10, "n_agents": 64}, "Leave n_agents out"),
        ({"n_agents": 4 * 10**6, "engine": "agents"}, "limit is 1,000,000"),
        ({"n_agents": 10**7, "structure": "scale_free"}, "limit is 1,000,000"),
        ({"structure": "small_world", "degree": 3}, "even degree"),
        ({"structure": "latice"}, "Did you mean 'lattice'"),
        ({"structure": nx.DiGraph([(0, 1)])}, "to_undirected"),
        ({"structure": nx.Graph()}, "2 nodes or more"),
        ({"structure": nx.path_graph(3), "n_agents": 9}, "3 nodes"),
        ({"mutaton_rate": 0.1}, "Did you mean 'mutation_rate'"),
        ({"seed": 3}, "rng=3"),
        ({"rng": -1}, "seed must be a whole number"),
        ({"fitness": "linear", "S": -2}, "S is -2. Add 2"),
        ({"agent_type": dict}, "subclass of RationalAgent"),
        ({"collect_distribution": "no"}, "true or false"),
        ({"model_reporters": {"cooperation": "beta"}}, "built in"),
    ],
)
def test_bad_input_is_named(parameters, message):
    with pytest.raises(ValueError, match=message):
        ReciprocityModel(**parameters)


def test_names_and_number_types_are_forgiving():
    model = ReciprocityModel("Stag Hunt", structure="Well-Mixed", n_agents=1e2, T=np.int64(4))
    assert (model.game, model.structure, model.n_agents) == (Game(3, 0, 4, 1), "well_mixed", 100)


def test_the_callers_array_is_not_changed():
    deltas = np.zeros(9)
    ReciprocityModel(n_agents=9, initial_delta=deltas).deltas[:] = 1
    assert not deltas.any()


def test_bad_edits_are_refused():
    model = ReciprocityModel(n_agents=9)
    agent = next(iter(model.agents))
    with pytest.raises(ValueError, match="delta must be"):
        agent.delta = 2
    with pytest.raises(ValueError, match="one value or 9"):
        model.deltas = [0, 1]
    with pytest.raises(ValueError, match="fixed size"):
        agent.remove()
    with pytest.raises(ValueError, match="agent_type"):
        RationalAgent(model)
    with pytest.raises(ValueError, match="initial value"):
        Trait(initial=2)
    with pytest.raises(ValueError, match="generations"):
        model.run(-1)
    model.deltas[:] = 7
    with pytest.raises(ValueError, match=r"model\.deltas .* not 7"):
        model.step()


@pytest.mark.parametrize("kind", [nx.Graph, nx.MultiGraph])
def test_a_graphs_weights_get_one_warning(caplog, kind):
    ReciprocityModel(structure=kind([(0, 1, {"weight": 1, "since": 2020})]))
    assert not caplog.text
    weighted = kind([(0, 1, {"weight": 2.5})])
    ReciprocityModel(structure=weighted).update(R=3)
    assert caplog.text.count("weights are not used") == 1


def test_a_name_that_is_spelled_exactly_wins_over_one_that_is_forgiven():
    assert [match_name(name, ("k", "K"), "trait") for name in "kK"] == ["k", "K"]
