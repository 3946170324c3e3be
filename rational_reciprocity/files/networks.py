"""Networks from edge lists and GraphML files."""

import io
import logging
import os
import re
import warnings
from collections.abc import Sequence
from decimal import Decimal
from pathlib import Path
from unicodedata import normalize
from xml.etree.ElementTree import ParseError

import networkx as nx

from ..checks import match_name, show
from .edge_lists import Edge, read_edges
from .text import read_text

# Programs write 7 as 7.0 or 7.00e+00, and 1200 as 1,200. An ID such as 007 stays text.
_WHOLE = re.compile(r"(0|-?[1-9]\d{0,17}|[1-9]\d{0,2}(?:[ ,.]\d{3}){1,4})(?:[.,](?:00?|0{4,}))?")
_EXPONENT = re.compile(r"-?\d([.,]\d{1,30})?[eE]\+\d\d")
_NARROW_DIGITS = str.maketrans("０１２３４５６７８９", "0123456789")

log = logging.getLogger(__name__)


def read_network(
    path: str | os.PathLike[str],
    *,
    header: bool | None = None,
    columns: Sequence[str | int] | None = None,
    case: str | None = None,
    encoding: str | None = None,
) -> nx.Graph:
    """Read an edge list or a GraphML file as an undirected, unweighted graph.

    The nodes come sorted, so the order of a file's rows does not change a run. The options
    settle what a file leaves unclear, and a ValueError says which one is needed:

    - `header`: whether an edge list's first row names its columns.
    - `columns`: the two columns with the nodes, by name or by number from 1.
    - `case`: "keep" if Ann and ann are two nodes of an edge list, "ignore" if they are one.
    - `encoding`: the code page of a file that is not Unicode, such as "cp1251".
    """
    path = Path(path).expanduser()
    if header not in (None, True, False):
        raise ValueError(f"header must be true or false, not {show(header)}.")
    if columns is not None and (not isinstance(columns, list | tuple) or len(columns) != 2):
        raise ValueError(f"columns must be two names or numbers, not {show(columns)}.")
    if case is not None:
        case = match_name(case, ("keep", "ignore"), "case")

    text = read_text(path, encoding)
    if re.match(r"\s*<(\?xml|!|graphml)", text) or path.suffix.casefold() == ".graphml":
        names, edges = _read_graphml(text, path)
        nodes = _nodes_for(names, "keep", path)
    else:
        edges = read_edges(text, path, header, columns)
        nodes = _nodes_for([name for edge in edges for name in edge], case, path)

    graph = nx.Graph(name=path.stem)
    graph.add_nodes_from(sorted(set(nodes.values()), key=_order))
    graph.add_edges_from((nodes[a], nodes[b]) for a, b in edges)
    if repeats := len(edges) - graph.number_of_edges():
        log.warning("%s: an edge counts once in either direction; merged %d.", path, repeats)
    if loops := list(nx.selfloop_edges(graph)):
        log.warning("%s: nobody plays against themselves; left out %d such.", path, len(loops))
        graph.remove_edges_from(loops)
    if not graph.number_of_edges():
        raise ValueError(f"{path} has no edges. A network needs at least one pair of nodes.")
    return graph


def _read_graphml(text: str, path: Path) -> tuple[list[str], list[Edge]]:
    # The text is decoded already, so the encoding that it declares no longer holds.
    body = re.sub(r"^\s*<\?xml[^>]*>", "", text)
    if "<!ENTITY" in body:
        raise ValueError(f"{path} declares XML entities, which GraphML does not need. Remove them.")
    if len(re.findall(r"<graph[\s>]", body)) > 1:
        raise ValueError(f"{path} holds several graphs. Save the one you want in its own file.")
    # Attributes are not used, so an NA among numbers should not stop the reader.
    body = re.sub(r"""\battr\.type\s*=\s*["']\w*["']""", 'attr.type="string"', body)
    try:
        with warnings.catch_warnings(action="ignore"):  # about ports and untyped attributes
            graph = nx.read_graphml(io.BytesIO(body.encode()), node_type=_node_id)
    except (ParseError, nx.NetworkXError, KeyError, ValueError, TypeError) as error:
        raise ValueError(f"{path} is not valid GraphML: {error}. Export it again.") from None
    if any("weight" in map(str.casefold, data) for *_, data in graph.edges(data=True)):
        log.warning("%s: weights are not used; every edge is one game.", path)
    return list(graph), list(graph.edges())


def _node_id(name: str | None) -> str:
    if name is None:
        raise ValueError("a node has no id, or an edge has no source or target")
    return name.strip()


def _nodes_for(names: list[str], case: str | None, path: Path) -> dict[str, int | str]:
    """The node that each name in the file stands for."""
    nodes: dict[str, int | str] = {}
    spellings: dict[str, str] = {}
    has_three_decimals = all(name.endswith((".000", ",000")) for name in names)
    for name in dict.fromkeys(names):
        if (number := _whole_number(name[:-1] if has_three_decimals else name, path)) is not None:
            nodes[name] = number
            continue
        first = spellings.setdefault(normalize("NFKC", name).casefold().rstrip("."), name)
        if first != name and case is None:
            raise ValueError(
                f"{path}: {show(first)} and {show(name)} differ only in case or a dot. Say if "
                "they are one node, with --network-case ignore or keep (the option case)."
            )
        nodes[name] = first if case == "ignore" else name
    return nodes


def _whole_number(name: str, path: Path) -> int | None:
    if whole := _WHOLE.fullmatch(name.translate(_NARROW_DIGITS)):
        return int(re.sub("[ ,.]", "", whole[1]))
    if not _EXPONENT.fullmatch(name):
        return None
    number = Decimal(name.replace(",", "."))
    if number >= 10**11 and len(number.as_tuple().digits) <= number.adjusted():
        raise ValueError(
            f"{path}: the node {name} has lost digits, as long numbers do in a spreadsheet. "
            "Format its column as text and save it again."
        )
    return int(number) if number == int(number) else None


def _order(node: int | str) -> tuple[int, int, str, str]:
    return (0, node, "", "") if isinstance(node, int) else (1, 0, node.casefold(), node)
