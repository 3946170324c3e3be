"""The lab's first seconds. Its libraries take a while to load, and its kernels to compile."""

import socket
import socketserver
import subprocess
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler
from pathlib import Path
from typing import Any

_PAGE = Path(__file__).parents[1] / "server" / "frontend" / "starting.html"


@contextmanager
def showing_start_page(listener: socket.socket, root_path: str) -> Iterator[None]:
    """Answer on `listener` with a page that turns into the lab once that has taken over."""

    class Handler(BaseHTTPRequestHandler):
        timeout = 0.3  # a browser opens sockets in advance, and leaves them silent

        def do_GET(self) -> None:
            is_page = self.path.partition("?")[0].rstrip("/") in ("", root_path)
            self.send_response(200 if is_page else 503)
            self.send_header("Content-Type", "text/html; charset=utf-8")
            self.send_header("Cache-Control", "no-store")
            self.send_header("Lab-Starting", "yes")
            self.end_headers()
            self.wfile.write(_PAGE.read_bytes() if is_page else b"")

        def log_message(self, *_: Any) -> None:
            pass

    # One request at a time, so that no socket is left with it when the lab takes over.
    server = socketserver.TCPServer(("", 0), Handler, bind_and_activate=False)
    server.socket.close()
    vars(server).update(socket=listener, handle_error=lambda *_: None)  # as when a visitor leaves
    threading.Thread(target=server.serve_forever, args=[0.05], daemon=True).start()
    try:
        yield
    finally:
        server.shutdown()


@contextmanager
def compiling_ahead() -> Iterator[None]:
    """Fill the cache from another process. A thread would hold up the visitors' frames."""
    from . import warm_up

    if not warm_up.is_due():
        yield
        return
    command, quiet = [sys.executable, "-P", "-m", warm_up.__name__], subprocess.DEVNULL
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=quiet, stderr=quiet) as process:
        try:
            yield
        finally:
            process.kill()
