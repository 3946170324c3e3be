"""The way back, and a link to an unknown game, in the browser."""

import pytest
from playwright.sync_api import expect

pytestmark = pytest.mark.browser


def test_the_way_back_moves_nothing_and_restores_the_view(new_tab, server):
    lab = new_tab().open(f"{server.url}/?v=2&n_agents=100&seed=1&run.generation=7&view.speed=3")
    lab.wait_for_generation(7)
    note = lab.page.locator(".rr-new-run")
    expect(note).to_have_count(0)
    expect(lab.page.locator(".rr-back")).to_be_hidden()
    place = lab.page.locator(".rr-settings").bounding_box()

    lab.page.keyboard.press("r")
    lab.page.keyboard.press("r")
    expect(note).to_contain_text("A new run began.")
    assert lab.page.locator(".rr-settings").bounding_box() == place
    lab.page.keyboard.press("b")
    expect(note).to_contain_text("Your run is back, at generation 7.")

    lab.press("Snowdrift")
    expect(note).to_contain_text("Number of agents: 100 → 10,000")
    note.get_by_role("button", name="Back to Prisoner's Dilemma, generation 7").click()
    expect(lab.page.locator(".rr-transport .rr-reading")).to_have_text("3/s")
    assert lab.generation == 7


def test_a_link_to_an_unknown_game_shows_no_run_even_after_a_reload(new_tab, server):
    lab = new_tab()
    lab.page.goto(f"{server.url}/?v=1&game=poker&bet=3&seed=2")
    expect(lab.page.get_by_role("alert")).to_contain_text("the game 'poker'")
    lab.settle()
    lab.page.reload()
    expect(lab.page.get_by_role("alert")).to_contain_text("the game 'poker'")
    expect(lab.picture).to_have_count(0)
    lab.press("Open the lab without this link")
    expect(lab.picture).to_be_visible()
    expect(lab.page).to_have_url(f"{server.url}/?v=1&seed=1")
