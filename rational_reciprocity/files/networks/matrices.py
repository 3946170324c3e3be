"""Tables with a cell for each pair of nodes."""

import logging
import re
from collections.abc import Sequence
from dataclasses import replace
from itertools import takewhile, zip_longest
from typing import NamedTuple

import numpy as np

from ...checks import show
from ..text import MAX_TITLE_ROWS, Row
from .headers import skip_titles
from .names import Node, nodes_of_cells, two_modes
from .rows import SAMPLE_ROWS, is_missing, is_number
from .source import Source, advise
from .ties import Ties, check_size

_ZERO = re.compile(r"[-+]?(0+[.,]?|[.,]0)0*([eE][-+]?\d+)?|\.|(?i:false)")
_ONE = re.compile(r"1([.,]0*)?([eE][-+]?0+)?|(?i:true|x)")

log = logging.getLogger(__name__)


class Frame(NamedTuple):
    """The titles and the labels around the numbers of a matrix."""

    n_titles: int
    column_labels: list[str]
    has_row_labels: bool
    body: list[Row]  # the first rows below the header

    @property
    def row_labels(self) -> set[str]:
        return {row.cells[0] for row in self.body} if self.has_row_labels else set()

    def values(self, row: Row) -> list[str]:
        return row.cells[self.has_row_labels :]


class _Matrix(NamedTuple):
    rows: list[Node]  # the labels, if there are any
    columns: list[Node]
    shape: tuple[int, int]
    ends: np.ndarray  # among the rows, followed by the columns
    weighted: bool


def read_adjacency_matrix(source: Source) -> Ties:
    """One half of the matrix is enough, since an edge counts in either direction."""
    if has_numbered_header(source):
        source = replace(source, header=True)
    rows, columns, (n_rows, n_columns), ends, weighted = _read(source)
    if not set(rows).isdisjoint(columns):  # the two may be in different orders
        _check_labels(rows, columns, source)
        return Ties([*rows, *columns], ends, weighted, mirrored=True)
    if n_columns != n_rows and (columns or n_columns > n_rows or not _has_short_rows(source)):
        raise ValueError(
            f"{source.path} has {n_rows:,} rows and {n_columns:,} columns. If those are two kinds "
            f"of node, add {advise('format', 'two_mode_matrix')}."
        )
    nodes = rows or columns or list(range(n_rows))
    return Ties([*nodes, *nodes[:n_columns]], ends, weighted, mirrored=True)


def read_two_mode_matrix(source: Source) -> Ties:
    rows, columns, (n_rows, n_columns), ends, weighted = _read(source)
    log.warning("%s: its %d rows and %d columns are all nodes.", source.path, n_rows, n_columns)
    return Ties(two_modes(rows or range(n_rows), columns or range(n_columns)), ends, weighted)


def _check_labels(rows: list[Node], columns: list[Node], source: Source) -> None:
    """Refuse a row without a column. A column may lack a row, as when someone skips a survey."""
    if strays := set(rows).difference(columns):
        raise ValueError(
            f"{source.path}: the row {show(min(strays, key=str))} has no column. Spell the labels "
            "of both sides alike. If rows and columns are two kinds of "
            f"node, add {advise('format', 'two_mode_matrix')}."
        )
    if unanswered := set(columns).difference(rows):
        example = show(min(unanswered, key=str))
        log.warning(
            "%s: %d columns have no row, such as %s.", source.path, len(unanswered), example
        )


def is_empty(cell: str) -> bool:
    is_error = cell.endswith(("!", "?")) and cell.startswith("#")  # such as #REF!
    return (is_missing(cell) and not is_error) or bool(_ZERO.fullmatch(cell))


def is_binary(cell: str) -> bool:
    return is_empty(cell) or bool(_ONE.fullmatch(cell))


def is_value(cell: str) -> bool:
    return is_number(cell) or is_binary(cell)


def find_frame(source: Source) -> Frame:
    head = source.rows.head
    top = head[: min(MAX_TITLE_ROWS, len(head) - 1)]
    start = sum(1 for _ in takewhile(lambda row: _is_title(row, head[-1]), top))
    header, *body = head[start:]
    if not (source.header or (source.header is None and _is_header(header.cells, body))):
        body = head[start:]
        side, *rest = zip_longest(*(row.cells for row in body), fillvalue="")
        has_labels = not all(map(is_value, side)) or _are_labels_of(side, rest)
        return Frame(start, [], has_labels, body)
    if any(len(row.cells) > len(header.cells) for row in body):  # R leaves out the corner
        return Frame(start, header.cells, True, body)
    firsts = [row.cells[0] for row in body]
    has_labels = (
        not header.cells[0]
        or not all(map(is_value, firsts))
        or firsts == header.cells[1 : len(firsts) + 1]
    )
    return Frame(start, header.cells[has_labels:], has_labels, body)


def has_numbered_header(source: Source) -> bool:
    """Whether a row of different whole numbers stands above a square, and nothing says why."""
    frame = find_frame(source)
    if source.header is not None or frame.column_labels or frame.has_row_labels:
        return False
    top = frame.body[0].cells
    are_labels = len(set(filter(str.isdecimal, top))) == len(top) > 2
    return are_labels and source.rows.count() - frame.n_titles == len(top) + 1


def _is_title(row: Row, last: Row) -> bool:
    is_short = len(row.cells) == 1 or len(row.cells) < len(last.cells) - 1
    return is_short and not is_value(row.cells[0])


def _is_header(cells: list[str], below: list[Row]) -> bool:
    corner, *labels = cells
    if not all(map(is_value, labels)):
        return True
    if len(labels) < 2 or len(set(filter(str.isdecimal, labels))) < len(labels):
        return False
    firsts = [row.cells[0] for row in below]
    if not corner:
        return "" not in firsts
    if not is_value(corner):
        values = {cell for row in below for cell in row.cells[1:]}
        return labels[: len(firsts)] == firsts or (all(map(is_binary, values)) and len(labels) > 2)
    return _are_labels_of(cells, [row.cells for row in below])


def _are_labels_of(numbers: Sequence[str], lines: Sequence[Sequence[str]]) -> bool:
    """Whether these are one different number for each line of a square with an empty diagonal."""
    sizes = sorted((len(numbers), len(lines)))
    is_square = sizes[0] > 3 and (sizes[0] == sizes[1] or sizes[0] >= SAMPLE_ROWS - 1)
    is_hollow = all(is_empty("".join(line[i : i + 1])) for i, line in enumerate(lines[: sizes[0]]))
    return is_square and is_hollow and len(set(filter(str.isdecimal, numbers))) == len(numbers)


def _has_short_rows(source: Source) -> bool:
    """Whether the rows differ in length, which they also do if some end in empty cells."""
    return len({len(row.cells) for row in find_frame(source).body}) > 1


def _read(source: Source) -> _Matrix:
    frame, path = find_frame(source), source.path
    skip_titles(source, frame.n_titles)
    labels, neighbours, n_edges, width = [], [], 0, len(frame.column_labels)
    is_edge: dict[str, bool] = {}
    for row in source.rows:
        if not frame.body or row.line < frame.body[0].line:
            continue
        values = frame.values(row)
        if len(values) > width and frame.column_labels:
            raise ValueError(
                f"{path}, line {row.line}: {len(values)} cells under {width} headings. "
                "Give every column of the matrix one."
            )
        for cell in set(values) - is_edge.keys():
            if not is_value(cell):
                raise ValueError(
                    f"{path}, line {row.line}: {show(cell)} is no number. "
                    "A matrix has 0 for no edge, and any other number for an edge."
                )
            is_edge[cell] = not is_empty(cell)
        labels.append(row.cells[0])
        neighbours.append(np.flatnonzero([is_edge[cell] for cell in values]))
        width, n_edges = max(width, len(values)), n_edges + len(neighbours[-1])
        check_size(path, max(width, len(labels)), n_edges)

    rows = np.repeat(np.arange(len(labels)), [len(columns) for columns in neighbours])
    columns = np.concatenate([rows[:0], *neighbours]) + len(labels)
    row_labels = labels if frame.has_row_labels else []
    nodes = nodes_of_cells(row_labels + frame.column_labels, source.case, path)
    for side in row_labels, frame.column_labels:
        if totals := [label for label in side if label.casefold() in ("total", "sum")]:
            raise ValueError(f"{path}: {totals[0]!r} looks like totals. Remove or rename it.")
        if "" in side or len(set(side)) < len(side):
            odd = next(label for label in side if not label or side.count(label) > 1)
            raise ValueError(f"{path}: the label {show(odd)} is empty or repeated. Mend it.")
    return _Matrix(
        nodes[: len(row_labels)],
        nodes[len(row_labels) :],
        (len(labels), width),
        np.column_stack([rows, columns]),
        not all(map(is_binary, is_edge)),
    )
