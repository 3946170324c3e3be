"""A network file's text, with the options of `read_network` that the readers need."""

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
        """The text as a table. Only the readers of tables ask for it."""
        return Rows(tidy(self.text), self.path)


def advise(option: str, value: str) -> str:
    """How to give an option, both in the shell and in Python, for use in a message."""
    if option == "columns":
        return f"--network-columns {value} (the option columns)"
    return f'--network-{option} {value} ({option}="{value}")'
