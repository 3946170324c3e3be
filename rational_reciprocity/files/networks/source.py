"""A network file's text, and what the user said of it."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

from ..text import tidy
from .rows import Rows


@dataclass
class Source:
    path: Path
    name: str  # of the file once it is unpacked
    text: str
    header: bool | None
    columns: Sequence[str | int] | None
    case: str | None
    tie: str | None = None  # the column or the relation that holds the ties
    keeps_all: bool = False  # whether the user has said that every row is a tie

    @cached_property
    def rows(self) -> Rows:
        return Rows(tidy(self.text), self.path)


def advise(option: str, value: str) -> str:
    """The same advice for the shell and for Python."""
    if option == "columns":
        return f"--network-columns {value} (the option columns)"
    return f'--network-{option} {value} ({option}="{value}")'
