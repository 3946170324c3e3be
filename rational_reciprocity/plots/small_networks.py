"""Positions for the nodes of a small network, such that every link can be seen.

A point is a complex number x + iy. All points lie in a disc of diameter 1 around 0. A node's *room*
is its distance from the nearest link of other nodes, or a third of that from the nearest node,
whichever is less.
"""

import math
from functools import lru_cache

import networkx as nx
import numpy as np
from scipy.sparse.csgraph import shortest_path

MAX_NODES = 100
MAX_LINKS = 300

_MOST_ROOM = 0.055
_SHRINKAGE = 0.88  # of the room that is asked for, from one sweep to the next
_MAX_SWEEPS = 25
_N_STEPS = 48
_GOLDEN_ANGLE = math.pi * (3 - math.sqrt(5))
# The steps that a node tries. They spiral outwards from 0 to a length of nearly 1.
_STEPS = np.arange(_N_STEPS) / _N_STEPS * np.exp(1j * _GOLDEN_ANGLE * np.arange(_N_STEPS))
_LONGEST_STEP = 0.1


@lru_cache(maxsize=32)  # The lab asks again for each visitor and each reset.
def spread_out(n_nodes: int, edges: tuple[tuple[int, int], ...]) -> tuple[np.ndarray, np.ndarray]:
    """The nodes' points, and the room that each has within the disc.

    1. Place the nodes by Kamada and Kawai's method, so that distances follow those in the graph.
    2. Sweep over the nodes, and let each that lacks room step to where there is more.
    3. Ask for a little less room, and sweep again, until all have enough.

    No link then runs through a node. So none lies along another, or it would meet one of its ends.
    """
    links = np.array(edges, int).reshape(-1, 2)
    wanted = min(_MOST_ROOM, 0.35 / math.sqrt(n_nodes + len(links)))
    rim = 0.5 - wanted
    points = rim * _kamada_kawai(n_nodes, links)
    for _ in range(_MAX_SWEEPS):
        for node in range(n_nodes):
            points[node] = _roomiest_point(node, points, links, wanted, rim)
        rooms = _rooms(points, links)
        if rooms.min() >= _SHRINKAGE * wanted:
            break
        wanted *= _SHRINKAGE
    return points, np.minimum(rooms, 0.5 - rim)


def _rooms(points: np.ndarray, links: np.ndarray) -> np.ndarray:
    from_nodes = abs(points[:, None] - points) / 3
    np.fill_diagonal(from_nodes, np.inf)
    starts, ends = points[links].T
    from_links = _distance_to_segment(points[:, None], starts, ends)
    for end_nodes in links.T:
        from_links[end_nodes, np.arange(len(links))] = np.inf
    return np.hstack([from_nodes, from_links]).min(axis=1)


def _kamada_kawai(n_nodes: int, links: np.ndarray) -> np.ndarray:
    """Points in the unit disc. Nodes that no path joins count as a little further than any."""
    graph = nx.empty_graph(n_nodes)
    graph.add_edges_from(links.tolist())
    distances = shortest_path(nx.to_numpy_array(graph))
    is_joined = np.isfinite(distances)
    distances[~is_joined] = 1 + distances[is_joined].max() / 2
    distances = np.log2(1 + distances)  # A long tail would otherwise squeeze a dense core.
    by_node = {node: dict(enumerate(row)) for node, row in enumerate(distances)}
    # A start that is folded, or has perfect symmetry, would stay so.
    start = _principal_coordinates(distances) + 0.1 * np.random.default_rng(0).random((n_nodes, 2))
    positions = nx.kamada_kawai_layout(graph, by_node, dict(enumerate(start)))
    x, y = np.array(list(positions.values())).T
    points = (x - (x.min() + x.max()) / 2) + 1j * (y - (y.min() + y.max()) / 2)
    return points / abs(points).max()


def _principal_coordinates(distances: np.ndarray) -> np.ndarray:
    """An x and a y for each node, by classical multidimensional scaling."""
    centring = np.eye(len(distances)) - 1 / len(distances)
    variances, axes = np.linalg.eigh(-centring @ distances**2 @ centring / 2)
    largest = [-1, -2]
    return axes[:, largest] * np.sqrt(abs(variances[largest]))


def _roomiest_point(
    node: int, points: np.ndarray, links: np.ndarray, wanted: float, rim: float
) -> complex:
    """The point near the node where the least room is lacking. Of equals, it is the nearest."""
    if _gaps(node, points[[node]], points, links).min() >= wanted:
        return points[node]
    tried = points[node] + _LONGEST_STEP * _STEPS
    tried *= rim / np.maximum(abs(tried), rim)
    lacks = np.maximum(wanted - _gaps(node, tried, points, links), 0)
    penalties = np.square(lacks**2)  # A fourth power lets the narrowest gap count most.
    return tried[penalties.sum(axis=1).argmin()]


def _gaps(node: int, tried: np.ndarray, points: np.ndarray, links: np.ndarray) -> np.ndarray:
    """A row for each point tried, with all the gaps that depend on where this node is."""
    is_own = (links == node).any(axis=1)
    starts, ends = points[links[~is_own]].T
    neighbours = links[is_own].sum(axis=1) - node
    others = np.delete(np.arange(len(points)), node)
    # These list each of the node's links with each node that is not one of its ends.
    link_indices, other_indices = np.nonzero(neighbours[:, None] != others)
    far_ends = points[neighbours[link_indices]]
    bystanders = points[others[other_indices]]

    here = tried[:, None]
    from_nodes = abs(here - points[others]) / 3
    from_links = _distance_to_segment(here, starts, ends)
    of_bystanders = _distance_to_segment(bystanders, far_ends, here)
    return np.hstack([from_nodes, from_links, of_bystanders])


def _distance_to_segment(point: np.ndarray, start: np.ndarray, end: np.ndarray) -> np.ndarray:
    along = end - start
    share = ((point - start) / along).real.clip(0, 1)
    return abs(point - start - share * along)
