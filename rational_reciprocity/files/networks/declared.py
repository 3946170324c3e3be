"""Formats that declare their nodes: GraphML, GEXF, GML, JSON, Pajek and Matrix Market.

Each reader may raise what its library raises; `formats.py` turns that into a message.
"""

import io
import json
import logging
import re
from collections.abc import Iterable, Iterator, Mapping
from typing import Any
from xml.etree.ElementTree import iterparse

import networkx as nx
import numpy as np

from ...checks import show
from ..text import split_line, split_lines, tidy
from .matrices import is_empty
from .names import nodes_of_ids, two_modes
from .source import Source
from .ties import Ties, check_size, choose_relation, number_names

_SEVERAL = "it holds several graphs, and the one you want must be in a file of its own"
_PAJEK_TIES = ("edges", "arcs", "edgeslist", "arcslist", "matrix")

log = logging.getLogger(__name__)


def read_xml(source: Source) -> Ties:
    """GraphML and GEXF. NetworkX's readers stop at dates, colours and directions, all unused."""
    # The text is decoded already, so the encoding that it declares no longer holds.
    body = re.sub(r"^\s*<\?xml[^>]*>", "", source.text, count=1)
    if "<!ENTITY" in body:
        raise ValueError("it declares XML entities, which no network needs")
    nodes, groups, edges, weighted = [], set(), [], False
    weight_keys, n_zeros = set(), 0
    for _, element in iterparse(io.BytesIO(body.encode())):
        tag, get = element.tag.rpartition("}")[2], element.get
        if tag == "node":
            nodes.append(element.attrib["id"])
            if element.find("{*}graph") is not None or element.find("{*}nodes") is not None:
                groups.add(nodes[-1])
            groups.add(get("pid", ""))
            element.clear()
        elif tag == "edge":
            edges.append((element.attrib["source"], element.attrib["target"]))
            weighted = weighted or get("weight", "1") not in ("1", "1.0")
            data = (each.text or "1" for each in element if each.get("key") in weight_keys)
            n_zeros += is_empty(next(data, get("weight", "1")).strip())
            element.clear()
        elif tag == "hyperedge":
            raise ValueError("it has hyperedges, but a game has two players")
        elif tag in ("key", "attribute") and get("for", "edge") != "node":
            is_weight = get("attr.name", get("title", "")).casefold() == "weight"
            weighted = weighted or is_weight
            weight_keys.update([get("id", "")] if is_weight else [])
    if len(element.findall("{*}graph")) > 1:
        raise ValueError(_SEVERAL)
    if boxes := groups.intersection(nodes).difference(*edges):
        log.warning("%s: left out %d nodes that only group others.", source.path, len(boxes))
    ties = _ties([node for node in nodes if node not in boxes], edges, source)
    return ties._replace(weighted=weighted, n_zeros=n_zeros)


def read_gml(source: Source) -> Ties:
    # NetworkX would stop at a repeated edge, at igraph's NaN and at Gephi's unquoted Creator.
    text = re.sub(r"(?m)^[^\"#\n]*?\bgraph\s*\[", r"\g<0> multigraph 1 ", source.text, count=1)
    text = re.sub(r"(?m) (NaN|-?Inf)[ \t]*$", ' "NaN"', text)
    text = re.sub(r'(?m)^[ \t]*Creator [^"\n]*$', "", text)
    graph = nx.parse_gml(split_lines(text), label=None)
    return _of_graph(graph, "label" if nx.get_node_attributes(graph, "label") else "name", source)


def read_json(source: Source) -> Ties:
    """Nodes and links as NetworkX and D3 write them, and NetworkX's other forms."""
    data = json.loads(source.text)
    if isinstance(data, list):
        data = {"nodes": [], "links": data}
    if "elements" in data:
        parts = data["elements"]
        data = {key: [item["data"] for item in parts[key]] for key in ("nodes", "edges")}
    if "adjacency" in data:
        return _of_graph(nx.adjacency_graph(data), None, source)
    if "nodes" not in data and "nodes" in data.get("graph", ()):
        data = data["graph"]
    if "nodes" not in data and all(isinstance(value, list | dict) for value in data.values()):
        if not data.keys() & {"links", "edges"}:
            return _of_graph(nx.from_dict_of_lists(data), None, source)
        data["nodes"] = []
    nodes = [node if isinstance(node, dict) else {"id": node} for node in data["nodes"]]
    links = data["links" if "links" in data else "edges"]
    links = [_as_link(link) for link in links]
    key = _key_of_nodes(nodes, links, source)
    graph = nx.node_link_graph({"nodes": nodes, "edges": links}, name=key, edges="edges")
    return _of_graph(graph, key or next((k for k in ("id", "name") if k in nodes[0]), None), source)


def read_pajek(source: Source) -> Ties:
    """By section: NetworkX's reader takes *Arcslist for *Arcs, and namesakes for one node."""
    _, *parts = re.split(r"(?m)^[ \t]*\*(\w+)(.*)", source.text)
    sections: list[tuple[str, str, str]] = []
    for kind, title, text in zip(map(str.lower, parts[::3]), parts[1::3], parts[2::3], strict=True):
        if kind in ("partition", "vector"):  # a project file goes on with attributes
            break
        if kind != "network":
            sections.append((kind, title, text))
    if not sections or sections[0][0] != "vertices":
        raise ValueError("it does not start with *Vertices")
    if odd := [kind for kind, *_ in sections[1:] if kind not in _PAJEK_TIES]:
        raise ValueError(_SEVERAL if odd[0] == "vertices" else f"it has a section *{odd[0]}")
    (_, sizes, text), *ties = sections
    n, first_mode = map(int, [*sizes.split(), "0"][:2])
    check_size(source.path, nodes=n)
    labels = {int(cells[0]): "".join(cells[1:2]) for cells in _pajek_rows(text)}
    numbers = range(n) if 0 in labels else range(1, n + 1)
    chosen = choose_relation(_pajek_relations(ties), source.tie, source.path)
    weights: set[str] = set()
    zeros: list[str] = []

    def edges() -> Iterator[tuple[int, int]]:
        for kind, heading, text in ties:
            for row, cells in enumerate(_pajek_rows(text), 1):
                own_relation = cells.pop(0)[:-1] if cells[0].endswith(":") else None
                if chosen and chosen != (own_relation or _relation_of(heading)):
                    continue
                if kind == "matrix":
                    weights.update(cells)
                    yield from ((row, to) for to, c in enumerate(cells, first_mode + 1) if float(c))
                elif kind.endswith("list"):
                    yield from ((int(cells[0]), abs(int(cell))) for cell in cells[1:])
                else:
                    weights.update(cells[2:3])
                    zeros.extend(filter(is_empty, cells[2:3]))
                    yield int(cells[0]), int(cells[1])

    found, ends = number_names(numbers, edges(), source.path)
    if len(found) > n:
        raise ValueError(f"an edge names vertex {found[n]}, but there are {n}")
    names = _labels_or([labels.get(number) or number for number in numbers], numbers)
    weighted = any(not re.fullmatch(r"[01](\.0*)?|[a-z]+", weight) for weight in weights)
    return Ties(nodes_of_ids(names, n), ends, weighted, n_zeros=len(zeros))


def read_matrix_market(source: Source) -> Ties:
    """The nodes keep the file's numbers, from 1."""
    from scipy.io import mminfo, mmread
    from scipy.sparse import coo_array, tril

    lines = (line.strip() for line in split_lines(tidy(source.text)))
    # The Network Repository's files start with one % too few.
    data = re.sub(r"(?i)^%+\s*MatrixMarket", "%%MatrixMarket", "\n".join(filter(None, lines)))
    n_rows, n_columns, n_entries, layout, _, symmetry = mminfo(io.BytesIO(f"{data}\n".encode()))
    check_size(source.path, max(n_rows, n_columns), n_entries if layout == "coordinate" else 0)
    if n_entries > len(data):
        raise ValueError(f"it is too short for {n_entries:,} entries")
    matrix = coo_array(mmread(io.BytesIO(f"{data}\n".encode())))
    matrix = matrix if symmetry == "general" else tril(matrix)
    nodes, ends = range(1, n_rows + 1), np.column_stack([matrix.row, matrix.col])
    weighted, n_zeros = bool((matrix.data != 1).any()), int((matrix.data == 0).sum())
    if n_rows == n_columns and not re.search(r"%\s*kind:.*bipartite", data[:10_000]):
        return Ties(nodes, ends, weighted, symmetry == "general", n_zeros)
    log.warning("%s: its %d rows and %d columns are all nodes.", source.path, n_rows, n_columns)
    ends[:, 1] += n_rows
    return Ties(two_modes(nodes, range(1, n_columns + 1)), ends, weighted, n_zeros=n_zeros)


def _ties(ids: list[str], edges: Iterable[tuple[str, str]], source: Source) -> Ties:
    names, ends = number_names(ids, edges, source.path)
    nodes = nodes_of_ids(names, n_declared := len(set(ids)))
    if ids and (strangers := set(nodes).difference(nodes[:n_declared])):
        example = show(min(strangers, key=str))
        log.warning(
            "%s: added %d undeclared nodes, such as %s.", source.path, len(strangers), example
        )
    return Ties(nodes, ends)


def _of_graph(graph: nx.Graph, label: str | None, source: Source) -> Ties:
    labels = [data.get(label) for _, data in graph.nodes(data=True)]
    name = dict(zip(graph, _labels_or(labels, graph), strict=True))
    weights = [data.get("weight", data.get("value", 1)) for *_, data in graph.edges(data=True)]
    edges = ((name[a], name[b]) for a, b in graph.edges())
    ties = _ties([*name.values()], edges, source)
    return ties._replace(weighted=weights.count(1) < len(weights), n_zeros=weights.count(0))


def _labels_or(labels: list[object], ids: Iterable[object]) -> list[str]:
    """The labels, if they tell all nodes apart."""
    names = [str(label) for label in labels if label not in (None, "")]
    return names if len(set(names)) == len(labels) else [str(each) for each in ids]


def _as_link(link: object) -> dict[str, Any]:
    if not isinstance(link, Mapping):
        if not isinstance(link, list) or len(link) != 2:
            raise ValueError(f"the link {show(link)} is no pair of nodes")
        link = {"source": link[0], "target": link[1]}
    a, b = ("from", "to") if "from" in link else ("source", "target")
    # D3 replaces each end with its whole node.
    ends = [end["id"] if isinstance(end, dict) else end for end in (link[a], link[b])]
    if None in ends:
        raise ValueError(f"the link {show(link)} lacks a node")
    return {
        "source": ends[0],
        "target": ends[1],
        "weight": link.get("weight", link.get("value", 1)),
    }


def _key_of_nodes(nodes: list[dict[str, Any]], links: list[dict[str, Any]], source: Source) -> str:
    """The key that the links refer to, or "" if they count the nodes from 0, as D3's may."""
    ends = {str(link[end]) for link in links for end in ("source", "target")}
    for key in "id", "key", "name", "label":
        ids = {str(node[key]) for node in nodes if key in node}
        if not nodes or (len(ids) == len(nodes) and ends <= ids):
            return key
    if strangers := ends.difference(map(str, range(len(nodes)))):
        strangers = strangers.difference(str(node.get("id", node.get("name"))) for node in nodes)
        fault = f"a link names {show(min(strangers))}, which is no node" if strangers else ""
        raise ValueError(fault or "two nodes have the same id")
    if any(isinstance(node.get("id"), int) for node in nodes):
        log.warning("%s: the links do not fit the ids, so they count nodes from 0.", source.path)
    return ""


def _pajek_relations(sections: list[tuple[str, str, str]]) -> dict[str, str]:
    """The title of each relation, by its number. A section or a single row may give that number."""
    titles: dict[str, str] = {}
    for _, heading, text in sections:
        numbered = re.findall(r"(?m)^[ \t]*(\d+):", text)
        titles = dict.fromkeys(numbered, "") | titles
        if (title := "".join(re.findall(r'"(.*)"', heading))) or (text.strip() and not numbered):
            titles[_relation_of(heading)] = title or titles.get(_relation_of(heading), "")
    return dict(sorted(titles.items()))


def _relation_of(heading: str) -> str:
    """The number in a heading such as :2 "quarrel". Pajek takes a missing one for 1."""
    return found[1] if (found := re.match(r"\s*:\s*(\d+)", heading)) else "1"


def _pajek_rows(text: str) -> Iterator[list[str]]:
    lines = (line for line in split_lines(text) if line.strip()[:1] not in ("", "%", "#"))
    return (split_line(line, " ") for line in lines)
