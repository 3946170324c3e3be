"""A start with nothing compiled yet."""

import os
import socket
import subprocess
import sys
import urllib.error

import psutil
import pytest
from playwright.sync_api import expect

from rational_reciprocity.cli.starting import showing_start_page

from ..conftest import wait_until
from .harness import PATIENCE, STARTING, lab_server
from .visitor import fetch

FIRST_REPLY = """
from rational_reciprocity.server import launch
launch.prepare({}, "", [])
session = launch.Session(launch.Settings.from_python())
reply = session.answer({"action": "open", "value": "", "view": {"picture_first": True}})
assert reply["frame"] and not reply["message"]
"""


def test_the_start_page_stands_in_for_nothing_else_and_hands_the_socket_on():
    with socket.create_server(("127.0.0.1", 0)) as listener:
        url = f"http://127.0.0.1:{listener.getsockname()[1]}"
        with showing_start_page(listener, "/lab"), socket.create_connection(listener.getsockname()):
            for path in ("/", "/lab", "/lab/?v=1&R=3"):  # the silent socket holds up none
                assert b"Starting the lab" in fetch(url + path)
            with pytest.raises(urllib.error.HTTPError, match="503"):
                fetch(f"{url}/readyz")
        with socket.create_connection(listener.getsockname()) as visitor:
            accepted, address = listener.accept()
            accepted.close()
            assert address == visitor.getsockname()


@pytest.mark.slow
def test_the_first_picture_waits_only_for_one_round_of_games(tmp_path):
    environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path)}
    subprocess.run([sys.executable, "-c", FIRST_REPLY], env=environment, check=True)
    modules = {file.name.partition(".")[0] for file in tmp_path.rglob("*.nbi")}
    assert modules == {"counting", "lattice", "play"}


@pytest.mark.browser
def test_the_start_page_turns_into_the_linked_lab_and_no_process_stays(new_tab, tmp_path):
    lab = new_tab()
    with lab_server(ready=STARTING, NUMBA_CACHE_DIR=str(tmp_path)) as server:
        lab.page.goto(f"{server.url}/?v=1&R=4.5")
        expect(lab.page.get_by_role("status")).to_contain_text("The first time")
        expect(lab.field("R")).to_have_value("4.5", timeout=PATIENCE * 1000)
        (compiler,) = psutil.Process(server.process.pid).children()
        lab.page.close()
    wait_until(lambda: not compiler.is_running() or compiler.status() == psutil.STATUS_ZOMBIE)
    assert not list(tmp_path.rglob("lab-is-compiled")), "It ran on to its end."


@pytest.mark.browser
def test_the_start_page_says_when_the_start_has_failed(browser):
    page = browser.new_page()
    with lab_server("--n-agents", "1e6", ready=STARTING) as server:
        page.goto(server.url)
        expect(page.get_by_role("status")).to_contain_text("The lab has stopped")
        assert server.process.wait(PATIENCE) == 2
        assert "40,000" in server.log.read_text()
    page.close()


@pytest.mark.slow
def test_a_later_start_compiles_nothing_ahead(server):
    assert psutil.Process(server.process.pid).children() == []
