"""The lab's first seconds. Its libraries take a while to load, and its kernels to compile."""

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
from http.server import BaseHTTPRequestHandler
from pathlib import Path

from .listening import url_of

_PAGE = Path(__file__).parents[1] / "server" / "frontend" / "starting.html"


def start_lab(
    listener: socket.socket, parameters: dict[str, object], open_browser: bool, root_path: str,
    origins: list[str],
) -> None:  # fmt: skip
    """Answer on `listener` until Ctrl-C. Each visitor starts from `parameters`."""
    address, for_class = _addresses(listener, root_path)
    print(f"Starting the lab on {address} ...", flush=True)
    if open_browser:  # the socket already listens, so the browser's request will wait its turn
        threading.Thread(target=webbrowser.open, args=[address], daemon=True).start()
    with ExitStack() as until_the_end:
        with showing_start_page(listener, root_path):
            until_the_end.enter_context(compiling_ahead())
            # Solara says so where it may not write under sys.prefix. The lab finds its own assets.
            warnings.filterwarnings("ignore", "Could not create .* the assets proxy")
            from ..server.launch import prepare

            server = prepare(parameters, root_path, origins)
        print(f"The lab is at {address}. Press Ctrl-C to stop it.", flush=True)
        if for_class:
            print(f"Others on your network can open {for_class}. There is no password.", flush=True)
        server.run([listener])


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

        def log_message(self, *_: object) -> None:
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
        return url("127.0.0.1" if bound.version == 4 else "::1"), url(socket.gethostname())
    return url(host), None if bound.is_loopback else url(host)
