"""The panels describe the class that runs, or say why not. The truth is worked out by hand."""

import json
import time

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from rational_reciprocity import BoundedAgent, Game, Mix, RationalAgent, Trait, replicator
from rational_reciprocity.server.pictures import SHADES

from .classes import Grump, InequityAverse, Kantian, Mimic, Sceptic, Spiteful, Taxed
from .conftest import Desk, caught_up


def thresholds_of(reply):
    return {each["name"]: each["value"] for each in reply["portrait"]["thresholds"]}


def map_of(reply):
    """The chance that A cooperates, by [B's δ, A's δ]."""
    codes = np.frombuffer(reply["portrait"]["map"], np.uint8)
    return codes.reshape(round(len(codes) ** 0.5), -1)[::-1] / (SHADES - 1)


@settings(max_examples=15, deadline=None, derandomize=True)
@given(st.floats(1.5, 4.9), st.floats(0, 1))
def test_a_kantian_has_its_own_values_and_thresholds(R, d):
    reply = Desk(agent_type=Kantian, R=R, n_agents=9).do("encounter", {"a": {"delta": d}, "b": {}})
    values = [[R, d * R], [(1 - d) * 5 + d, 1]]
    assert np.allclose(reply["encounter"]["players"][0]["values"], values)
    exact = {"C": (5 - R) / 4, "D": 1 / R}
    assert thresholds_of(reply) == pytest.approx(exact, abs=1e-5)
    now = reply["history"]["now"]
    assert (now["delta_c"], now["delta_d"]) == pytest.approx(tuple(exact.values()))
    assert not reply["portrait"]["altruistic"]


def test_a_threshold_that_moves_with_another_trait_is_held_in_the_panel_and_not_charted():
    desk = Desk(agent_type=InequityAverse, R=3, S=2, n_agents=9)
    # Behind by 3, it cooperates with a defector while 2 − 3·envy > 1.
    calm, envious = (desk.do("encounter", {"a": {"envy": e}, "b": {}}) for e in (0.3, 0.4))
    assert [each["personality"] for each in calm["portrait"]["ranges"]] == [2, 0]
    assert [each["personality"] for each in envious["portrait"]["ranges"]] == [3, 1]
    assert thresholds_of(envious) == pytest.approx({"C": 2 / 3}, abs=1e-5)
    assert "A has envy = 0.400; B has envy = 0.000" in envious["portrait"]["note"]
    assert envious["state"]["unknown_thresholds"] == ["D"]
    assert envious["history"]["now"]["delta_d"] is None


def test_a_mask_fools_a_conditional_cooperator_and_has_its_price():
    pair = {"a": {"delta": 0.15, "mask": 0.15}, "b": {"delta": 0, "mask": 0.9}}
    reply = Desk(agent_type=Mimic, R=4.5, price=2, n_agents=9).do("encounter", pair)
    encounter = reply["encounter"]
    assert encounter["outcomes"] == [[0, 1], [0, 0]]
    assert [(each["earns"], each["cost"]) for each in encounter["players"]] == [(0, 0), (5, 1.8)]
    assert "A goes by the δ that the other shows: A cooperates 100%" in encounter["explanation"]
    image = map_of(reply)
    assert (image == ((np.arange(len(image)) + 0.5) / len(image) > 0.1)).all()


def test_a_sceptic_acts_on_its_trust():
    pair = {"a": {"delta": 1, "trust": 0.25}, "b": {"delta": 1}}
    reply = Desk(agent_type=Sceptic, n_agents=9).do("encounter", pair)
    assert reply["encounter"]["outcomes"] == [[0.25, 0], [0.75, 0]]
    assert "Each acts by a rule of its own" in reply["encounter"]["explanation"]
    assert map_of(reply).max() == pytest.approx(0.25, abs=1 / SHADES)


def test_spite_reaches_the_encounter_and_the_map():
    desk = Desk(agent_type=Spiteful, n_agents=9)
    reply = desk.do("encounter", {"a": {"delta": -1}, "b": {}})
    assert reply["encounter"]["players"][0]["values"] == [[4.1, -5], [10, 1]]
    assert [each["low"] for each in reply["portrait"]["ranges"]] == [-1, 0.18, 0.2]
    assert list(np.flatnonzero(map_of(reply)[0])) == list(range(120, 200))
    assert "from -1 to 1" in desk.ask("encounter", {"a": {"delta": -2}, "b": {}})["message"]


def test_a_matcher_and_a_mismatcher_have_only_the_mixed_equilibrium():
    class Contrary(RationalAgent):
        traits_only = True

        def subjective_payoffs(self, delta):
            return [[0, 3], [1, 0]]

    mix = Mix(RationalAgent, Contrary)
    encounter = Desk(agent_type=mix, equilibrium="random_pure", n_agents=9).do("look")["encounter"]
    assert encounter["explanation"].endswith("A cooperates 75% of the time and B 50%.")


def test_the_inspector_names_the_classes_and_explains_their_real_game():
    desk = Desk(agent_type=Mix(Mimic, BoundedAgent), structure="well_mixed", n_agents=2)
    for trait, value in {"delta": 0.19, "mask": 0.4, "cooperates": 1}.items():
        desk.do("paint", {"places": [0, 1], "trait": trait, "value": value})
    reply = desk.do("pick", 0)
    assert reply["picked"]["title"] == "A: Mimic, conditional cooperator, δ = 0.190, mask = 0.400."
    assert "partner B: BoundedAgent." in reply["picked"]["text"]
    assert reply["picked"]["text"].endswith("so both cooperate.")
    assert (reply["encounter"]["classes"], desk.model.cooperation) == ([0, 1], 1)
    assert (map_of(reply)[:, -1] == 1).all()
    reply = desk.do("pick", 1)
    assert reply["picked"]["title"] == "A: BoundedAgent, unconditional cooperator."
    assert "A has no δ" in reply["portrait"]["left_out"]
    json.dumps(reply, allow_nan=False, default=len)


def test_a_class_that_promises_nothing_is_not_passed_off_as_the_papers():
    desk = Desk(agent_type=Grump, n_agents=9, initial_delta=1)
    desk.do("paint", {"places": list(range(9)), "trait": "mood", "value": 0})
    reply = desk.do("pick", 0, prediction=True)
    assert reply["picked"]["text"].endswith("This time A defected and B defected.")
    for part in ("encounter", "portrait"):
        assert "Grump once that class says traits_only = True" in reply[part]["left_out"]
    assert reply["history"]["now"]["delta_c"] is None


def test_in_a_mix_only_the_class_without_a_promise_is_left_out():
    desk = Desk(agent_type=Mix(Grump, Kantian), n_agents=9)
    assert desk.do("look")["portrait"]["name"] == "Kantian"
    assert "Grump" in desk.do("classes", [1, 0])["encounter"]["left_out"]
    assert "from 0 to 1" in desk.ask("classes", [2, 0])["message"]


def test_a_fault_at_traits_that_nobody_has_shows_in_the_panel_and_the_run_goes_on():
    class Moody(RationalAgent):
        traits_only = True

        def utility(self, own, other, delta):
            return own + (self.random.random() if delta > 0.5 else 0)

    reply = Desk(agent_type=Moody, n_agents=9, mutation_rate=0).do("advance", 1, prediction=True)
    assert reply["frame"]["generation"] == 1
    assert "Moody" in reply["portrait"]["left_out"]
    assert "Moody" in reply["prediction"]["note"]


@pytest.mark.parametrize(("seconds", "has_map"), [(2e-4, True), (1.0, False)])
def test_a_slow_class_is_asked_only_so_much(monkeypatch, seconds, has_map):
    spent = [0.0]

    class Slow(RationalAgent):
        traits_only = True

        def cooperation_probability(self, opponent):
            spent[0] += seconds / 2
            return 1.0

    monkeypatch.setattr(time, "thread_time", lambda: spent[0])
    desk = Desk(agent_type=Slow, n_agents=9)
    spent[0] = 0.0
    reply = desk.do("look", prediction=True)
    assert ("map" in reply["portrait"]) == has_map
    assert spent[0] / seconds < (2_500 if has_map else 100)  # a full map has 40,000 pairs
    assert "too long" in reply["prediction"]["note"]


@pytest.mark.parametrize(
    ("cls", "own", "change"),
    [(Kantian, {}, {"R": 4.9}), (Spiteful, {}, {"R": 4.9}), (Mimic, {"price": 9}, {"price": 1})],
)
def test_the_prediction_is_that_of_the_class_through_a_change(monkeypatch, cls, own, change):
    monkeypatch.setattr("rational_reciprocity.server.runs.prediction._SECONDS", 1e9)
    values = {"agent_type": cls, "R": 4.5, "mutation_rate": 0.05} | own
    desk = Desk(structure="well_mixed", n_agents=10, **values)
    desk.run(120)
    desk.do("set", {name: str(value) for name, value in change.items()})
    desk.run(10)
    first = replicator(generations=120, **values)
    second = replicator(generations=10, initial_distribution=first, **values | change)
    expected = np.concatenate([first.mean_delta[:-1], second.mean_delta])
    prediction = caught_up(desk)
    assert [row["mean_delta"] for row in prediction["rows"]] == pytest.approx(expected, abs=1e-4)
    assert f"population of {cls.__name__}" in prediction["note"]
    papers = replicator(Game(4.5, 0, 5, 1), 120, mutation_rate=0.05)
    assert abs(papers.mean_delta - first.mean_delta).max() > 10 * 1e-4  # or this proves nothing


def test_the_prediction_takes_up_paint_on_either_trait(monkeypatch):
    monkeypatch.setattr("rational_reciprocity.server.runs.prediction._SECONDS", 1e9)
    desk = Desk(agent_type=Mimic, R=4.5, structure="well_mixed", n_agents=10, initial_delta=0.15)
    desk.do("paint", {"places": [0, 1, 2], "trait": "mask", "value": 1})
    assert caught_up(desk)["now"]["cooperation"] == 0.3  # all help those with a mask


@pytest.mark.filterwarnings("ignore:None of the")
@pytest.mark.parametrize(("R", "misses"), [(4.001, True), (4.5, False)])
def test_the_page_says_when_the_grid_misses_the_conditional_players(R, misses):
    desk = Desk(agent_type=Spiteful, R=R, structure="well_mixed", n_agents=10)
    assert ("conditional player" in caught_up(desk)["note"]) == misses


class Triple(RationalAgent):
    one, two = Trait(), Trait()


@pytest.mark.parametrize(
    ("setting", "reason"),
    [
        ({"agent_type": Grump}, "Grump once it says traits_only"),
        ({"agent_type": Mix(RationalAgent, Kantian)}, "a Mix"),
        ({"agent_type": Triple}, "at most two traits"),
        ({"agent_type": Mimic, "equilibrium": "random_pure"}, "this equilibrium rule"),
        ({"model": Taxed}, "rules that Taxed adds"),
    ],
)
def test_no_prediction_is_better_than_that_of_other_agents(setting, reason):
    desk = Desk(structure="well_mixed", n_agents=10, **setting)
    desk.run(2)
    prediction = caught_up(desk)
    assert (prediction["rows"], prediction["now"]) == ([], None)
    assert reason in prediction["note"]
