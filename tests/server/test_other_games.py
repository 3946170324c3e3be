"""The lab with other games than the paper's."""

import pandas as pd
import pytest
from playwright.sync_api import expect

from rational_reciprocity.server.links import read_link, write_link
from rational_reciprocity.server.settings import Settings

from ..encounters.conftest import PRESETS, Hunt
from .conftest import Desk


def shown(state):
    return [each["name"] for each in state["controls"] if each["name"] not in state["unused"]]


@pytest.mark.parametrize("game", PRESETS)
def test_every_preset_can_be_chosen_drawn_saved_and_left(game):
    desk = Desk(n_agents=36, perception_noise=0.1, mutation_rate=0.2)
    desk.run(3)
    state = desk.do("set", {"game": game}, earnings=True, prediction=True, link=True)["state"]
    assert (desk.model.generation, desk.model.parameters.perception_noise) == (0, 0)
    assert ("R" in shown(state)) == (game in ("sequential_dilemma", "optional_dilemma"))
    assert [each["value"] for each in state["colourings"]] == ["delta", "cooperation", "payoff"]
    desk.run(5)
    for colouring in "delta", "cooperation", "payoff":
        assert desk.do("look", colouring=colouring, history=True)["frame"]["colouring"] == colouring
    assert "conditional_cooperators" not in desk.table()
    assert "R" in shown(desk.do("set", {"game": "snowdrift"})["state"])


def test_a_games_parameter_is_a_live_control_and_part_of_the_link():
    desk = Desk(game="public_goods", n_agents=36, rng=1)
    desk.run(2)
    assert shown(desk.do("set", {"synergy": "1.3"})["state"])[:3] == [
        "game",
        "multiplier",
        "synergy",
    ]
    desk.run(1)
    assert desk.table().cooperation[[1, 3]].tolist() == [0, 1]
    restored, message = read_link("?synergy=1.3&game=public_goods", Settings.from_python())
    assert (write_link(restored), message) == ("v=1&game=public_goods&synergy=1.3&seed=1", "")


@pytest.mark.parametrize("game", ["public_goods", Hunt])
def test_a_link_replays_a_run_with_its_changes(game):
    desk, other = (Desk(game=game, n_agents=36, mutation_rate=0.2) for _ in range(2))
    desk.run(3)
    desk.do("set", {"needed": "2"} if game is Hunt else {"synergy": "1.3"})
    desk.run(3)
    other.arrive("open", "?" + desk.do("look", link=True)["links"]["shown"])
    pd.testing.assert_frame_equal(other.table(), desk.table())


def test_a_scenario_leaves_an_own_game_and_what_is_left_out_is_named():
    desk = Desk(game=Hunt, needed=2, n_agents=36)
    assert "asynchronous updating" in desk.ask("set", {"updating": "asynchronous"})["message"]
    for name in "trust", "public_goods", "reciprocity":
        assert desk.do("scenario", name)["state"]["scenario"] == name


@pytest.mark.slow
def test_public_goods_in_the_browser(lab):
    lab.press("Public goods")
    lab.wait_for_generation(100)
    lab.press("Pause")
    lab.page.locator(".rr-pointer").click()
    expect(lab.page.locator(".rr-seats tr")).to_have_count(6)
    expect(lab.field("R")).to_have_count(0)
    lab.set("synergy", 1)
    expect(lab.page.get_by_role("img", name="Synergy = 1 at generation")).to_be_visible()
    lab.press("Snowdrift")
    expect(lab.page.get_by_role("heading", name="Personality shares")).to_be_visible()
