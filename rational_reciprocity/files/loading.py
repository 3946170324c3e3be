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

# One term of a sum such as "0.9*rational + 0.1*my.py:Mimic". A number (1e+2) or a path (c++/my.py)
# may contain a plus, so a plus ends a term only after "rational", "bounded", ":Class" or a space.
# A match begins at the start of the text or at such a plus. Its group is the term, which runs to
# the next such plus, or else to the end of the text.
_MIX_TERM = re.compile(r"(?is)(?:^|\+)(.*?(?:rational|bounded|:\w+|\s)(?=\+)|.*)")


def read_agent_type(text: str, built_in: Mapping[str, type], folder: Path = Path()) -> type | Mix:
    """The class or the Mix in a text such as "0.9*rational + 0.1*mimics.py:Mimic".

    `built_in` has our agent classes by name, such as "rational". Paths are relative to `folder`.
    """
    classes = []
    shares = []
    for share, name in split_mix(text):
        if share is not None:
            shares.append(check_number(f"The share of {name}", parse_number(share), 0))
        if ":" in name or name.endswith(".py"):
            classes.append(load_class(name, folder))
        else:
            classes.append(built_in[match_name(name, built_in, "agent_type")])
    if shares and len(shares) < len(classes):
        raise ValueError(f"Give a share to every class in {text!r}, or to none.")
    return Mix(*classes, shares=shares or None) if len(classes) > 1 else classes[0]


def read_game(text: str, folder: Path = Path()) -> Any:
    """The name of a built-in game, or the Encounter in a text such as "hunt.py:Hunt"."""
    is_class = ":" in text or text.strip().endswith(".py")
    return PARAMETERS["game"].check(load_class(text, folder) if is_class else text)


def split_mix(text: str) -> list[tuple[str | None, str]]:
    """The share, if there is one, and the name of each class in the text."""
    terms = _MIX_TERM.findall(text.strip())
    if len(terms) > MAX_CLASSES:
        raise ValueError(f"A Mix takes at most {MAX_CLASSES} classes, not {len(terms):,}.")
    parts = (term.strip().rpartition("*") for term in terms)
    return [(share if star else None, name.strip()) for share, star, name in parts]


def names_classes(text: str) -> bool:
    """Whether an agent_type names a user's class or a mix, rather than one built-in type."""
    return bool(re.search(r"[:+*]|\.py\s*$", text))


def load_class(text: str, folder: Path = Path()) -> type:
    """Import the class named by "file.py:Class" or "package.module:Class". This runs its code."""
    return _load(text, folder, "class", lambda value: isinstance(value, type))


def load_function(text: str, folder: Path = Path()) -> Callable[..., object]:
    """Import the function named by "file.py:function" or "package.module:function"."""
    return _load(text, folder, "function", _is_function)


def _is_function(value: object) -> bool:
    return callable(value) and not isinstance(value, type)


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
    loaded = getattr(module, name, None)
    if not is_of_kind(loaded):
        others = [
            other
            for other, value in vars(module).items()
            if is_of_kind(value) and getattr(value, "__module__", None) == module.__name__
        ]
        raise ValueError(f"{source} has no {kind} {name}. It has: {', '.join(others) or 'none'}.")
    return loaded
