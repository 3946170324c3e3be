import io
import os
from urllib.parse import urlsplit

import numpy as np
import pandas as pd
import pytest
from playwright.sync_api import expect, sync_playwright

from rational_reciprocity.cli import warm_up
from rational_reciprocity.server.session import Session
from rational_reciprocity.server.settings import Settings

from .harness import LAPTOP, LabPage, find_chromium, lab_server, launch_chromium


@pytest.fixture(scope="session", autouse=True)
def compiled():
    """Or each server of the tests would start to compile it all, and be killed in the middle."""
    if warm_up.is_due():
        warm_up.compile_for_the_lab()


@pytest.fixture(scope="module")
def browser():
    with sync_playwright() as playwright:
        if find_chromium(playwright) is None:
            give_up = pytest.fail if os.environ.get("CI") else pytest.skip
            give_up("Chromium was not found. Put it on PATH, or set RECIPROCITY_CHROMIUM.")
        expect.set_options(timeout=60_000)
        chromium = launch_chromium(playwright)
        yield chromium
        chromium.close()


@pytest.fixture
def new_tab(browser):
    """Opens tabs, and fails the test if one logs an error or calls an outside host."""
    contexts, faults = [], []

    def keep_local(route):
        faults.append(f"request to {route.request.url}")
        route.abort()

    def open_tab(**options):
        context = browser.new_context(**{"viewport": LAPTOP} | options)
        context.set_default_timeout(60_000)
        context.route(lambda url: urlsplit(url).hostname != "127.0.0.1", keep_local)
        contexts.append(context)
        page = context.new_page()
        page.on("console", lambda line: line.type == "error" and faults.append(line.text))
        page.on("pageerror", lambda error: faults.append(str(error)))
        return LabPage(page)

    yield open_tab
    for context in contexts:
        context.close()
    assert faults == []


@pytest.fixture(scope="module")
def server():
    with lab_server() as running:
        yield running
        assert "Traceback" not in running.log.read_text()


@pytest.fixture
def lab(new_tab, server):
    return new_tab().open(server.url)


class Desk:
    """A session, asked as by a page that has nothing yet."""

    def __init__(self, **parameters):
        self.session = Session(Settings.from_python(**parameters))

    @property
    def model(self):
        return self.session.experiment.model

    def ask(self, action, value=None, **view):
        return self.session.answer({"id": 1, "action": action, "value": value, "view": view})

    def do(self, action, value=None, **view):
        reply = self.ask(action, value, **view)
        assert not reply.get("message")
        return reply

    def arrive(self, action, value=None, **view):
        """The last reply of a replay, with all the messages on the way."""
        replies = [self.ask(action, value, **view)]
        while "replay" in replies[-1]:
            replies.append(self.ask("replay", **view))
        return replies[-1] | {"message": "".join(each.get("message", "") for each in replies)}

    def run(self, generations):
        self.session.experiment.advance(generations, seconds=1e9)

    def table(self):
        content = self.do("csv")["file"]["content"]
        return pd.read_csv(io.BytesIO(content), index_col="generation")


def codes_of(reply):
    return np.frombuffer(reply["frame"]["codes"], np.uint8)


def caught_up(desk):
    while (prediction := desk.do("look", prediction=True)["prediction"])["behind"]:
        pass
    return prediction
