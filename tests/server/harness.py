"""Start servers and Chromium. The tests, the benchmark and the animation script share this."""

import os
import re
import shutil
import socket
import subprocess
import sys
import tempfile
import threading
import time
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler, HTTPServer
from pathlib import Path
from typing import NamedTuple

ROOT = Path(__file__).parents[2]
LAPTOP, PHONE = {"width": 1366, "height": 768}, {"width": 390, "height": 844}
PATIENCE = 300  # seconds; a first start compiles the kernels, perhaps on a busy machine
STARTING = r"Starting the lab on (http://\S+) "
# `python -m rational_reciprocity`. A background job ignores Ctrl-C, and so would its child.
AS_IN_A_TERMINAL = (
    "import runpy, signal; signal.signal(signal.SIGINT, signal.default_int_handler); "
    "runpy.run_module('rational_reciprocity', run_name='__main__')"
)

_WANTS_FULL_VIEW = """
try { localStorage["rational-reciprocity.v1.view"] ??= "full" } catch { /* a blank page */ }
"""
_QUIET = [
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
]


class Server(NamedTuple):
    url: str
    process: subprocess.Popen
    log: Path


def find_chromium(playwright):
    """The path of Chromium, or None."""
    on_path = map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))
    found = os.environ.get("RECIPROCITY_CHROMIUM") or next(filter(None, on_path), None)
    path = Path(found or playwright.chromium.executable_path)
    return str(path) if path.exists() else None


def launch_chromium(playwright):
    if (path := find_chromium(playwright)) is None:
        raise SystemExit("Chromium was not found. Put it on PATH, or set RECIPROCITY_CHROMIUM.")
    return playwright.chromium.launch(executable_path=path, args=_QUIET)


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return probe.getsockname()[1]


@contextmanager
def _kept_local():
    """Settings that keep Solara on this machine. Fails if it asks its CDN for a file."""
    asked = []

    class StandIn(BaseHTTPRequestHandler):
        def do_GET(self):
            asked.append(self.path)
            self.send_error(404)

    with HTTPServer(("127.0.0.1", 0), StandIn) as cdn:
        threading.Thread(target=cdn.serve_forever, daemon=True).start()
        try:
            yield {
                "SOLARA_ASSETS_CDN": f"http://127.0.0.1:{cdn.server_port}/",
                "SOLARA_TELEMETRY_MIXPANEL_ENABLE": "false",
            }
        finally:
            cdn.shutdown()
    assert not asked, f"The server would have fetched {asked} from an outside host."


@contextmanager
def running(arguments, ready, python=sys.executable, cwd=ROOT, **environment):
    """Run Python until the block ends. `ready` matches its output once the address is known."""
    with tempfile.TemporaryDirectory() as folder, _kept_local() as local:
        log = Path(folder, "log")
        with log.open("w") as output:
            process = subprocess.Popen(
                [python, *arguments],
                stdout=output,
                stderr=subprocess.STDOUT,
                cwd=cwd,
                env=os.environ | {"PYTHONUNBUFFERED": "1"} | local | environment,
            )
        try:
            deadline = time.monotonic() + PATIENCE
            while not (found := re.search(ready, log.read_text())):
                if process.poll() is not None or time.monotonic() > deadline:
                    raise RuntimeError(f"The server did not start:\n{log.read_text()}")
                time.sleep(0.1)
            yield Server(found[1], process, log)
        finally:
            process.kill()
            process.wait()


def lab_server(*flags, port=0, ready=r"is at (http://\S+)\. ", **options):
    """`reciprocity serve`, by default on a free port. The options are those of `running`."""
    command = ["-c", AS_IN_A_TERMINAL, "serve", "--port", str(port), "--no-browser", *flags]
    return running(command, ready, **options)


def solara_server(app, port=0, **environment):
    """`solara run`, by default on a free port."""
    address = ["--host", "127.0.0.1", "--port", str(port or free_port())]
    command = ["-m", "solara", "run", str(app), *address]
    flags = ["--production", "--no-open", "--no-check-version", "--log-level-uvicorn", "info"]
    ready = r"Uvicorn running on (http://[\d.]+:\d+) "
    return running([*command, *flags], ready, **environment)


@contextmanager
def jupyter_server(folder, **environment):
    """JupyterLab on a free port, offline, with its files in `folder`. The URL has the token."""
    command = ["-m", "jupyterlab", str(folder), "--ip=127.0.0.1", f"--port={free_port()}"]
    flags = [
        "--no-browser",
        "--allow-root",
        "--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate",
        "--LabApp.extension_manager=readonly",
        "--LabApp.news_url=None",
    ]
    places = {f"JUPYTER_{kind}_DIR": str(folder / kind) for kind in ("CONFIG", "RUNTIME")}
    ready = r"(http://[\d.]+:\d+/lab\?token=\w+)\s"
    with running([*command, *flags], ready, **places | environment) as server:
        try:
            yield server
        finally:
            server.process.terminate()  # so that it stops its kernel
            server.process.wait(PATIENCE)


class LabPage:
    """One tab with the lab in it, and the things that a visitor does there."""

    def __init__(self, page):
        self.page = page
        self.picture = page.locator(".rr-canvas canvas")

    def open(self, url, full=True):
        """As a visitor who has asked for all controls before, or else as a new one."""
        if full:
            self.page.add_init_script(_WANTS_FULL_VIEW)
        self.page.goto(url)
        self.page.locator(".rr-echart canvas").first.wait_for(timeout=PATIENCE * 1000)
        return self

    def press(self, name):
        self.page.get_by_role("button", name=name, exact=True).click()

    def share(self, way):
        if not self.page.locator(".rr-menu").count():
            self.press("Share")
        self.press(way)

    def field(self, name):
        return self.page.locator(f'.rr-control [name="{name}"]')

    def set(self, name, value):
        for folded in self.page.locator(".rr details:not([open]) summary").all()[::-1]:
            if not self.field(name).is_visible():
                folded.click()
        if self.field(name).evaluate("field => field.tagName") == "SELECT":
            self.field(name).select_option(value)
        else:
            self.field(name).fill(str(value))
            self.field(name).press("Enter")
        self.settle()

    def top_speed(self):
        self.page.get_by_role("slider", name="Speed").press("End")

    def settle(self):
        """Wait until the server has answered everything asked so far."""
        self.page.evaluate("async () => void await document.querySelector('.rr').__vue__.look()")

    @property
    def generation(self):
        return int(self.picture.get_attribute("data-generation"))

    def wait_for_generation(self, generation):
        self.page.wait_for_function(
            "least => document.querySelector('.rr-canvas canvas').dataset.generation >= least",
            arg=generation,
            polling=50,
            timeout=PATIENCE * 1000,
        )

    def run_to(self, generation):
        self.press("Play")
        self.wait_for_generation(generation)
        self.press("Pause")
        self.settle()
