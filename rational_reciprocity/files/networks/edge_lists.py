"""Read a table with one edge in each row."""

import logging
import re
from collections import Counter
from collections.abc import Sequence

import numpy as np
import pandas as pd

from ...checks import show
from ..text import Row
from .columns import find_column, node_columns
from .headers import take_header
from .names import Node, nodes_of_cells, two_modes
from .rows import Rows, cell_at, is_missing
from .sizes import lone_nodes, stated_size, take_size_line
from .source import Source, advise
from .surveys import check_for_survey, read_answers, read_tie_column, split_tie
from .ties import Ties, check_size

log = logging.getLogger(__name__)


def says_two_mode(rows: Rows) -> bool:
    """Whether the file has "% bip", with which the collection KONECT marks two kinds of node."""
    return any(re.match(r"%\s*bip\b", comment) for comment in rows.comments)


def read_edge_list(source: Source, is_two_mode: bool = False) -> Ties:
    rows = source.rows
    path = source.path
    source.tie, answers = split_tie(source)  # "meets=daily" gives a column, and what means a tie

    # Find the layout: the header or the size line, and the columns of the nodes and of the tie.
    size = take_size_line(source)  # the number of nodes in each column, if the first row states it
    header, head = (None, rows.head[1:]) if size else take_header(source)
    first, second = node_columns(source, header, head)
    if first == second:
        raise ValueError(
            f"{path}: the two node columns are the same. Name two, with {advise('columns', 'A,B')}."
        )
    usual_width, _ = Counter(len(row.cells) for row in head).most_common()[0]
    width = len(header.cells) if header else usual_width
    tie_column = find_column(source.tie, header, source) if source.tie else None
    if tie_column in (first, second):
        raise ValueError(f"{path}: column {tie_column + 1} holds nodes. Name another as the tie.")
    if tie_column is not None:
        width = max(width, tie_column + 1)

    # Read the edges, and add the nodes that only a stated size tells of.
    names, ends, lines = _read_ends(source, header, head[0].line, (first, second), width)
    check_size(path, len(names), len(ends))
    if width > 2 and tie_column is None:
        log.warning("%s: read columns %d and %d as edges, unweighted.", path, first + 1, second + 1)
    nodes = nodes_of_cells(names, source.case, path)
    size = size or stated_size(rows, len(ends))
    if is_two_mode or says_two_mode(rows):
        nodes, ends = _separate_modes(nodes, ends, size, source)
    else:
        nodes += lone_nodes(nodes, size[0], path)

    # Keep the rows that are ties.
    if tie_column is not None and answers:
        return Ties(nodes, ends[read_answers(source, tie_column, lines, answers)])
    if tie_column is not None:
        is_tie, weighted = read_tie_column(source, header, tie_column, lines)
        return Ties(nodes, ends[is_tie], weighted)
    other_columns = [column for column in range(width) if column not in (first, second)]
    check_for_survey(source, header, other_columns, lines, ends)
    return Ties(nodes, ends, rows.has_weights, n_zeros=rows.n_zero_weights)


def _read_ends(
    source: Source, header: Row | None, first_line: int, pair: Sequence[int], width: int
) -> tuple[list[Node], np.ndarray, pd.Index]:
    """The distinct names in the `pair` of columns, each edge as two indices, and each edge's line.

    pandas reads all rows at once. Only the rows that look suspect are then checked one by one.
    """
    rows = source.rows
    probed = []  # the columns that show whether a row has the wrong number of cells
    if not source.columns:
        # With spaces between cells, a name with a space shifts the rest, so short rows matter too.
        probed = [width, width - 1] if rows.delimiter == " " else [width]
    table = rows.columns(first_line, pair, probed)
    indices, distinct = pd.factorize(table[list(pair)].to_numpy().ravel())
    ends = indices.reshape(-1, 2)
    names = distinct.tolist()
    is_suspect = np.zeros(len(table), dtype=bool)
    for column in set(probed) - set(pair):
        is_filled = table[column].to_numpy() != b""
        is_suspect |= is_filled if column == width else ~is_filled
    if distinct.dtype == object:  # the columns were read as text
        if rows.delimiter == " ":
            names = [" ".join(name.split()) for name in names]
        else:
            names = [name.strip() for name in names]
        heading = cell_at(header.cells, pair[0]) if header else None
        is_suspect_name = np.array([is_missing(name) or name == heading for name in names])
        is_suspect |= is_suspect_name[ends].any(axis=1)
    if not is_suspect.any():
        return names, ends, table.index

    # A suspect row is kept if it passes the check. Blank lines stay suspect and are dropped, as is
    # a header that is repeated where two files were joined.
    for row in rows.at(table.index[is_suspect]):
        if not header or row.cells not in (header.cells, header.cells[1:]):
            _check_row(row, pair, width, source, bool(header))
            is_suspect[row.line - first_line] = False
    indices, used = pd.factorize(ends[~is_suspect].ravel())
    return [names[index] for index in used], indices.reshape(-1, 2), table.index[~is_suspect]


def _check_row(row: Row, pair: Sequence[int], width: int, source: Source, has_header: bool) -> None:
    """Refuse a row that lacks a node or has the wrong number of cells."""
    cells = row.cells
    delimiter = source.rows.delimiter
    if any(is_missing(cell_at(cells, column)) for column in pair):
        fault = (
            f"{show(delimiter.join(cells))} lacks a node. "
            "An edge needs two; complete the row, or start it with # to skip it."
        )
    elif len(cells) != width and not source.columns and (delimiter == " " or len(cells) > width):
        fault = (
            f"{len(cells)} cells where other rows have {width}. Write one edge per row, "
            'give every column a heading, and put names in "quotes".'
        )
    else:
        return
    if not has_header:
        option = advise("format", "adjacency_list")
        fault += f" If each row is a node and all its neighbours, add {option}."
    raise ValueError(f"{source.path}, line {row.line}: {fault}")


def _separate_modes(
    nodes: list[Node], ends: np.ndarray, size: tuple[int, int], source: Source
) -> tuple[list[Node], np.ndarray]:
    """New nodes and ends, in which the two columns hold different nodes even if names are equal."""
    modes: list[list[Node]] = []
    new_ends = []
    for column, n_stated in enumerate(size):
        indices, used = pd.factorize(ends[:, column])
        mode = [nodes[index] for index in used]
        new_ends.append(indices + sum(len(earlier) for earlier in modes))
        modes.append(mode + lone_nodes(mode, n_stated, source.path))
    return two_modes(*modes), np.column_stack(new_ends)
