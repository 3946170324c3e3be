"""`Ties`, which every reader returns, the limits on their size, and the graph made of them."""

import gc
import logging
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from itertools import chain, islice
from pathlib import Path
from typing import NamedTuple, TypeVar

import networkx as nx
import numpy as np

from ..errors import FileError
from .names import Node, in_order

MAX_EDGES = 6_000_000  # as listed, so repeats count
MAX_NODES = 3_000_000

Name = TypeVar("Name", bound=Node)

log = logging.getLogger(__name__)


class Ties(NamedTuple):
    nodes: Sequence[Node]  # a node may be listed more than once
    ends: np.ndarray  # a row for each edge, with the indices in `nodes` of its two ends
    weighted: bool = False
    mirrored: bool = False  # whether the format lists an edge from both ends, so repeats are usual
    n_zeros: int = 0  # how many of the edges have the weight 0


def number_names(
    names: Iterable[Name], edges: Iterable[tuple[Name, Name]], path: Path
) -> tuple[list[Name], np.ndarray]:
    """Return `names` followed by any other names in `edges`, and each edge as two indices."""
    index_of = {name: index for index, name in enumerate(dict.fromkeys(names))}
    listed = chain.from_iterable(islice(edges, MAX_EDGES + 1))
    ends = np.fromiter((index_of.setdefault(name, len(index_of)) for name in listed), np.int32)
    check_size(path, len(index_of), len(ends) // 2)
    return list(index_of), ends.reshape(-1, 2)


def choose_relation(titles: dict[str, str], tie: str | None, path: Path) -> str | None:
    """The number of the relation that `tie` names, or None for all of them.

    A relation is one set of edges in a Pajek or DL file. `titles` is like {"1": "kin", "2": ""}.
    """
    listed = ", ".join(f"{number} {title}".strip() for number, title in titles.items())[:300]
    if tie is None:
        if len(titles) > 1:
            message = "%s: joined the relations %s. Pick one with --network-tie (the option tie)."
            log.warning(message, path, listed)
        return None
    matches = [number for number, title in titles.items() if title.casefold() == tie.casefold()]
    if not matches and tie in titles:
        return tie
    if len(matches) != 1:
        raise FileError(f"{path} has no single relation {tie!r}. Give a number from: {listed}.")
    return matches[0]


def check_size(path: Path, nodes: int = 0, edges: int = 0) -> None:
    for count, limit, what in (edges, MAX_EDGES, "edges"), (nodes, MAX_NODES, "nodes"):
        if count > limit:
            raise FileError(
                f"{path} lists more than {limit:,} {what}, which is the limit. Use a part of the "
                "network, or read it with NetworkX and give the graph as structure."
            )


def make_graph(ties: Ties, path: Path) -> tuple[nx.Graph, int]:
    """The graph, and its number of edges, which NetworkX is slow to count."""
    check_size(path, len(ties.nodes), len(ties.ends))
    nodes = in_order(ties.nodes)
    index_of = {node: index for index, node in enumerate(nodes)}
    # Make the ends index the sorted `nodes`, in which a node that was listed twice occurs once.
    ends = np.fromiter(map(index_of.get, ties.nodes), np.int32)[ties.ends]
    del index_of
    is_loop = ends[:, 0] == ends[:, 1]
    n_loops = len(np.unique(ends[is_loop, 0]))
    ends = ends[~is_loop]
    if not len(ends):
        raise ValueError(f"{path} has no edges. A network needs at least one pair of nodes.")

    graph = nx.Graph(name=path.stem)
    objects = np.array(nodes, dtype=object)  # so that all edges of a node share one object
    with _no_garbage_collection():
        graph.add_nodes_from(nodes)
        graph.add_edges_from(zip(objects[ends[:, 0]], objects[ends[:, 1]], strict=True))
    n_edges = sum(len(neighbours) for _, neighbours in graph.adjacency()) // 2

    n_repeats = len(ties.ends) - n_edges - n_loops
    if n_repeats and not ties.mirrored:
        log.warning("%s: an edge counts once in either direction; merged %d.", path, n_repeats)
    if n_loops:
        log.warning("%s: nobody plays against themselves; left out %d such.", path, n_loops)
    if ties.weighted:
        log.warning("%s: weights are not used; every edge is one game.", path)
    if ties.n_zeros:
        log.warning("%s: a weight of 0 is still an edge; there are %d such.", path, ties.n_zeros)
    return graph, n_edges


@contextmanager
def _no_garbage_collection() -> Iterator[None]:
    """Python would search the growing graph for garbage again and again, and find none."""
    was_on = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_on:
            gc.enable()
