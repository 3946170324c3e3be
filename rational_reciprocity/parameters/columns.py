"""The names of the collected data. Scans and plots need them without importing Mesa."""

from collections.abc import Iterable

from ..games import Personality
from .mix import AgentType, Mix

SHARES = [f"{personality}s" for personality in Personality]
MEANS = ("cooperation", "mean_delta", "mean_payoff")
COLUMNS = (*MEANS, *SHARES)


def trait_columns(traits: Iterable[str]) -> dict[str, str]:
    """The columns that an agent class adds, each with the trait that it averages."""
    return {f"mean_{name}": name for name in traits if name not in ("delta", "cooperates")}


def share_columns(agent_type: AgentType | None) -> list[str]:
    """The columns that a Mix adds, one for each class."""
    return [f"share_{name}" for name in agent_type.names] if isinstance(agent_type, Mix) else []
