"""Refuses a websocket that another site's page has opened.

A browser lets any page connect to any server, but names that page's origin. The page can set
neither that header nor those that name the host, so these can be trusted from a proxy too.
"""

import logging
import re
from collections.abc import Collection
from functools import lru_cache
from urllib.parse import urlsplit

from starlette.datastructures import Headers
from starlette.types import ASGIApp, Receive, Scope, Send
from starlette.websockets import WebSocketClose

_logger = logging.getLogger(__name__)
_DEFAULT_PORTS = {"http": 80, "https": 443}
_FORWARDED_HOST = re.compile(r'(?:^|[;,])\s*host="?([^";,]+)', re.IGNORECASE)


def refusing_other_sites(site: ASGIApp, allowed: Collection[str]) -> ASGIApp:
    async def guarded(scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] == "websocket" and not is_welcome(Headers(scope=scope), allowed):
            _report(Headers(scope=scope)["origin"][:200])
            await WebSocketClose(code=1008)(scope, receive, send)
        else:
            await site(scope, receive, send)

    return guarded


def is_welcome(headers: Headers, allowed: Collection[str]) -> bool:
    if "origin" not in headers:  # a program, not a page
        return True
    origin = _parts(headers["origin"])
    scheme, name, port = origin
    if not name or scheme not in _DEFAULT_PORTS:
        return False
    # Many proxies leave out the port, and one that adds https changes the scheme.
    asked_for = {_parts(f"//{host.strip()}")[1:] for host in _hosts(headers)}
    return bool(asked_for & {(name, port), (name, None)}) or origin in map(_parts, allowed)


def _hosts(headers: Headers) -> list[str]:
    """The host that the browser asked for is among these, unless a proxy hides it."""
    forwarded = _FORWARDED_HOST.findall(",".join(headers.getlist("forwarded")))
    listed = ",".join([*headers.getlist("host"), *headers.getlist("x-forwarded-host")])
    return [*listed.split(","), *forwarded]


def _parts(address: str) -> tuple[str, str | None, int | None]:
    try:
        url = urlsplit(address)
        return url.scheme, url.hostname, url.port or _DEFAULT_PORTS.get(url.scheme)
    except ValueError:
        return "", None, None


@lru_cache(maxsize=100)  # once for each, since a refused page keeps trying
def _report(origin: str) -> None:
    needs_no_quotes = re.fullmatch(r"https?://[\w.:-]+", origin, re.ASCII)
    _logger.warning(
        "Refused a connection from a page at %a. If that is the lab's own address behind a proxy, "
        "start the lab with --allow-origin %s",
        origin,
        origin if needs_no_quotes else "URL",
    )
