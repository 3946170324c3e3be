"""`reciprocity serve` as a process, and visitors coming and going."""

import gc
import json
import re
import signal
import socket
import sys
import threading
import urllib.error
import weakref

import psutil
import pytest
import solara
from websockets.exceptions import ConnectionClosed, InvalidStatus
from websockets.sync.client import connect

from rational_reciprocity.cli import main
from rational_reciprocity.server import Lab, app
from rational_reciprocity.server.turns import take_turn

from ..conftest import wait_until
from .harness import AS_IN_A_TERMINAL, PATIENCE, running
from .visitor import Visitor, fetch, open_sessions, playing_together, unpack


def test_a_port_in_use_gets_one_clear_line(capsys):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        assert main(["serve", "--port", str(port)]) == 2
    (line,) = capsys.readouterr().err.splitlines()
    assert f"Port {port} is in use" in line
    assert "--port" in line


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (["--port", "70000"], "from 0 to 65,535"),
        (["--port", "http"], "--port must be a whole number"),
        (["--port", "0", "--host", ""], "--host 0.0.0.0"),
        (["--root-path", "https://hub.example.org/lab"], "Leave out the host"),
        (["--root-path", "/a/../b"], "not '/a/../b'"),
        (["--root-path", '/a"b'], "such as /user/ada"),
        (["--root-path", "/static/"], "needs /static for itself"),
        (["--allow-origin", "hub.example.org"], "such as https://hub.example.org"),
        (["--allow-origin", "https://*.example.org"], "one address"),
        (["--allow-origin", "https://hub.example.org:port"], "one address"),
        (["--port", "0", "--n-agents", "90000"], "40,000"),
        (["--port", "0", "--agent-type", "missing.py:Agent"], "Cannot load missing.py"),
        (["--port", "0", "--agent-type", "pathlib:Path"], "subclass of RationalAgent"),
    ],
)
def test_bad_flags_are_explained(flags, message, capsys):
    assert main(["serve", "--no-browser", *flags]) == 2
    assert message in capsys.readouterr().err


@pytest.mark.slow
def test_it_listens_on_this_machine_only(server):
    sockets = psutil.Process(server.process.pid).net_connections()
    assert [each.laddr.ip for each in sockets if each.status == "LISTEN"] == ["127.0.0.1"]


def test_a_missing_asset_is_not_found(server):
    assert fetch(f"{server.url}/_solara/cdn/requirejs@2.3.6/require.js")
    with pytest.raises(urllib.error.HTTPError, match="404"):
        fetch(f"{server.url}/_solara/cdn/requirejs@2.3.6/missing.js")


def test_a_message_cannot_make_the_server_import_a_module(server):
    visitor = Visitor(server.url)
    visitor.tell_widget({"create_widget": ["this", "Nothing"], "props": {}, "id": "1"})
    visitor.ask("look")
    visitor.leave()
    assert "Zen of Python" not in server.log.read_text()


@pytest.mark.slow
@pytest.mark.versions
def test_a_class_plays_at_once_and_leaves_nothing_behind(server):
    visitors = [Visitor(server.url, f"?seed={seed}") for seed in range(30)]
    teacher = Visitor(server.url)
    with playing_together(visitors, speed=60):
        assert wait_until(lambda: all(each.generation >= 30 for each in visitors), PATIENCE)
        assert teacher.ask("set", {"R": "3"})["state"]["values"]["R"] == 3
    assert teacher.generation == 0
    assert "seed=7" in visitors[7].ask("reset")["links"]["shown"]

    assert open_sessions(server) == 31
    for visitor in [*visitors, teacher]:
        visitor.leave()
    assert wait_until(lambda: open_sessions(server) == 0, PATIENCE)


def test_a_request_is_carried_out_once_however_often_it_comes(server):
    visitor = Visitor(server.url)
    first, second = visitor.request("advance", 1), visitor.request("advance", 1)
    assert [visitor.repeat(first)["frame"]["generation"] for _ in range(3)] == [1, 1, 1]
    assert visitor.repeat(second)["frame"]["generation"] == 2
    visitor.tell_widget({"event": "post", "data": first})  # a copy that was held up on its way
    assert visitor.ask("look")["frame"]["generation"] == 2
    visitor.leave()


def test_a_page_that_returns_before_its_drop_is_noticed_keeps_its_lab(server):
    visitor = Visitor(server.url)
    visitor.ask("advance", 1)
    old = visitor.socket
    visitor.connect()
    assert visitor.ask("look")["frame"]["generation"] == 1
    old.close()

    def census():
        return json.loads(fetch(f"{server.url}/resourcez"))

    assert wait_until(lambda: census()["websockets"]["open"] == 1)
    assert census()["kernels"]["has_disconnected"] == 0  # or Solara would soon close it
    visitor.leave()


@pytest.mark.parametrize("message", ["{", b"{}", "[" * 100_000], ids=["cut", "bytes", "deep"])
def test_a_line_ends_at_what_is_no_request_and_the_lab_goes_on(server, message):
    visitor = Visitor(server.url)
    with connect(visitor.line, proxy=None) as line:
        for odd in ("[1]", f'{{"id": {10**30}}}', r'{"id": "\ud800"}'):
            line.send(odd)
            assert "needs action" in unpack(line.recv(PATIENCE))["message"]
        line.send(message)
        with pytest.raises(ConnectionClosed):
            line.recv(PATIENCE)
    with pytest.raises(InvalidStatus, match="403"):
        connect(visitor.line + "0", proxy=None)
    assert visitor.ask("advance", 1)["frame"]["generation"] == 1
    visitor.leave()


def test_a_request_that_hangs_holds_up_nobody_else():
    release, done = threading.Event(), []
    try:
        for _ in range(2):
            take_turn(release.wait)
        for number in range(5):
            take_turn(lambda number=number: done.append(number))
        assert wait_until(lambda: sorted(done) == [0, 1, 2, 3, 4])
    finally:
        release.set()


def test_a_closed_page_frees_its_model_and_its_seat(monkeypatch):
    monkeypatch.setattr(app, "MAX_VISITORS", 1)
    _, first = solara.render(app.Page(n_agents=9), handle_error=False)
    _, second = solara.render(app.Page(n_agents=9), handle_error=False)
    assert len(second.find(Lab)) == 0
    model = weakref.ref(first.find(Lab).widget.model)
    gc.disable()
    try:
        first.close()
        assert wait_until(lambda: model() is None)
    finally:
        gc.enable()
    _, third = solara.render(app.Page(n_agents=9), handle_error=False)
    assert len(third.find(Lab)) == 1
    second.close()
    third.close()


@pytest.mark.parametrize(
    ("parameters", "message"),
    [({"R": 1e9}, "1,000"), ({"engine": "agents"}, "itself"), ({"seed": 1}, "rng=1")],
)
def test_python_gets_the_same_checks(parameters, message):
    with pytest.raises(ValueError, match=message):
        Lab(**parameters)


@pytest.mark.slow
@pytest.mark.skipif(sys.platform == "win32", reason="needs echo and SIGINT")
def test_it_opens_the_browser_and_stops_on_ctrl_c():
    command = ["-c", AS_IN_A_TERMINAL, "serve", "--port", "0", "--n-agents", "100"]
    with running(command, r"opened (http://\S+)\n", BROWSER="echo opened %s") as server:
        assert b"Rational reciprocity" in fetch(server.url)
        wait_until(lambda: "The lab is at" in server.log.read_text())
        visitors = [Visitor(server.url) for _ in range(app.MAX_VISITORS)]
        for visitor in visitors:
            visitor.tell_widget({"event": "post", "data": visitor.request("advance", 10**6)})
        server.process.send_signal(signal.SIGINT)
        assert server.process.wait(PATIENCE) == 130
        for visitor in visitors:
            visitor.socket.close()
        assert server.log.read_text().endswith("Interrupted.\n")
        assert not re.search("Traceback|ERROR", server.log.read_text())
