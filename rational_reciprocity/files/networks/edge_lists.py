"""Tables with one edge in each row."""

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
from .rows import Rows, is_missing
from .sizes import lone_nodes, stated_size, take_size_line
from .source import Source, advise
from .surveys import check_for_survey, read_answers, read_tie_column, split_tie
from .ties import Ties, check_size

log = logging.getLogger(__name__)


def says_two_mode(rows: Rows) -> bool:
    """KONECT numbers each kind of node from 1."""
    return any(re.match(r"%\s*bip\b", comment) for comment in rows.comments)


def read_edge_list(source: Source, is_two_mode: bool = False) -> Ties:
    rows, path = source.rows, source.path
    source.tie, answers = split_tie(source)
    if size := take_size_line(source):
        names, head = None, rows.head[1:]
    else:
        names, head = take_header(source)
    first, second = node_columns(source, names, head)
    if first == second:
        raise ValueError(
            f"{path}: the two node columns are the same. Name two, with {advise('columns', 'A,B')}."
        )
    width = len(names.cells) if names else Counter(len(r.cells) for r in head).most_common()[0][0]
    tie = find_column(source.tie, names, source) if source.tie else None
    if tie in (first, second):
        raise ValueError(f"{path}: column {tie + 1} holds nodes. Name another as the tie.")
    width = width if tie is None else max(width, tie + 1)
    cells, ends, lines = _read_ends(source, names, head[0].line, (first, second), width)
    check_size(path, len(cells), len(ends))
    if width > 2 and tie is None:
        log.warning("%s: read columns %d and %d as edges, unweighted.", path, first + 1, second + 1)

    nodes = nodes_of_cells(cells, source.case, path)
    size = size or stated_size(rows, len(ends))
    if is_two_mode or says_two_mode(rows):
        nodes, ends = _apart(nodes, ends, size, source)
    else:
        nodes += lone_nodes(nodes, size[0], path)
    if tie is not None and answers:
        return Ties(nodes, ends[read_answers(source, tie, lines, answers)])
    if tie is not None:
        is_tie, weighted = read_tie_column(source, names, tie, lines)
        return Ties(nodes, ends[is_tie], weighted)
    further = [column for column in range(width) if column not in (first, second)]
    check_for_survey(source, names, further, lines, ends)
    return Ties(nodes, ends, rows.has_weights, n_zeros=rows.n_zero_weights)


def _read_ends(
    source: Source, names: Row | None, line: int, pair: Sequence[int], width: int
) -> tuple[list[Node], np.ndarray, pd.Index]:
    """The different cells of the two columns, each row as two places among them, and its line."""
    rows = source.rows
    # With spaces between cells, one more cell may be the second half of a name.
    probed = [] if source.columns else [width, width - 1] if rows.delimiter == " " else [width]
    table = rows.columns(line, pair, probed)
    codes, found = pd.factorize(table[list(pair)].to_numpy().ravel())
    ends, cells = codes.reshape(-1, 2), found.tolist()
    is_odd = np.zeros(len(table), dtype=bool)
    for column in set(probed) - set(pair):
        is_odd |= (table[column].to_numpy() != b"") != (column < width)
    if found.dtype == object:
        cells = [" ".join(c.split()) if rows.delimiter == " " else c.strip() for c in cells]
        heading = names.cells[pair[0] : pair[0] + 1] if names else []
        is_odd |= np.array([is_missing(c) or c in heading for c in cells])[ends].any(axis=1)
    if not is_odd.any():
        return cells, ends, table.index

    for row in rows.at(table.index[is_odd]):  # empty ones stay left out
        if not names or row.cells not in (names.cells, names.cells[1:]):  # two joined exports
            _check_row(row, pair, width, source, bool(names))
            is_odd[row.line - line] = False
    kept, used = pd.factorize(ends[~is_odd].ravel())
    return [cells[place] for place in used], kept.reshape(-1, 2), table.index[~is_odd]


def _check_row(row: Row, pair: Sequence[int], width: int, source: Source, has_header: bool) -> None:
    cells, delimiter = row.cells, source.rows.delimiter
    if any(i >= len(cells) or is_missing(cells[i]) for i in pair):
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


def _apart(
    nodes: list[Node], ends: np.ndarray, size: tuple[int, int], source: Source
) -> tuple[list[Node], np.ndarray]:
    """The two columns as two kinds of node, even where they share a name."""
    modes: list[list[Node]] = []
    codes = []
    for column, stated in enumerate(size):
        places, used = pd.factorize(ends[:, column])
        mode = [nodes[place] for place in used]
        codes.append(places + sum(len(earlier) for earlier in modes))
        modes.append(mode + lone_nodes(mode, stated, source.path))
    return two_modes(*modes), np.column_stack(codes)
