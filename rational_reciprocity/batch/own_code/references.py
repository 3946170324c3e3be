"""How classes are written in tables and in commands."""

import hashlib
from pathlib import Path
from typing import NamedTuple

from ...files.loading import split_mix
from ...parameters import Mix

ClassOrMix = type | Mix
UNKNOWN_FILE = "FILE.py:"  # A class that was passed as an object is written FILE.py:Envious.


class Reference(NamedTuple):
    """How a command names a class or a Mix, such as "/home/me/agents.py:Envious"."""

    text: str  # with absolute paths, so that it works from any folder
    files: dict[str, str | None]  # the files that it names, each with a hash of its content


def spell(agent_type: ClassOrMix, names: list[str]) -> str:
    """The text form of a class or a Mix, with these names for its classes."""
    if not isinstance(agent_type, Mix):
        return names[0]
    has_equal_shares = len(set(agent_type.shares)) == 1
    if len(names) > 1 and has_equal_shares:
        return " + ".join(names)
    terms = [f"{share!r}*{name}" for share, name in zip(agent_type.shares, names, strict=True)]
    return " + ".join(terms)


def refer_to(agent_type: ClassOrMix, text: str, folder: Path) -> Reference:
    """The reference to an agent type that was read from `text`, whose paths start at `folder`."""
    names = []
    files = {}
    for _, piece in split_mix(text):
        source, colon, name = piece.rpartition(":")
        if source.endswith(".py"):
            source = str((folder / Path(source).expanduser()).resolve())
            files[source] = hash_file(source)
        names.append(source + colon + name)
    return Reference(spell(agent_type, names), files)


def hash_file(path: str) -> str | None:
    """A hash of the file's content, or None if it is missing or cannot be read."""
    try:
        is_file = Path(path).is_file()
        return hashlib.sha256(Path(path).read_bytes()).hexdigest()[:16] if is_file else None
    except OSError:
        return None
