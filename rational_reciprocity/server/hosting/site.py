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
from .sockets import one_socket_per_page

RECONNECT_WINDOW = "5m"  # how long a model waits for a visitor whose connection dropped


def build_site(root_path: str, origins: Collection[str]) -> ASGIApp:
    """`root_path` and `origins` are the flags `--root-path` and `--allow-origin`."""
    _configure_solara(root_path)
    _accept_only_plain_events()
    # Solara reads its settings during this import, so the import must come after them.
    from solara.server.starlette import app as solara_app

    # Our routes go first. Solara's own route for scripts would fetch missing files from a CDN.
    scripts = Mount("/_solara/cdn", StaticFiles(directory=assets.folder()))
    solara_app.router.routes[:0] = [scripts, line.route()]
    site = one_socket_per_page(solara_app)
    site = _behind_proxy(site, root_path)
    return refusing_other_sites(site, origins)


def _behind_proxy(site: ASGIApp, root_path: str) -> ASGIApp:
    """Remove `root_path` from the start of a request's path, since only some proxies do so."""

    async def as_if_direct(scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "lifespan":
            path = without_prefix(scope["path"], root_path)
            # Solara reads this header only to warn, and fails if several proxies added to it.
            dropped = b"x-forwarded-host"
            headers = [(name, value) for name, value in scope["headers"] if name != dropped]
            scope = {**scope, "path": path, "headers": headers}
        await site(scope, receive, send)

    return as_if_direct


def without_prefix(path: str, root_path: str) -> str:
    """A request's path, without `root_path` if it begins with that. Only the latter has escapes."""
    prefix = unquote(root_path)
    if f"{path}/".startswith(f"{prefix}/"):
        return path.removeprefix(prefix) or "/"
    return path


def _configure_solara(root_path: str) -> None:
    settings = solara.server.settings
    settings.main.mode = "production"
    settings.kernel.threaded = True
    settings.kernel.cull_timeout = RECONNECT_WINDOW
    settings.theme.title = "Rational reciprocity"
    settings.theme.loader = "plain"
    settings.assets.extra_locations = [str(Path(__file__).parents[1] / "frontend" / "assets")]
    # Solara turns this off under VS Code, and the page would then load its scripts from a CDN.
    solara.settings.assets.proxy = True
    if root_path:
        settings.main.root_path = root_path
    # These warnings are about iframes, redirects and logins, none of which the lab has.
    warnings.filterwarnings("ignore", "Cookies with samesite|base url|Header x-forwarded-proto")
    os.environ["SOLARA_APP"] = app.__name__


def _accept_only_plain_events() -> None:
    """Patch ipyvue to ignore every message from a page that is not a plain event.

    Otherwise a visitor could make ipyvue instantiate any Python class, by naming it in a message.
    """
    original_handler = ipyvue.VueTemplate._handle_event

    def handle_plain_events(
        widget: object, source: object, content: object, buffers: object
    ) -> None:
        if isinstance(content, dict) and content.keys() <= {"event", "data"}:
            original_handler(widget, source, content, buffers)

    ipyvue.VueTemplate._handle_event = handle_plain_events
