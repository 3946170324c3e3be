"""What the server does for a visitor, checked against the library and the model's equations."""

import json
import tracemalloc

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from rational_reciprocity import Game, RationalAgent, ReciprocityModel, Trait, replicator
from rational_reciprocity.parameters import PARAMETERS, STRUCTURES
from rational_reciprocity.parameters.columns import COLUMNS
from rational_reciprocity.server.history import MAX_ROWS, History
from rational_reciprocity.server.pictures import SHADES
from rational_reciprocity.server.session import _ACTIONS
from rational_reciprocity.server.settings import SPECS

from ..conftest import in_new_process
from .conftest import Desk, caught_up, codes_of


class Saint(RationalAgent):
    halo = Trait(initial=2.0, low=0, high=4)

    def cooperation_probability(self, opponent):
        return 1.0


@pytest.mark.parametrize("structure", STRUCTURES)
def test_the_download_is_the_librarys_data(structure):
    desk = Desk(structure=structure, n_agents=100, mutation_rate=0.05, rng=5)
    desk.run(40)
    model = ReciprocityModel(structure=structure, n_agents=100, mutation_rate=0.05, rng=5)
    model.run(40)
    expected = model.datacollector.get_model_vars_dataframe()
    pd.testing.assert_frame_equal(desk.table()[list(COLUMNS)], expected, check_dtype=False)


def test_every_parameter_that_changes_results_has_a_control():
    controls = {control["name"] for control in Desk(n_agents=9).do("look")["state"]["controls"]}
    wanted = {name for name, spec in PARAMETERS.items() if spec.group not in ("data", "execution")}
    assert controls == wanted | {"seed", "initial_actions"}


def test_a_live_change_keeps_the_run_and_leaves_one_mark_per_drag():
    desk = Desk(n_agents=100)
    desk.run(7)
    for reward in ("4", "3.7", "3.5"):
        reply = desk.do("set", {"R": reward})
    assert (desk.model.generation, desk.model.R) == (7, 3.5)
    assert reply["history"]["marks"] == [{"generation": 7, "label": "R = 3.5"}]
    assert reply["portrait"]["thresholds"][0]["value"] == pytest.approx((5 - 3.5) / 5)
    desk.run(1)
    assert list(desk.table().R) == [4.1] * 7 + [3.5] * 2


def test_another_change_restarts_and_keeps_the_live_ones():
    desk = Desk(n_agents=100)
    desk.do("set", {"beta": "2"})
    desk.run(3)
    desk.do("set", {"structure": "Well mixed"})
    assert (desk.model.generation, desk.model.beta, desk.model.n_agents) == (0, 2, 100)


def test_a_new_game_brings_its_own_payoffs_also_after_reset():
    desk = Desk(n_agents=9, R=2)
    desk.do("set", {"game": "stag_hunt"})
    assert desk.model.game == Game(3, 0, 2, 1)
    desk.do("reset")
    assert desk.model.game == Game(3, 0, 2, 1)


def test_a_size_that_does_not_suit_the_new_structure_is_dropped():
    desk = Desk(structure="well_mixed", n_agents=50)
    desk.do("set", {"structure": "lattice"})
    assert desk.model.n_agents == 10_000
    desk.do("set", {"width": "30"})
    assert (desk.model.width, desk.model.height) == (30, 100)


@pytest.mark.parametrize(
    ("start", "change", "message"),
    [
        ({}, {"R": "nan"}, "R must be a finite number from -1,000 to 1,000"),
        ({}, {"beta": "1e9"}, "from 0 to 1,000"),
        ({}, {"n_agents": "1000000"}, "from 2 to 40,000"),
        ({}, {"n_agents": "5000"}, "4900 (70×70)"),
        ({}, {"seed": "-1"}, "Seed must be a whole number"),
        ({}, {"threads": "64"}, "Unknown parameter"),
        ({}, {"agent_type": "examples/mimics.py:Mimic"}, "Unknown agent_type"),
        ({}, {"agent_type": "own"}, "this lab was not started with"),
        ({}, {"R": "1" * 200}, "at most 100 characters"),
        ({"width": 400, "height": 3}, {"height": "400"}, "at most 40,000 agents"),
        ({"structure": "scale_free"}, {"n_agents": "20000"}, "at most 10,000 agents"),
        ({"structure": "small_world", "degree": 20}, {"n_agents": "9000"}, "50,000 links"),
        ({"structure": "well_mixed"}, {"width": "5"}, "Only a lattice has a width"),
        ({"fitness": "linear"}, {"S": "-1"}, "Linear fitness needs payoffs of 0 or more"),
    ],
)
def test_a_bad_value_is_refused_and_the_run_goes_on(start, change, message):
    desk = Desk(**start)
    desk.run(2)
    before = desk.do("look")
    reply = desk.ask("set", change)
    assert message in reply.pop("message")
    assert reply == before


_JSON = st.recursive(
    st.none() | st.booleans() | st.floats() | st.integers(-5, 50) | st.sampled_from(["", "1", "x"]),
    lambda inner: (
        st.lists(inner, max_size=3)
        | st.dictionaries(
            st.sampled_from(["a", "b", "delta", "places", "value", "trait", "R", "key"]), inner
        )
    ),
    max_leaves=6,
)


@settings(max_examples=150, deadline=None, derandomize=True)
@given(st.sampled_from(list(_ACTIONS)) | _JSON, _JSON, _JSON)
def test_any_request_gets_a_reply_that_a_browser_can_read(action, value, odd):
    view = dict.fromkeys(("colouring", "history", "recent", "encounter", "run"), odd)
    reply = Desk(n_agents=9).ask(action, value, **view)
    assert "The model stopped" not in reply.get("message", "")
    json.dumps(reply, allow_nan=False, default=len)


@pytest.mark.parametrize("name", [name for name, spec in SPECS.items() if not spec.choices])
def test_the_ends_of_every_range_run_or_are_explained(name):
    for end in (SPECS[name].low, SPECS[name].high):
        desk = Desk(n_agents=16)
        replies = [desk.ask("set", {name: str(end)}), desk.do("advance", 1, colouring="payoff")]
        assert "The model stopped" not in replies[0].get("message", "")
        json.dumps(replies, allow_nan=False, default=len)


def test_a_request_takes_only_its_share_of_time():
    assert 1 <= Desk().do("advance", 10**9)["frame"]["generation"] < 10**5


def test_painting_changes_just_those_agents_at_once():
    desk = Desk(n_agents=25)
    reply = desk.do("paint", {"places": [0, 1], "value": 0.9}, colouring="cooperation")
    assert list(np.flatnonzero(desk.model.deltas)) == [0, 1]
    assert list(codes_of(reply)) == [SHADES - 1] * 2 + [0] * 23
    assert reply["history"]["now"]["cooperation"] == pytest.approx(2 / 25)
    assert "from 0 to 24" in desk.ask("paint", {"places": [25], "value": 0.5})["message"]


def test_colours_follow_the_agents():
    deltas = np.array([0, 0.19, 1] * 3)
    desk = Desk(initial_delta=deltas)
    assert list(codes_of(desk.do("look"))) == [3, 1, 0] * 3
    assert list(codes_of(desk.do("look", colouring="delta"))) == [0, 12, 63] * 3
    # The selfish play two of their kind, a conditional cooperator and a saint: 1 + 1 + 1 + 5.
    assert codes_of(desk.do("look", colouring="payoff"))[0] == round(63 * 8 / 20)


def test_a_well_mixed_population_lines_up_by_delta():
    desk = Desk(structure="well_mixed", initial_delta=np.array([1, 0, 0.19, 0.5]))
    assert list(codes_of(desk.do("look"))) == [3, 1, 0, 0]
    assert desk.do("pick", 1)["encounter"]["players"][0]["traits"]["delta"] == 0.19
    desk.do("paint", {"places": [0], "value": 0.7})
    assert list(desk.model.deltas) == [1, 0.7, 0.19, 0.5]


@pytest.mark.parametrize(
    "structure",
    [
        "small_world",
        "scale_free",
        "random_regular",
        nx.les_miserables_graph(),
        nx.star_graph(300),
        nx.empty_graph(2),
    ],
    ids=str,
)
def test_a_networks_dots_fit_the_picture_without_touching(structure):
    desk = Desk(structure=structure)
    drawn = desk.do("pick", 0)["geometry"]
    centres, radii = np.array(drawn["x"]) + 1j * np.array(drawn["y"]), np.array(drawn["radii"])
    gaps = abs(centres[:, None] - centres) - radii[:, None] - radii
    assert gaps[np.triu_indices(len(radii), 1)].min() > 0
    assert (abs(centres - 0.5 - 0.5j) + radii).max() <= 0.5
    numbered = nx.convert_node_labels_to_integers(desk.model.graph)
    assert set(map(frozenset, drawn["edges"])) == set(map(frozenset, numbered.edges))


@settings(max_examples=50, deadline=None, derandomize=True)
@given(st.lists(st.integers(-9, 9), min_size=4, max_size=4), st.floats(0, 1), st.floats(0, 1))
def test_the_explorer_marks_best_replies(payoffs, a, b):
    R, S, T, P = payoffs
    pair = {"a": {"delta": a}, "b": {"delta": b}}
    encounter = Desk(game=Game(R, S, T, P), n_agents=9).do("encounter", pair)
    for player, d in zip(encounter["encounter"]["players"], (a, b), strict=True):
        values = np.array([[R, (1 - d) * S + d * T], [(1 - d) * T + d * S, P]])
        assert np.allclose(player["values"], values)
        assert np.allclose(values[list(player["best_replies"]), [0, 1]], values.max(axis=0))


def test_the_map_has_a_rightwards_and_b_upwards():
    codes = Desk(R=4.5, n_agents=9).do("look")["portrait"]["map"]
    image = np.frombuffer(codes, np.uint8).reshape(200, 200)
    conditional = image[:, 30]  # δ = 0.15 lies between δ_C = 0.1 and δ_D = 0.2
    assert (conditional[0], conditional[-1]) == (SHADES - 1, 0)
    assert (image[:, 0] == 0).all()
    assert (image[:, -1] == SHADES - 1).all()


def test_the_prediction_is_the_replicators_through_a_change():
    desk = Desk(structure="well_mixed", n_agents=10, R=4.5)
    desk.run(700)
    desk.do("set", {"R": "3.9"})
    desk.run(12)
    first = replicator(Game(4.5, 0, 5, 1), 700)
    second = replicator(Game(3.9, 0, 5, 1), 12, initial_distribution=first.distributions[-1])
    expected = np.concatenate([first.cooperation[:-1], second.cooperation])
    rows = caught_up(desk)["rows"]
    assert [row["generation"] for row in rows] == list(range(0, 713, 2))
    assert [row["cooperation"] for row in rows] == pytest.approx(expected[::2], abs=1e-4)


def test_the_prediction_restarts_from_a_painted_population():
    desk = Desk(structure="well_mixed", n_agents=10, mutation_rate=0)
    desk.run(3)
    desk.do("paint", {"places": [0, 1, 2], "value": 1})
    assert caught_up(desk)["now"] == {"generation": 3, "cooperation": 0.3, "mean_delta": 0.3}


@pytest.mark.parametrize(
    ("setting", "named"),
    [
        ({"structure": "lattice"}, "lattice"),
        ({"perception_noise": 0.1}, "perception noise"),
        ({"recognition": 0.5}, "recognition"),
        ({"replacement_rate": 0.5}, "replacement rate"),
        ({}, None),
    ],
)
def test_the_page_says_what_the_replicator_leaves_out(setting, named):
    desk = Desk(**{"structure": "well_mixed", "n_agents": 9} | setting)
    note = desk.do("look", prediction=True)["prediction"]["note"]
    assert ("comparison only" in note) == bool(named)
    assert (named or "") in note


def test_a_students_class_runs_with_its_own_trait():
    desk = Desk(agent_type=Saint, n_agents=9, mutation_rate=0)
    reply = desk.do("advance", 1, colouring="halo")
    assert reply["history"]["now"]["cooperation"] == 1
    assert set(codes_of(reply)) == {SHADES // 2}
    assert list(desk.table().mean_halo) == [2, 2]
    assert [trait["label"] for trait in reply["state"]["traits"]] == ["Mean δ"]  # halo runs to 4
    assert desk.do("scenario", "tragedy")["history"]["now"]["cooperation"] == 1
    assert desk.do("set", {"agent_type": "rational"})["history"]["now"]["cooperation"] == 0
    assert desk.do("set", {"agent_type": "own"})["history"]["now"]["cooperation"] == 1


def test_a_fault_in_a_students_class_is_a_message_with_details_in_the_log(caplog):
    class Faulty(RationalAgent):
        def step(self):
            return 1 / 0

    desk = Desk(agent_type=Faulty, n_agents=9)
    assert "ZeroDivisionError" in desk.ask("advance", 1)["message"]
    assert "1 / 0" in caplog.text
    assert desk.do("reset")["frame"]["generation"] == 0


@settings(max_examples=25, deadline=None, derandomize=True)
@given(st.integers(0, 20_000))
def test_history_is_evenly_spaced_and_bounded(last):
    history = History()
    for generation in filter(history.wants, range(last + 1)):
        history.add({"generation": generation, "drawable": history.may_draw(generation)})
    kept = [row["generation"] for row in history.rows]
    assert kept == list(range(0, last + 1, history.stride))
    assert min(last, MAX_ROWS / 2) <= len(kept) <= MAX_ROWS + 1
    for recent, start in ((False, 0), (True, max(0, last - 2_000))):
        stride = history.chart_stride(recent)
        drawn = [row["generation"] for row in history.chart_rows(recent, start)]
        assert drawn == [g for g in range(start, last + 1) if g % stride == 0]
        assert len(drawn) <= 501
        assert all(row["drawable"] for row in history.chart_rows(recent, start))


def test_a_page_gets_only_what_it_lacks():
    desk = Desk(n_agents=9)
    desk.run(10)
    first = desk.do("look")
    desk.run(2)
    has = {"run": first["geometry"]["run"], "version": first["state"]["version"]}
    has |= {part: first[part]["version"] for part in ("encounter", "portrait")}
    reply = desk.do("look", **has, history={"key": first["history"]["key"], "last": 10})
    assert reply.keys() == {"id", "frame", "history"}
    assert [row["generation"] for row in reply["history"]["rows"]] == [10, 11, 12]


def bytes_gained_in_a_long_run():
    desk = Desk(n_agents=9, rng=1)
    desk.run(1)
    tracemalloc.start()
    desk.run(10_000)
    early, _ = tracemalloc.get_traced_memory()
    desk.run(90_000)
    late, _ = tracemalloc.get_traced_memory()
    return late - early


@pytest.mark.slow
def test_memory_stops_growing():
    # The history is always between half full and full.
    assert in_new_process(bytes_gained_in_a_long_run) < 1e6
