"""The guided tour: its numbers against plain arithmetic, and every step of it in Chromium."""

import base64
import io
import json
import math
import re

import nbformat
import networkx as nx
import numpy as np
import pytest
from axe_playwright_python.sync_playwright import Axe
from PIL import Image, ImageColor
from playwright.sync_api import expect

from rational_reciprocity import ReciprocityModel, palette
from rational_reciprocity.server.explanations import tour

from .conftest import Desk
from .harness import LAPTOP, PHONE, jupyter_server, lab_server

OFFER = "Take the 5-minute tour"
# Makes the tour's runs quick, apart from the search for the first cluster.
HURRY = """({ __vue__: tour }) => {
  const { play } = tour;
  tour.play = (speed) => play(speed > 10 ? 300 : speed);
}"""


def clusters_of(model):
    """The conditional cooperators' clusters, as sets of (row, column), the largest first."""
    deltas = model.deltas.reshape(model.height, model.width)
    places = [place for place in model.graph if 0.18 < deltas[place] <= 0.2]
    return sorted(nx.connected_components(model.graph.subgraph(places)), key=len, reverse=True)


def test_the_lesson_follows_from_the_payoffs_whatever_is_running():
    lesson = json.loads(json.dumps(Desk(game="snowdrift", n_agents=9).do("tour", "lesson")["tour"]))
    assert lesson["payoffs"] == [[4.1, 0], [5, 1]]
    for hundredths, choice in enumerate(lesson["choices"]):
        d = hundredths / 100
        assert np.allclose(choice["values"], [[4.1, 5 * d], [5 * (1 - d), 1]])
        assert choice["best_replies"] == [hundredths <= 18, hundredths <= 20]
    assert [each["personality"] for each in lesson["cast"]] == [3, 1, 0]
    assert np.allclose(lesson["cooperates"], [[0, 0, 0], [0, 0.5, 1], [1, 1, 1]])
    assert np.allclose(lesson["earns"], [[1, 1, 5], [1, 10.1 / 4, 4.1], [0, 4.1, 4.1]])
    assert (lesson["lower"]["delta_c"], lesson["lower"]["delta_d"]) == pytest.approx((0.22, 0.2))
    assert [each["personality"] for each in lesson["lower"]["ranges"]] == [3, 2, 0]


@pytest.mark.parametrize("seed", range(1, 6))
def test_the_first_cluster_is_the_largest_connected_group_and_lies_in_its_circle(seed):
    model = ReciprocityModel(rng=seed)
    while (found := tour.answer(model, "cluster"))["size"] < tour.CLUSTER_SIZE:
        model.step()
    cluster, circle = clusters_of(model)[0], found["circle"]
    assert found["size"] == len(cluster)
    for row, column in cluster:
        gaps = abs(column + 0.5 - circle["x"]), abs(row + 0.5 - circle["y"])
        assert math.hypot(*(min(gap, 100 - gap) for gap in gaps)) < circle["radius"] < 20
    games = [
        game for row, column in cluster for game in model.last_round.games_of(100 * row + column)
    ]
    assert found["delta"] == pytest.approx(np.mean([model.deltas[100 * r + c] for r, c in cluster]))
    assert found["earns"] == pytest.approx(np.mean([payoff for *_, payoff in games]))
    assert found["defectors_earn"] == pytest.approx(model.payoffs[model.deltas <= 0.18].mean() / 4)


def test_a_cluster_across_a_corner_is_one_cluster():
    model = ReciprocityModel(width=12, height=9, rng=1)
    assert tour.answer(model, "cluster") == {"size": 0}
    model.deltas[[0, 11, 96, 107, 40, 41, 42]] = 0.19
    model.play()
    found = tour.answer(model, "cluster")
    assert found["size"] == 4
    assert (found["circle"]["x"], found["circle"]["y"]) == (0, 0)


def test_bad_questions_are_refused():
    assert "not 'more'" in Desk(n_agents=9).ask("tour", "more")["message"]
    assert (
        "on a lattice" in Desk(structure="well_mixed", n_agents=9).ask("tour", "cluster")["message"]
    )


def assert_says_cooperation(words, model, which=0):
    said = re.findall(r"(<?\d+)%", words.inner_text())[which]
    percent = 0 if said == "<1" else int(said)
    assert percent == pytest.approx(100 * model.cooperation, abs=0.51)


class Tourist:
    """Takes the tour by mouse, or by keyboard alone."""

    def __init__(self, lab, keyboard=False):
        self.lab, self.page, self.keyboard = lab, lab.page, keyboard
        self.panel = lab.page.get_by_role("region", name="Guided tour")
        self.result = self.panel.locator(".rr-result")

    def button(self, name):
        return self.panel.get_by_role("button", name=name, exact=True)

    def reach(self, control):
        expect(control).to_be_visible()
        for _ in range(8):
            if control.evaluate("control => control === document.activeElement"):
                return
            self.page.keyboard.press("Tab")
        pytest.fail(f"Tab does not lead to {control}.")

    def press(self, name):
        if not self.keyboard:
            return self.button(name).click()
        self.reach(self.button(name))
        return self.page.keyboard.press("Space")

    def raise_delta(self, hundredths):
        self.reach(self.panel.get_by_role("slider"))
        for _ in range(hundredths):
            self.page.keyboard.press("ArrowRight")

    def reads(self, text):
        expect(self.result).to_contain_text(text)

    def learn_the_game(self, inspect=lambda: None):
        expect(self.button("Next")).to_be_disabled()
        self.press("Cooperate")
        self.reads("The stranger defects. You get 0, and it gets 5.")
        inspect()
        self.press("Next")

        self.raise_delta(18)
        expect(self.panel.get_by_text("A tie counts for defecting.")).to_be_visible()
        expect(self.panel).not_to_contain_text(re.compile("δ[CD]"), use_inner_text=True)
        expect(self.button("Next")).to_be_disabled()
        self.raise_delta(1)
        self.reads("It flipped! Above δ = 0.18")
        inspect()
        self.press("Next")

        self.raise_delta(1)
        expect(self.button("Next")).to_be_disabled()
        self.raise_delta(1)
        self.reads("Above δ = 0.20, called δD")
        inspect()
        self.press("Next")

        self.press("Against unconditional defectors")
        self.reads("it earns 1, no less")
        self.press("Against conditional cooperators")
        self.reads("only 50% of the time. Still, 2.5 beats the 1")
        self.press("Against unconditional cooperators")
        self.reads("Is that enough?")
        inspect()
        self.press("Next")
        expect(self.panel).to_contain_text("Here are 10,000 selfish agents")

    @property
    def generation(self):
        return int(self.panel.locator(".rr-canvas canvas").get_attribute("data-generation"))

    def watch_the_runs(self, seed, guess, inspect=lambda: None):
        """What the page says of each run is checked against a model of the test's own."""
        self.press("Start")
        self.reads("Look in the circle")
        model = ReciprocityModel(rng=seed)
        model.run(self.generation)
        size = len(clusters_of(model)[0])
        assert size >= tour.CLUSTER_SIZE
        self.reads(f"{size} conditional cooperators")
        expect(self.panel.locator(".rr-spotlight")).to_be_visible()
        self.reads("That is not the 2.5 of the last step")
        self.sees_the_whole_cluster(size)
        inspect()

        self.press("Let them spread")
        self.reads_the_end_of(model)
        inspect()
        self.press("Next")

        expect(self.button("Try it")).to_be_disabled()
        assert_says_cooperation(self.panel.locator(".rr-ask"), model)
        self.press(guess)
        self.press("Try it")
        self.reads_the_end_of(ReciprocityModel(R=3.9, rng=seed))
        assert self.generation >= model.generation
        self.reads("You called it." if guess == "Almost none" else "Surprise!")
        inspect()
        self.press("Next")

        assert_says_cooperation(self.panel.locator(".rr-ask"), model)
        self.press("Blindfold them")
        model.update(recognition=0)
        model.play()
        self.reads_the_end_of(model, which=1)
        assert model.cooperation < 0.05
        inspect()
        self.press("Next")
        expect(self.panel).to_contain_text("not seeing whom you face")
        inspect()

    def sees_the_whole_cluster(self, size):
        """The circle lies within the picture, and holds that many light blue cells."""
        shade = self.panel.locator(".rr-spotlight path").get_attribute("d")
        left, y, radius = map(float, re.search(r"zM(\S+) (\S+)a(\S+)", shade).groups())
        x = left + radius
        assert radius <= min(x, y) <= max(x, y) <= 100 - radius
        url = self.panel.locator(".rr-canvas canvas").evaluate("canvas => canvas.toDataURL()")
        picture = Image.open(io.BytesIO(base64.b64decode(url.partition(",")[2]))).convert("RGB")
        cells = np.array(picture.resize((100, 100), Image.Resampling.NEAREST))
        rows, columns = np.nonzero((cells == ImageColor.getrgb(palette.SKY)).all(axis=2))
        assert (np.hypot(columns + 0.5 - x, rows + 0.5 - y) < radius).sum() >= size

    def reads_the_end_of(self, model, which=0):
        expect(self.button("Next")).to_be_enabled()
        self.lab.settle()
        model.run(self.generation - model.generation)
        assert_says_cooperation(self.result, model, which)


@pytest.mark.browser
@pytest.mark.parametrize(
    ("viewport", "theme", "keyboard", "seed", "guess"),
    [(LAPTOP, "light", True, 1, "Almost none"), (PHONE, "dark", False, 2, "About the same")],
    ids=["by keyboard", "on a phone"],
)
def test_the_whole_tour(new_tab, server, viewport, theme, keyboard, seed, guess):
    lab = new_tab(viewport=viewport, color_scheme=theme, reduced_motion="reduce")
    lab.open(f"{server.url}/?seed={seed}", full=False)
    lab.page.get_by_role("button", name=OFFER).press("Enter")
    tourist, read = Tourist(lab, keyboard), {}

    def inspect():
        step = tourist.panel.locator("h2").inner_text()
        read.setdefault(step, set()).update(tourist.panel.inner_text().splitlines())
        violations = Axe().run(lab.page, ".rr-tour").response["violations"]
        assert [each["id"] for each in violations] == []
        assert lab.page.evaluate("document.documentElement.scrollWidth") <= viewport["width"]
        expect(tourist.panel.locator(".rr-primary")).to_be_in_viewport(ratio=1)

    tourist.learn_the_game(inspect)
    tourist.watch_the_runs(seed, guess, inspect)
    assert len(read) == 8
    assert (
        sum(len(re.findall(r"[^\W\d]\S*", line)) for step in read.values() for line in step) < 900
    )
    tourist.press("Explore the lab")
    expect(tourist.panel).to_be_hidden()
    expect(lab.field("R")).to_have_value("4.1")
    expect(lab.field("recognition")).to_have_value("0")
    expect(lab.field("recognition")).to_be_visible()


@pytest.mark.browser
def test_the_tour_is_offered_once_and_stays_within_reach(lab):
    lab.press(OFFER)
    lab.press("Skip the tour")
    lab.page.reload()
    expect(lab.page.get_by_role("button", name="See what evolves")).to_be_visible()
    expect(lab.page.get_by_role("button", name=OFFER)).to_have_count(0)
    for name in ("Tour", "Try it in the tour"):
        lab.press(name)
        expect(lab.page.get_by_role("heading", name="Play one round")).to_be_focused()
        lab.page.keyboard.press("Escape")
        expect(lab.page.get_by_role("button", name=name, exact=True)).to_be_focused()


@pytest.mark.browser
def test_a_reload_keeps_the_step_and_escape_gives_back_the_visitors_run(new_tab, server):
    lab = new_tab().open(f"{server.url}/?game=snowdrift&n_agents=400&structure=well_mixed")
    lab.run_to(10)
    lab.set("R", 3.5)
    generation, cooperation = lab.generation, lab.page.locator(".rr-cooperation").inner_text()
    lab.press("Tour")
    tourist = Tourist(lab)
    tourist.learn_the_game()
    lab.page.reload()
    expect(tourist.panel).to_contain_text("Here are 10,000 selfish agents")
    tourist.press("Start")
    expect(tourist.button("Start")).to_be_hidden()
    lab.page.keyboard.press("Escape")
    expect(lab.field("R")).to_have_value("3.5")
    expect(lab.picture).to_have_attribute("data-generation", str(generation))
    expect(lab.page.locator(".rr-cooperation")).to_have_text(cooperation)
    expect(lab.page.get_by_role("button", name="Play", exact=True)).to_be_visible()


@pytest.mark.browser
@pytest.mark.slow
def test_a_step_that_was_done_stays_done_beside_its_own_run(lab):
    lab.press(OFFER)
    tourist, done = Tourist(lab), {}
    title = tourist.panel.locator("h2")

    def look():
        """The result, the answers given, and the run's generation and shares."""
        pressed = tourist.panel.locator("[aria-pressed=true], .rr-reading").all_inner_texts()
        return tourist.result.inner_text(), pressed

    def note():
        done[title.inner_text()] = look()

    def assert_still_done(step):
        expect(title).to_have_text(step)
        expect(tourist.button("Next")).to_be_enabled()
        expect(tourist.result.locator("p").first).to_be_visible()
        lab.settle()
        assert look() == done[step]

    tourist.learn_the_game(note)
    tourist.panel.evaluate(HURRY)
    tourist.watch_the_runs(1, "Clearly less", note)
    *steps, _ = done
    for step in reversed(steps):
        tourist.press("Back")
        assert_still_done(step)
    lab.page.reload()
    for step in steps:
        assert_still_done(step)
        if step == "Let evolution decide":
            expect(tourist.panel).to_contain_text("This run began with 10,000 selfish agents")
            lab.page.reload()
            assert_still_done(step)
        tourist.press("Next")
    tourist.press("Explore the lab")
    expect(lab.field("recognition")).to_have_value("0")


@pytest.mark.browser
def test_a_run_without_a_cluster_says_so_and_offers_another(lab):
    lab.press(OFFER)
    tourist = Tourist(lab)
    tourist.learn_the_game()
    page = "document.querySelector('.rr').__vue__"
    lab.page.evaluate(f"async () => void await {page}.set('mutation_rate', '0')")
    tourist.press("Start")
    expect(tourist.button("Pause")).to_be_visible()
    lab.page.evaluate(f"{page}.speed = 300")
    tourist.reads("No cluster in")
    lab.page.evaluate("Math.random = () => 2.5e-6")  # the next seed is 2
    tourist.press("Try other luck")
    tourist.reads("Look in the circle")
    expect(lab.field("seed")).to_have_value("2")


@pytest.mark.browser
def test_the_tour_is_not_offered_while_an_owners_class_runs_and_never_uses_it(new_tab):
    with lab_server("--agent-type", "examples/kantians.py:Kantian", "--n-agents", "100") as server:
        lab = new_tab().open(server.url)
        expect(lab.page.get_by_role("button", name="tour")).to_have_count(0)
        lab.set("agent_type", "rational")
        lab.press("Tour")
        Tourist(lab).learn_the_game()
        assert lab.page.evaluate("document.querySelector('.rr').__vue__.state.running") == ""
        lab.page.close()


@pytest.mark.browser
def test_the_tour_plays_the_dilemma_in_a_lab_that_has_a_game_of_its_own(new_tab):
    with lab_server("--game", "examples/rock_paper_scissors.py:RockPaperScissors") as server:
        lab = new_tab().open(server.url)
        lab.press("Tour")
        tourist = Tourist(lab)
        tourist.learn_the_game()
        expect(tourist.panel).to_contain_text("Here are 10,000 selfish agents")
        game = lab.page.evaluate("document.querySelector('.rr').__vue__.state.values.game")
        assert game == "prisoners_dilemma"
        lab.page.close()


@pytest.mark.browser
@pytest.mark.slow
def test_the_whole_tour_in_a_notebook(new_tab, tmp_path):
    cell = nbformat.v4.new_code_cell("from rational_reciprocity.server import Lab\nLab()")
    notebook = nbformat.v4.new_notebook(cells=[cell])
    notebook.metadata.kernelspec = {"name": "python3", "display_name": "Python 3"}
    nbformat.write(notebook, tmp_path / "tour.ipynb")
    with jupyter_server(tmp_path) as server:
        lab = new_tab()
        lab.page.goto(server.url.replace("/lab?", "/lab/tree/tour.ipynb?"))
        lab.page.get_by_text("| Idle").wait_for()
        lab.page.locator(".jp-Cell .cm-content").press("Control+Enter")
        lab.press(OFFER)
        tourist = Tourist(lab, keyboard=True)
        tourist.learn_the_game()
        tourist.watch_the_runs(1, "Almost none")
        lab.page.keyboard.press("Escape")
        expect(tourist.panel).to_be_hidden()
        lab.page.close()
