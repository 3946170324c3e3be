"""Works out a population's size from the parameters, and refuses one that is too large."""

from __future__ import annotations

import logging
import math
import sys
from typing import TYPE_CHECKING, Any
from weakref import WeakSet

import numpy as np

if TYPE_CHECKING:
    import networkx as nx

DEFAULT_AGENTS = 10_000
MAX_AGENTS = 16_000_000
MAX_AGENT_OBJECTS = 1_000_000  # Mesa agents and NetworkX nodes take hundreds of bytes each
MAX_GENERATED_EDGES = 4_000_000
MIN_SIDE = 3  # on a narrower periodic lattice, left and right are the same neighbour
_MOORE_DEGREE = 8
_GB_PER_TRAIT_AND_AGENT = 16e-9  # a float64 for the parent, and one for the offspring

LATTICES = ("lattice", "moore_lattice")
NETWORKS = ("small_world", "scale_free", "random_regular")
SIZES = ("n_agents", "width", "height")

_seen_graphs: WeakSet[nx.Graph] = WeakSet()


def is_graph(value: object) -> bool:
    """Whether the value is a NetworkX graph. This avoids importing NetworkX, which is slow."""
    return "networkx" in sys.modules and isinstance(value, sys.modules["networkx"].Graph)


def check_graph(graph: nx.Graph) -> None:
    """Refuse a directed graph, and warn once that a graph's weights are ignored."""
    if graph.is_directed():
        raise ValueError("The graph is directed, but games are mutual. Use graph.to_undirected().")
    if graph not in _seen_graphs:  # one warning is enough for all its runs
        _seen_graphs.add(graph)
        weights = (data.get("weight", 1) for *_, data in graph.edges(data=True) if data)
        if any(np.any(weight != 1) for weight in weights):
            logging.getLogger(__name__).warning(
                "The graph's weights are not used; every edge is one game."
            )


def resolve_size(
    structure: str | nx.Graph, n_agents: int | None, width: int | None, height: int | None
) -> dict[str, Any]:
    """Work out n_agents, width and height from those that were given."""
    if width or height:
        width, height = _both_sides(n_agents, width, height)
        n_agents = width * height
    if is_graph(structure):
        n_agents = _count_nodes(structure, n_agents)
    n_agents = n_agents or DEFAULT_AGENTS
    if n_agents > MAX_AGENTS:
        raise ValueError(f"{n_agents:,} agents are too many. The limit is {MAX_AGENTS:,}.")
    if structure not in LATTICES:
        width = height = None
    elif not width:
        width = height = _square_side(n_agents)
    return {"n_agents": n_agents, "width": width, "height": height}


def check_network_size(structure: str | nx.Graph, n_agents: int, degree: int) -> None:
    """Refuse a network that its generator cannot make, or not in reasonable time and memory."""
    if is_graph(structure) or structure in ("lattice", "well_mixed"):
        return
    if structure == "moore_lattice":
        degree = _MOORE_DEGREE
    max_agents = min(MAX_AGENT_OBJECTS, 2 * MAX_GENERATED_EDGES // degree)
    if n_agents > max_agents:
        raise ValueError(
            f"{n_agents:,} agents are too many for {structure} with degree {degree}. "
            f"The limit is {max_agents:,}."
        )
    if degree >= n_agents:
        raise ValueError(f"degree must be below n_agents ({n_agents}), not {degree}.")
    allows_odd_degree = structure == "random_regular" and n_agents % 2 == 0
    if degree % 2 == 1 and not allows_odd_degree:
        raise ValueError(
            f"{structure} with {n_agents:,} agents needs an even degree, not {degree}. "
            f"Try {max(degree - 1, 2)}."
        )


def check_object_count(n_agents: int, what: str) -> None:
    """Refuse to make a Python object for each of too many agents."""
    if n_agents > MAX_AGENT_OBJECTS:
        raise ValueError(
            f"{n_agents:,} agents are too many for {what}; the limit is {MAX_AGENT_OBJECTS:,}. "
            "Use fewer, or the compiled engine and the arrays model.deltas and model.payoffs."
        )


def check_memory(n_agents: int, n_traits: int) -> None:
    """Raise an error at once if the traits and payoffs of two generations do not fit in memory."""
    n_arrays = 2 * (n_traits + 1)
    try:
        np.empty((n_agents, n_arrays))  # This only reserves the memory, and so is quick.
    except MemoryError:
        raise lack_of_memory(n_agents, n_traits) from None


def lack_of_memory(n_agents: int, n_traits: int) -> ValueError:
    traits = "traits" if n_traits > 1 else "trait"
    gigabytes = _GB_PER_TRAIT_AND_AGENT * n_agents * (n_traits + 1)  # The payoff counts as one.
    return ValueError(
        f"Memory ran out: {n_agents:,} agents with {n_traits} {traits} need at "
        f"least {gigabytes:.2g} GB, and collected data needs more. "
        "Use fewer agents or traits, or collect less."
    )


def _both_sides(n_agents: int | None, width: int | None, height: int | None) -> tuple[int, int]:
    """The width and the height, of which one may have to be worked out from `n_agents`."""
    if width and height:
        if n_agents not in (None, width * height):
            raise ValueError(
                f"n_agents is {n_agents:,}, but width × height is {width * height:,}. "
                "Leave n_agents out."
            )
        return width, height
    given, missing = ("width", "height") if width else ("height", "width")
    side = width or height or 1  # One of them is given. The 1 is only for the type checker.
    if not n_agents or n_agents % side or n_agents // side < MIN_SIDE:
        raise ValueError(f"{given} is {side}, but {missing} is missing. Give both.")
    other_side = n_agents // side
    return (side, other_side) if width else (other_side, side)


def _square_side(n_agents: int) -> int:
    side = math.isqrt(n_agents)
    if side < MIN_SIDE:
        raise ValueError(f"A lattice needs {MIN_SIDE**2} agents or more, not {n_agents}.")
    if side * side != n_agents:
        raise ValueError(
            f"A lattice needs a square number of agents, not {n_agents}. The nearest are "
            f"{side**2} ({side}×{side}) and {(side + 1) ** 2} ({side + 1}×{side + 1}); "
            "or give width and height."
        )
    return side


def _count_nodes(graph: nx.Graph, n_agents: int | None) -> int:
    check_graph(graph)
    if len(graph) < 2:
        raise ValueError(f"The graph needs 2 nodes or more, one per agent, not {len(graph)}.")
    if n_agents not in (None, len(graph)):
        raise ValueError(
            f"The graph has {len(graph):,} nodes, but {n_agents:,} agents were asked for. "
            "Leave n_agents, width and height out."
        )
    return len(graph)
