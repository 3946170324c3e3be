"""The page on each kind of screen, and for each kind of visitor."""

import io
import re

import numpy as np
import pytest
from axe_playwright_python.sync_playwright import Axe
from PIL import Image
from playwright.sync_api import expect

from .harness import LAPTOP, PHONE

pytestmark = pytest.mark.browser

PROJECTOR = {"width": 1024, "height": 768}
BOXES = "all => all.map((e) => e.getBoundingClientRect().toJSON())"
EVOLVED = "/?v=2&seed=1&run.generation=90"


def faults(lab):
    found = Axe().run(lab.page).response["violations"]
    return [(each["id"], node["html"][:200]) for each in found for node in each["nodes"]]


def is_cut_off(locator):
    return any(locator.evaluate_all("all => all.map((e) => e.scrollWidth > e.clientWidth)"))


@pytest.mark.parametrize("control", ["Tragedy, R = 3", "Reset", "Dark theme"])
def test_space_plays_and_pauses_after_a_click_on_any_button(lab, control):
    button = lab.page.locator(".rr-transport .rr-primary")
    lab.press(control)
    if "Tragedy" not in control:
        lab.page.keyboard.press("Space")
    lab.wait_for_generation(20)
    lab.page.keyboard.press("Space")
    expect(button).to_have_text("Play")
    lab.settle()
    assert lab.generation >= 20


def test_space_still_presses_a_button_that_tab_reached(lab):
    lab.press("Tragedy, R = 3")
    lab.page.keyboard.press("Shift+Tab")
    lab.page.keyboard.press("Space")
    expect(lab.page.locator(".rr")).to_have_css("color-scheme", "dark")


def test_fields_take_commas_and_answer_in_the_pages_words(lab):
    for name, typed, shown in (("R", "4,5", "4.5"), ("n_agents", "2,500", "2500")):
        lab.set(name, typed)
        expect(lab.field(name)).to_have_value(shown)
    lab.set("n_agents", "90,000")
    expect(lab.page.get_by_role("alert")).to_contain_text("Number of agents must be")


def test_the_game_menu_and_the_mark_on_r_follow_the_payoffs(lab):
    chosen, mark = lab.field("game").locator("option:checked"), lab.page.locator(".rr-from")
    lab.set("R", 5.5)
    expect(chosen).to_have_text("Custom: Stag Hunt")
    lab.set("game", "prisoners_dilemma")
    expect(chosen).to_have_text("Prisoner's Dilemma")
    expect(lab.field("R")).to_have_value("4.1")

    lab.set("T", 4)
    expect(mark).to_have_text("conditional cooperators above 3")
    lab.page.mouse.click(mark.locator("i").bounding_box()["x"], mark.bounding_box()["y"] - 7)
    expect(lab.field("R")).to_have_value("3")


@pytest.mark.parametrize("delta", [0, 1])
def test_a_population_at_an_end_of_the_density_chart_stands_out(new_tab, server, delta):
    query = f"v=2&R=3&initial_delta={delta}&mutation_rate=0&run.generation=100"
    lab = new_tab(color_scheme="light").open(f"{server.url}/?{query}")
    lab.wait_for_generation(100)
    lab.press("Density of δ")
    image = Image.open(io.BytesIO(lab.page.locator(".rr-density canvas").screenshot()))
    column = np.array(image.convert("RGB"), int)[:, image.width // 2]
    (bright,) = np.nonzero((column[:, 1] > 190) & (column[:, 2] < 100))
    assert len(bright) >= 4
    assert (bright.mean() < len(column) / 2) == delta
    assert column[[bright[0] - 2, bright[-1] + 2]].max() < 40  # dark on both sides


def test_at_1024_by_768_the_lattice_is_large_and_the_legend_whole(new_tab, server):
    lab = new_tab(viewport=PROJECTOR).open(server.url + EVOLVED)
    lab.wait_for_generation(90)
    assert lab.picture.bounding_box()["width"] >= 400
    for part in (".rr-canvas", ".rr-charts", ".rr-key .rr-reading >> nth=3", ".rr-transport"):
        expect(lab.page.locator(part)).to_be_in_viewport(ratio=1)
    assert not is_cut_off(lab.page.locator(".rr-key .rr-name, .rr-buttons button, html"))


def test_on_a_phone_pause_stays_in_reach_beside_r(new_tab, server):
    lab = new_tab(viewport=PHONE, is_mobile=True, has_touch=True).open(server.url)
    lab.press("Play")
    lab.field("R-slider").evaluate(
        "e => e.scrollIntoView({ block: 'center', behavior: 'instant' })"
    )
    pause = lab.page.get_by_role("button", name="Pause")
    expect(pause).to_be_in_viewport(ratio=1)
    box = pause.bounding_box()
    lab.page.touchscreen.tap(box["x"] + 20, box["y"] + 10)
    expect(pause).to_be_hidden()
    expect(lab.field("R-slider")).to_be_in_viewport(ratio=1)
    assert not is_cut_off(lab.page.locator(".rr-key .rr-name, html"))


@pytest.mark.parametrize("screen", [LAPTOP, PROJECTOR], ids=["laptop", "projector"])
def test_the_presenter_view_has_the_population_and_one_chart_in_large_type(new_tab, server, screen):
    lab = new_tab(viewport=screen).open(server.url + EVOLVED)
    lab.wait_for_generation(90)
    lab.press("Presenter view")
    expect(lab.page.locator(".rr-chart")).to_have_count(1)
    for part in (".rr-canvas", ".rr-chart", ".rr-key", ".rr-transport", ".rr-presenter"):
        expect(lab.page.locator(part)).to_be_in_viewport(ratio=1)
    size = "text => parseFloat(getComputedStyle(text).fontSize)"
    assert lab.page.locator(".rr-cooperation").evaluate(size) >= 20
    assert not is_cut_off(lab.page.locator(".rr-key .rr-name, html"))
    lab.page.keyboard.press("s")
    lab.wait_for_generation(91)
    lab.page.keyboard.press("Escape")
    expect(lab.page.locator(".rr-settings")).to_be_visible()


def test_the_presenter_view_runs_the_lesson_with_nothing_cut_off(new_tab, server):
    lab = new_tab(viewport={"width": 1280, "height": 720}).open(server.url, full=False)
    lab.press("Presenter view")

    def shows(*parts):
        lab.settle()
        everything = ".rr :is(button, input, select, canvas, h2, h3, li, .rr-card):visible"
        for box in lab.page.locator(everything).evaluate_all(BOXES):
            assert 0 <= box["left"] < box["right"] <= 1280
            assert 0 <= box["top"] < box["bottom"] <= 720
        assert not is_cut_off(lab.page.locator(".rr-name, .rr-card, .rr button:visible, html"))
        assert lab.picture.bounding_box()["height"] > 400
        for part in (".rr-presenter", *parts):
            expect(lab.page.locator(part)).to_be_visible()

    lab.press("Tour")
    lab.press("Skip the tour")
    for scenario, *parts in [
        ("Tragedy, R = 3", "[name=R]"),
        ("Cycles", ".rr-shares-chart"),
        ("Snowdrift", ".rr-density canvas"),
        ("Spatial chaos", "[name=updating]"),
        ("Public goods", "[name=synergy]"),
        ("Bounded agents", "[name=agent_type]"),
    ]:
        lab.press(scenario)
        lab.press("Pause")
        shows(*parts)

    lab.set("agent_type", "rational")
    lab.page.get_by_label("Another control").select_option("perception_noise")
    lab.set("perception_noise", 0.05)
    lab.top_speed()
    lab.run_to(100)
    lab.press("Paint")
    lab.picture.click(force=True)
    shows(".rr-named")
    painted = re.compile("painted δ")
    expect(lab.page.locator(".rr-main-chart [role=img]")).to_have_attribute("aria-label", painted)


@pytest.mark.slow
@pytest.mark.parametrize("theme", ["light", "dark"])
def test_axe_finds_nothing(new_tab, server, theme):
    lab = new_tab(color_scheme=theme).open(server.url)
    assert faults(lab) == []

    lab.run_to(90)
    lab.set("recognition", "0.9")
    lab.page.get_by_label("Replicator prediction").check()
    lab.page.get_by_role("slider", name="Rewind").press("Shift+ArrowLeft")
    expect(lab.page.locator(".rr-rewound")).to_be_visible()
    lab.picture.click(force=True)
    expect(lab.page.locator(".rr-picked")).to_be_visible()
    lab.set("n_agents", "x")
    assert faults(lab) == []

    for button in ("Density of δ", "Bounded agents", "Pause", "Paint", "Cooperation"):
        lab.press(button)
    assert faults(lab) == []
    lab.press("Presenter view")
    assert faults(lab) == []
