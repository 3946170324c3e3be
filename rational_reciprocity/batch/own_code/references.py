"""How classes are written in tables and in commands."""

import hashlib
from pathlib import Path
from typing import Any, NamedTuple

from ...files.loading import split_mix
from ...parameters import Mix


class Reference(NamedTuple):
    text: str  # for a shell in any folder
    files: dict[str, str | None]  # the files that it names, each with a hash of its content


def spell(agent_type: Any, names: list[str]) -> str:
    """The text form of a class or a Mix, with these names for its classes."""
    if not isinstance(agent_type, Mix):
        return names[0]
    if names[1:] and len(set(agent_type.shares)) == 1:
        return " + ".join(names)
    return " + ".join(f"{s!r}*{name}" for s, name in zip(agent_type.shares, names, strict=True))


def refer_to(agent_type: Any, text: str, folder: Path) -> Reference:
    """What was read from `text`, with whole paths."""
    names, files = [], {}
    for _, piece in split_mix(text):
        source, colon, name = piece.rpartition(":")
        if source.endswith(".py"):
            source = str((folder / Path(source).expanduser()).resolve())
            files[source] = hash_file(source)
        names.append(source + colon + name)
    return Reference(spell(agent_type, names), files)


def hash_file(path: str) -> str | None:
    try:
        is_file = Path(path).is_file()
        return hashlib.sha256(Path(path).read_bytes()).hexdigest()[:16] if is_file else None
    except OSError:
        return None
