"""What `reciprocity serve` does differently for the sake of Windows."""

import asyncio
import os
import socket
import subprocess
import sys
import threading
from types import SimpleNamespace

import pytest
import uvicorn
from starlette.responses import PlainTextResponse

from rational_reciprocity.cli import starting, warm_up
from rational_reciprocity.server import launch
from rational_reciprocity.server.hosting import origins

from ..conftest import wait_until
from .harness import PATIENCE


def answers(connection):
    try:
        connection.sendall(b"HEAD / HTTP/1.1\r\nHost: lab\r\n\r\n")
        return connection.recv(1000).startswith(b"HTTP/1.1 200")
    except ConnectionError:
        return False


def test_sockets_beyond_the_limit_are_refused_and_the_others_go_on(monkeypatch, caplog):
    monkeypatch.setattr(launch, "sys", SimpleNamespace(platform="win32"))
    monkeypatch.setattr(launch, "MAX_WINDOWS_SOCKETS", 2)
    loops = set()

    async def site(scope, receive, send):
        loops.add(type(asyncio.get_running_loop()))
        await PlainTextResponse("")(scope, receive, send)

    # The loop that uvicorn or asyncio would choose must not be used.
    monkeypatch.setattr(asyncio.events, "new_event_loop", None)
    config = uvicorn.Config(site, lifespan="off", log_config=None, timeout_keep_alive=PATIENCE)
    monkeypatch.setattr(config, "get_loop_factory", None, raising=False)
    monkeypatch.setattr(launch.logging, "disable", lambda: None)
    server, listener = launch._Server(config), socket.create_server(("127.0.0.1", 0))
    address = listener.getsockname()

    def newcomer_is_served():
        with socket.create_connection(address, PATIENCE) as connection:
            return answers(connection)

    (thread := threading.Thread(target=server.run, args=[[listener]])).start()
    try:
        wait_until(lambda: server.started or not thread.is_alive())
        assert server.started
        with socket.create_connection(address, PATIENCE) as first:
            with socket.create_connection(address, PATIENCE) as second:
                assert [answers(first), answers(second)] == [True, True]
                assert [newcomer_is_served(), newcomer_is_served()] == [False, False]
                assert answers(first)
            wait_until(newcomer_is_served)
    finally:
        server.should_exit = True
        thread.join()
    assert loops == {asyncio.SelectorEventLoop}
    assert caplog.text.count("at most 2 connections") == 1


def test_the_compiling_process_has_no_input_and_writes_to_the_lab(monkeypatch):
    started = {}

    def popen(command, real=subprocess.Popen, **streams):
        started.update(streams)
        return real([sys.executable, "-c", ""], **streams)

    monkeypatch.setattr(warm_up, "is_due", lambda: True)
    monkeypatch.setattr(subprocess, "Popen", popen)
    with starting.compiling_ahead():
        assert (started["stdin"], started["stdout"]) == (subprocess.DEVNULL, subprocess.PIPE)


@pytest.mark.slow
def test_the_compiling_process_ends_once_the_lab_is_gone():
    reader, writer = os.pipe()
    os.close(reader)
    with open(writer, "wb") as pipe:
        command = [sys.executable, "-m", warm_up.__name__]
        done = subprocess.run(
            command, stdin=subprocess.DEVNULL, stdout=pipe, stderr=subprocess.PIPE, text=True
        )
    assert done.returncode != 0
    assert "in compile_for_the_lab\n    between_steps()" in done.stderr


@pytest.mark.parametrize(
    ("origin", "advised"),
    [("https://hub.test:8000", "https://hub.test:8000"), ("https://it's.test/a&b", "URL")],
)
def test_the_advised_origin_needs_no_quotes_in_any_shell(origin, advised, caplog):
    origins._report(origin)
    assert caplog.messages[0].endswith(f"--allow-origin {advised}")
