"""Read a network from a file. A *tie* is an edge, as social scientists call it.

A *two-mode* network has two kinds of node, such as people and clubs, and edges only between kinds.

`formats.py` recognises the format, with `shapes.py` for tables. That format's reader turns a
`Source` into `Ties`, of which `ties.py` makes the graph. A file that could mean two things is
refused, with a message that names the option which settles it.
"""

import logging
import os
from collections.abc import Sequence
from pathlib import Path

import networkx as nx

from ...checks import match_name, show
from ..text import read_as_written
from .formats import FORMATS, TABLES, name_format, recognise
from .source import Source
from .ties import make_graph

log = logging.getLogger(__name__)
summary_log = logging.getLogger("rational_reciprocity.networks_read")  # the commands print it


def read_network(
    path: str | os.PathLike[str],
    *,
    format: str | None = None,
    header: bool | None = None,
    columns: Sequence[str | int] | None = None,
    case: str | None = None,
    encoding: str | None = None,
    sheet: str | int | None = None,
    tie: str | int | None = None,
) -> nx.Graph:
    """Read a network file, packed or not, as an undirected, unweighted graph.

    The nodes come sorted, so the order of a file's rows does not change a run. The options
    settle what a file leaves unclear, and a ValueError says which one is needed:

    - `format`: "edge_list", "two_mode_list", "adjacency_list", "adjacency_matrix",
      "two_mode_matrix", "sif", "graphml", "gexf", "gml", "pajek", "dl", "matrix_market" or
      "json".
    - `header`: whether a table's first row names its columns.
    - `columns`: an edge list's two columns with the nodes, by name or by number from 1.
    - `case`: "keep" if Ann and ann are two nodes of a table or a DL file, "ignore" if they
      are one.
    - `encoding`: the code page of a file that is not Unicode, such as "cp1251".
    - `sheet`: a workbook's sheet, by name or by number from 1.
    - `tie`: an edge list's column that holds the tie, where a zero or a blank is no edge; or one
      relation of a Pajek or DL file. Give its name, its number, or "all" to keep every row.
      If the column holds words or codes, add those that mean a tie, as in "meets=daily,weekly".
    """
    path = Path(path).expanduser()
    if format is not None:
        format = name_format(format)
    if header not in (None, True, False):
        raise ValueError(f"header must be true or false, not {show(header)}.")
    if columns is not None and (not isinstance(columns, list | tuple) or len(columns) != 2):
        raise ValueError(f"columns must be two names or numbers, not {show(columns)}.")
    if case is not None:
        case = match_name(case, ("keep", "ignore"), "case")
    if tie is not None and (type(tie) not in (str, int) or not str(tie).strip()):
        raise ValueError(f"tie must be one name or number, not {show(tie)}.")
    keeps_all = str(tie).strip().casefold() == "all"
    chosen_tie = None if tie is None or keeps_all else str(tie).strip()
    try:
        name, text = read_as_written(path, encoding, sheet)
        source = Source(path, name, text, header, columns, case, chosen_tie, keeps_all)
        format = format or recognise(source)
        _check_options(source, format)
        ties = FORMATS[format](source)
        del source, text  # the graph needs the memory
        graph, n_edges = make_graph(ties, path)
    except MemoryError:
        pass  # raised below, when the traceback has let go of the half-made graph
    else:
        counts = f"{len(graph):,}", f"{n_edges:,}"
        summary_log.info("%s: %s nodes, %s edges (%s)", path, *counts, format.replace("_", " "))
        return graph
    raise ValueError(
        f"Memory ran out while reading {path}. A million edges need about 0.4 GB. "
        "Use a part of the network, or a machine with more memory."
    )


def _check_options(source: Source, format: str) -> None:
    if source.tie and format not in ("edge_list", "two_mode_list", "pajek", "dl"):
        raise ValueError(
            f"{source.path}: the option tie cannot pick {show(source.tie)} from {format}. Leave it "
            "out, or choose the edges with NetworkX and give the graph as structure."
        )
    unused = [] if format in ("edge_list", "two_mode_list") else ["columns"]
    if format not in TABLES:
        unused += ["header"] if format == "dl" else ["header", "case"]
    for option in unused:
        if getattr(source, option) is not None:
            log.warning("%s: the option %s has no effect on %s.", source.path, option, format)
