"""Links that restore the parameters and the seed, such as `?v=1&R=3&seed=7`."""

from typing import Any
from urllib.parse import parse_qsl, urlencode

from ..checks import show
from ..model import ReciprocityModel
from ..parameters.sizes import DEFAULT_AGENTS
from .settings import Settings
from .sizes import CLASS_AGENTS, SIZES, default_size

VERSION = "1"
MAX_LENGTH = 2_000
_MOST_COMPLAINTS = 2


def write_link(settings: Settings) -> str:
    """The query, without its question mark."""
    values = settings.essentials()
    if _has_smaller_default(settings, vars(settings.parameters)) and "width" not in values:
        values["n_agents"] = settings.parameters.n_agents
    # A parameter called v is written v_, which reads as the same name.
    texts = {"v_" if name == "v" else name: _as_text(value) for name, value in values.items()}
    return urlencode({"v": VERSION} | texts)


def read_link(query: str, start: Settings) -> tuple[Settings, str]:
    """What a query asks for, and a message about any part of it that was left out.

    `start` is what the lab shows without a link.
    """
    if len(query) > MAX_LENGTH:
        return start, f"The link was not used: it is longer than {MAX_LENGTH:,} characters."
    texts = dict(parse_qsl(query.removeprefix("?"), keep_blank_values=True))
    is_copied = "v" in texts
    if (version := texts.pop("v", VERSION)) != VERSION:
        return start, f"The link was not used: it has format {show(version)}, not {VERSION}."

    chosen: dict[str, Any] = {}
    complaints = []
    for name, text in texts.items():
        try:
            chosen.update([start.read(name, text)])
        except ValueError as error:
            complaints.append(str(error).partition(" Choose from game,")[0])
    given = start.own | {name: value for name, value in chosen.items() if value is not None}
    if is_copied and chosen and not given.keys() & SIZES and _has_smaller_default(start, given):
        chosen["n_agents"] = CLASS_AGENTS
    try:
        settings = start.starting_from(chosen) if chosen else start
    except ValueError as error:
        return start, f"The link was not used. {error}"
    if not complaints:
        return settings, ""
    return settings, f"Part of the link was left out. {' '.join(complaints[:_MOST_COMPLAINTS])}"


def _has_smaller_default(settings: Settings, values: dict[str, Any]) -> bool:
    """In this format a class of the owner's has 2,500 agents, however quick it is."""
    if settings.model_class is not ReciprocityModel or "initial_delta" in settings.own:
        return False
    return isinstance(values.get("agent_type"), type) and default_size(values) == DEFAULT_AGENTS


def _as_text(value: Any) -> str:
    return value if isinstance(value, str) else str(value).lower().removesuffix(".0")
