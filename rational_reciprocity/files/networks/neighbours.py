"""Tables with a node and all its neighbours in each row: adjacency lists, and Cytoscape's SIF."""

import logging
import re
from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import islice

from ...checks import show
from ..text import MAX_TITLE_ROWS, Row, content_lines, split_line, tidy
from .headers import NODE_NAMES, plain, skip_titles
from .names import nodes_of_cells
from .rows import is_missing, is_number
from .source import Source
from .ties import Ties, number_names

_WITH_COLON = re.compile(r"(?m)^([^:,\n]+):(?= |$)")
_HEADING = re.compile(r"(friend|neighbou?r|alter|nominee|nomination|choice|contact|partner)s?\d*$")

log = logging.getLogger(__name__)


def read_adjacency_list(source: Source) -> Ties:
    if has_colons(source):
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
    if start and (unused := _other_columns(header := source.rows.head[start - 1].cells)):
        log.warning("%s: the columns %s are not used.", source.path, [header[i] for i in unused])
    return _ties(node_rows(source, start), source)


def node_rows(source: Source, start: int) -> Iterator[Row]:
    """The rows from this one on, without the columns that their header gives to other things."""
    unused = _other_columns(source.rows.head[start - 1].cells) if start else []
    for line, cells in islice(source.rows, start, None):
        yield Row(line, [cell for index, cell in enumerate(cells) if index not in unused] or [""])


def _other_columns(header: list[str]) -> list[int]:
    """The columns of ages, notes and the like, if the header says which ones hold neighbours."""
    if not names_neighbours(header[1:]):
        return []
    others = [i for i, heading in enumerate(header) if not names_neighbours([heading])]
    node = next((i for i in others if plain(header[i]) in NODE_NAMES), 0)
    return [i for i in others if i != node and (header[i] or i < node)]


def read_sif(source: Source) -> Ties:
    """A node, a kind of tie, and any number of nodes. With tabs, names may have spaces."""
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
    lone: list[str] = []

    def edges() -> Iterator[tuple[str, str]]:
        for row in rows:
            if is_missing(row.cells[0]):
                raise ValueError(
                    f"{source.path}, line {row.line}: the first cell lacks its node. "
                    "Complete the row, or start it with # to skip it."
                )
            node, *others = nodes_in(row)
            lone.extend([] if others else [node])
            yield from ((node, other) for other in others)

    names, ends = number_names((), edges(), source.path)
    return Ties(nodes_of_cells(names + lone, source.case, source.path), ends, mirrored=True)


def nodes_in(row: Row) -> list[str]:
    """The nodes of a row. A form may put all the neighbours in one cell."""
    cells = row.cells
    if len(cells) == 2 and "," not in cells[0] and not is_number(cells[1]):
        cells = [cells[0], *map(str.strip, re.split("[,;]", cells[1]))]
    return [cell for cell in cells if not is_missing(cell)]


def is_from_networkx(source: Source) -> bool:
    return any(comment.startswith("# GMT ") for comment in source.rows.comments)


def has_colons(source: Source) -> bool:
    """Whether the rows read like "Ann: Bob, Cy"."""
    lines = [source.rows.delimiter.join(row.cells) for row in source.rows.head]
    return all(_WITH_COLON.match(line) for line in lines)


def count_top_rows(source: Source) -> int:
    """How many rows the titles and the header take."""
    head = source.rows.head
    for index, row in enumerate(head[: MAX_TITLE_ROWS + 1] if source.header is not False else ()):
        below = [cell for later in head[index + 1 :] for cell in nodes_in(later)]
        is_above_numbers = below and all(map(is_number, below)) and not is_number(row.cells[0])
        if is_above_numbers or (_is_heading(row) and _is_foreign(row, source)):
            return index + 1
    return 1 if source.header else 0


def _is_heading(row: Row) -> bool:
    return plain(row.cells[0]) in NODE_NAMES or names_neighbours(row.cells[1:])


def names_neighbours(headings: list[str]) -> bool:
    return any(_HEADING.search(plain(heading)) for heading in headings)


def _may_be_header(top: Row, source: Source) -> bool:
    """Whether it has words that no other row has, or starts with the number of the other rows."""
    if is_from_networkx(source):
        return False
    n_below = source.rows.count() - 1
    if len(top.cells) <= 2 < n_below and top.cells[0] == str(n_below):
        return True
    return len(top.cells) > 1 and _is_foreign(top, source)


def _is_foreign(row: Row, source: Source) -> bool:
    """Whether the row has only words that no other row has."""
    return not any(is_number(c) or source.rows.has_below(row.line, c) for c in row.cells if c)
