"""A visitor's flows in Chromium. The fixtures also fail a test on any console error."""

import re

import numpy as np
import pandas as pd
import pytest
from PIL import Image, ImageColor
from playwright.sync_api import expect

from rational_reciprocity import ReciprocityModel, palette
from rational_reciprocity.games import PERSONALITIES

from .harness import LAPTOP, PHONE

pytestmark = pytest.mark.browser

COLOURS = np.array([ImageColor.getrgb(palette.PERSONALITY_COLOURS[kind]) for kind in PERSONALITIES])


def pixels(lab, selector=".rr-canvas canvas"):
    return lab.page.locator(selector).first.evaluate("canvas => canvas.toDataURL()")


def cooperation(lab):
    return float(lab.page.locator(".rr-cooperation").inner_text())


def download(lab, button):
    with lab.page.expect_download() as started:
        lab.share(button)
    return started.value.path()


def point_at(lab, x, y):
    box = lab.picture.bounding_box()
    return box["x"] + x * box["width"], box["y"] + y * box["height"]


@pytest.mark.versions
def test_play_shows_cooperation_take_over_and_a_lower_r_its_collapse(lab):
    lab.press("Density of δ")
    before = pixels(lab), pixels(lab, ".rr-echart canvas"), pixels(lab, ".rr-density canvas")
    lab.press("See what evolves")
    expect(lab.page.locator(".rr-welcome")).to_be_hidden()
    lab.press("Pause")
    lab.top_speed()
    lab.run_to(600)
    after = pixels(lab), pixels(lab, ".rr-echart canvas"), pixels(lab, ".rr-density canvas")
    assert all(old != new for old, new in zip(before, after, strict=True))
    assert cooperation(lab) > 0.8

    paused_at = lab.generation
    lab.page.wait_for_timeout(300)
    assert lab.generation == paused_at

    for _ in range(12):
        lab.field("R-slider").press("ArrowLeft")
    expect(lab.page.locator(".rr-game")).to_contain_text("δC = 0.3 ")
    expect(lab.page.locator(".rr-game")).to_contain_text("Conditional defector")
    expect(lab.page.locator(".rr-story")).to_contain_text("With R = 3.5, it is")
    mark = re.compile(f"R = 3.5 at generation {paused_at}")
    expect(lab.page.locator(".rr-main-chart [role=img]")).to_have_attribute("aria-label", mark)
    lab.run_to(paused_at + 100)
    assert cooperation(lab) < 0.1


def test_the_downloads_are_what_the_library_computes(new_tab, server):
    lab = new_tab().open(f"{server.url}/?width=20&height=10&initial_delta=uniform&seed=3")
    for _ in range(3):
        lab.press("Step")
    lab.wait_for_generation(3)
    model = ReciprocityModel(width=20, height=10, initial_delta="uniform", rng=3)
    model.run(3)

    expected = model.datacollector.get_model_vars_dataframe()
    table = pd.read_csv(download(lab, "CSV"), index_col="generation")
    pd.testing.assert_frame_equal(table[expected.columns], expected)
    image = np.array(Image.open(download(lab, "PNG")).convert("RGB"))
    assert (image[25:500:50, 25::50] == COLOURS[model.personalities].reshape(10, 20, 3)).all()

    lab.press("Reset")
    expect(lab.picture).to_have_attribute("data-generation", "0")


def test_a_copied_link_restores_the_run_in_a_tab_of_its_own(new_tab, server):
    lab = new_tab(permissions=["clipboard-read", "clipboard-write"]).open(server.url)
    changes = {"structure": "small_world", "rewiring": 0.3, "initial_delta": "uniform", "seed": 42}
    changes |= {"perception_noise": 0.2, "recognition": 0.5, "replacement_rate": 0.5}
    for name, value in changes.items():
        lab.set(name, value)
    lab.share("Copy link")
    expect(lab.page.get_by_role("button", name="Copied")).to_be_visible()
    link = lab.page.evaluate("navigator.clipboard.readText()")
    expect(lab.page).to_have_url(link)
    assert all(f"{name}={value}" in link for name, value in changes.items())

    other = new_tab().open(link)
    lab.press("Step")
    lab.wait_for_generation(1)
    other.settle()
    assert other.generation == 0
    other.press("Step")
    other.wait_for_generation(1)
    assert pixels(other) == pixels(lab)


def test_mistakes_show_in_place_as_text(new_tab, server):
    lab = new_tab().open(f"{server.url}/?R=3&structure=<img src=x>")
    expect(lab.page.get_by_role("alert")).to_contain_text("Unknown structure '<img src=x>'")
    assert lab.page.locator(".rr img").count() == 0
    lab.set("beta", "lots")
    beside = lab.page.locator(".rr-control", has=lab.page.locator("[name=beta]"))
    expect(beside.get_by_role("alert")).to_contain_text("β (selection strength) must be a finite")
    expect(lab.field("beta")).to_have_value("0.5")
    expect(lab.field("R")).to_have_value("3")


def test_every_scenario_colouring_and_structure_draws(lab):
    stories = set()
    for chip in lab.page.locator(".rr-chips button").all()[::-1]:
        chip.click()
        expect(chip).to_have_attribute("aria-pressed", "true")
        lab.wait_for_generation(2)
        stories.add(lab.page.locator(".rr-story").inner_text())
    assert len(stories) == 11

    lab.press("Pause")
    lab.set("initial_delta", "uniform")
    for structure, kind in [
        ("well_mixed", "well_mixed"),
        ("scale_free", "network"),
        ("moore_lattice", "lattice"),
    ]:
        lab.set("structure", structure)
        expect(lab.picture).to_have_attribute("data-kind", kind)
        pictures = set()
        for colouring in ("δ", "Cooperation", "Payoff", "Personality"):
            lab.press(colouring)
            lab.settle()
            pictures.add(pixels(lab))
        assert len(pictures) == 4


def test_a_painted_patch_can_be_inspected_and_explored(lab):
    lab.press("Paint")
    lab.page.get_by_role("slider", name="δ to paint").fill("0.19")
    lab.page.mouse.move(*point_at(lab, 0.2, 0.3))
    lab.page.mouse.down()
    lab.page.mouse.move(*point_at(lab, 0.6, 0.3), steps=2)
    lab.page.mouse.up()
    # A stroke 0.4 long with a round brush of radius 0.08 covers 8% of the lattice.
    expect(lab.page.locator(".rr-key li").nth(1)).to_contain_text("8%")

    lab.press("Inspect")
    lab.page.mouse.click(*point_at(lab, 0.4, 0.3))
    expect(lab.page.locator(".rr-picked")).to_contain_text("conditional cooperator, δ = 0.190")
    lab.press("See why")
    verdict = lab.page.locator(".rr-verdict")
    expect(verdict).to_be_in_viewport()
    expect(verdict).to_contain_text("50% of the time")

    lab.page.get_by_role("slider", name="δ of B").fill("0.6")
    expect(verdict).to_contain_text("so both cooperate")
    best_replies = lab.page.locator(".rr-encounter .rr-marked")
    expect(best_replies).to_have_text(
        ["4.1 best reply", "1 best reply", "4.1 best reply", "3 best reply", "100%"]
    )
    square = lab.page.locator(".rr-map .rr-map-square")
    square.click(position={"x": 0.9 * square.bounding_box()["width"], "y": 220})
    expect(verdict).to_contain_text("A cooperates and B defects")


def test_the_prediction_is_drawn_and_its_limits_are_stated(lab):
    lab.top_speed()
    lab.run_to(1_500)
    before = pixels(lab, ".rr-echart canvas")
    lab.page.get_by_label("Replicator prediction").check()
    expect(lab.page.locator(".rr-caveat")).to_contain_text("comparison only")
    predicted = re.compile(r"Predicted cooperation 0\.[89]")
    expect(lab.page.locator(".rr-main-chart [role=img]")).to_have_attribute("aria-label", predicted)
    assert pixels(lab, ".rr-echart canvas") != before
    lab.set("structure", "well_mixed")
    expect(lab.page.locator(".rr-caveat")).not_to_contain_text("comparison only")


def test_the_keyboard_is_enough(lab):
    keys = lab.page.keyboard
    keys.press("s")
    expect(lab.picture).to_have_attribute("data-generation", "1")
    keys.press("Space")
    lab.wait_for_generation(5)
    keys.press("r")
    expect(lab.picture).to_have_attribute("data-generation", "0")
    for _ in range(60):
        keys.press("Tab")
        if lab.page.locator(".rr-pointer:focus").count():
            break
    keys.press("ArrowLeft")
    keys.press("Enter")
    expect(lab.page.locator(".rr-picked")).to_contain_text("unconditional defector")
    lab.page.get_by_role("button", name="Why it works").press("Enter")
    expect(lab.page.locator(".rr-primer")).to_be_in_viewport(ratio=1)


def test_it_fits_a_laptop_and_a_phone_in_light_and_dark(new_tab, server):
    lab = new_tab(color_scheme="dark").open(server.url)
    for part in (".rr-canvas", ".rr-key", ".rr-main-chart", ".rr-transport"):
        expect(lab.page.locator(part)).to_be_in_viewport(ratio=1)
    assert lab.picture.bounding_box()["height"] > 0.6 * LAPTOP["height"]
    expect(lab.page.locator(".rr")).to_have_css("color-scheme", "dark")
    lab.press("Dark theme")
    expect(lab.page.locator(".rr")).to_have_css("color-scheme", "light")

    lab.page.set_viewport_size(PHONE)
    lab.page.wait_for_function(f"document.documentElement.scrollWidth <= {PHONE['width']}")
    expect(lab.page.locator(".rr-canvas")).to_be_in_viewport(ratio=1)
    assert lab.picture.bounding_box()["width"] > 0.8 * PHONE["width"]


def test_a_browser_that_cannot_paint_is_sent_no_backlog(lab):
    lab.top_speed()
    lab.press("Play")
    lab.wait_for_generation(10)
    lab.page.evaluate("window.requestAnimationFrame = () => 0")  # as in a hidden tab
    lab.page.wait_for_timeout(1_000)
    lab.settle()
    stalled_at = lab.generation
    lab.page.wait_for_timeout(500)
    lab.settle()
    assert lab.generation == stalled_at


def test_a_visitor_starts_chaos_and_changes_the_rule(lab):
    lab.press("Spatial chaos")
    expect(lab.field("structure")).to_have_value("moore_lattice")
    lab.press("Reset")
    lab.settle()
    expect(lab.field("beta")).to_have_count(0)
    expect(lab.page.get_by_text("Why caring can pay in the paper")).to_be_visible()
    lab.set("update_rule", "fermi")
    expect(lab.field("beta")).to_be_visible()
