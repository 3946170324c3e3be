"""Serve the lab over HTTP, as `reciprocity serve` does."""

import gc
import ipaddress
import logging
import socket
import threading
import webbrowser
from collections.abc import Collection
from contextlib import suppress
from typing import Any

import uvicorn

from . import app
from .hosting.site import build_site
from .session import Session
from .settings import Settings

MAX_MESSAGE_BYTES = 1_000_000
_OPEN_FILES = 4_096
_CHOOSE_KERNELS = ("equilibrium", "perception_noise", "recognition", "replacement_rate", "mutation")


def serve(
    listener: socket.socket,
    parameters: dict[str, Any],
    open_browser: bool,
    root_path: str = "",
    origins: Collection[str] = (),
) -> None:
    """Answer on `listener` until Ctrl-C. Each visitor starts from `parameters`."""
    _warm_up(Settings.from_python(**parameters))
    _allow_more_files()
    app.served_parameters.update(parameters)
    config = uvicorn.Config(
        build_site(root_path, origins),
        log_level="warning",
        loop="asyncio",
        ws_max_size=MAX_MESSAGE_BYTES,
        ws_per_message_deflate=False,  # the line compresses its replies, for less
        timeout_graceful_shutdown=1,
    )
    # A reply is several small packets. Without this the last waits 40 ms, and frames come at 20/s.
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    gc.freeze()  # collections then pass over the libraries, and take no time
    address, for_class = _addresses(listener, root_path)
    print(f"The lab is at {address}. Press Ctrl-C to stop it.", flush=True)
    if for_class:
        print(f"Others on your network can open {for_class}. There is no password.", flush=True)
    if open_browser:  # the socket already listens, so the browser's request will wait its turn
        threading.Thread(target=webbrowser.open, args=[address], daemon=True).start()
    _Server(config).run([listener])


class _Server(uvicorn.Server):
    async def shutdown(self, sockets: list[socket.socket] | None = None) -> None:
        logging.disable()  # each tab that is cut off, and not waited for, would leave a traceback
        await super().shutdown(sockets)


def _warm_up(settings: Settings) -> None:
    """Load the kernels of the scenarios and the usual controls before a visitor needs them."""
    # A fault in the owner's classes should stop the start, not each visitor.
    Session(settings).answer({"action": "advance", "value": 1, "view": {}})
    view = {"colouring": "cooperation", "prediction": True, "earnings": True, "link": True}
    plain = {name: value for name, value in settings.chosen.items() if name in _CHOOSE_KERNELS}
    for structure in ("lattice", "well_mixed", "small_world"):
        for fitness in ("exponential", "linear"):
            chosen = {"structure": structure, "fitness": fitness, "n_agents": 100}
            session = Session(Settings.from_python(**plain | chosen))
            session.answer({"action": "advance", "value": 1, "view": view})
            session.answer({"action": "look", "value": None, "view": {}})
    for action, value in (("scenario", "chaos"), ("advance", 1)):  # it has a rule of its own
        session.answer({"action": action, "value": value, "view": view})


def _allow_more_files() -> None:
    """A visitor takes five, and a program starts with room for 256 or 1,024 on most systems."""
    with suppress(ImportError, ValueError, OSError):
        import resource

        soft, hard = resource.getrlimit(resource.RLIMIT_NOFILE)
        wanted = _OPEN_FILES if hard == resource.RLIM_INFINITY else min(_OPEN_FILES, hard)
        if 0 <= soft < wanted:
            resource.setrlimit(resource.RLIMIT_NOFILE, (wanted, hard))


def _addresses(listener: socket.socket, root_path: str) -> tuple[str, str | None]:
    """The address for this machine's browser, and the one for others if they can connect."""
    host, port = listener.getsockname()[:2]
    bound = ipaddress.ip_address(host)

    def url(name: str) -> str:
        origin = f"http://[{name}]:{port}" if ":" in name else f"http://{name}:{port}"
        return f"{origin}{root_path}/" if root_path else origin

    if bound.is_unspecified:
        return url("127.0.0.1" if bound.version == 4 else "::1"), url(socket.gethostname())
    return url(host), None if bound.is_loopback else url(host)
