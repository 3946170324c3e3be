"""Places for a network's nodes: on rings, where they never overlap and take no time to settle."""

import math

import networkx as nx
import numpy as np
from numpy.typing import NDArray

from ..parameters import Parameters
from ..parameters.sizes import LATTICES, NETWORKS, is_graph

Floats = NDArray[np.float64]
Layout = tuple[Floats, Floats, Floats]

_GOLDEN = (math.sqrt(5) - 1) / 2
_DOT = 0.66  # of a node's room; the links show in the rest


def count_links(p: Parameters) -> int:
    """How many links a picture of the population shows. Lattices and well-mixed ones show none."""
    if is_graph(p.structure):
        return p.structure.number_of_edges()
    if p.structure not in (*NETWORKS, *LATTICES, "well_mixed"):
        raise ValueError(f"There is no way to draw the structure {p.structure} yet.")
    return p.n_agents * p.degree // 2 if p.structure in NETWORKS else 0


def layout_of(graph: nx.Graph, structure: str | nx.Graph) -> Layout:
    """x, y and radius of each node, within the unit square."""
    return _ring_layout(graph) if structure == "small_world" else _hub_layout(graph)


def numbered_edges(graph: nx.Graph) -> list[tuple[int, int]]:
    """Each pair of agents that play each other, once."""
    number = {node: index for index, node in enumerate(graph)}
    return list(dict.fromkeys((number[a], number[b]) for a, b in graph.edges() if a != b))


def _ring_layout(graph: nx.Graph) -> Layout:
    """A band that keeps the nodes' order."""
    index = np.arange(len(graph))
    outwards = np.argsort(index * _GOLDEN % 1)  # spreads neighbours across the band
    return _on_rings(outwards, index, np.ones(len(graph)), hole=math.sqrt(1.2 * len(graph)))


def _hub_layout(graph: nx.Graph) -> Layout:
    """Hubs are large and central, and linked nodes lie in the same direction if possible."""
    graph = nx.convert_node_labels_to_integers(graph)
    degrees = np.array([max(degree, 1) for _, degree in graph.degree])
    depths, around = np.zeros(len(graph)), np.zeros(len(graph))
    walk: list[int] = []
    for part in nx.connected_components(graph):
        root = max(part, key=lambda node: (degrees[node], -node))
        tree = nx.bfs_tree(graph, root)
        walk.extend(nx.dfs_preorder_nodes(tree, root))
        for node, depth in nx.shortest_path_length(tree, root).items():
            depths[node] = depth
    around[walk] = np.arange(len(graph))
    sizes = (degrees / degrees.min()) ** 0.4
    return _on_rings(np.lexsort((depths, -degrees)), around, sizes, hole=0)


def _on_rings(outwards: np.ndarray, around: np.ndarray, sizes: Floats, hole: float) -> Layout:
    """Fill rings with nodes in the order `outwards`, and order each ring by `around`."""
    places = np.zeros(len(sizes), complex)
    edge, waiting = hole, outwards
    while len(waiting):
        size = sizes[waiting[0]]  # the largest that is left
        radius = edge + size if edge else 0.0
        fitting = int(math.pi / math.asin(size / radius)) if radius else 1
        ring, waiting = waiting[:fitting], waiting[fitting:]
        angles = 2 * np.pi * np.arange(len(ring)) / len(ring)
        places[ring[np.argsort(around[ring])]] = radius * np.exp(1j * angles)
        edge = radius + size
    scale = 0.5 / edge
    return 0.5 + scale * places.real, 0.5 + scale * places.imag, scale * _DOT * sizes
