"""The names of the collected data. Scans and plots need them without importing Mesa."""

from __future__ import annotations

from collections.abc import Iterable
from typing import TYPE_CHECKING

from ..games import Personality
from .mix import AgentType, Mix

if TYPE_CHECKING:
    import pandas as pd

SHARES = [f"{personality}s" for personality in Personality]  # how many agents have each
MEANS = ("cooperation", "mean_delta", "mean_payoff")
COLUMNS = (*MEANS, *SHARES)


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
