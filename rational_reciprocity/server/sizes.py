"""How many agents the lab starts with, and the limits that keep a shared server quick."""

from collections.abc import Mapping

import numpy as np

from ..parameters import Parameters
from ..parameters.sizes import DEFAULT_AGENTS, NETWORKS, is_graph
from ..plots.layouts import count_links
from ..simulation.hooks.overrides import all_traits_only, why_objects

MAX_AGENTS = 40_000
MAX_SLOW_AGENTS = 10_000  # where Python loops over the agents, to draw a graph or call hooks
MAX_LINKS = 50_000
CLASS_AGENTS = 2_500  # few enough to call a user's hooks in every game, and still run smoothly

_NETWORK_AGENTS = 1_000  # few enough to tell apart in the picture
_NETWORK_ADVICE = "Use a part of the network, or run it without the lab, as `reciprocity run` does."


def default_size(values: Mapping[str, object]) -> int | None:
    """The number of agents if none is given, or None for a graph, which has its own size."""
    if is_graph(values.get("structure")):
        return None
    deltas = values.get("initial_delta")
    if isinstance(deltas, np.ndarray):
        return len(deltas)
    if values.get("structure") in NETWORKS:
        return _NETWORK_AGENTS
    return DEFAULT_AGENTS if all_traits_only(values.get("agent_type")) else CLASS_AGENTS


def check_size(parameters: Parameters) -> None:
    """Raise a ValueError if the run has more agents or links than the lab takes."""
    most, described = _agent_limit(parameters)
    n_agents = parameters.n_agents
    is_own_network = is_graph(parameters.structure)
    if n_agents > most:
        problem = f"The lab takes at most {most:,} {described}. This run has {n_agents:,}."
        raise ValueError(f"{problem} {_NETWORK_ADVICE}" if is_own_network else problem)
    links = count_links(parameters)
    if links > MAX_LINKS:
        advice = _NETWORK_ADVICE if is_own_network else "Use fewer agents or a lower degree."
        raise ValueError(f"The lab draws at most {MAX_LINKS:,} links, not {links:,}. {advice}")


def _agent_limit(parameters: Parameters) -> tuple[int, str]:
    """The most agents that the lab takes, and words for the agents that this limit is about."""
    traits_only = all_traits_only(parameters.agent_type)
    # `why_objects` is the reason, if any, why these parameters make remembered answers useless.
    asks_every_game = not traits_only or why_objects(parameters)
    if asks_every_game and parameters.updating != "synchronous":  # about eight times slower
        return CLASS_AGENTS, f"of these agents with {parameters.updating} timing"
    if not traits_only:
        return MAX_SLOW_AGENTS, "agents of your own class, unless it says traits_only = True"
    if asks_every_game:
        return MAX_SLOW_AGENTS, "of these agents where each game needs a question"
    if parameters.structure in ("lattice", "well_mixed"):
        return MAX_AGENTS, "agents"
    return MAX_SLOW_AGENTS, "agents in this structure"


def engine_note(parameters: Parameters) -> str:
    """Say why traits_only classes, which are usually quick, are slow with these parameters."""
    reason = all_traits_only(parameters.agent_type) and why_objects(parameters)
    if not reason:
        return ""
    advice = " Fewer agents run faster." if parameters.n_agents > CLASS_AGENTS else ""
    return f"Each agent is now asked about every game, which is slow: {reason}.{advice}"
