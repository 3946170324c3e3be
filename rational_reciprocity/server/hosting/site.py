"""The web application of `reciprocity serve`: Solara's own, set up for a shared machine."""

import os
import warnings
from collections.abc import Collection
from pathlib import Path
from typing import Any

import ipyvue
import solara.server.settings
import solara.settings
from starlette.routing import Mount
from starlette.staticfiles import StaticFiles
from starlette.types import ASGIApp

from .. import app
from . import assets, line
from .origins import refusing_other_sites
from .proxies import behind_proxy
from .sockets import one_socket_a_page

RECONNECT_WINDOW = "5m"  # how long a model waits for a visitor whose connection dropped


def build_site(root_path: str, origins: Collection[str]) -> ASGIApp:
    """`root_path` and `origins` are the flags `--root-path` and `--allow-origin`."""
    _configure_solara(root_path)
    _accept_only_plain_events()
    from solara.server.starlette import app as site  # reads the settings as it is imported

    # Solara would fetch any file that it lacks from a CDN.
    scripts = Mount("/_solara/cdn", StaticFiles(directory=assets.folder()))
    site.router.routes[:0] = [scripts, line.route()]
    return refusing_other_sites(behind_proxy(one_socket_a_page(site), root_path), origins)


def _configure_solara(root_path: str) -> None:
    settings = solara.server.settings
    settings.main.mode = "production"
    settings.kernel.threaded = True
    settings.kernel.cull_timeout = RECONNECT_WINDOW
    settings.theme.title = "Rational reciprocity"
    settings.theme.loader = "plain"
    settings.assets.extra_locations = [str(Path(__file__).parents[1] / "frontend" / "assets")]
    solara.settings.assets.proxy = True  # off in VS Code, where the page would then ask a CDN
    if root_path:
        settings.main.root_path = root_path
    # These bear on iframes, redirects and logins, of which the lab has none.
    warnings.filterwarnings("ignore", "Cookies with samesite|base url|Header x-forwarded-proto")
    os.environ["SOLARA_APP"] = app.__name__


def _accept_only_plain_events() -> None:
    """ipyvue would build any class that a message names."""
    handle = ipyvue.VueTemplate._handle_event

    def handle_plain_events(widget: Any, source: Any, content: Any, buffers: Any) -> None:
        if isinstance(content, dict) and content.keys() <= {"event", "data"}:
            handle(widget, source, content, buffers)

    ipyvue.VueTemplate._handle_event = handle_plain_events
