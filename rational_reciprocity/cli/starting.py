"""Starts the lab for `serve`. A start page shows while libraries load and kernels compile."""

import ipaddress
import socket
import socketserver
import subprocess
import sys
import threading
import warnings
import webbrowser
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from functools import partial
from http.server import BaseHTTPRequestHandler
from pathlib import Path

from .listening import own_host, url_of

_PAGE = Path(__file__).parents[1] / "server" / "frontend" / "starting.html"


def start_lab(
    listener: socket.socket,
    parameters: dict[str, object],
    open_browser: bool,
    root_path: str,
    origins: list[str],
) -> None:
    """Answer on `listener` until Ctrl-C. Each visitor starts from `parameters`."""
    address, network_address = _addresses(listener, root_path)
    print(f"Starting the lab on {address} ...", flush=True)
    if open_browser:  # The socket already listens, so the browser's request waits in its queue.
        threading.Thread(target=webbrowser.open, args=[address], daemon=True).start()
    with ExitStack() as until_the_end:
        with showing_start_page(listener, root_path):
            until_the_end.enter_context(compiling_ahead())
            # Solara warns if it may not write under sys.prefix, but the lab finds its own assets.
            warnings.filterwarnings("ignore", "Could not create .* the assets proxy")
            from ..server.launch import prepare

            server = prepare(parameters, root_path, origins)
        print(f"The lab is at {address}. Press Ctrl-C to stop it.", flush=True)
        if network_address:
            invitation = f"Others on your network can open {network_address}."
            print(f"{invitation} There is no password.", flush=True)
        server.run([listener])


@contextmanager
def showing_start_page(listener: socket.socket, root_path: str) -> Iterator[None]:
    """Answer on `listener` with a start page, which loads the lab once the lab is running."""

    class Handler(BaseHTTPRequestHandler):
        timeout = 0.3  # A browser may open a connection in advance, and send nothing on it.

        def do_GET(self) -> None:
            is_page = self.path.partition("?")[0].rstrip("/") in ("", root_path)
            self.send_response(200 if is_page else 503)
            self.send_header("Content-Type", "text/html; charset=utf-8")
            self.send_header("Cache-Control", "no-store")
            self.send_header("Lab-Starting", "yes")  # The page reloads once a reply lacks this.
            self.end_headers()
            self.wfile.write(_PAGE.read_bytes() if is_page else b"")

        def log_message(self, *_: object) -> None:
            pass

    # This server takes one request at a time, so it holds no connection when the lab takes over.
    server = socketserver.TCPServer(("", 0), Handler, bind_and_activate=False)
    server.socket.close()  # It made a socket for that dummy address. `listener` replaces it.
    server.socket = listener
    vars(server)["handle_error"] = lambda *_: None  # Print no traceback when a visitor leaves.
    serve = partial(server.serve_forever, poll_interval=0.05)
    threading.Thread(target=serve, daemon=True).start()
    try:
        yield
    finally:
        server.shutdown()


@contextmanager
def compiling_ahead() -> Iterator[None]:
    """Run `warm_up.py` in another process. In a thread, compiling would slow the lab down."""
    from . import warm_up

    if not warm_up.is_due():
        yield
        return
    command = [sys.executable, "-P", "-m", warm_up.__name__]  # -P keeps "." off sys.path.
    quiet = subprocess.DEVNULL
    with subprocess.Popen(command, stdin=quiet, stdout=subprocess.PIPE, stderr=quiet) as process:
        try:
            yield
        finally:
            process.kill()


def _addresses(listener: socket.socket, root_path: str) -> tuple[str, str | None]:
    """The address for this machine's browser, and the one for others if they can connect."""
    host, port = listener.getsockname()[:2]
    bound = ipaddress.ip_address(host)

    def url(name: str) -> str:
        return url_of(name, port) + (f"{root_path}/" if root_path else "")

    if bound.is_unspecified:
        return url(own_host(host)), url(socket.gethostname())
    if bound.is_loopback:
        return url(host), None
    return url(host), url(host)
