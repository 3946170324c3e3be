"""Find the classes and functions that were named in the shell or in a scan file."""

import importlib
import re
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

from ..checks import check_number, match_name
from ..parameters import PARAMETERS, Mix, parse_number
from ..parameters.mix import MAX_CLASSES
from .modules import import_file

# A plus separates classes only after a name or a space, since a path or a number may hold one.
_PIECE = re.compile(r"(?is)(?:^|\+)(.*?(?:rational|bounded|:\w+|\s)(?=\+)|.*)")


def read_agent_type(text: str, built_in: Mapping[str, type], folder: Path = Path()) -> type | Mix:
    """The class or the Mix in a text such as "0.9*rational + 0.1*mimics.py:Mimic"."""
    classes, shares = [], []
    for share, name in split_mix(text):
        if share is not None:
            shares.append(check_number(f"The share of {name}", parse_number(share), 0))
        if ":" in name or name.endswith(".py"):
            classes.append(load_class(name, folder))
        else:
            classes.append(built_in[match_name(name, built_in, "agent_type")])
    if shares and len(shares) < len(classes):
        raise ValueError(f"Give a share to every class in {text!r}, or to none.")
    return Mix(*classes, shares=shares or None) if classes[1:] else classes[0]


def read_game(text: str, folder: Path = Path()) -> Any:
    """The name of a built-in game, or the Encounter in a text such as "hunt.py:Hunt"."""
    is_class = ":" in text or text.strip().endswith(".py")
    return PARAMETERS["game"].check(load_class(text, folder) if is_class else text)


def split_mix(text: str) -> list[tuple[str | None, str]]:
    """The share, if there is one, and the name of each class in the text."""
    if len(pieces := _PIECE.findall(text.strip())) > MAX_CLASSES:
        raise ValueError(f"A Mix takes at most {MAX_CLASSES} classes, not {len(pieces):,}.")
    parts = (piece.strip().rpartition("*") for piece in pieces)
    return [(share if star else None, name.strip()) for share, star, name in parts]


def names_classes(text: str) -> bool:
    """Whether an agent_type is more than one of the built-in names."""
    return bool(re.search(r"[:+*]|\.py\s*$", text))


def load_class(text: str, folder: Path = Path()) -> type:
    """Import the class named by "file.py:Class" or "package.module:Class". This runs its code."""
    return _load(text, folder, "class", lambda value: isinstance(value, type))


def load_function(text: str, folder: Path = Path()) -> Callable[..., object]:
    """The same for "file.py:function"."""
    return _load(text, folder, "function", lambda f: callable(f) and not isinstance(f, type))


def _load(text: str, folder: Path, kind: str, is_of_kind: Callable[[object], bool]) -> Any:
    source, _, name = text.strip().rpartition(":")
    if not source or not name.isidentifier():
        example = "Class" if kind == "class" else kind
        raise ValueError(f"Cannot find a {kind} in {text!r}. Write it as file.py:{example}.")
    if source.endswith(".py"):
        source = str(folder / Path(source).expanduser())
    try:
        module = import_file(source) if source.endswith(".py") else importlib.import_module(source)
    except Exception as error:  # the user's code may raise anything
        raise ValueError(f"Cannot load {source}: {type(error).__name__}: {error}") from error
    found = getattr(module, name, None)
    if not is_of_kind(found):
        others = [
            key
            for key, value in vars(module).items()
            if is_of_kind(value) and getattr(value, "__module__", None) == module.__name__
        ]
        raise ValueError(f"{source} has no {kind} {name}. It has: {', '.join(others) or 'none'}.")
    return found
