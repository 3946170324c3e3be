"""Formats that declare their nodes: GraphML, GEXF, GML, JSON and Matrix Market.

Each reader may raise what its library raises; `formats.py` turns that into a message.
"""

import io
import json
import logging
import re
from collections.abc import Iterable, Mapping
from typing import Any
from xml.etree.ElementTree import iterparse

import networkx as nx
import numpy as np

from ...checks import show
from ..text import split_lines, tidy
from .matrices import is_empty
from .names import nodes_of_ids, two_modes
from .source import Source
from .ties import Ties, check_size, number_names

SEVERAL_GRAPHS = "it holds several graphs, and the one you want must be in a file of its own"

log = logging.getLogger(__name__)


def read_xml(source: Source) -> Ties:
    """GraphML and GEXF. NetworkX's readers fail on dates, colours and mixed directions."""
    # The text is decoded already, so the encoding that it declares no longer holds.
    body = re.sub(r"^\s*<\?xml[^>]*>", "", source.text, count=1)
    if "<!ENTITY" in body:  # entities can expand until they fill the memory
        raise ValueError("it declares XML entities, which no network needs")
    nodes = []
    groups = set()  # the nodes that contain other nodes
    edges = []
    weighted = False
    weight_ids = set()  # the ids under which edges give their weights, as in <data key="d0">
    n_zeros = 0
    # Each element comes after its children. Clearing it then frees their memory.
    for _, element in iterparse(io.BytesIO(body.encode())):
        tag = element.tag.rpartition("}")[2]  # without its {namespace}
        attributes = element.attrib
        if tag == "node":
            nodes.append(attributes["id"])
            if element.find("{*}graph") is not None or element.find("{*}nodes") is not None:
                groups.add(nodes[-1])
            groups.add(attributes.get("pid", ""))  # in GEXF a node may name its parent instead
            element.clear()
        elif tag == "edge":
            edges.append((attributes["source"], attributes["target"]))
            weight = attributes.get("weight", "1")  # GEXF's; GraphML's is in a child element
            weighted = weighted or weight not in ("1", "1.0")
            in_children = (child.text or "1" for child in element if child.get("key") in weight_ids)
            n_zeros += is_empty(next(in_children, weight).strip())
            element.clear()
        elif tag == "hyperedge":
            raise ValueError("it has hyperedges, but a game has two players")
        elif tag in ("key", "attribute") and attributes.get("for", "edge") != "node":
            name = attributes.get("attr.name", attributes.get("title", ""))  # of an edge attribute
            if name.casefold() == "weight":
                weighted = True
                weight_ids.add(attributes.get("id", ""))
    if len(element.findall("{*}graph")) > 1:  # the last element is the root
        raise ValueError(SEVERAL_GRAPHS)
    only_groups = groups.intersection(nodes).difference(*edges)
    if only_groups:
        count = len(only_groups)
        log.warning("%s: left out %d nodes that only group others.", source.path, count)
    ties = _ties([node for node in nodes if node not in only_groups], edges, source)
    return ties._replace(weighted=weighted, n_zeros=n_zeros)


def read_gml(source: Source) -> Ties:
    # NetworkX would fail on a repeated edge, so "graph [" is declared to be a multigraph.
    text = re.sub(r"(?m)^[^\"#\n]*?\bgraph\s*\[", r"\g<0> multigraph 1 ", source.text, count=1)
    text = re.sub(r"(?m) (NaN|-?Inf)[ \t]*$", ' "NaN"', text)  # igraph's unquoted NaN and Inf
    text = re.sub(r'(?m)^[ \t]*Creator [^"\n]*$', "", text)  # Gephi's unquoted Creator line
    graph = nx.parse_gml(split_lines(text), label=None)
    return _of_graph(graph, "label" if nx.get_node_attributes(graph, "label") else "name", source)


def read_json(source: Source) -> Ties:
    """Nodes and links as NetworkX and D3 write them, and NetworkX's other forms."""
    data = json.loads(source.text)
    if isinstance(data, list):  # [["p", "q"], ["q", "r"]]
        data = {"nodes": [], "links": data}
    if "elements" in data:  # Cytoscape
        parts = data["elements"]
        data = {key: [item["data"] for item in parts[key]] for key in ("nodes", "edges")}
    if "adjacency" in data:
        return _of_graph(nx.adjacency_graph(data), None, source)
    if "nodes" not in data and "nodes" in data.get("graph", ()):  # {"graph": {"nodes": ...}}
        data = data["graph"]
    if "nodes" not in data and all(isinstance(value, list | dict) for value in data.values()):
        if not data.keys() & {"links", "edges"}:  # {"q": ["p", "r"]}
            return _of_graph(nx.from_dict_of_lists(data), None, source)
        data["nodes"] = []
    nodes = [node if isinstance(node, dict) else {"id": node} for node in data["nodes"]]
    links = data["links" if "links" in data else "edges"]
    links = [_as_link(link) for link in links]
    key = _key_of_nodes(nodes, links, source)
    graph = nx.node_link_graph({"nodes": nodes, "edges": links}, name=key, edges="edges")
    label = key or next((name for name in ("id", "name") if name in nodes[0]), None)
    return _of_graph(graph, label, source)


def read_matrix_market(source: Source) -> Ties:
    """The nodes keep the file's numbers, from 1."""
    from scipy.io import mminfo, mmread
    from scipy.sparse import coo_array, tril

    lines = (line.strip() for line in split_lines(tidy(source.text)))
    # The Network Repository's files start with one % too few.
    data = re.sub(r"(?i)^%+\s*MatrixMarket", "%%MatrixMarket", "\n".join(filter(None, lines)))
    encoded = f"{data}\n".encode()
    n_rows, n_columns, n_entries, layout, _, symmetry = mminfo(io.BytesIO(encoded))
    check_size(source.path, max(n_rows, n_columns), n_entries if layout == "coordinate" else 0)
    if n_entries > len(data):
        raise ValueError(f"it is too short for {n_entries:,} entries")
    matrix = coo_array(mmread(io.BytesIO(encoded)))
    if symmetry != "general":
        matrix = tril(matrix)  # SciPy mirrored each entry
    nodes = range(1, n_rows + 1)
    ends = np.column_stack([matrix.row, matrix.col])
    weighted = bool((matrix.data != 1).any())
    n_zeros = int((matrix.data == 0).sum())
    says_bipartite = re.search(r"%\s*kind:.*bipartite", data[:10_000])  # SuiteSparse's comment
    if n_rows == n_columns and not says_bipartite:
        return Ties(nodes, ends, weighted, mirrored=symmetry == "general", n_zeros=n_zeros)
    log.warning("%s: its %d rows and %d columns are all nodes.", source.path, n_rows, n_columns)
    ends[:, 1] += n_rows  # the columns' nodes are listed after the rows'
    return Ties(two_modes(nodes, range(1, n_columns + 1)), ends, weighted, n_zeros=n_zeros)


def _ties(ids: list[str], edges: Iterable[tuple[str, str]], source: Source) -> Ties:
    """The ties among the declared `ids`. Nodes that only edges name are added with a warning."""
    names, ends = number_names(ids, edges, source.path)
    n_declared = len(set(ids))
    nodes = nodes_of_ids(names, n_declared)
    added = set(nodes).difference(nodes[:n_declared])
    if ids and added:
        example = show(min(added, key=str))
        log.warning("%s: added %d undeclared nodes, such as %s.", source.path, len(added), example)
    return Ties(nodes, ends)


def _of_graph(graph: nx.Graph, label: str | None, source: Source) -> Ties:
    """The ties of a NetworkX graph, whose nodes may have names in the attribute `label`."""
    labels = [data.get(label) for _, data in graph.nodes(data=True)]
    name_of = dict(zip(graph, labels_or_ids(labels, graph), strict=True))
    weights = [data.get("weight", data.get("value", 1)) for *_, data in graph.edges(data=True)]
    edges = ((name_of[a], name_of[b]) for a, b in graph.edges())
    ties = _ties([*name_of.values()], edges, source)
    return ties._replace(weighted=weights.count(1) < len(weights), n_zeros=weights.count(0))


def labels_or_ids(labels: list[object], ids: Iterable[object]) -> list[str]:
    """The labels if every node has a different one, and otherwise the ids."""
    names = [str(label) for label in labels if label not in (None, "")]
    return names if len(set(names)) == len(labels) else list(map(str, ids))


def _as_link(link: object) -> dict[str, Any]:
    """A link, given as a pair or with any usual keys, as a dict of source, target and weight."""
    if not isinstance(link, Mapping):
        if not isinstance(link, list) or len(link) != 2:
            raise ValueError(f"the link {show(link)} is no pair of nodes")
        link = {"source": link[0], "target": link[1]}
    keys = ("from", "to") if "from" in link else ("source", "target")
    ends = [link[key] for key in keys]
    # D3 replaces each end with its whole node.
    source, target = [end["id"] if isinstance(end, dict) else end for end in ends]
    if source is None or target is None:
        raise ValueError(f"the link {show(link)} lacks a node")
    return {"source": source, "target": target, "weight": link.get("weight", link.get("value", 1))}


def _key_of_nodes(nodes: list[dict[str, Any]], links: list[dict[str, Any]], source: Source) -> str:
    """The field of a node by which links name it, or "" if links give its index, as D3's may."""
    ends = {str(link[end]) for link in links for end in ("source", "target")}
    for key in "id", "key", "name", "label":
        ids = {str(node[key]) for node in nodes if key in node}
        if not nodes or (len(ids) == len(nodes) and ends <= ids):
            return key
    if not_indices := ends.difference(map(str, range(len(nodes)))):
        unknown = not_indices.difference(str(node.get("id", node.get("name"))) for node in nodes)
        if unknown:
            raise ValueError(f"a link names {show(min(unknown))}, which is no node")
        raise ValueError("two nodes have the same id")
    if any(isinstance(node.get("id"), int) for node in nodes):
        log.warning("%s: the links do not fit the ids, so they count nodes from 0.", source.path)
    return ""
