"""`reciprocity serve` as a process, and visitors coming and going."""

import gc
import signal
import socket
import sys
import threading
import urllib.error
import weakref
from concurrent.futures import ThreadPoolExecutor

import psutil
import pytest
import solara

from rational_reciprocity.cli import main
from rational_reciprocity.server import Lab, app

from ..conftest import wait_until
from .harness import PATIENCE, running
from .visitor import Visitor, fetch, open_sessions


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
        (["--port", "0", "--n-agents", "90000"], "40,000"),
        (["--port", "0", "--agent-type", "missing.py:Agent"], "Cannot load missing.py"),
        (["--port", "0", "--agent-type", "pathlib:Path"], "subclass of RationalAgent"),
    ],
)
def test_bad_flags_are_explained(flags, message, capsys):
    assert main(["serve", "--no-browser", *flags]) == 2
    assert message in capsys.readouterr().err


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


def test_a_class_plays_at_once_and_leaves_nothing_behind(server):
    visitors = [Visitor(server.url, f"?seed={seed}") for seed in range(30)]
    teacher, stop = Visitor(server.url), threading.Event()
    with ThreadPoolExecutor(len(visitors)) as pool:
        runs = [pool.submit(visitor.play, 60, stop) for visitor in visitors]
        try:
            assert wait_until(lambda: all(each.generation >= 30 for each in visitors), PATIENCE)
            assert teacher.ask("set", {"R": "3"})["state"]["values"]["R"] == 3
        finally:
            stop.set()
    assert all(run.result() for run in runs)
    assert teacher.generation == 0
    assert visitors[7].ask("reset")["state"]["link"] == "v=1&seed=7"

    assert open_sessions(server) == 31
    for visitor in [*visitors, teacher]:
        visitor.leave()
    assert wait_until(lambda: open_sessions(server) == 0, PATIENCE)


def test_a_closed_page_frees_its_model_and_its_seat(monkeypatch):
    monkeypatch.setattr(app, "MAX_VISITORS", 1)
    _, first = solara.render(app.Page(n_agents=9), handle_error=False)
    _, second = solara.render(app.Page(n_agents=9), handle_error=False)
    assert len(second.find(Lab)) == 0
    model = weakref.ref(first.find(Lab).widget.model)
    gc.disable()
    try:
        first.close()
        assert model() is None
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
    as_in_a_terminal = (  # a background job ignores Ctrl-C, and so would its child
        "import runpy, signal; signal.signal(signal.SIGINT, signal.default_int_handler); "
        "runpy.run_module('rational_reciprocity', run_name='__main__')"
    )
    command = ["-c", as_in_a_terminal, "serve", "--port", "0"]
    with running(command, r"opened (http://\S+)\n", BROWSER="echo opened %s") as server:
        assert b"Rational reciprocity" in fetch(server.url)
        visitor = Visitor(server.url)
        server.process.send_signal(signal.SIGINT)
        assert server.process.wait(PATIENCE) == 130
        visitor.socket.close()
        assert "Traceback" not in server.log.read_text()
