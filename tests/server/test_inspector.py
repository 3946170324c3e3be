"""The card that tells of one agent."""

import pytest
from playwright.sync_api import expect

from rational_reciprocity import BoundedAgent, Mix, RationalAgent

from ..encounters.conftest import Hunt
from .conftest import Desk
from .harness import LAPTOP, PHONE


def test_a_click_shows_who_sat_where_did_what_and_earned_what():
    options = {
        "structure": "well_mixed",
        "n_agents": 5,
        "agent_type": Mix(RationalAgent, BoundedAgent),
    }
    desk = Desk(game=Hunt, **options)
    seats = desk.do("pick", 0)["picked"]["seats"]
    assert [row["seat"] for row in seats] == [1, 2, 3, 4, 5]
    assert sum(row["is_picked"] for row in seats) == 1
    assert sorted(float(row["earned"]) for row in seats) == sorted(desk.model.payoffs)
    assert sum(row["did"] == "cooperates" for row in seats) == 5 * desk.model.cooperation


def test_a_click_says_when_the_players_did_not_see_each_other():
    desk = Desk(game="trust", n_agents=36)
    desk.do("set", {"recognition": "0"})
    desk.run(1)
    assert "neither saw the other's preferences" in desk.do("pick", 0)["picked"]["text"]
    desk.do("set", {"recognition": "1"})
    desk.run(1)
    assert "neither saw" not in desk.do("pick", 0)["picked"]["text"]


@pytest.mark.browser
@pytest.mark.parametrize("focus", [".rr-pointer", '.rr-control [name="R"]', ".rr-picked button"])
def test_escape_closes_the_inspector_wherever_the_focus_is(lab, focus):
    lab.page.locator(".rr-pointer").click(position={"x": 9, "y": 9})
    expect(lab.page.locator(".rr-picked")).to_be_visible()
    lab.page.locator(focus).first.press("Escape")
    expect(lab.page.locator(".rr-picked")).to_be_hidden()
    expect(lab.page.locator(".rr :focus")).to_have_count(1)


@pytest.mark.browser
def test_escape_closes_the_card_first_and_the_presenter_view_next(lab):
    lab.press("Presenter view")
    lab.page.locator(".rr-pointer").click(position={"x": 9, "y": 9})
    expect(lab.page.locator(".rr-picked")).to_be_visible()
    lab.page.keyboard.press("Escape")
    expect(lab.page.locator(".rr-picked")).to_be_hidden()
    expect(lab.page.locator(".rr-presenter")).to_be_visible()
    lab.page.keyboard.press("Escape")
    expect(lab.page.locator(".rr-presenter")).to_be_hidden()


@pytest.mark.browser
@pytest.mark.parametrize("viewport", [LAPTOP, PHONE], ids=["laptop", "phone"])
def test_a_card_with_options_is_in_view_and_leaves_its_agent_in_sight(new_tab, server, viewport):
    lab = new_tab(viewport=viewport).open(server.url)
    lab.set("game", "investment")
    lab.page.locator(".rr-pointer").click()
    expect(lab.page.locator(".rr-weighed [aria-current]")).to_contain_text("invests 2.67")
    card = lab.page.locator(".rr-picked")
    expect(card).to_be_in_viewport(ratio=1)
    box = card.bounding_box()
    ring = lab.page.locator(".rr-chosen").bounding_box()
    is_beside = box["x"] > ring["x"] + ring["width"]
    is_below = box["y"] > ring["y"] + ring["height"]
    assert is_beside or is_below


@pytest.mark.browser
def test_a_card_shows_all_options_on_request(new_tab, server):
    lab = new_tab().open(f"{server.url}?v=1&game=ultimatum&n_agents=100&seed=1")
    lab.page.locator(".rr-pointer").click()
    expect(lab.page.locator(".rr-weighed tr")).to_have_count(1 + 5)
    lab.press("Show all 11 options")
    expect(lab.page.locator(".rr-weighed tr")).to_have_count(1 + 11)
    expect(lab.page.locator(".rr-picked")).to_be_in_viewport(ratio=1)


def test_a_player_who_is_torn_is_not_said_to_cooperate_always():
    text = Desk(game="snowdrift", initial_delta=0.4999, n_agents=9).do("pick", 0)["picked"]["text"]
    assert "A >99% of the time" in text
