"""How many agents the lab starts with, and the limits that keep a shared server quick."""

from collections.abc import Mapping

import numpy as np

from ..parameters import Parameters
from ..parameters.sizes import DEFAULT_AGENTS, NETWORKS, is_graph
from ..plots.layouts import count_links
from ..simulation.hooks.overrides import all_traits_only, why_objects

MAX_AGENTS = 40_000
MAX_SLOW_AGENTS = 10_000  # where Python visits every agent: in a graph, or to ask it
MAX_LINKS = 50_000
CLASS_AGENTS = 2_500  # few enough to ask about every game, and still run smoothly

_NETWORK_AGENTS = 1_000  # few enough to tell apart in the picture


def default_size(values: Mapping[str, object]) -> int | None:
    """The number of agents if none is given, or None for a graph, which has its own size."""
    if is_graph(values.get("structure")):
        return None
    if isinstance(deltas := values.get("initial_delta"), np.ndarray):
        return len(deltas)
    if values.get("structure") in NETWORKS:
        return _NETWORK_AGENTS
    return DEFAULT_AGENTS if all_traits_only(values.get("agent_type")) else CLASS_AGENTS


def check_size(parameters: Parameters) -> None:
    n, structure = parameters.n_agents, parameters.structure
    most, what = MAX_SLOW_AGENTS, "agents in this structure"
    if not all_traits_only(parameters.agent_type):
        what = "agents of your own class, unless it says traits_only = True"
    elif why_objects(parameters):
        what = "of these agents where each game needs a question"
    elif structure in ("lattice", "well_mixed"):
        most, what = MAX_AGENTS, "agents"
    is_asked = not all_traits_only(parameters.agent_type) or why_objects(parameters)
    if is_asked and parameters.updating != "synchronous":  # asynchronous takes eight times as long
        most, what = CLASS_AGENTS, f"of these agents with {parameters.updating} timing"
    if n > most:
        raise ValueError(f"The lab takes at most {most:,} {what}. This run has {n:,}.")
    if (links := count_links(parameters)) > MAX_LINKS:
        raise ValueError(
            f"The lab draws at most {MAX_LINKS:,} links, not {links:,}. "
            "Use fewer agents or a lower degree."
        )


def engine_note(parameters: Parameters) -> str:
    """Say why traits_only classes, which are usually quick, are slow with these parameters."""
    if not (all_traits_only(parameters.agent_type) and (reason := why_objects(parameters))):
        return ""
    advice = " Fewer agents run faster." if parameters.n_agents > CLASS_AGENTS else ""
    return f"Each agent is now asked about every game, which is slow: {reason}.{advice}"
