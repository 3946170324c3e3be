"""The web application of `reciprocity serve`: Solara's own, set up for a shared machine."""

import os
import warnings
from collections.abc import Collection
from pathlib import Path
from urllib.parse import unquote

import ipyvue
import solara.server.settings
import solara.settings
from starlette.routing import Mount
from starlette.staticfiles import StaticFiles
from starlette.types import ASGIApp, Receive, Scope, Send

from .. import app
from . import assets, line
from .origins import refusing_other_sites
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
    return refusing_other_sites(_behind_proxy(one_socket_a_page(site), root_path), origins)


def _behind_proxy(site: ASGIApp, root_path: str) -> ASGIApp:
    """Some proxies take `root_path` off a request and some leave it on. Both reach `site`."""
    prefix = unquote(root_path)

    async def without_prefix(scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "lifespan":
            path = scope["path"]
            if f"{path}/".startswith(f"{prefix}/"):
                path = path.removeprefix(prefix) or "/"
            # Solara reads this header only to warn, and fails if several proxies added to it.
            headers = [each for each in scope["headers"] if each[0] != b"x-forwarded-host"]
            scope = {**scope, "path": path, "headers": headers}
        await site(scope, receive, send)

    return without_prefix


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
    """Drop all of a page's messages but events, since ipyvue builds any class that one names."""
    handle = ipyvue.VueTemplate._handle_event

    def handle_plain_events(
        widget: object, source: object, content: object, buffers: object
    ) -> None:
        if isinstance(content, dict) and content.keys() <= {"event", "data"}:
            handle(widget, source, content, buffers)

    ipyvue.VueTemplate._handle_event = handle_plain_events
