"""Serve the lab or the classroom over HTTP."""

import asyncio
import gc
import logging
import socket
import sys
from collections.abc import Collection
from contextlib import suppress
from typing import Any

import uvicorn
from starlette.types import ASGIApp

from . import app
from .hosting.site import build_site
from .session import Session
from .settings import Settings

MAX_MESSAGE_BYTES = 1_000_000
MAX_WINDOWS_SOCKETS = 500  # select() fails beyond 512 there, and the event loop has a few itself
_OPEN_FILES = 4_096
_CLOSED = -1  # the file number of a closed socket


def prepare(parameters: dict[str, Any], root_path: str, origins: Collection[str]) -> uvicorn.Server:
    """A server whose visitors each start from `parameters`."""
    # This compiles the first picture, and finds a fault in the user's classes before visitors do.
    Session(Settings.from_python(**parameters))
    app.served_parameters.update(parameters)
    return server_for(build_site(root_path, origins))


def server_for(site: ASGIApp, ping_seconds: float = 20) -> uvicorn.Server:
    """A server for the lab's site or the classroom's. The caller runs it.

    It notices a connection that has died without a word within twice `ping_seconds`.
    """
    _allow_more_files()
    config = uvicorn.Config(
        site,
        log_level="warning",
        ws_max_size=MAX_MESSAGE_BYTES,
        ws_ping_interval=ping_seconds,
        ws_ping_timeout=ping_seconds,
        ws_per_message_deflate=False,  # hosting/line.py compresses its replies more cheaply
        timeout_graceful_shutdown=1,
    )
    gc.freeze()  # the garbage collector then skips the libraries' objects, which makes it quick
    return _Server(config)


class _Server(uvicorn.Server):
    def run(self, sockets: list[socket.socket] | None = None) -> None:
        """Use the selector loop. Windows' usual loop stops listening after one failed accept."""
        for listener in sockets or []:
            # A reply is several small packets. Without this, the last would wait 40 ms.
            listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        if sockets and sys.platform == "win32":
            sockets = [_LimitedListener(fileno=listener.detach()) for listener in sockets]
        with asyncio.Runner(loop_factory=asyncio.SelectorEventLoop) as runner:
            runner.run(self.serve(sockets))

    async def shutdown(self, sockets: list[socket.socket] | None = None) -> None:
        logging.disable()  # each tab that is cut off, and not waited for, would leave a traceback
        await super().shutdown(sockets)


class _LimitedListener(socket.socket):
    """Hangs up on a new connection while too many are open, so that the others keep working."""

    _connections: tuple[socket.socket, ...] = ()
    _has_warned = False

    def accept(self) -> tuple[socket.socket, object]:
        connection, address = super().accept()
        self._connections = tuple(old for old in self._connections if old.fileno() != _CLOSED)
        if len(self._connections) >= MAX_WINDOWS_SOCKETS:
            connection.close()
            if not self._has_warned:
                self._has_warned = True
                logging.getLogger(__name__).warning(
                    f"On Windows the lab holds at most {MAX_WINDOWS_SOCKETS} connections, and has "
                    "refused one. A page that did not load can be reloaded in a few seconds."
                )
            raise ConnectionAbortedError  # asyncio ignores this error, and goes on listening
        self._connections += (connection,)
        return connection, address


def _allow_more_files() -> None:
    """Each visitor takes five open files, and most systems allow only 256 or 1,024 at first."""
    with suppress(ImportError, ValueError, OSError):
        import resource

        soft, hard = resource.getrlimit(resource.RLIMIT_NOFILE)
        wanted = _OPEN_FILES if hard == resource.RLIM_INFINITY else min(_OPEN_FILES, hard)
        if 0 <= soft < wanted:
            resource.setrlimit(resource.RLIMIT_NOFILE, (wanted, hard))
