"""Read a table with a cell for each pair of nodes, and find the labels around its values."""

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
from .rows import SAMPLE_ROWS, are_distinct_integers, cell_at, is_missing, is_number
from .source import Source, advise
from .ties import Ties, check_size

# 0, -0.0, 0,00, .0, 0e+00, a lone point, or false.
_ZERO = re.compile(r"[-+]?(0+[.,]?|[.,]0)0*([eE][-+]?\d+)?|\.|(?i:false)")
_ONE = re.compile(r"1([.,]0*)?([eE][-+]?0+)?|(?i:true|x)")  # 1, 1.0, 1e+00, true or x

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
        return row.cells[1:] if self.has_row_labels else row.cells


class _Matrix(NamedTuple):
    rows: list[Node]  # the labels, if there are any
    columns: list[Node]
    n_rows: int
    n_columns: int
    ends: np.ndarray  # for each edge, two indices into a list of all rows and then all columns
    weighted: bool


def read_adjacency_matrix(source: Source) -> Ties:
    """One half of the matrix is enough, since an edge counts in either direction."""
    if has_numbered_header(source):
        source = replace(source, header=True)
    rows, columns, n_rows, n_columns, ends, weighted = _read(source)
    if not set(rows).isdisjoint(columns):  # the two sides share labels, perhaps in another order
        _check_labels(rows, columns, source)
        return Ties([*rows, *columns], ends, weighted, mirrored=True)
    # Without a header, a square matrix looks too narrow if its last column is left empty.
    if n_columns != n_rows and (columns or n_columns > n_rows or not _has_short_rows(source)):
        raise ValueError(
            f"{source.path} has {n_rows:,} rows and {n_columns:,} columns. If those are two kinds "
            f"of node, add {advise('format', 'two_mode_matrix')}."
        )
    nodes = rows or columns or list(range(n_rows))
    # The nodes are listed twice, since `ends` counts the rows and then the columns.
    return Ties([*nodes, *nodes[:n_columns]], ends, weighted, mirrored=True)


def read_two_mode_matrix(source: Source) -> Ties:
    rows, columns, n_rows, n_columns, ends, weighted = _read(source)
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
    """Whether the cell means that there is no edge: it is zero, false or missing."""
    is_error = cell.endswith(("!", "?")) and cell.startswith("#")  # such as #REF!
    return (is_missing(cell) and not is_error) or bool(_ZERO.fullmatch(cell))


def is_binary(cell: str) -> bool:
    """Whether the cell says only yes or no, and so is no weight."""
    return is_empty(cell) or bool(_ONE.fullmatch(cell))


def is_value(cell: str) -> bool:
    """Whether the cell could be in the body of a matrix."""
    return is_number(cell) or is_binary(cell)


def find_frame(source: Source) -> Frame:
    """Guess from the first rows whether the matrix has titles, column labels and row labels."""
    head = source.rows.head
    top = head[: min(MAX_TITLE_ROWS, len(head) - 1)]
    n_titles = len(list(takewhile(lambda row: _is_title(row, head[-1]), top)))
    header, *body = head[n_titles:]
    has_header = _is_header(header.cells, body) if source.header is None else source.header
    if not has_header:
        body = head[n_titles:]
        first_column, *columns = zip_longest(*(row.cells for row in body), fillvalue="")
        has_labels = not all(map(is_value, first_column)) or _are_labels_of(first_column, columns)
        return Frame(n_titles, [], has_labels, body)
    if any(len(row.cells) > len(header.cells) for row in body):  # R leaves out the corner cell
        return Frame(n_titles, header.cells, True, body)
    corner, *labels = header.cells
    firsts = [row.cells[0] for row in body]
    has_labels = not corner or not all(map(is_value, firsts)) or firsts == labels[: len(firsts)]
    return Frame(n_titles, labels if has_labels else header.cells, has_labels, body)


def has_numbered_header(source: Source) -> bool:
    """Whether a matrix that seems unlabelled has one row too many, of distinct whole numbers."""
    frame = find_frame(source)
    if source.header is not None or frame.column_labels or frame.has_row_labels:
        return False
    top = frame.body[0].cells
    are_labels = len(top) > 2 and are_distinct_integers(top)
    return are_labels and source.rows.count() - frame.n_titles == len(top) + 1


def _is_title(row: Row, last: Row) -> bool:
    """Whether the row starts with a word, and has one cell or at least two fewer than `last`."""
    is_short = len(row.cells) == 1 or len(row.cells) < len(last.cells) - 1
    return is_short and not is_value(row.cells[0])


def _is_header(cells: list[str], below: list[Row]) -> bool:
    """Whether the top row labels the columns. Words do; numbers need more evidence."""
    corner, *labels = cells
    if not all(map(is_value, labels)):
        return True
    if len(labels) < 2 or not are_distinct_integers(labels):
        return False
    firsts = [row.cells[0] for row in below]
    if not corner:  # ,1,2,3
        return "" not in firsts
    if not is_value(corner):  # who,1,2,3
        values = {cell for row in below for cell in row.cells[1:]}
        return labels[: len(firsts)] == firsts or (all(map(is_binary, values)) and len(labels) > 2)
    return _are_labels_of(cells, [row.cells for row in below])  # 1,2,3,4


def _are_labels_of(numbers: Sequence[str], lines: Sequence[Sequence[str]]) -> bool:
    """Whether the numbers are distinct, and label a square of `lines` with an empty diagonal.

    The lines are its rows or its columns. Of a large square, only the first rows are at hand.
    """
    size = min(len(numbers), len(lines))
    is_square = size > 3 and (len(numbers) == len(lines) or size >= SAMPLE_ROWS - 1)
    has_empty_diagonal = all(is_empty(cell_at(lines[i], i)) for i in range(size))
    return is_square and has_empty_diagonal and are_distinct_integers(numbers)


def _has_short_rows(source: Source) -> bool:
    """Whether the rows differ in length, which they also do if some end in empty cells."""
    return len({len(row.cells) for row in find_frame(source).body}) > 1


def _read(source: Source) -> _Matrix:
    frame = find_frame(source)
    path = source.path
    skip_titles(source, frame.n_titles)
    firsts = []  # the first cell of each row
    neighbours = []  # for each row, the columns in which it has an edge
    n_edges = 0
    width = len(frame.column_labels)
    is_edge: dict[str, bool] = {}  # for speed, each distinct cell is judged only once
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
        firsts.append(row.cells[0])
        neighbours.append(np.flatnonzero([is_edge[cell] for cell in values]))
        width = max(width, len(values))
        n_edges += len(neighbours[-1])
        check_size(path, max(width, len(firsts)), n_edges)

    n_rows = len(firsts)
    row_ends = np.repeat(np.arange(n_rows), [len(columns) for columns in neighbours])
    column_ends = n_rows + np.concatenate([np.empty(0, int), *neighbours])
    ends = np.column_stack([row_ends, column_ends])
    row_labels = firsts if frame.has_row_labels else []
    nodes = nodes_of_cells(row_labels + frame.column_labels, source.case, path)
    for labels in row_labels, frame.column_labels:
        if totals := [label for label in labels if label.casefold() in ("total", "sum")]:
            raise ValueError(f"{path}: {totals[0]!r} looks like totals. Remove or rename it.")
        if "" in labels or len(set(labels)) < len(labels):
            bad = next(label for label in labels if not label or labels.count(label) > 1)
            raise ValueError(f"{path}: the label {show(bad)} is empty or repeated. Mend it.")
    rows, columns = nodes[: len(row_labels)], nodes[len(row_labels) :]
    return _Matrix(rows, columns, n_rows, width, ends, weighted=not all(map(is_binary, is_edge)))
