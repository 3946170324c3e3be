"""Refuses a websocket that another site's page has opened.

A browser lets any page open a websocket to any server, but sends the page's address in the Origin
header. We compare that with the Host, X-Forwarded-Host and Forwarded headers. A page cannot set any
of these headers, so they can be trusted behind a proxy too.
"""

import logging
import re
from collections.abc import Collection
from functools import lru_cache
from typing import NamedTuple
from urllib.parse import urlsplit

from starlette import status
from starlette.datastructures import Headers
from starlette.types import ASGIApp, Receive, Scope, Send
from starlette.websockets import WebSocketClose

_logger = logging.getLogger(__name__)
_DEFAULT_PORTS = {"http": 80, "https": 443}
_FORWARDED_HOST = re.compile(r'(?:^|[;,])\s*host="?([^";,]+)', re.IGNORECASE)


class _Origin(NamedTuple):
    scheme: str
    hostname: str | None
    port: int | None


def refusing_other_sites(site: ASGIApp, allowed: Collection[str]) -> ASGIApp:
    """Wrap `site` so that only its own pages, and `allowed` origins, can open a websocket."""

    async def guarded(scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] == "websocket" and not is_welcome(Headers(scope=scope), allowed):
            _report(Headers(scope=scope)["origin"][:200])
            await WebSocketClose(status.WS_1008_POLICY_VIOLATION)(scope, receive, send)
        else:
            await site(scope, receive, send)

    return guarded


def is_welcome(headers: Headers, allowed: Collection[str]) -> bool:
    if "origin" not in headers:  # The client is a program, not a browser.
        return True
    origin = _parse_origin(headers["origin"])
    if not origin.hostname or origin.scheme not in _DEFAULT_PORTS:
        return False
    for host in _requested_hosts(headers):
        requested = _parse_origin(f"//{host.strip()}")
        # Many proxies leave out the port. The scheme is not compared, since a proxy may add https.
        if requested.hostname == origin.hostname and requested.port in (origin.port, None):
            return True
    return origin in map(_parse_origin, allowed)


def _requested_hosts(headers: Headers) -> list[str]:
    """Every host in the headers. One is what the browser asked for, unless a proxy hid it."""
    hosts = ",".join(headers.getlist("host") + headers.getlist("x-forwarded-host"))
    forwarded = ",".join(headers.getlist("forwarded"))
    return hosts.split(",") + _FORWARDED_HOST.findall(forwarded)


def _parse_origin(address: str) -> _Origin:
    try:
        url = urlsplit(address)
        return _Origin(url.scheme, url.hostname, url.port or _DEFAULT_PORTS.get(url.scheme))
    except ValueError:
        return _Origin("", None, None)


@lru_cache(maxsize=100)  # This warns only once for each origin, since a refused page keeps trying.
def _report(origin: str) -> None:
    # The advice may be pasted into a shell, so it repeats only an origin that is safe there.
    needs_no_quotes = re.fullmatch(r"https?://[\w.:-]+", origin, re.ASCII)
    _logger.warning(
        "Refused a connection from a page at %a. If that is the lab's own address behind a proxy, "
        "start the lab with --allow-origin %s",
        origin,
        origin if needs_no_quotes else "URL",
    )
