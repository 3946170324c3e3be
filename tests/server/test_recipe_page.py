"""Rewinding, links, the script and the previous run, in Chromium."""

import re

import pandas as pd
import pytest
from playwright.sync_api import expect

from rational_reciprocity import ReciprocityModel

from .harness import PHONE
from .test_page import download, pixels, point_at

pytestmark = pytest.mark.browser

CLIPBOARD = {"permissions": ["clipboard-read", "clipboard-write"]}
START = "/?v=2&n_agents=900&mutation_rate=0.01&seed=3&run.generation=80"


def opened(new_tab, url, generation=80, **options):
    lab = new_tab(**options).open(url)
    expect(lab.picture).to_have_attribute("data-generation", str(generation))
    return lab


def change_and_paint(lab):
    """Ends at generation 83."""
    lab.set("R", 4.6)
    lab.press("Step")
    lab.press("Paint")
    lab.page.mouse.click(*point_at(lab, 0.5, 0.5))
    lab.press("Step")
    lab.press("Step")
    lab.wait_for_generation(83)


def copied(lab, button):
    lab.share(button)
    expect(lab.page.get_by_role("button", name="Copied")).to_be_visible()
    return lab.page.evaluate("navigator.clipboard.readText()")


def marks(lab):
    return lab.page.locator(".rr-main-chart [role=img]").get_attribute("aria-label")


def drag_chart(lab, start, end):
    """Between two shares of the time axis."""
    box = lab.page.locator(".rr-main-chart .rr-plot").bounding_box()
    lab.page.mouse.move(box["x"] + start * box["width"], box["y"] + 40)
    lab.page.mouse.down()
    lab.page.mouse.move(box["x"] + end * box["width"], box["y"] + 40, steps=5)
    lab.page.mouse.up()


def test_dragging_rewinds_and_the_run_goes_on_from_there(new_tab, server):
    lab = opened(new_tab, server.url + START)
    change_and_paint(lab)
    at_the_end = pixels(lab)
    lab.page.locator(".rr-main-chart").click(position={"x": 100, "y": 50})
    lab.settle()
    assert lab.generation == 83

    drag_chart(lab, 0.8, 0.4)  # the axis ends at 100
    expect(lab.picture).to_have_attribute("data-generation", "40")
    expect(lab.field("R")).to_have_value("4.1")
    lab.press("Back to 83")
    expect(lab.field("R")).to_have_value("4.6")
    assert pixels(lab) == at_the_end

    lab.page.get_by_role("slider", name="Rewind").press("Shift+ArrowLeft")
    expect(lab.picture).to_have_attribute("data-generation", "73")
    lab.run_to(90)
    model = ReciprocityModel(n_agents=900, mutation_rate=0.01, rng=3)
    model.run(lab.generation)
    expected = model.datacollector.get_model_vars_dataframe()
    table = pd.read_csv(download(lab, "CSV"), index_col="generation")
    pd.testing.assert_frame_equal(table[expected.columns], expected)
    assert "R = 4.6" not in marks(lab)
    expect(lab.page.get_by_label("Previous run", exact=True)).to_be_checked()


def test_a_link_and_the_script_carry_the_changes(new_tab, server):
    lab = opened(new_tab, server.url + START, **CLIPBOARD)
    change_and_paint(lab)
    lab.press("Payoff")
    lab.top_speed()
    other = opened(new_tab, copied(lab, "Copy link"), 83)
    expect(other.page.get_by_role("slider", name="Speed")).to_have_attribute(
        "aria-valuetext", "top"
    )
    assert (pixels(other), marks(other)) == (pixels(lab), marks(lab))
    expect(other.page.get_by_role("alert")).to_have_count(0)

    expect(lab.page.get_by_role("button", name="Copied")).to_be_hidden()
    exec(copied(lab, "Copy as Python"), names := {})
    table = pd.read_csv(download(lab, "CSV"), index_col="generation")
    pd.testing.assert_frame_equal(table[names["data"].columns], names["data"])


def test_a_heavily_painted_run_survives_a_link_and_a_reload(new_tab, server):
    start = "/?v=2&structure=well_mixed&initial_delta=uniform&run.generation=2"
    lab = opened(new_tab, server.url + start, 2, **CLIPBOARD)
    lab.press("Paint")
    lab.page.get_by_role("slider", name="Brush size").press("End")
    lab.page.mouse.click(*point_at(lab, 0.5, 0.5))
    link = copied(lab, "Copy link")
    assert "#run.changes=" in link
    other = opened(new_tab, link, 2)
    expect(lab.page).to_have_url(link)
    lab.page.mouse.wheel(0, 400)  # Solara rewrites the address as the page scrolls
    lab.page.wait_for_function("scrollY > 0")
    lab.page.reload()
    expect(lab.page.locator(".rr-status")).to_contain_text("Your run is back")
    assert pixels(lab) == pixels(other)
    expect(other.page.get_by_role("alert")).to_have_count(0)


def test_a_finger_rewinds_too(new_tab, server):
    lab = opened(new_tab, server.url + START, viewport=PHONE, is_mobile=True, has_touch=True)
    plot = lab.page.locator(".rr-main-chart .rr-plot")
    plot.evaluate("plot => plot.scrollIntoView({ block: 'center', behavior: 'instant' })")
    box, screen = plot.bounding_box(), lab.page.context.new_cdp_session(lab.page)
    for kind, share in (("Start", 0.8), ("Move", 0.7), ("Move", 0.5), ("Move", 0.3)):
        point = {"x": box["x"] + share * box["width"], "y": box["y"] + 40}
        screen.send("Input.dispatchTouchEvent", {"type": f"touch{kind}", "touchPoints": [point]})
    expect(lab.picture).to_have_attribute("data-generation", "30")


def test_a_reload_returns_to_the_run_even_while_it_is_wound_back_or_playing(new_tab, server):
    lab = opened(new_tab, server.url + START)
    change_and_paint(lab)
    lab.page.get_by_role("slider", name="Rewind").press("ArrowLeft")
    expect(lab.picture).to_have_attribute("data-generation", "82")
    before = pixels(lab), marks(lab)
    lab.page.reload()
    expect(lab.page.locator(".rr-status")).to_have_text("Your run is back, at generation 82.")
    assert (pixels(lab), marks(lab)) == before

    lab.press("Back to 83")
    lab.press("Play")
    lab.wait_for_generation(200)
    lab.page.reload()
    expect(lab.page.get_by_role("button", name="Pause")).to_be_visible()
    assert lab.generation > 83
    assert "R = 4.6 at generation 80" in marks(lab)

    lab.open(f"{server.url}/?R=3")
    assert lab.generation == 0


def test_a_reload_keeps_the_first_thing_that_a_visitor_did(lab):
    lab.press("Step")
    expect(lab.page).to_have_url(re.compile(r"run\.generation=1&"))
    lab.page.reload()
    lab.page.locator(".rr-echart canvas").first.wait_for()
    lab.settle()
    expect(lab.picture).to_have_attribute("data-generation", "1", timeout=20_000)


def test_a_long_replay_shows_its_progress_and_can_be_stopped(new_tab, server):
    lab = new_tab().open(f"{server.url}/?v=2&seed=1&run.generation=9000000")
    expect(lab.page.locator(".rr-status")).to_contain_text("up to generation 9,000,000")
    lab.page.wait_for_function("document.querySelector('.rr progress').value > 0")
    lab.press("Stop")
    expect(lab.page.locator(".rr-status")).to_be_empty()
    assert 0 < lab.generation < 9_000_000


def test_the_previous_run_stays_as_a_faint_line(new_tab, server):
    lab = opened(new_tab, server.url + START)
    ended_with = lab.page.locator(".rr-cooperation").inner_text()
    lab.press("Reset")
    lab.press("Reset")  # a run that never began replaces nothing
    lab.settle()
    assert f"The previous run ended with cooperation {ended_with}" in marks(lab)
    lab.page.reload()
    lab.page.locator(".rr-echart canvas").first.wait_for()
    assert f"The previous run ended with cooperation {ended_with}" in marks(lab)

    def drawn():
        lab.page.evaluate("new Promise((done) => setTimeout(requestAnimationFrame, 100, done))")
        return [pixels(lab, f".rr-{name}-chart canvas") for name in ("main", "shares")]

    faint = drawn()
    lab.page.get_by_label("Previous run", exact=True).uncheck()
    assert all(with_it != without for with_it, without in zip(faint, drawn(), strict=True))
