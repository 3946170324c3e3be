"""Tables with a node and all its neighbours in each row: adjacency lists, and Cytoscape's SIF."""

import logging
import re
from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import islice

from ...checks import show
from ..text import MAX_TITLE_ROWS, Row, content_lines, split_line, tidy
from .headers import NODE_NAMES, simplify, skip_titles
from .names import nodes_of_cells
from .rows import is_missing, is_number
from .source import Source
from .ties import Ties, number_names

_WITH_COLON = re.compile(r"(?m)^([^:,\n]+):(?= |$)")  # the start of "Ann: Bob, Cy"
# The end of a simplified heading such as "best friend" or "Choice 2".
_HEADING = re.compile(r"(friend|neighbou?r|alter|nominee|nomination|choice|contact|partner)s?\d*$")

log = logging.getLogger(__name__)


def read_adjacency_list(source: Source) -> Ties:
    if has_colons(source):  # turn each colon into the delimiter that the neighbours have
        mark = "," if source.rows.delimiter == "," or ", " in source.text else " "
        source = replace(source, text=_WITH_COLON.sub(rf"\1{mark}", source.text))
    start = count_top_rows(source)
    top = source.rows.head[0]
    if source.header is None and not start and _may_be_header(top, source):
        raise ValueError(
            f"{source.path}, line {top.line}: {show(top.cells)} could be a header or nodes. "
            "Say which with --network-header yes or no (the option header)."
        )
    skip_titles(source, max(start - 1, 0))
    header = header_above(source, start)
    if unused := _other_columns(header):
        log.warning("%s: the columns %s are not used.", source.path, [header[i] for i in unused])
    return _ties(node_rows(source, start), source)


def header_above(source: Source, start: int) -> list[str]:
    """The headings, given the index of the first row of nodes. There are none above row 0."""
    return source.rows.head[start - 1].cells if start else []


def node_rows(source: Source, start: int) -> Iterator[Row]:
    """The rows from index `start` on, with only the columns of the node and its neighbours."""
    unused = _other_columns(header_above(source, start))
    for line, cells in islice(source.rows, start, None):
        yield Row(line, [cell for index, cell in enumerate(cells) if index not in unused] or [""])


def _other_columns(header: list[str]) -> list[int]:
    """The columns that hold no nodes, such as 0 and 2 in "when,name,age,friend 1,friend 2"."""
    if not names_neighbours(header[1:]):
        return []
    others = [i for i, heading in enumerate(header) if not names_neighbours([heading])]
    node = next((i for i in others if simplify(header[i]) in NODE_NAMES), 0)
    # Columns without a heading, to the right of the node, hold further neighbours.
    return [i for i in others if i != node and (header[i] or i < node)]


def read_sif(source: Source) -> Ties:
    """Read rows like "Ann knows Bob Cy": a node, a kind of tie, and any number of neighbours."""
    delimiter = "\t" if "\t" in source.text else source.rows.delimiter

    def rows() -> Iterator[Row]:
        for line, text in content_lines(tidy(source.text), source.path):
            cells = split_line(text, delimiter)
            if len(cells) == 2:
                raise ValueError(
                    f"{source.path}, line {line}: {show(text)} is no row of SIF. Write a node "
                    "alone, or a node, a kind of tie and nodes."
                )
            yield Row(line, cells[:1] + cells[2:])

    return _ties(rows(), replace(source, case=source.case or "keep"))


def _ties(rows: Iterable[Row], source: Source) -> Ties:
    lone: list[str] = []  # the nodes whose rows list no neighbour

    def edges() -> Iterator[tuple[str, str]]:
        for row in rows:
            if is_missing(row.cells[0]):
                raise ValueError(
                    f"{source.path}, line {row.line}: the first cell lacks its node. "
                    "Complete the row, or start it with # to skip it."
                )
            node, *others = nodes_in(row)
            if not others:
                lone.append(node)
            yield from ((node, other) for other in others)

    names, ends = number_names((), edges(), source.path)
    return Ties(nodes_of_cells(names + lone, source.case, source.path), ends, mirrored=True)


def nodes_in(row: Row) -> list[str]:
    """The nodes of a row. An online form may put all neighbours in one cell: Ann,"Bob, Cy"."""
    cells = row.cells
    if len(cells) == 2 and "," not in cells[0] and not is_number(cells[1]):
        cells = [cells[0], *map(str.strip, re.split("[,;]", cells[1]))]
    return [cell for cell in cells if not is_missing(cell)]


def is_from_networkx(source: Source) -> bool:
    """Whether the file has the time stamp that NetworkX writes above an adjacency list."""
    return any(comment.startswith("# GMT ") for comment in source.rows.comments)


def has_colons(source: Source) -> bool:
    """Whether the rows read like "Ann: Bob, Cy"."""
    lines = [source.rows.delimiter.join(row.cells) for row in source.rows.head]
    return all(_WITH_COLON.match(line) for line in lines)


def count_top_rows(source: Source) -> int:
    """How many rows the titles and the header take."""
    if source.header is False:
        return 0
    head = source.rows.head
    for index, row in enumerate(head[: MAX_TITLE_ROWS + 1]):
        below = [cell for later in head[index + 1 :] for cell in nodes_in(later)]
        is_above_numbers = below and all(map(is_number, below)) and not is_number(row.cells[0])
        has_headings = simplify(row.cells[0]) in NODE_NAMES or names_neighbours(row.cells[1:])
        if is_above_numbers or (has_headings and _has_no_nodes(row, source)):
            return index + 1
    return 1 if source.header else 0


def names_neighbours(headings: list[str]) -> bool:
    """Whether any heading is that of a column of neighbours, such as "Friend 2"."""
    return any(_HEADING.search(simplify(heading)) for heading in headings)


def _may_be_header(top: Row, source: Source) -> bool:
    """Whether the top row shares no node with the others, or starts with a count of them."""
    if is_from_networkx(source):
        return False
    n_below = source.rows.count() - 1
    if len(top.cells) <= 2 and n_below > 2 and top.cells[0] == str(n_below):
        return True
    return len(top.cells) > 1 and _has_no_nodes(top, source)


def _has_no_nodes(row: Row, source: Source) -> bool:
    """Whether the row has no number, and no word that comes again in a later row."""
    filled = filter(None, row.cells)
    return not any(is_number(cell) or source.rows.has_below(row.line, cell) for cell in filled)
