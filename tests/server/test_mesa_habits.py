"""The lab and its picture, started the ways that a Mesa user knows."""

import nbformat
import pytest
from playwright.sync_api import expect

from .harness import LAPTOP, ROOT, jupyter_server, lab_server, solara_server

SAINT = """
from rational_reciprocity import RationalAgent, Trait

class Saint(RationalAgent):
    halo = Trait(initial=0.5, low=0, high=1)

    def cooperation_probability(self, opponent):
        return 1.0
"""
LAB_OF_SAINTS = f"""{SAINT}
from rational_reciprocity.server import Lab

page = Lab(agent_type=Saint, n_agents=100)
page
"""


def check_saints(lab):
    expect(lab.field("agent_type").locator("option:checked")).to_have_text("Saint")
    expect(lab.page.locator(".rr-charts")).to_contain_text("Mean halo 0.50")
    lab.run_to(3)
    expect(lab.page.locator(".rr-cooperation")).to_have_text("1.00")
    expect(lab.page.locator(".rr-encounter")).to_contain_text("says traits_only = True")
    lab.press("Halo")
    expect(lab.page.locator(".rr-picture .rr-ramp")).to_contain_text("Halo")


@pytest.mark.versions
@pytest.mark.browser
def test_stock_solaraviz_drives_the_model_and_the_picture(new_tab):
    with solara_server(ROOT / "examples" / "solara_viz.py") as server:
        tab = new_tab()
        tab.page.goto(server.url)
        tab.page.get_by_role("button", name="▶").click()
        tab.picture.wait_for()
        before = tab.picture.evaluate("canvas => canvas.toDataURL()")
        tab.wait_for_generation(15)
        assert tab.picture.evaluate("canvas => canvas.toDataURL()") != before
        expect(tab.page.locator("img.widget-image, .widget-image img").first).to_be_visible()
        tab.page.get_by_role("button", name="❚❚").click()
        tab.page.locator(".v-select").click()
        tab.page.get_by_text("well_mixed").click()
        tab.page.get_by_role("button", name="Reset").click()
        expect(tab.picture).to_have_attribute("data-kind", "well_mixed")
        expect(tab.picture).to_have_attribute("data-generation", "0")
        assert "Traceback" not in server.log.read_text()
        tab.page.close()


@pytest.mark.browser
@pytest.mark.slow
def test_solara_run_serves_the_module(new_tab):
    with solara_server("rational_reciprocity.server.app") as server:
        lab = new_tab().open(f"{server.url}/?R=3")
        lab.run_to(3)
        expect(lab.field("R")).to_have_value("3")
        lab.page.close()


@pytest.mark.browser
@pytest.mark.slow
def test_solara_run_serves_a_students_file_to_each_visitor(new_tab, tmp_path):
    (script := tmp_path / "saints.py").write_text(LAB_OF_SAINTS)
    with solara_server(script) as server:
        first, second = new_tab().open(server.url), new_tab().open(server.url)
        check_saints(first)
        second.settle()
        assert second.generation == 0
        first.page.close()
        second.page.close()


@pytest.mark.browser
@pytest.mark.slow
def test_serve_takes_a_students_class(new_tab, tmp_path):
    (script := tmp_path / "saints.py").write_text(SAINT)
    with lab_server("--agent-type", f"{script}:Saint", "-R", "3") as server:
        lab = new_tab().open(server.url)
        check_saints(lab)
        expect(lab.field("R")).to_have_value("3")
        lab.page.close()


@pytest.mark.browser
@pytest.mark.slow
def test_jupyterlab_shows_the_lab_and_the_next_cell_reads_its_model(new_tab, tmp_path):
    pytest.importorskip("jupyterlab")
    cells = [LAB_OF_SAINTS, "page.model.generation"]
    notebook = nbformat.v4.new_notebook(cells=list(map(nbformat.v4.new_code_cell, cells)))
    notebook.metadata.kernelspec = {"name": "python3", "display_name": "Python 3"}
    nbformat.write(notebook, tmp_path / "saints.ipynb")

    with jupyter_server(tmp_path) as server:
        lab = new_tab()

        def run_cell(number):
            lab.page.locator(".jp-Cell .cm-content").nth(number).press("Control+Enter")

        lab.page.goto(server.url.replace("/lab?", "/lab/tree/saints.ipynb?"))
        lab.page.get_by_text("| Idle").wait_for()
        run_cell(0)
        lab.picture.wait_for()
        assert lab.page.locator(".rr").bounding_box()["height"] < LAPTOP["height"] - 100
        assert lab.picture.bounding_box()["height"] > 300
        lab.press("Why it works")
        expect(lab.page.locator(".rr-primer")).to_be_in_viewport()
        check_saints(lab)
        run_cell(1)
        expect(lab.page.locator(".jp-OutputArea-output").last).to_have_text(str(lab.generation))
        lab.page.close()


@pytest.mark.versions
@pytest.mark.browser
@pytest.mark.parametrize("structure", ["lattice", "small_world"])
def test_stock_solaraviz_draws_the_grid(new_tab, tmp_path, structure):
    source = (ROOT / "examples" / "space_renderer.py").read_text()
    (script := tmp_path / "page.py").write_text(source.replace('"lattice"', repr(structure)))
    with solara_server(script) as server:
        page = new_tab().page
        page.goto(server.url)
        picture = page.locator("img.widget-image, .widget-image img").first
        for button in ("Step", "Reset"):
            before = picture.get_attribute("src")
            page.get_by_role("button", name=button).click()
            expect(picture).not_to_have_attribute("src", before)
        assert "Traceback" not in server.log.read_text()
        page.close()
