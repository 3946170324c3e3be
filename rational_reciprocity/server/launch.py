"""Serve the lab over HTTP, as `reciprocity serve` does."""

import gc
import ipaddress
import os
import socket
import threading
import warnings
import webbrowser
from pathlib import Path
from typing import Any

import ipyvue
import solara.server.settings
import uvicorn
from starlette.routing import Mount
from starlette.staticfiles import StaticFiles

from . import app
from .session import Session
from .settings import Settings

MAX_MESSAGE_BYTES = 1_000_000
RECONNECT_WINDOW = "5m"  # how long a model waits for a visitor whose connection dropped
_CHOOSE_KERNELS = ("equilibrium", "perception_noise", "recognition", "replacement_rate", "mutation")


def serve(listener: socket.socket, parameters: dict[str, Any], open_browser: bool) -> None:
    """Answer on `listener` until Ctrl-C. Each visitor starts from `parameters`."""
    _warm_up(Settings.from_python(**parameters))
    app.served_parameters.update(parameters)
    config = uvicorn.Config(
        _solara_server(),
        log_level="warning",
        loop="asyncio",
        ws_max_size=MAX_MESSAGE_BYTES,
        timeout_graceful_shutdown=1,
    )
    # A reply is several small packets. Without this the last waits 40 ms, and frames come at 20/s.
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    gc.freeze()  # collections then pass over the libraries, and take no time
    address, for_class = _addresses(listener)
    print(f"The lab is at {address}. Press Ctrl-C to stop it.", flush=True)
    if for_class:
        print(f"Others on your network can open {for_class}. There is no password.", flush=True)
    if open_browser:  # the socket already listens, so the browser's request will wait its turn
        threading.Thread(target=webbrowser.open, args=[address], daemon=True).start()
    uvicorn.Server(config).run([listener])


def _warm_up(settings: Settings) -> None:
    """Load the kernels of the scenarios and the usual controls before a visitor needs them."""
    # A fault in the owner's classes should stop the start, not each visitor.
    Session(settings).answer({"action": "advance", "value": 1, "view": {}})
    view = {"colouring": "cooperation", "prediction": True}
    plain = {name: value for name, value in settings.chosen.items() if name in _CHOOSE_KERNELS}
    for structure in ("lattice", "well_mixed", "small_world"):
        for fitness in ("exponential", "linear"):
            chosen = {"structure": structure, "fitness": fitness, "n_agents": 100}
            session = Session(Settings.from_python(**plain | chosen))
            session.answer({"action": "advance", "value": 1, "view": view})
            session.answer({"action": "look", "value": None, "view": {}})


def _solara_server() -> Any:
    """Solara's own server, less what a shared machine should not offer."""
    settings = solara.server.settings
    settings.main.mode = "production"
    settings.kernel.cull_timeout = RECONNECT_WINDOW
    settings.theme.title = "Rational reciprocity"
    settings.theme.loader = "plain"
    settings.assets.extra_locations = [str(Path(__file__).parent / "frontend" / "assets")]
    warnings.filterwarnings("ignore", "Cookies with samesite")  # only matters inside an iframe
    os.environ["SOLARA_APP"] = app.__name__
    from solara.server.starlette import app as server  # reads the settings as it is imported

    # Solara would fetch any file that it lacks from a CDN, and ipyvue would build any class that
    # a message names. The lab needs neither.
    assets = Mount("/_solara/cdn", StaticFiles(directory=settings.assets.proxy_cache_dir))
    server.router.routes.insert(0, assets)
    handle = ipyvue.VueTemplate._handle_event

    def handle_plain_events(widget: Any, source: Any, content: Any, buffers: Any) -> None:
        if isinstance(content, dict) and content.keys() <= {"event", "data"}:
            handle(widget, source, content, buffers)

    ipyvue.VueTemplate._handle_event = handle_plain_events
    return server


def _addresses(listener: socket.socket) -> tuple[str, str | None]:
    """The address for this machine's browser, and the one for others if they can connect."""
    host, port = listener.getsockname()[:2]
    bound = ipaddress.ip_address(host)

    def url(name: str) -> str:
        return f"http://[{name}]:{port}" if ":" in name else f"http://{name}:{port}"

    if bound.is_unspecified:
        return url("127.0.0.1" if bound.version == 4 else "::1"), url(socket.gethostname())
    return url(host), None if bound.is_loopback else url(host)
