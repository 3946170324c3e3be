"""The names of the collected data. Scans and plots need them without importing Mesa."""

from __future__ import annotations

import re
from collections.abc import Iterable
from typing import TYPE_CHECKING, NamedTuple

from ..games import Personality
from .mix import AgentType, Mix

if TYPE_CHECKING:
    import pandas as pd

SHARES = [f"{personality}s" for personality in Personality]  # how many agents have each
MEANS = ("cooperation", "mean_delta", "mean_payoff")
COLUMNS = (*MEANS, *SHARES)

# What a player in each role is called. Where all players have one role, it has no name.
ROLE_TITLES = {
    "": "player",
    "leader": "leader",
    "follower": "follower",
    "first": "first player",
    "second": "second player",
}
_ROLE_NAMES = "|".join(filter(None, ROLE_TITLES))
_MOVE_COLUMN = re.compile(rf"(?:(?P<role>{_ROLE_NAMES})_)?(?:mean_move|plays_(?P<move>.+))")


class MoveColumn(NamedTuple):
    """A column with the share of a role's players who make one `move`, or with their mean move."""

    role: str
    move: str | None = None

    @staticmethod
    def named(name: object) -> MoveColumn | None:
        """The column that would have this name, if there is one."""
        match = _MOVE_COLUMN.fullmatch(str(name))
        return MoveColumn(match["role"] or "", match["move"]) if match else None

    @property
    def name(self) -> str:
        measure = "mean_move" if self.move is None else f"plays_{self.move}"
        return f"{self.role}_{measure}" if self.role else measure

    @property
    def title(self) -> str:
        """Plain text, in which a move keeps its capitals."""
        if not self.role:
            return "Mean move" if self.move is None else f"Plays {self.move}"
        player = ROLE_TITLES[self.role].capitalize()
        return f"{player}'s mean move" if self.move is None else f"{player} plays {self.move}"


def trait_columns(traits: Iterable[str]) -> dict[str, str]:
    """The columns that an agent class adds, each with the trait that it averages."""
    return {f"mean_{name}": name for name in traits if name not in ("delta", "cooperates")}


def count_where_missing(rows: pd.DataFrame) -> dict[str, int]:
    """For each column that has missing values, the number of values that are present.

    A built-in column that is wholly empty is left out. It does not apply to the run, as
    `mean_delta` does not apply to bounded agents.
    """
    counts = {str(name): int(count) for name, count in rows.count().items() if count < len(rows)}
    return {name: count for name, count in counts.items() if count or name not in COLUMNS}


def share_columns(agent_type: AgentType | None) -> list[str]:
    """The columns that a Mix adds, one for each class."""
    return [f"share_{name}" for name in agent_type.names] if isinstance(agent_type, Mix) else []
