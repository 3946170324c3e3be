"""Links that restore the parameters and the seed, such as `?v=1&R=3&seed=7`."""

from typing import Any
from urllib.parse import parse_qsl, urlencode

from ..checks import show
from .settings import Settings

VERSION = "1"
MAX_LENGTH = 2_000
_MOST_COMPLAINTS = 2


def write_link(settings: Settings) -> str:
    """The query, without its question mark."""
    values = {name: str(value).removesuffix(".0") for name, value in settings.essentials().items()}
    return urlencode({"v": VERSION} | values)


def read_link(query: str, start: Settings) -> tuple[Settings, str]:
    """What a query asks for, and a message about any part of it that was left out.

    `start` is what the lab shows without a link.
    """
    if len(query) > MAX_LENGTH:
        return start, f"The link was not used: it is longer than {MAX_LENGTH:,} characters."
    texts = dict(parse_qsl(query.removeprefix("?"), keep_blank_values=True))
    if (version := texts.pop("v", VERSION)) != VERSION:
        return start, f"The link was not used: it has format {show(version)}, not {VERSION}."

    chosen: dict[str, Any] = {}
    complaints = []
    for name, text in texts.items():
        try:
            chosen.update([start.read(name, text)])
        except ValueError as error:
            complaints.append(str(error).partition(" Choose from game,")[0])
    try:
        settings = start.starting_from(chosen) if chosen else start
    except ValueError as error:
        return start, f"The link was not used. {error}"
    if not complaints:
        return settings, ""
    return settings, f"Part of the link was left out. {' '.join(complaints[:_MOST_COMPLAINTS])}"
