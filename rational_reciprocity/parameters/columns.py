"""The names of the collected data. Scans and plots need them without importing Mesa."""

from __future__ import annotations

from collections.abc import Iterable
from typing import TYPE_CHECKING

from ..games import Personality
from .games import encounter_of
from .mix import AgentType, Mix

if TYPE_CHECKING:
    import pandas as pd

SHARES = [f"{personality}s" for personality in Personality]
MEANS = ("cooperation", "mean_delta", "mean_payoff")
COLUMNS = (*MEANS, *SHARES)


def game_columns(game: object) -> list[str]:
    """The columns that this game has beside the MEANS."""
    if (encounter := encounter_of(game)) is None:
        return SHARES
    return ["unsettled"] if encounter.counts_unsettled else []


def trait_columns(traits: Iterable[str]) -> dict[str, str]:
    """The columns that an agent class adds, each with the trait that it averages."""
    return {f"mean_{name}": name for name in traits if name not in ("delta", "cooperates")}


def count_where_missing(rows: pd.DataFrame) -> dict[str, int]:
    """The columns that lack values, each with the number that it has.

    One of our own that is wholly empty does not apply, as δ does not to bounded agents.
    """
    counts = {str(name): int(count) for name, count in rows.count().items() if count < len(rows)}
    return {name: count for name, count in counts.items() if count or name not in COLUMNS}


def share_columns(agent_type: AgentType | None) -> list[str]:
    """The columns that a Mix adds, one for each class."""
    return [f"share_{name}" for name in agent_type.names] if isinstance(agent_type, Mix) else []
