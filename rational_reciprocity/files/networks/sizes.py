"""What an edge list says of its own size, in its first row or in a comment.

A size is two numbers of nodes, one for each column, since a bipartite network has two sets.
Both are 0 if the file gives only its number of edges, or nothing.

`source.header` is the user's answer to whether the first row is a header: True, False, or None if
they have not said. It is asked for only where the row fits both as a size and as an edge.
"""

import logging
import re
from itertools import islice
from pathlib import Path

from .names import Node
from .rows import Rows
from .source import Source
from .ties import check_size

log = logging.getLogger(__name__)


def take_size_line(source: Source) -> tuple[int, int] | None:
    """The size, if the first row is "nodes edges", "nodes nodes edges", or a single such count.

    Returns None if that row is an edge.

    5 3     <- a size only if three edges follow, among nodes that fit a count of five
    0 1
    """
    top, *below = source.rows.head
    first_ends = [cell for row in below for cell in row.cells[:2]]
    if source.header is False or not below or len(top.cells) > 3:
        return None
    if not all(map(_is_count, (*top.cells, *first_ends))):
        return None
    *node_counts, last_count = map(int, top.cells)
    if not node_counts:
        n_nodes = _size_from_one_count(source, last_count)
    elif _counts_fit(source, node_counts, last_count, len(set(first_ends))):
        n_nodes = node_counts[0]
    else:
        n_nodes = None
    if n_nodes is None:
        return None
    log.warning("%s, line %d: read as the size of the network.", source.path, top.line)
    return n_nodes, n_nodes


def _size_from_one_count(source: Source, count: int) -> int | None:
    """The number of nodes that a lone `count` states: 0 if it counts edges, None if neither."""
    highest = max(_nodes_below_top(source.rows))
    if count == source.rows.count() - 1:
        return 0
    return count if count in (highest, highest + 1) else None  # nodes count from 1 or from 0


def _counts_fit(source: Source, node_counts: list[int], n_edges: int, n_in_head: int) -> bool:
    """Whether the first row counts the nodes and edges below. Raises if it may also be an edge.

    That row is `node_counts` and then `n_edges`. The first rows below it have `n_in_head` nodes.
    The row is a size if the number of rows fits its edges, and the nodes below fit its nodes:

    - "4 4" above the four edges of a ring of nodes 0 to 3 is a size.
    - "1 2" above any three edges is an edge, because neither number fits.
    - "5 4" above the path 1-2-3-4-5 could be either, so the user is asked.
    """
    n_nodes = node_counts[0]
    # The head of the table rules out most files, before all the rows are read. The bounds allow
    # for one node more if they count from 0, and for edges that are listed both ways.
    n_head_rows = len(source.rows.head) - 1
    if len(set(node_counts)) > 1 or n_nodes < n_in_head - 1 or n_edges < n_head_rows / 2:
        return False
    if source.rows.count() - 1 not in (n_edges, 2 * n_edges):  # edges may be listed both ways
        return False
    nodes = _nodes_below_top(source.rows)
    if n_nodes > 2 * len(nodes):
        return False  # most nodes would have no edge
    may_be_chance = n_edges < 4  # in so short a list, the first edge often fits as a size
    if n_nodes < max(nodes):  # The nodes may be numbered with gaps.
        if may_be_chance or n_nodes < len(nodes):
            return False
        if source.header is None and (n_nodes != len(nodes) or nodes & {n_nodes, n_edges}):
            raise _edge_or_size(source, n_nodes, n_edges)
    elif len(node_counts) == 1 and n_edges < n_nodes and n_edges in nodes and source.header is None:
        # "5 4" above four edges may be the size of a tree, or the fifth edge of a ring.
        if may_be_chance or len(nodes) != n_nodes:
            return False
        raise _edge_or_size(source, n_nodes, n_edges)
    return True


def _nodes_below_top(rows: Rows) -> set[int]:
    cells = (cell for row in islice(rows, 1, None) for cell in row.cells[:2])
    return set(map(int, filter(_is_count, cells)))


def _edge_or_size(source: Source, n: int, edges: int) -> ValueError:
    return ValueError(
        f"{source.path}, line {source.rows.head[0].line}: {n} and {edges} could be an edge, or the "
        "numbers of nodes and edges. If they are those numbers, add --network-header yes (the "
        "option header); if not, no."
    )


def stated_size(rows: Rows, n_rows: int) -> tuple[int, int]:
    """The size in a comment "% edges nodes nodes". Warns if rows seem to be missing.

    KONECT writes that comment. It and SNAP are public collections of networks.
    """
    text = "\n".join(rows.comments)
    konect = re.search(r"(?m)^%\s*(\d{1,12})\s+(\d{1,12})\s+(\d{1,12})$", text)
    snap = re.search(r"Nodes: \d+,?\s+Edges: (\d{1,12})", text)
    stated = konect or snap
    if stated and n_rows < int(stated[1]):
        log.warning(
            "%s says that it has %s edges, but lists %d. Is it whole?", rows.path, stated[1], n_rows
        )
    elif konect and n_rows == int(konect[1]):
        return int(konect[2]), int(konect[3])
    return 0, 0


def lone_nodes(nodes: list[Node], stated: int, path: Path) -> list[Node]:
    """The nodes without an edge, if the file has `stated` nodes that count from 0 or from 1."""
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
