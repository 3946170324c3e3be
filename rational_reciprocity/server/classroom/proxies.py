"""Serves the classroom at the address of a proxy or a tunnel, which `--address` gives.

A proxy's requests may look exactly like those of this machine's own browser. So nothing depends on
where a request comes from, or on what the proxy says about it.
"""

from typing import NamedTuple
from urllib.parse import urlsplit

from starlette.types import ASGIApp, Receive, Scope, Send

from ..hosting.site import without_prefix

# How the classroom's own paths begin. A proxy's prefix could not be told from these.
OWN_PATHS = ("key", "lab", "pages", "socket", "teacher")
_SECURE_SCHEMES = {"http": "https", "websocket": "wss"}


class PublicAddress(NamedTuple):
    """What browsers see of a proxy. The defaults stand for a classroom that has none."""

    origin: str = ""  # such as "https://class.example.org"
    prefix: str = ""  # such as "/games"

    @property
    def is_secure(self) -> bool:
        return urlsplit(self.origin).scheme == "https"


def behind_proxy(site: ASGIApp, address: PublicAddress) -> ASGIApp:
    """Hand `site` each request without the prefix, which only some proxies remove."""

    async def as_if_direct(scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "lifespan":
            scope = {**scope, "path": without_prefix(scope["path"], address.prefix)}
            if address.is_secure:  # The lab's cookie is Secure only if the scheme is.
                scope["scheme"] = _SECURE_SCHEMES[scope["type"]]
        await site(scope, receive, send)

    return as_if_direct
