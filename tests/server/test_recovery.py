"""A page keeps its run through a drop, a sleep, a restart and a full lab."""

import re
import time
from contextlib import ExitStack
from functools import partial
from urllib.parse import urlsplit

import nbformat
import psutil
import pytest
from playwright.sync_api import expect

from ..conftest import wait_until
from .harness import LAPTOP, ROOT, LabPage, jupyter_server, lab_server, solara_server
from .proxy import Proxy
from .visitor import Visitor, open_sessions

pytestmark = pytest.mark.browser

APP = "rational_reciprocity.server.app"
SERVERS = {"serve": lab_server, "solara run": partial(solara_server, APP)}
WAITING = "Waiting for the server"

# Notes, across reloads, whatever of Solara's covers a page that has shown the lab.
WATCH_FOR_SOLARA = """setInterval(() => {
  if (!document.querySelector(".rr")) return;
  const covers = ".v-overlay--active, .v-alert, .v-dialog--active, #app > * > .v-progress-linear";
  for (const each of document.querySelectorAll(covers)) {
    if (each.checkVisibility({ visibilityProperty: true })) sessionStorage.covered = each.className;
  }
}, 20);
sessionStorage.loads = Number(sessionStorage.loads ?? 0) + 1;"""

# A model that takes its time over a generation, for as long as a file exists.
SLOW_MODEL = """
import pathlib, time
from rational_reciprocity import ReciprocityModel

class Slow(ReciprocityModel):
    def step(self):
        while pathlib.Path(__file__).with_name("wait").exists():
            time.sleep(0.05)
        super().step()
"""


@pytest.fixture
def tab(browser):
    """Unlike `new_tab` it lets the browser log the connections that fail."""
    context, errors = browser.new_context(viewport=LAPTOP), []
    context.set_default_timeout(60_000)
    context.add_init_script(f"if (location.host) {{ {WATCH_FOR_SOLARA} }}")
    page = context.new_page()
    page.on("pageerror", lambda error: errors.append(str(error)))
    yield LabPage(page)
    covered = page.evaluate("sessionStorage.covered")
    context.close()
    assert (covered, errors) == (None, [])


@pytest.fixture(scope="module", params=SERVERS)
def any_server(request):
    with SERVERS[request.param]() as running:
        yield running
        assert "Traceback" not in running.log.read_text()


@pytest.fixture
def proxy(any_server):
    with Proxy(any_server.url) as between:
        yield between


def loads(tab):
    return int(tab.page.evaluate("sessionStorage.loads"))


def run_of(tab):
    """The generation, the picture and the marks."""
    tab.settle()
    return tab.page.evaluate("""() => {
      const { frame, history } = document.querySelector(".rr").__vue__;
      return [frame.generation, frame.codes.join(""), history.marks];
    }""")


def make_a_run(tab):
    tab.run_to(40)
    tab.set("R", 4.6)
    tab.run_to(tab.generation + 20)
    run = run_of(tab)
    assert len(run[2]) == 1
    assert len(set(run[1])) > 1
    return run


def expect_one_message(tab):
    expect(tab.page.locator(".rr-status")).to_contain_text(WAITING)
    assert tab.page.locator(".rr-status p, .rr-notice").count() == 1


def expect_return_to(tab, run):
    """Waits for a new page, since the old one still shows the run."""
    tab.page.wait_for_function("sessionStorage.loads > 1 && document.querySelector('.rr-page')")
    expect(tab.picture).to_have_attribute("data-generation", str(run[0]))
    assert run_of(tab) == run
    tab.run_to(run[0] + 5)


def test_play_goes_on_after_each_short_drop(tab, proxy):
    tab.open(proxy.url).press("Play")
    for _ in range(3):
        tab.wait_for_generation(tab.generation + 40)
        proxy.drop(0.5)
    tab.wait_for_generation(tab.generation + 40)
    expect(tab.page.locator(".rr-status p")).to_have_count(0)
    assert loads(tab) == 1


@pytest.mark.parametrize("request_is_lost", [True, False], ids=["request", "reply"])
def test_a_step_that_is_lost_on_its_way_is_taken_once(tab, proxy, request_is_lost):
    tab.open(proxy.url).settle()
    proxy.mute(requests=request_is_lost)
    tab.page.keyboard.press("s")
    tab.page.keyboard.press("s")
    time.sleep(0.3)
    proxy.drop(0.5)
    assert run_of(tab)[0] == 2
    assert loads(tab) == 1


def test_a_long_drop_gets_one_message_and_needs_no_reload(tab, proxy):
    run = make_a_run(tab.open(proxy.url))
    proxy.cut()
    expect_one_message(tab)
    proxy.is_up = True
    expect(tab.page.locator(".rr-status p")).to_have_count(0)
    assert (run_of(tab), loads(tab)) == (run, 1)


@pytest.mark.slow
def test_a_socket_that_died_in_silence_is_noticed(tab, proxy):
    run = make_a_run(tab.open(proxy.url))
    proxy.mute(only=b"websocket")
    expect_one_message(tab)
    expect_return_to(tab, run)


@pytest.mark.slow
def test_a_line_that_died_in_silence_is_replaced(tab, server):
    with Proxy(server.url) as proxy:
        tab.open(proxy.url).run_to(20)
        proxy.mute(only=b"/_lab/line/")
        tab.run_to(tab.generation + 200)
        assert loads(tab) == 1


@pytest.mark.slow
def test_the_run_returns_after_its_kernel_was_culled(tab):
    with solara_server(APP, SOLARA_KERNEL_CULL_TIMEOUT="1s") as server, Proxy(server.url) as proxy:
        run = make_a_run(tab.open(proxy.url))
        proxy.cut()
        assert wait_until(lambda: open_sessions(server) == 0)
        proxy.is_up = True
        expect_return_to(tab, run)


@pytest.mark.parametrize("kind", ["serve", pytest.param("solara run", marks=pytest.mark.slow)])
def test_the_run_returns_after_a_restart(tab, kind):
    with SERVERS[kind]() as first:
        run = make_a_run(tab.open(first.url))
    expect_one_message(tab)
    with SERVERS[kind](port=urlsplit(first.url).port):
        expect_return_to(tab, run)


@pytest.mark.slow
def test_a_page_that_returns_to_a_full_lab_waits_for_a_seat(tab, server, tmp_path):
    (tmp_path / "one_seat.py").write_text(
        f"import {APP} as app\napp.MAX_VISITORS = 1\nPage, Layout = app.Page, app.Layout\n"
    )
    with ExitStack() as stack:
        full = stack.enter_context(solara_server(tmp_path / "one_seat.py", PYTHONPATH=str(ROOT)))
        other = Visitor(full.url)
        proxy = stack.enter_context(Proxy(server.url))
        run = make_a_run(tab.open(proxy.url))
        proxy.target = "127.0.0.1", urlsplit(full.url).port
        proxy.drop(0)
        tab.page.wait_for_function("sessionStorage.loads > 2")
        expect(tab.page.get_by_role("status")).to_contain_text("The lab is full")
        other.leave()
        expect_return_to(tab, run)


@pytest.mark.slow
def test_a_slow_answer_is_not_taken_for_a_lost_server(tab, tmp_path):
    (tmp_path / "slow.py").write_text(SLOW_MODEL)
    with lab_server("--model", f"{tmp_path / 'slow.py'}:Slow") as slow, Proxy(slow.url) as proxy:
        tab.open(proxy.url)
        (tmp_path / "wait").touch()
        tab.page.keyboard.press("s")
        tab.page.wait_for_timeout(15_000)  # longer than the page bears any silence
        proxy.drop(0.5)
        expect(tab.page.locator(".rr-status p")).to_have_text([re.compile("^Still working")])
        (tmp_path / "wait").unlink()
        assert (run_of(tab)[0], loads(tab)) == (1, 1)
        expect(tab.page.locator(".rr-status p")).to_have_count(0)


@pytest.mark.slow
@pytest.mark.parametrize("end", ["crash", "restart", "shutdown"])
def test_a_notebook_says_once_that_its_kernel_is_gone(tab, tmp_path, end):
    pytest.importorskip("jupyterlab")
    cell = nbformat.v4.new_code_cell("from rational_reciprocity.server import Lab\nLab(n_agents=9)")
    notebook = nbformat.v4.new_notebook(cells=[cell])
    notebook.metadata.kernelspec = {"name": "python3", "display_name": "Python 3"}
    nbformat.write(notebook, tmp_path / "lab.ipynb")
    with jupyter_server(tmp_path, PYTHONPATH=str(ROOT)) as jupyter:
        page = tab.page
        page.goto(jupyter.url.replace("/lab?", "/lab/tree/lab.ipynb?"))
        page.get_by_text("| Idle").wait_for()
        page.locator(".jp-Cell .cm-content").press("Control+Enter")
        tab.run_to(20)
        expect(page.locator(".rr-status p")).to_have_count(0)
        if end == "crash":
            for kernel in psutil.Process(jupyter.process.pid).children():
                kernel.kill()
        else:
            page.get_by_role("menuitem", name="Kernel", exact=True).click()
            page.locator(f".lm-Menu [data-command='kernelmenu:{end}']").click()
            if end == "restart":
                page.locator(".jp-Dialog .jp-mod-accept").click()
        expect(page.locator(".rr-status p, .rr-notice")).to_have_text([re.compile("run this cell")])
        if end != "shutdown":  # Jupyter hangs if it is stopped while it starts a kernel
            page.get_by_text("| Idle").wait_for()
        page.goto(f"{jupyter.url.partition('/lab?')[0]}/api")  # before its server ends
