"""A user's parameters, model and Mix in the lab, checked against the library."""

import json

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from rational_reciprocity import (
    BoundedAgent,
    Mix,
    Parameter,
    RationalAgent,
    ReciprocityModel,
    Trait,
    palette,
)
from rational_reciprocity.server.links import read_link, write_link
from rational_reciprocity.server.pictures import SHADES
from rational_reciprocity.server.settings import Settings

from .classes import Grump, Kantian, Mimic, Sceptic, Spiteful, Taxed, Tuned
from .conftest import Desk, codes_of

MIX = Mix(RationalAgent, BoundedAgent, Mimic, Spiteful)


def controls_of(reply):
    return {control["name"]: control for control in reply["state"]["controls"]}


@pytest.mark.parametrize(
    ("model_class", "values"),
    [
        (ReciprocityModel, {"agent_type": Mimic, "price": 2}),
        (ReciprocityModel, {"agent_type": Spiteful, "initial_delta": -0.5}),
        (ReciprocityModel, {"agent_type": MIX, "structure": "well_mixed"}),
        (Taxed, {"agent_type": Kantian, "tax": 0.5}),
    ],
    ids=["mimic", "spite", "mix", "model"],
)
def test_the_download_is_the_librarys_data(model_class, values):
    values = values | {"n_agents": 100, "mutation_rate": 0.05, "rng": 5}
    desk, model = Desk(model=model_class, **values), model_class(**values)
    for _ in range(20):
        json.dumps(desk.do("advance", 1, prediction=False), allow_nan=False, default=len)
    model.run(20)
    expected = model.datacollector.get_model_vars_dataframe()
    pd.testing.assert_frame_equal(desk.table()[expected.columns], expected, check_dtype=False)


def test_each_kind_of_parameter_has_a_fitting_control():
    controls = controls_of(Desk(agent_type=Tuned, model=Taxed, n_agents=9).do("look"))
    own = [name for name, control in controls.items() if control.get("own")]
    assert own == ["v", "tiny", "rounds", "strict", "mode", "tax"]
    assert "stops" not in controls["v"]
    assert "stops" not in controls["tax"]
    assert controls["tiny"]["stops"] == pytest.approx(np.linspace(0, 1e-9, 101), abs=1e-16)
    assert controls["rounds"]["stops"] == list(range(1, 11))
    assert "starts a new run" in controls["rounds"]["hint"]
    assert controls["strict"]["switch"]
    assert [option["label"] for option in controls["mode"]["options"]] == ["1.0", "own", "=A1"]


def test_a_price_applies_at_once_and_is_marked_and_recorded():
    desk = Desk(agent_type=Mimic, n_agents=9, initial_delta=0.1, mutation_rate=0)
    desk.run(2)
    reply = desk.do("set", {"price": "5"})
    assert list(desk.model.payoffs) == [4 * 1 - 5 * 0.1] * 9
    assert reply["history"]["marks"] == [{"generation": 2, "label": "Price = 5"}]
    assert list(desk.table().price) == [0, 0, 5]
    assert "from 0 to 100" in desk.ask("set", {"price": "-1"})["message"]


def test_a_parameter_that_is_not_live_restarts_and_text_stays_text():
    desk = Desk(agent_type=Tuned, n_agents=9)
    desk.run(2)
    desk.do("set", {"mode": "=A1"})
    assert desk.do("set", {"strict": "false"})["history"]["marks"][-1]["label"] == "Strict off"
    assert desk.do("set", {"rounds": "7"})["frame"]["generation"] == 0
    assert list(desk.table().loc[0, ["rounds", "strict", "mode"]]) == [7, False, "'=A1"]


def test_a_value_waits_while_its_class_is_not_running():
    desk = Desk(agent_type=Mimic, model=Taxed, price=2, tax=1, n_agents=9)
    away = desk.do("set", {"agent_type": "rational"}, link=True)
    assert [name for name, each in controls_of(away).items() if each.get("own")] == ["tax"]
    assert "price" not in away["links"]["shown"]
    assert "price" not in desk.table()
    desk.do("set", {"agent_type": "own"})
    assert (desk.model.price, desk.model.tax) == (2, 1)
    desk.do("scenario", "bounded")
    assert desk.do("scenario", "tragedy")["state"]["scenario"] is None
    assert (desk.model.price, desk.model.tax, desk.model.R) == (2, 1, 3)


@settings(max_examples=50, deadline=None, derandomize=True)
@given(
    st.floats(allow_nan=False, allow_infinity=False),
    st.integers(1, 10),
    st.booleans(),
    st.sampled_from(Tuned.mode.choices),
    st.sampled_from([ReciprocityModel, Taxed]),
)
def test_a_link_restores_own_parameters(v, rounds, strict, mode, model):
    start = current = Settings.from_python(agent_type=Tuned, model=model, v=7)
    for name, value in {"v": v, "rounds": rounds, "strict": strict, "mode": mode}.items():
        current = current.changing(name, value)
    restored, message = read_link(write_link(current), start)
    assert (restored.parameters, message) == (current.parameters, "")
    assert restored.parameters.mode == mode


@pytest.mark.parametrize("cls", [Grump, Spiteful, Mimic])
def test_a_stored_link_keeps_its_size_and_a_new_one_states_it(cls):
    start = Settings.from_python(agent_type=cls)
    assert read_link("?v=1&R=3&seed=1", start)[0].parameters.n_agents == 2_500
    assert read_link("?v=1&agent_type=rational", start)[0].parameters.n_agents == 10_000
    assert read_link(write_link(start), start)[0].parameters == start.parameters


def test_a_model_may_set_parameters_itself_and_the_page_shows_them():
    class Seasons(ReciprocityModel):
        def __init__(self, R=3, **values):
            super().__init__(R=R, agent_type=Spiteful, width=4, height=3, **values)

        def step(self):
            self.update(T=self.T + 1)
            super().step()
            self.running = self.generation < 2

    desk = Desk(model=Seasons)
    first = desk.do("look")["state"]
    assert (first["values"]["R"], first["running"]) == (3, "Spiteful in the model Seasons")
    reply = desk.do("advance", 1, version=first["version"])
    assert reply["state"]["values"]["T"] == 6
    assert reply["history"]["now"]["delta_c"] == (6 - 3) / 6
    link = desk.do("set", {"R": "4.1"}, link=True)["links"]["shown"]
    assert Desk(model=Seasons).arrive("open", link)["state"]["values"]["R"] == 4.1
    desk.do("advance", 1)
    assert "ended its run" in desk.ask("advance", 1)["message"]


@pytest.mark.parametrize("model", [Mimic, "Taxed", Taxed(n_agents=9)], ids=type)
def test_only_a_subclass_of_the_model_is_taken(model):
    with pytest.raises(ValueError, match="subclass of ReciprocityModel"):
        Desk(model=model)


def test_spite_spans_its_range_everywhere():
    desk = Desk(agent_type=Spiteful, n_agents=9, initial_delta=-0.5)
    reply = desk.do("paint", {"places": [0], "value": -1}, colouring="delta")
    assert list(codes_of(reply)) == [0] + [round((SHADES - 1) / 4)] * 8
    assert (reply["frame"]["scale"]["low"], reply["frame"]["scale"]["high"]) == ("−1", "1")
    assert list(np.flatnonzero(reply["history"]["now"]["density"])) == [0, 12]
    assert reply["state"]["delta_range"] == reply["portrait"]["span"] == (-1, 1)
    assert [each["label"] for each in reply["state"]["traits"]] == ["Mean δ"]
    assert controls_of(reply)["initial_delta"]["stops"][::50] == [-1, 0, 1]
    desk.do("clear_paint")
    desk.do("set", {"initial_delta": "-0.2"})
    assert desk.model.mean_delta == pytest.approx(-0.2)

    desk.do("set", {"agent_type": "rational"})
    assert (desk.model.mean_delta, len(desk.model.deltas)) == (0, 9)
    assert "from 0 to 1" in desk.ask("set", {"initial_delta": "-0.2"})["message"]


def test_a_mix_is_coloured_charted_and_lined_up_by_class():
    desk = Desk(agent_type=MIX, n_agents=100)
    desk.run(2)
    reply, classes = desk.do("look"), desk.model.classes
    shares = np.bincount(classes, minlength=4) / 100
    assert list(codes_of(reply)) == list(classes)
    key = reply["frame"]["scale"]["kinds"]
    assert [(k["label"], k["share"]) for k in key] == list(zip(MIX.names, shares, strict=True))
    assert [reply["history"]["now"][k["column"]] for k in reply["state"]["classes"]] == list(shares)
    masks = desk.do("look", colouring="mask")
    assert list(codes_of(masks) == SHADES) == list(classes != 2)
    assert masks["frame"]["scale"]["missing"]
    assert list(codes_of(desk.do("set", {"structure": "well_mixed"}))) == sorted([0, 1, 2, 3] * 25)


def test_a_hundred_classes_have_a_colour_each():
    assert len(set(palette.class_colours(100))) == 100
    assert palette.class_colours(30)[:3] == palette.class_colours(3)


@pytest.mark.parametrize(
    ("trait", "value", "takers"),
    [("delta", 0.7, [0, 2, 3]), ("delta", -0.7, [3]), ("mask", 0.7, [2]), ("cooperates", 1, [1])],
)
def test_paint_sticks_to_the_classes_that_can_take_it(trait, value, takers):
    desk = Desk(agent_type=MIX, n_agents=16)
    takes = np.isin(desk.model.classes, takers)
    desk.do("paint", {"places": list(range(16)), "trait": trait, "value": value})
    assert list(desk.model.traits[trait] == value) == list(takes)
    others = {"places": np.flatnonzero(~takes).tolist(), "trait": trait, "value": value}
    assert "can take this paint" in desk.ask("paint", others)["message"]


def test_a_model_may_use_the_optional_names_for_things_of_its_own():
    class School(ReciprocityModel):
        def __init__(self, **parameters):
            self.classes = self.class_shares = self.last_round = "mine"
            super().__init__(**parameters)

    usual, school = (Desk(model=m, agent_type=MIX, n_agents=16) for m in (ReciprocityModel, School))
    for action, value, part in [
        ("advance", 1, "earnings"),
        ("paint", {"places": list(range(16)), "trait": "delta", "value": 0.19}, "earnings"),
        ("pick", 3, "picked"),
        ("tour", "cluster", "tour"),
    ]:
        expected = usual.do(action, value, earnings=True)[part]
        assert school.do(action, value, earnings=True)[part] == expected
    pd.testing.assert_frame_equal(*(desk.table().filter(like="share_") for desk in (usual, school)))


def test_classes_that_start_apart_can_be_given_one_start_and_their_own_again():
    class Kind(RationalAgent):
        delta = Trait(0.5)

    desk = Desk(agent_type=Mix(RationalAgent, Kind), n_agents=16)
    desk.do("set", {"initial_delta": "0.2"})
    assert set(desk.model.deltas) == {0.2}
    assert desk.do("set", {"initial_delta": ""})["state"]["values"]["initial_delta"] is None
    assert set(desk.model.deltas) == {0, 0.5}


@pytest.mark.parametrize(
    ("agent_type", "usual", "most"),
    [(Mimic, 10_000, 40_000), (MIX, 10_000, 40_000), (Mix(Mimic, Grump), 2_500, 10_000)],
    ids=str,
)
def test_a_promise_earns_the_papers_size(agent_type, usual, most):
    start = Settings.from_python(agent_type=agent_type, structure="well_mixed")
    assert start.parameters.n_agents == usual
    assert start.changing("n_agents", most).parameters.n_agents == most
    with pytest.raises(ValueError, match=f"{most:,}"):
        start.changing("n_agents", most + 1)


@pytest.mark.filterwarnings("ignore:Remembered answers")
@pytest.mark.parametrize("change", [{"perception_noise": "0.1"}, {"recognition": "0.5"}])
def test_the_page_says_when_the_objects_are_asked_and_keeps_to_their_limit(change):
    desk = Desk(agent_type=Sceptic, n_agents=9)
    assert not desk.do("look")["state"]["engine_note"]
    assert next(iter(change)) in desk.do("set", change)["state"]["engine_note"]
    assert desk.model.engine == "agents"
    crowd = Desk(agent_type=Sceptic, n_agents=40_000)
    assert "at most 10,000" in crowd.ask("set", change)["message"]
    assert crowd.model.engine == "compiled"


def test_a_change_at_which_a_class_fails_is_taken_back():
    class Brittle(RationalAgent):
        traits_only = True
        luck = Parameter(False)

        def fitness_cost(self):
            return self.random.random() if self.luck else 1 / (1 - self.delta) / self.model.S

    desk = Desk(agent_type=Brittle, n_agents=9, S=0.5)
    before, payoffs = desk.table(), list(desk.model.payoffs)
    assert "Brittle" in desk.ask("set", {"luck": "true"})["message"]
    assert "ZeroDivisionError" in desk.ask("set", {"game": "stag_hunt"})["message"]
    assert "ZeroDivisionError" in desk.ask("paint", {"places": [0], "value": 1})["message"]
    assert (list(desk.model.payoffs), desk.model.S, desk.model.luck) == (payoffs, 0.5, False)
    desk.do("reset")
    pd.testing.assert_frame_equal(desk.table(), before)
    assert "not used" in desk.ask("open", "?luck=true")["message"]
