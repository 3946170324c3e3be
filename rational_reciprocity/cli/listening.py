"""The addresses of `serve` and `classroom`: their flags and checks, and the listening socket."""

import argparse
import errno
import re
import socket
from urllib.parse import urlsplit

MAX_PORT = 65_535
# Any number of "/segment". A segment has plain characters and %XX escapes, and is not only dots.
URL_PATH = re.compile(r"(/(?!\.+(/|$))([\w.~@+=,-]|%[0-9A-Fa-f]{2})+)*", re.ASCII)


def add_address_flags(parser: argparse.ArgumentParser, port: int) -> None:
    parser.add_argument(
        "--host",
        default="127.0.0.1",
        help="address to listen on; 0.0.0.0 serves a class (default: this machine only)",
    )
    parser.add_argument(
        "--port", default=str(port), metavar="N", help=f"the port; 0 for any (default: {port})"
    )
    parser.add_argument("--no-browser", action="store_true", help="do not open a browser")


def url_of(host: str, port: int) -> str:
    return f"http://[{host}]:{port}" if ":" in host else f"http://{host}:{port}"


def own_host(bound_host: str) -> str:
    """The address at which this machine's own browser reaches a socket on `bound_host`."""
    return {"0.0.0.0": "127.0.0.1", "::": "::1"}.get(bound_host, bound_host)


def is_web_address(text: str) -> bool:
    """Whether `text` begins with http or https, a plain host and, if any, a possible port."""
    try:
        url = urlsplit(text)
        port = url.port  # This raises a ValueError unless the port is absent or from 0 to 65535.
    except ValueError:
        return False
    has_plain_host = bool(re.fullmatch(r"[a-z0-9_.:-]+", url.hostname or ""))
    return url.scheme in ("http", "https") and has_plain_host and port != 0


def listen(host: str, port: int) -> socket.socket:
    """Open a listening socket, or raise a ValueError that says what to try instead."""
    wrong_host = (
        f"Cannot listen on {host!r}, which must be an address of this machine. "
        "To serve a class, use --host 0.0.0.0."
    )
    if not host.strip():  # A socket would take an empty host to mean every address.
        raise ValueError(wrong_host)
    try:
        family = socket.AF_INET6 if ":" in host else socket.AF_INET
        return socket.create_server((host, port), family=family)
    except (OSError, TypeError) as error:
        messages = {
            errno.EADDRINUSE: f"Port {port} is in use, perhaps by another lab. Stop that one, "
            "or choose another port with --port; --port 0 takes any free one.",
            errno.EACCES: f"You may not use port {port}. Try --port 8765.",
        }
        raise ValueError(messages.get(getattr(error, "errno", 0), wrong_host)) from None
