"""A user's classes in Chromium, served from the shell."""

import pandas as pd
import pytest
from playwright.sync_api import expect

from .harness import lab_server, solara_server

pytestmark = pytest.mark.browser

MODEL = """
from rational_reciprocity import Parameter, ReciprocityModel

class Taxed(ReciprocityModel):
    tax = Parameter(0.0, help="<img src=x> on everyone")
    refund = Parameter(False)
    mode = Parameter("flat", choices=("flat", "steep"), live=False)

    def play(self, pairs=None):
        super().play(pairs)
        if self.tax > 9:
            raise RuntimeError("<b>too much</b>")
        self.payoffs -= 0 if self.refund else self.tax
"""
MIX_VIEW = """
from mesa.visualization import SolaraViz
from rational_reciprocity import Mix, RationalAgent, ReciprocityModel
from rational_reciprocity.server import PopulationView

entries = [type(f"Entry{number}", (RationalAgent,), {}) for number in range(30)]
model = ReciprocityModel(agent_type=Mix(*entries), n_agents=900)
page = SolaraViz(model, components=[PopulationView])
"""


@pytest.mark.versions
def test_own_parameters_have_controls_and_go_into_links(new_tab, tmp_path):
    (script := tmp_path / "taxes.py").write_text(MODEL)
    classes = "--model", f"{script}:Taxed", "--agent-type", "examples/mimics.py:Mimic"
    with lab_server(*classes, "--price", "2", "--width", "20", "--height", "10") as server:
        lab = new_tab().open(server.url)
        expect(lab.field("price")).to_be_in_viewport()
        expect(lab.page.locator(".rr-own")).to_contain_text("<img src=x> on everyone")
        expect(lab.page.locator(".rr-primer")).to_contain_text("need not hold for yours")
        lab.field("price-slider").press("ArrowRight")
        lab.field("refund").check()
        lab.set("mode", "steep")
        lab.set("tax", 10)
        expect(lab.page.get_by_role("alert")).to_contain_text("RuntimeError: <b>too much</b>")
        expect(lab.field("tax")).to_have_value("0")

        lab.set("agent_type", "rational")
        expect(lab.field("price")).to_have_count(0)
        lab.set("agent_type", "own")
        lab.page.wait_for_url(lambda url: "price=3" in url)
        other = new_tab().open(lab.page.url)
        expect(other.field("price")).to_have_value("3")
        expect(other.field("refund")).to_be_checked()
        expect(other.field("mode")).to_have_value("steep")

        other.page.get_by_role("slider", name="Mask of B").fill("0.9")
        expect(other.page.locator(".rr-verdict")).to_contain_text("A cooperates 100% of the time")
        expect(other.page.locator(".rr-encounter")).to_contain_text("cost it 2.7")
        expect(other.page.locator(".rr-held")).to_contain_text("B has mask = 0.900")
        other.set("perception_noise", 0.1)
        expect(other.page.locator(".rr-slow")).to_contain_text("asked about every game")
        other.run_to(2)
        lab.page.close()
        other.page.close()


@pytest.mark.versions
def test_a_mix_with_spite_and_bounded_agents(new_tab):
    mix = "examples/spite.py:Spiteful + bounded"
    with lab_server("--agent-type", mix, "--n-agents", "400") as server:
        lab = new_tab().open(server.url)
        expect(lab.page.locator(".rr-key li")).to_have_text(["Spiteful 50%", "BoundedAgent 50%"])
        headings = lab.page.locator(".rr-earnings .rr-opponent")
        expect(headings).to_have_text(["vs Spiteful", "vs BoundedAgent"])
        lab.press("Paint")
        lab.page.get_by_role("slider", name="δ to paint").fill("-1")
        lab.page.get_by_role("slider", name="Brush size").press("End")
        lab.page.locator(".rr-pointer").click()
        expect(lab.page.locator(".rr-charts")).to_contain_text("Mean δ −0.")
        lab.press("δ")
        expect(lab.page.locator(".rr-picture .rr-ramp")).to_have_text("δ −1 1 has none")

        square = lab.page.locator(".rr-map .rr-map-square")
        square.click(position={"x": square.bounding_box()["width"] / 4, "y": 50})
        expect(lab.page.get_by_role("slider", name="δ of A")).to_have_value("-0.5")
        lab.page.get_by_label("Class of B").select_option("Spiteful")
        expect(lab.page.get_by_role("slider", name="δ of B")).to_have_attribute("min", "-1")

        lab.run_to(3)
        with lab.page.expect_download() as started:
            lab.share("CSV")
        last = pd.read_csv(started.value.path()).iloc[-1]
        share = f"Spiteful {int(100 * last.share_Spiteful + 0.5)}%"
        expect(lab.page.locator(".rr-shares")).to_contain_text(share)
        lab.press("Inspect")
        lab.page.locator(".rr-pointer").click()
        expect(lab.page.locator(".rr-picked")).to_contain_text("Its partner B: ")
        lab.page.get_by_label("Replicator prediction").check()
        expect(lab.page.locator(".rr-caveat")).to_contain_text("There is no prediction")
        assert "Traceback" not in server.log.read_text()
        lab.page.close()


@pytest.mark.slow
def test_solaraviz_shows_a_contest_with_its_legend(new_tab, tmp_path):
    (script := tmp_path / "contest.py").write_text(MIX_VIEW)
    with solara_server(script) as server:
        page = new_tab().page
        page.goto(server.url)
        expect(page.locator(".rr-key li")).to_have_text([f"Entry{n} 3%" for n in range(30)])
        expect(page.locator(".rr-canvas canvas")).to_be_visible()
        page.close()
