"""The conditional band: what the page says of it, and the map that zooms in on it."""

import re

import numpy as np
import pytest
from playwright.sync_api import expect

from rational_reciprocity import BoundedAgent, Game, Mix, RationalAgent, ReciprocityModel

from .classes import Kantian, Spiteful
from .conftest import Desk
from .harness import ROOT
from .test_own_explanations import map_of

PRIMER = ROOT / "rational_reciprocity/server/frontend/components/PrimerPanel.vue"
DILEMMA = Game(4.1, 0, 5, 1)


def centres(window, count=200):
    return window["low"] + (np.arange(count) + 0.5) * (window["high"] - window["low"]) / count


def ends(window):
    return window["low"], window["high"]


def test_the_primers_numbers_are_what_the_model_does():
    text = " ".join(PRIMER.read_text("utf-8").split())
    claims = re.findall(r"two with δ = ([\d.]+) (?:cooperate )?(\d+%|half|never)", text)
    assert len(claims) == 3
    for delta, words in claims:
        share = {"half": 0.5, "never": 0}.get(words) if words.isalpha() else int(words[:-1]) / 100
        model = ReciprocityModel(R=4.1, initial_delta=float(delta), rng=1)
        assert model.conditional_cooperators == 10_000
        assert model.cooperation == pytest.approx(share, abs=0.01)  # 4 sd of 40,000 actions


def test_within_the_band_those_who_care_less_are_helped_more_and_earn_more():
    band = np.linspace(0.181, 0.2, 20)
    assert (np.diff(DILEMMA.cooperation_probability(0.19, band)) < 0).all()
    earned = DILEMMA.outcome_probabilities(band[:, None], band) @ [4.1, 0, 5, 1]
    assert (np.diff(earned, axis=0) < 0).all()


@pytest.mark.parametrize("R", [1.5, 3, 3.9])
def test_below_four_whoever_helps_anyone_helps_defectors(R):
    deltas = np.linspace(0, 1, 101)
    helps = Game(R, 0, 5, 1).cooperation_probability(deltas[:, None], deltas)
    assert list(helps.any(axis=1)) == list(helps[:, 0] == 1)


@pytest.mark.parametrize(
    ("parameters", "delta", "said"),
    [
        ({}, 0.19, True),
        ({"equilibrium": "random_pure"}, 0.19, False),
        ({"R": 3}, 0.3, False),  # conditional defectors are helped the more, the more they care
    ],
)
def test_the_encounter_says_why_caring_earns_less_help_only_where_it_does(parameters, delta, said):
    pair = {"a": {"delta": delta}, "b": {"delta": delta}}
    encounter = Desk(n_agents=9, **parameters).do("encounter", pair)["encounter"]
    assert encounter["explanation"].endswith("so the less it gets.") == said


@pytest.mark.parametrize("R", [4.1, 4.001, 4.9])
@pytest.mark.parametrize("zoomed", [False, True])
def test_the_map_is_the_mixed_equilibrium_at_full_resolution(R, zoomed):
    reply = Desk(R=R, n_agents=9).do("look", zoomed=zoomed)
    window, delta_c = reply["portrait"]["windows"][0], (5 - R) / 5
    deltas = centres(window)
    a, b = deltas[None, :], deltas[:, None]
    exact = np.where(a < delta_c, 0, np.where(a > 0.2, 1, (0.2 - b) / (0.2 - delta_c)))
    exact = np.where((delta_c < a) & (a < 0.2) & ((b < delta_c) | (b > 0.2)), b > 0.2, exact)
    assert map_of(reply) == pytest.approx(exact, abs=0.01)
    if zoomed:
        assert 0.6 < np.mean((delta_c < deltas) & (deltas < 0.2)) < 0.8
        assert window["step"] <= (0.2 - delta_c) / 10
    else:
        assert ends(window) == (0, 1)


def test_each_class_is_zoomed_in_on_its_own_band():
    def windows(*classes):
        desk = Desk(agent_type=Mix(*classes), R=4.5, n_agents=9)
        return desk.do("look", zoomed=True)["portrait"]["windows"]

    # A Kantian's band runs from (5 − R)/4 = 0.125 to 1/R = 0.222.
    own, other = windows(RationalAgent, Kantian)
    assert (ends(own), ends(other)) == ((0.075, 0.225), (0.101, 0.247))
    own, other = windows(Spiteful, BoundedAgent)
    assert (ends(own), other) == ((0.075, 0.225), None)


@pytest.mark.parametrize(
    "parameters", [{"R": 4}, {"R": 6, "S": 2, "T": 2.5}, {"game": "stag_hunt", "T": 1}], ids=str
)
def test_there_is_no_zoom_without_a_band_or_if_it_is_all_there_is(parameters):
    portrait = Desk(n_agents=9, **parameters).do("look", zoomed=True)["portrait"]
    assert (portrait["band"], portrait["zoomed"]) == (None, False)
    assert ends(portrait["windows"][0]) == (0, 1)


@pytest.mark.browser
def test_a_zoomed_click_and_slider_tell_thousandths_apart(lab):
    zoom = lab.page.get_by_role("button", name="Zoom in on the conditional band")
    zoom.last.click()
    expect(lab.page.locator(".rr-map-x")).to_have_text(re.compile(r"0\.175\s*δ of A\s*0\.205"))
    square = lab.page.locator(".rr-map .rr-map-square")
    side = square.bounding_box()["width"]
    square.click(position={"x": side * 15 / 30, "y": side * (1 - 24 / 30)})
    expect(lab.page.locator(".rr-encounter .rr-trait")).to_have_text(["0.19", "0.199"])
    expect(lab.page.locator(".rr-verdict")).to_contain_text("A 5% of the time and B 50%")
    lab.page.get_by_role("slider", name="δ of B").press("ArrowRight")
    expect(lab.page.locator(".rr-verdict")).to_contain_text("A 0% of the time and B 50%")
    lab.set("R", 4)
    expect(lab.page.locator(".rr-zoom")).to_have_count(0)
    expect(lab.page.locator(".rr-map-x")).to_have_text(re.compile(r"^0\s*δ of A\s*1$"))
