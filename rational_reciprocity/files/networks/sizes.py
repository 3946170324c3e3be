"""What an edge list says of its own size, in its first row or in a comment.

A size is the number of nodes in each of the two columns, or 0 where nothing is said.
"""

import logging
import re
from pathlib import Path

from .names import Node
from .rows import Rows
from .source import Source
from .ties import check_size

log = logging.getLogger(__name__)


def take_size_line(source: Source) -> tuple[int, int] | None:
    """The size, if the first row is "nodes edges", "nodes nodes edges" or one of them alone."""
    rows, (top, *below) = source.rows, source.rows.head
    ends = [cell for row in below for cell in row.cells[:2]]
    if source.header is False or not below or len(top.cells) > 3:
        return None
    if not all(map(_is_count, (*top.cells, *ends))):
        return None
    *nodes, edges = map(int, top.cells)
    n = max(nodes, default=edges)
    if len(set(nodes)) > 1 or (nodes and (n < len(set(ends)) - 1 or edges < len(below) / 2)):
        return None
    n_rows = rows.count() - 1
    if nodes and n_rows not in (edges, 2 * edges):
        return None
    cells = (cell for row in rows if row.line > top.line for cell in row.cells[:2])
    named = set(map(int, filter(_is_count, cells)))
    if not nodes and (n_rows == edges or n in (max(named), max(named) + 1)):
        n = n if n_rows != edges else 0
    elif not nodes or n > 2 * len(named):
        return None
    elif n < max(named):  # The nodes may be numbered with gaps.
        if edges < 4 or n < len(named):
            return None
        if source.header is None and (n != len(named) or named & {n, edges}):
            raise _edge_or_size(source, n, edges)
    elif len(nodes) == 1 and edges < n and edges in named and source.header is None:
        if edges < 4 or len(named) != n:
            return None
        raise _edge_or_size(source, n, edges)
    log.warning("%s, line %d: read as the size of the network.", source.path, top.line)
    return n, n


def _edge_or_size(source: Source, n: int, edges: int) -> ValueError:
    return ValueError(
        f"{source.path}, line {source.rows.head[0].line}: {n} and {edges} could be an edge, or the "
        "numbers of nodes and edges. If they are those numbers, add --network-header yes (the "
        "option header); if not, no."
    )


def stated_size(rows: Rows, n_rows: int) -> tuple[int, int]:
    """The size in KONECT's comment, "% edges nodes nodes". SNAP's counts only check the rows."""
    text = "\n".join(rows.comments)
    konect = re.search(r"(?m)^%\s*(\d{1,12})\s+(\d{1,12})\s+(\d{1,12})$", text)
    snap = re.search(r"Nodes: \d+,?\s+Edges: (\d{1,12})", text)
    if (stated := konect or snap) and n_rows < int(stated[1]):
        log.warning(
            "%s says that it has %s edges, but lists %d. Is it whole?", rows.path, stated[1], n_rows
        )
    elif konect and n_rows == int(konect[1]):
        return int(konect[2]), int(konect[3])
    return 0, 0


def lone_nodes(nodes: list[Node], stated: int, path: Path) -> list[Node]:
    """Those of the `stated` numbered nodes that no edge names."""
    if len(nodes) >= stated:
        return []
    check_size(path, nodes=stated)
    start = 0 if 0 in nodes else 1
    everyone = set(range(start, start + stated))
    if everyone.issuperset(nodes):
        return list(everyone.difference(nodes))
    log.warning(
        "%s counts %d nodes, but only the %d in its edges are read.", path, stated, len(nodes)
    )
    return []


def _is_count(cell: str) -> bool:
    return cell.isdecimal() and len(cell) < 10
