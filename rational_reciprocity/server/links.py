"""Links that restore a run.

Version 1 holds the parameters and the seed, as in `?v=1&R=3&seed=7`. Version 2 adds the rest of
the recipe and the view, under names with a dot, which no parameter can have.

`write_run` and `read_run` handle a whole link of either version. They leave the parameters and
the seed to `write_link` and `read_link`.
"""

import base64
import json
import zlib
from difflib import get_close_matches
from typing import NamedTuple
from urllib.parse import parse_qsl, urlencode

from ..checks import is_spelling_of, show
from ..files.changes import check_generation
from ..files.saved_runs import NOT_STORED
from ..model import ReciprocityModel
from ..parameters import parse_number
from ..parameters.sizes import DEFAULT_AGENTS, SIZES
from .runs.recipe import Recipe
from .settings import MAX_TEXT, SPECS, Settings
from .sizes import CLASS_AGENTS, default_size

VERSIONS = ("1", "2")
MAX_LENGTH = 2_000  # characters of a link, apart from the changes
MAX_PACKED = 900_000  # characters of the changes in a link
MAX_UNPACKED = 4_000_000  # bytes of the changes as JSON
SPEEDS = (1, 3, 10, 30, 60, 100, 300, 1000, "top")  # generations a second
USUAL_SPEED = 60
_MOST_COMPLAINTS = 2
_OWN = ("game", "agent_type", "structure")
# How each field that version 2 adds begins.
_EXTRAS = ("run.generation=", "run.check=", "run.changes=", "view.colouring=", "view.speed=")


class Link(NamedTuple):
    """What a link holds: a run up to some generation, and how the page shows it."""

    recipe: Recipe
    generation: int = 0
    checksum: str = ""  # of that generation's measures
    colouring: str | None = None
    speed: object = USUAL_SPEED


def write_run(link: Link) -> str:
    """The whole query, without its question mark, in the lowest version that can hold it."""
    extras: dict[str, object] = {}
    if link.generation or link.recipe.changes:
        extras = {"run.generation": link.generation, "run.check": link.checksum}
    if link.colouring:
        extras["view.colouring"] = link.colouring
    if link.speed != USUAL_SPEED:
        extras["view.speed"] = link.speed
    settings = write_link(link.recipe.start)
    if not extras:
        return settings
    query = f"v=2{settings.removeprefix('v=1')}&{urlencode(extras)}"
    if not link.recipe.changes:
        return query
    changes = _pack(link.recipe)
    # Servers and proxies refuse a long address, but are never sent what follows a "#".
    separator = "#" if len(query) + len(changes) > MAX_LENGTH else "&"
    return f"{query}{separator}run.changes={changes}"


def read_run(query: str, start: Settings) -> tuple[Link | None, str]:
    """What a query asks for, if anything, and a message about any part that was left out."""
    settings_query, extras = _split_extras(query)
    try:
        settings, message = read_link(settings_query, start)
    except ValueError as error:
        return None, str(error)
    if settings is start and not extras:
        return None, message

    speed = parse_number(extras.get("view.speed", str(USUAL_SPEED)))
    if speed not in SPEEDS:
        choices = ", ".join(map(str, SPEEDS))
        message += f" The link's speed was left out: it is {show(speed)}, not one of {choices}."
        speed = USUAL_SPEED
    colouring = extras.get("view.colouring")
    try:
        generation = check_generation(parse_number(extras.get("run.generation", "0")))
        recipe = Recipe.from_json(settings, _unpack(extras.get("run.changes")))
        last = recipe.changes[-1].generation if recipe.changes else 0
        if last > generation:
            raise ValueError(f"It ends at generation {generation:,}, before a change at {last:,}.")
    except ValueError as error:
        message += f" The link's run was not replayed, and starts at generation 0. {error}"
        return Link(Recipe(settings), colouring=colouring, speed=speed), message.strip()
    return Link(recipe, generation, extras.get("run.check", ""), colouring, speed), message.strip()


def _split_extras(query: str) -> tuple[str, dict[str, str]]:
    """Split a query into the query of its settings, and the fields that version 2 adds."""
    query, _, fragment = query.removeprefix("?").partition("#")
    fields = query.split("&")
    if "v=2" not in fields:
        return query, {}
    if fragment.startswith(_EXTRAS):
        fields.append(fragment)
    settings_query = "&".join(field for field in fields if not field.startswith(_EXTRAS))
    extras_query = "&".join(field for field in fields if field.startswith(_EXTRAS))
    return settings_query, dict(parse_qsl(extras_query))


def write_link(settings: Settings) -> str:
    """A query of version 1, which holds only the settings at which a run starts."""
    values = settings.essentials()  # the seed, and each value that is not the default
    if _has_smaller_default(settings, vars(settings.parameters)) and "width" not in values:
        values["n_agents"] = settings.parameters.n_agents
    # A lab that lacks the user's game, class or network can then say so.
    own = [name for name in _OWN if name in settings.objects and name not in settings.chosen]
    values = dict.fromkeys(own, NOT_STORED) | values
    if "game" in own:
        values["game"] = _name_of_own_game(settings)
    # `v` is the version, so a parameter called v is written v_. Reading ignores underscores.
    texts = {"v_" if name == "v" else name: _as_text(value) for name, value in values.items()}
    return urlencode({"v": "1"} | texts)


def read_link(query: str, start: Settings) -> tuple[Settings, str]:
    """The settings in a query, and a message about any that were left out.

    `start` is what the lab shows without a link. Raises a ValueError if the link is of no use.
    """
    if refusal := refusal_of_game(query, start):
        raise ValueError(refusal)
    if len(query) > MAX_LENGTH:
        raise ValueError(f"The link was not used: it is longer than {MAX_LENGTH:,} characters.")
    texts = dict(parse_qsl(query.removeprefix("?"), keep_blank_values=True))
    if "game" in texts and texts["game"] == _name_of_own_game(start):
        texts["game"] = NOT_STORED
    is_written_by_lab = "v" in texts  # a link that someone typed need have no version
    version = texts.pop("v", "1")
    if version not in VERSIONS:
        raise ValueError(f"The link was not used: it has format {show(version)}, not 1 or 2.")

    chosen: dict[str, object] = {}
    complaints = []
    # The game is read first, since it can bring parameters of its own.
    game_first = sorted(texts.items(), key=lambda item: not is_spelling_of(item[0], "game"))
    for name, text in game_first:
        try:
            proper_name, value = start.of_game(chosen.get("game")).read(name, text)
            chosen[proper_name] = value
        except ValueError as error:
            complaints.append(str(error))
    # `objects` are the values that came from Python and cannot be typed, such as a user's class.
    given = start.objects | {name: value for name, value in chosen.items() if value is not None}
    has_size = any(name in given for name in SIZES)
    if is_written_by_lab and chosen and not has_size and _has_smaller_default(start, given):
        chosen["n_agents"] = CLASS_AGENTS
    try:
        settings = start.starting_from(chosen) if chosen else start
    except ValueError as error:
        raise ValueError(f"The link was not used. {error}") from None
    if not complaints:
        return settings, ""
    return settings, f"Part of the link was left out. {' '.join(complaints[:_MOST_COMPLAINTS])}"


def refusal_of_game(query: str, start: Settings) -> str:
    """Why the game that a query names cannot be played here, or "" if it can."""
    fields = parse_qsl(query.removeprefix("?").partition("#")[0], keep_blank_values=True)
    game = next((text for name, text in reversed(fields) if is_spelling_of(name, "game")), None)
    if game is None or game == _name_of_own_game(start):
        return ""
    try:
        start.read("game", game)
    except ValueError:
        kind, _, class_name = game.partition(".")
        if kind == NOT_STORED:
            which = f"own game {show(class_name)}" if class_name else "own game"
            return (
                f"This link is for someone's {which}, which this lab was not started with. "
                "Open it in the lab that it came from."
            )
        games = SPECS["game"].choices
        close = get_close_matches(game[:MAX_TEXT].casefold(), games, n=1)
        advice = f"Did you mean {close[0]!r}?" if close else "Ask for a link to one of its games."
        return f"This link is for the game {show(game)}, which this lab does not have. {advice}"
    return ""


def _name_of_own_game(settings: Settings) -> str | None:
    """What a link calls the game class that the lab was started with, such as "own.Gift"."""
    game = settings.objects.get("game")
    return f"{NOT_STORED}.{game.__name__}" if game else None


def _pack(recipe: Recipe) -> str:
    """The recipe's changes as JSON, compressed and then written in base 64."""
    text = json.dumps([change.to_json() for change in recipe.changes], separators=(",", ":"))
    compressed = zlib.compress(text.encode(), level=3)
    return base64.urlsafe_b64encode(compressed).decode().rstrip("=")


def _unpack(packed: str | None) -> object:
    """Undo `_pack`, within limits on the size, since a link may come from anyone."""
    if packed is None:
        return []
    if len(packed) > MAX_PACKED:
        raise ValueError(f"Its changes take more than {MAX_PACKED:,} characters.")
    try:
        stream = zlib.decompressobj()
        # `_pack` strips the padding, and the decoder ignores any "=" that it does not need.
        text = stream.decompress(base64.urlsafe_b64decode(packed + "=="), MAX_UNPACKED)
        if stream.eof:
            return json.loads(text)
    except (ValueError, RecursionError, zlib.error):
        text = b""
    if len(text) == MAX_UNPACKED:
        raise ValueError(f"Its changes unpack to more than {MAX_UNPACKED:,} bytes.")
    raise ValueError("Its changes are cut short or damaged. Copy the whole link again.")


def _has_smaller_default(settings: Settings, values: dict[str, object]) -> bool:
    """Whether a link without a size means 2,500 agents, though the lab's default is 10,000.

    Release 0.1.0 started every user's class with CLASS_AGENTS (2,500), and left that size out
    of its links. Those links must still give the same run, so a new link states its size.
    `default_size` tests for traits_only: only such a class gets DEFAULT_AGENTS (10,000).
    """
    if settings.model_class is not ReciprocityModel or "initial_delta" in settings.objects:
        return False
    return isinstance(values.get("agent_type"), type) and default_size(values) == DEFAULT_AGENTS


def _as_text(value: object) -> str:
    return value if isinstance(value, str) else str(value).lower().removesuffix(".0")
