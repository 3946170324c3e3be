"""The addresses at which students open the classroom: `--address`, or this machine's own."""

from urllib.parse import unquote, urlsplit

from ..checks import show
from ..server.classroom.proxies import OWN_PATHS, PublicAddress
from .interfaces import find_interfaces
from .listening import URL_PATH, is_web_address, url_of

_MAX_CHARACTERS = 200  # A longer address makes a QR code that is too fine to scan.


def check_address(text: str | None) -> PublicAddress:
    if text is None:
        return PublicAddress()
    problem = (
        f"--address must be one address, such as https://class.example.org/games, not {show(text)}."
    )
    if not is_web_address(text):
        raise ValueError(
            f"{problem} It needs https:// or http://, a host and, if any, a port from 1 to 65535."
        )
    if len(text) > _MAX_CHARACTERS:
        raise ValueError(f"{problem} It may have {_MAX_CHARACTERS} characters.")
    url = urlsplit(text)
    prefix = url.path.rstrip("/")
    if url.query or url.fragment or "@" in url.netloc or not URL_PATH.fullmatch(prefix):
        raise ValueError(f"{problem} Leave out any login, ? or #, and write a space as %20.")
    first_segment = unquote(prefix).removeprefix("/").partition("/")[0]
    if first_segment in OWN_PATHS:
        raise ValueError(
            f"The classroom needs /{first_segment} for itself. "
            "Begin the path of --address with another word, such as /games."
        )
    return PublicAddress(f"{url.scheme}://{url.netloc}", prefix)


def students_addresses(bound_host: str, port: int, public: PublicAddress) -> dict[str, str]:
    """Each URL that students may open, with the name of its network. The best comes first."""
    if public.origin:
        path = f"{public.prefix}/" if public.prefix else ""  # Many proxies insist on the slash.
        return {public.origin + path: ""}
    return {url_of(each.address, port): each.name for each in find_interfaces(bound_host)}
