"""Positions for a network's nodes, for the figures and the lab.

A small network is spread out so that every link can be seen. A large one has its nodes on
concentric rings. Unlike a force-directed layout, that is fast and no dots overlap.
"""

import math
from typing import NamedTuple

import networkx as nx
import numpy as np

from ..kernels.play import Floats
from ..parameters import Parameters
from ..parameters.sizes import LATTICES, NETWORKS, is_graph
from . import small_networks

_GOLDEN_RATIO = (math.sqrt(5) - 1) / 2
_DOT_SHARE = 0.66  # A dot's radius over that of its node's circle. Links show in the rest.
_SMALL_DOT_SHARE = 0.8  # The same in a small network, where no link passes through that circle.
_AMPLE_ROOM = 0.018  # With this much, a dot is 10 pixels wide on a phone.


class Layout(NamedTuple):
    """The centre and radius of each node's dot, within the unit square."""

    x: Floats
    y: Floats
    radii: Floats


def count_links(parameters: Parameters) -> int:
    """How many links a picture of the population shows. Lattices and well-mixed ones show none."""
    structure = parameters.structure
    if is_graph(structure):
        return structure.number_of_edges()
    if structure not in (*NETWORKS, *LATTICES, "well_mixed"):
        raise ValueError(f"There is no way to draw the structure {structure} yet.")
    return parameters.n_agents * parameters.degree // 2 if structure in NETWORKS else 0


def layout_of(graph: nx.Graph, structure: str | nx.Graph) -> Layout:
    if len(graph) <= small_networks.MAX_NODES:
        edges = numbered_edges(graph)
        if len(edges) <= small_networks.MAX_LINKS:
            return _small_layout(len(graph), edges)
    return _ring_layout(graph) if structure == "small_world" else _hub_layout(graph)


def numbered_edges(graph: nx.Graph) -> list[tuple[int, int]]:
    """Each link once, as the places of its two agents. A link to oneself is left out."""
    place = {node: index for index, node in enumerate(graph)}
    return list(dict.fromkeys((place[a], place[b]) for a, b in graph.edges() if a != b))


def _small_layout(n_nodes: int, edges: list[tuple[int, int]]) -> Layout:
    """All dots have one size, unless that of the most crowded would be hard to see."""
    points, rooms = small_networks.spread_out(n_nodes, tuple(edges))
    largest = max(rooms.min(), _AMPLE_ROOM)
    radii = _SMALL_DOT_SHARE * np.minimum(rooms, largest)
    return Layout(0.5 + points.real, 0.5 + points.imag, radii)


def _ring_layout(graph: nx.Graph) -> Layout:
    """A band of rings round a hole, along which the nodes keep their order."""
    indices = np.arange(len(graph))
    # Multiples of the golden ratio, modulo 1, spread neighbours evenly across the band.
    outwards = np.argsort(indices * _GOLDEN_RATIO % 1)
    hole_radius = math.sqrt(1.2 * len(graph))
    return _on_rings(outwards, indices, np.ones(len(graph)), hole_radius)


def _hub_layout(graph: nx.Graph) -> Layout:
    """Hubs are large and central, and linked nodes lie in the same direction if possible.

    1. Span each connected component with a breadth-first tree, rooted at its largest hub.
    2. Order the nodes from the centre outwards by falling degree, and then by depth in the tree.
    3. Order each ring by a depth-first walk of the trees, which keeps a branch together.
    """
    graph = nx.convert_node_labels_to_integers(graph)
    degrees = np.array([max(degree, 1) for _, degree in graph.degree])
    depths = np.zeros(len(graph))
    walk: list[int] = []
    for component in nx.connected_components(graph):
        root = max(component, key=lambda node: (degrees[node], -node))
        tree = nx.bfs_tree(graph, root)
        walk.extend(nx.dfs_preorder_nodes(tree, root))
        for node, depth in nx.shortest_path_length(tree, root).items():
            depths[node] = depth
    outwards = np.lexsort((depths, -degrees))
    ranks_in_walk = np.zeros(len(graph))
    ranks_in_walk[walk] = np.arange(len(graph))
    sizes = (degrees / degrees.min()) ** 0.4
    return _on_rings(outwards, ranks_in_walk, sizes, hole_radius=0)


def _on_rings(outwards: np.ndarray, ranks: np.ndarray, sizes: Floats, hole_radius: float) -> Layout:
    """Fill one ring after another with the nodes in `outwards`, which lists large ones first.

    `sizes` has the radius of the circle that each node has to itself. Along a ring, nodes are
    sorted by their `ranks`.
    """
    centres = np.zeros(len(sizes), complex)  # x + iy
    filled_radius = hole_radius
    waiting = outwards
    while len(waiting):
        size = sizes[waiting[0]]  # The largest that is left sets the ring's width.
        # Without a hole, the first ring is one node at the centre.
        radius = filled_radius + size if filled_radius else 0.0
        capacity = int(math.pi / math.asin(size / radius)) if radius else 1
        ring = waiting[:capacity]
        waiting = waiting[capacity:]
        angles = 2 * np.pi * np.arange(len(ring)) / len(ring)
        centres[ring[np.argsort(ranks[ring])]] = radius * np.exp(1j * angles)
        filled_radius = radius + size
    scale = 0.5 / filled_radius
    radii = scale * _DOT_SHARE * sizes
    return Layout(0.5 + scale * centres.real, 0.5 + scale * centres.imag, radii)
