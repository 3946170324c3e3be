"""What a control takes, and what it says."""

import re

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from rational_reciprocity import Game, Personality
from rational_reciprocity.parameters.games import ENCOUNTERS
from rational_reciprocity.server.labels import with_labels
from rational_reciprocity.server.settings import SPECS

from .classes import Kantian, Spiteful, Tuned
from .conftest import Desk


def control(name, **parameters):
    controls = Desk(n_agents=9, **parameters).do("look")["state"]["controls"]
    return next(each for each in controls if each["name"] == name)


@pytest.mark.parametrize(
    ("name", "typed", "value"),
    [
        ("R", "4,5", 4.5),
        ("R", " −0,25 ", -0.25),
        ("R", "4,125", 4.125),
        ("R", "1.000", 1),
        ("R", ",5", 0.5),
        ("beta", "1,000.0", 1000),
        ("mutation_rate", "0,001", 0.001),
        ("mutation_rate", "2,5e-3", 0.0025),
        ("initial_delta", "0,19", 0.19),
        ("initial_delta", "Uniform", "uniform"),
        ("n_agents", "2,500", 2_500),
        ("n_agents", "2.500", 2_500),
        ("n_agents", "10.000", 10_000),
        ("n_agents", "2\u202f500", 2_500),
        ("n_agents", "1e2", 100),
        ("seed", "1,234,567", 1_234_567),
        ("v", "1.234,5", 1234.5),
    ],
)
def test_numbers_are_read_as_people_type_them(name, typed, value):
    desk = Desk(agent_type=Tuned, structure="well_mixed", n_agents=10)
    assert desk.do("set", {name: typed})["state"]["values"][name] == value


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"beta": "1,000"}, "1,000 could be 1 or 1000"),
        ({"R": "4,5,6"}, "not '4,5,6'"),
        ({"R": "2000,5"}, "not 2000.5"),
        ({"n_agents": "90,000"}, "Number of agents must be a whole number from 2 to 40,000"),
        ({"n_agents": "2,5"}, "must be a whole number"),
        ({"mutation_rate": "2"}, "ν (mutation rate) must be"),
        ({"initial_delta": "n_agents"}, "Initial δ must be a number from 0 to 1 or 'uniform', not"),
        ({"width": "5"}, "Set “Number of agents” instead."),
    ],
)
def test_a_doubtful_or_wrong_number_is_refused_in_the_pages_words(change, message):
    assert message in Desk(structure="well_mixed", n_agents=10).ask("set", change)["message"]


@pytest.mark.parametrize("structure", ["lattice", "small_world", "scale_free", "random_regular"])
def test_no_refusal_shows_a_name_from_the_code(structure):
    desk, messages = Desk(structure=structure, n_agents=9, fitness="linear"), []
    for name in (name for name, spec in SPECS.items() if not spec.choices):
        for typed in ("-1", "1e9", "x", "3", "19"):
            messages.append(desk.ask("set", {name: typed}).get("message", ""))
    assert len(set(messages)) > 30
    assert [text for text in messages if re.search(r"[a-z]_[a-z]|\bbeta\b", text)] == []


def test_quotations_and_code_in_a_message_stay():
    message = "Call model.n_agents or run(n_agents=3), not 'n_agents'."
    assert with_labels(message, SPECS) == message


@pytest.mark.parametrize(
    ("payoffs", "shown"),
    [
        ({"R": 3}, ""),
        ({"game": "snowdrift"}, ""),
        ({"game": "stag_hunt"}, ""),
        ({"R": 5.5}, "Custom: Stag Hunt"),
        ({"S": 2}, "Custom: Snowdrift"),
        ({"R": 5.5, "S": 2}, "Custom: Harmony"),
        ({"R": 0.5}, "Custom payoffs"),
        ({"game": "stag_hunt", "T": 4}, "Custom: Prisoner's Dilemma"),
    ],
)
def test_the_game_menu_follows_the_payoffs(payoffs, shown):
    assert control("game", **payoffs)["instead"] == shown


@settings(max_examples=60, deadline=None, derandomize=True)
@given(st.lists(st.integers(-3, 6), min_size=3, max_size=3))
def test_the_mark_on_r_is_where_conditional_cooperators_begin(payoffs):
    S, T, P = payoffs
    mark = control("R", S=S, T=T, P=P)["conditional_from"]

    def has_them(R):
        codes = Game(R, S, T, P).personality_codes(np.linspace(0, 1, 10_001))
        return list(Personality).index(Personality.CONDITIONAL_COOPERATOR) in codes

    if mark is None:
        assert not has_them(100)
    else:
        assert (has_them(mark - 0.01), has_them(mark + 0.01)) == (False, True)


def test_the_mark_on_r_is_only_for_the_papers_preferences():
    marks = [control("R", agent_type=each) for each in ("rational", Spiteful, Kantian, "bounded")]
    assert [each["conditional_from"] for each in marks] == [4, 4, None, None]


@pytest.mark.parametrize("game", ENCOUNTERS)
def test_each_parameter_of_a_preset_has_a_slider_around_its_default(game):
    desk = Desk(game=game, structure="well_mixed", n_agents=20)
    controls = {each["name"]: each for each in desk.do("look")["state"]["controls"]}
    for name, default in desk.model.parameters.game_values.items():
        stops = controls[name]["stops"]
        assert default in stops[1:-1]
        for end in stops[0], stops[-1]:
            desk.do("set", {name: str(end)})


@pytest.mark.parametrize(
    ("game", "expected"),
    [
        ("trust", ["game", "multiplier", "returned", "recognition", "beta"]),
        ("investment", ["game", "spillover", "recognition", "beta"]),
        ("optional_dilemma", ["game", "outside", *"RSTP", "recognition", "beta"]),
        ("public_goods", ["game", "multiplier", "synergy", "beta"]),
        ("snowdrift", ["game", *"RSTP", "beta"]),
    ],
)
def test_recognition_follows_the_parameters_of_a_game_for_two(game, expected):
    state = Desk(game=game, n_agents=9).do("look")["state"]
    unfolded = [each for each in state["controls"] if each["common"] and each["live"]]
    names = [each["name"] for each in unfolded if each["name"] not in state["unused"]]
    assert names == [*expected, "mutation_rate"]
