"""Tell a matrix or an adjacency list from an edge list. None of them says what it is."""

import re
from itertools import islice

from ...checks import show
from ..text import MAX_TITLE_ROWS
from .columns import could_be_nodes
from .headers import known_columns
from .matrices import Frame, find_frame, has_numbered_header, is_binary, is_empty, is_value
from .neighbours import (
    count_top_rows,
    has_colons,
    is_from_networkx,
    names_neighbours,
    node_rows,
    nodes_in,
)
from .rows import SAMPLE_ROWS, is_number
from .source import Source, advise

_CYTOSCAPE_KINDS = {"pp", "pd", "pr", "rc", "cr", "gl", "pm", "mp"}


def format_of_table(source: Source) -> str:
    """Raises a ValueError if the table could be read in two ways."""
    rows = source.rows
    if any(known_columns(row.cells) for row in rows.head[: MAX_TITLE_ROWS + 1]):
        return "edge_list"
    if is_from_networkx(source) or has_colons(source):
        return "adjacency_list"
    if any(known_columns(re.split(r"[\s,;]+", comment)) for comment in rows.comments):
        return "edge_list"
    _refuse_metis(source)
    if _is_sif(source):
        return "sif"
    return _matrix(source) or ("adjacency_list" if _is_adjacency_list(source) else "edge_list")


def _is_sif(source: Source) -> bool:
    """Whether the second cells are a few kinds of tie, with the same nodes on either side."""
    rows = [row.cells for row in source.rows.head if len(row.cells) > 1]
    if source.header or len(rows) < 2 or min(map(len, rows)) < 3:
        return False
    kinds, sources = {cells[1] for cells in rows}, {cells[0] for cells in rows}
    targets = {cell for cells in rows for cell in cells[2:]}
    if kinds <= _CYTOSCAPE_KINDS:
        return True
    if any(map(is_number, kinds)) or kinds & (sources | targets) or 2 * len(kinds) > len(rows):
        return False
    is_plain = source.rows.delimiter == "\t" or set(map(len, rows)) == {3}
    is_header = not any(cells[1] == rows[0][1] for cells in rows[1:])
    n_loops = sum(cells[0] in cells[2:] for cells in rows)
    if not is_plain or is_header or n_loops > len(rows) / 20:
        return False
    are_shared = len(sources & targets) > len(sources | targets) / 10
    # As an edge list it would repeat most of its edges, with nodes for attributes.
    repeats = len({tuple(cells[:2]) for cells in rows}) < len(rows) / 2 < len(targets)
    if not are_shared and not (repeats and could_be_nodes([*sources, *targets])):
        return False
    if any(map(is_number, targets)):  # which may be ratings
        raise _ambiguity_error(
            source, "SIF, with a node, a kind of tie and a node in each row", "sif"
        )
    return True


def _matrix(source: Source) -> str | None:
    frame = find_frame(source)
    grid = [frame.values(row) for row in frame.body]
    cells = {cell for values in grid for cell in values}
    longest = max(map(len, grid), default=0)
    width = len(frame.column_labels) or longest
    labels = frame.row_labels
    if len(grid) < 2 or not 2 <= width >= longest or all(map(is_empty, cells)):
        return None
    if (labels and len(labels) < len(grid)) or names_neighbours(frame.column_labels):
        return None
    shared = labels.intersection(frame.column_labels)
    n_with_values = sum(all(map(is_value, values[:2])) for values in grid if values)
    if len(shared) > len(labels) / 2 <= n_with_values and not all(map(is_number, shared)):
        return "adjacency_matrix"
    if not all(map(is_value, cells)):
        _refuse_spoilt_matrix(source, frame, grid, width)
        return None
    # Four rows of three numbers are more likely weighted edges, unless many of those are 0.
    n_empty = sum(is_empty(cell) for values in grid[1:] for cell in values[:2])
    is_full = "" in cells or all(len(values) == width for values in grid)
    is_like_a_matrix = is_full and (width > 3 or n_empty > 2 or _is_symmetric(grid[1:]))
    if is_like_a_matrix and has_numbered_header(source):
        raise _ambiguity_error(source, "a matrix under a header of numbers", "adjacency_matrix")
    has_only_ones = all(map(is_binary, cells))
    if width == 2 and not (labels and (has_only_ones or not any(map(is_number, labels)))):
        return None
    lengths = [len(values) for values in grid]
    if lengths == [*range(1, len(grid) + 1)] and all(is_empty(values[-1]) for values in grid):
        return "adjacency_matrix"  # its lower half
    if "" not in cells and set(lengths) != {width} and not (labels and frame.column_labels):
        return None
    grid = [values + [""] * (width - len(values)) for values in grid]
    empty = set(filter(is_empty, cells)) | {""}
    share_empty = sum(cell in empty for values in grid for cell in values) / (len(grid) * width)
    n_above = len(source.rows.head) - len(grid)
    if width >= len(grid) and source.rows.count() - n_above == width:
        return _square_matrix(source, frame, grid, has_only_ones, share_empty)
    if has_only_ones and share_empty and len(grid) * width >= 6 + 2 * (not labels):
        return "two_mode_matrix"
    # As an edge list, its first two columns would have node 0 nearly everywhere.
    is_sparse = sum(cell in empty for values in grid for cell in values[:2]) >= 0.6 * len(grid)
    if share_empty > 0.3 and (labels or (width > 3 and is_sparse) or width > max(4, len(grid))):
        raise _ambiguity_error(source, "a matrix of two kinds of node", "two_mode_matrix")
    return None


def _refuse_spoilt_matrix(source: Source, frame: Frame, grid: list[list[str]], width: int) -> None:
    """Refuse a matrix of zeros and ones that has a stray word or a column of notes."""
    cells = [cell for values in grid for cell in values]
    if len(grid) > 2 < width and sum(map(is_binary, cells)) >= 0.75 * len(cells):
        row, cell = next((r, c) for r in frame.body for c in frame.values(r) if not is_value(c))
        raise ValueError(
            f"{source.path} looks like a matrix, but line {row.line} has {show(cell)}. Leave only "
            "numbers and their labels. If each row is one edge, head its two columns of nodes "
            "source and target."
        )


def _square_matrix(
    source: Source, frame: Frame, grid: list[list[str]], has_only_ones: bool, share_empty: float
) -> str | None:
    corner = [values[: len(grid)] for values in grid]
    diagonal = {values[i] for i, values in enumerate(corner)}
    is_symmetric = _is_symmetric(corner)
    is_hollow = all(map(is_empty, diagonal))
    labels = frame.row_labels
    if labels and frame.column_labels and labels.isdisjoint(frame.column_labels):
        if is_hollow and is_symmetric:  # R heads the columns V1, V2 and so on
            return "adjacency_matrix"
        if has_only_ones and not is_hollow:
            return "two_mode_matrix"
        if not is_hollow and share_empty > 0.25:
            raise _ambiguity_error(source, "a matrix of two kinds of node", "two_mode_matrix")
    elif is_hollow or has_only_ones or (is_symmetric and (len(grid) > 3 or len(diagonal) == 1)):
        return "adjacency_matrix"
    is_wide = len(grid) > 4 and not frame.column_labels
    if is_hollow or is_wide or labels & set(frame.column_labels) or share_empty > 0.35:
        raise _ambiguity_error(source, "an adjacency matrix", "adjacency_matrix")
    return None


def _is_symmetric(grid: list[list[str]]) -> bool:
    return grid == [list(column) for column in zip(*grid, strict=False)]


def _is_adjacency_list(source: Source) -> bool:
    """Whether each node heads one row, and the other cells are nodes too."""
    start = count_top_rows(source)
    header = source.rows.head[start - 1].cells if start else []
    rows = [nodes_in(row) or [""] for row in islice(node_rows(source, start), SAMPLE_ROWS)]
    widths = set(map(len, rows))
    if len(rows) < 3 or max(widths) < 3 or len({cells[0] for cells in rows}) < len(rows):
        return False
    if sum(len(set(cells)) < len(cells) for cells in rows) > len(rows) / 10:
        return False  # a weight or a time may equal a node, but nobody is named twice
    if header and len(widths) == 1 and _leaves_room_for_an_index(header, *widths):
        return False
    seconds = {cell for cells in rows for cell in cells[1:2]}
    others = {cell for cells in rows for cell in cells[2:]}
    if len(widths) < 3 and 4 * len(others) < min(len(seconds), sum(len(c) > 2 for c in rows)):
        return False  # a few weights

    egos: set[str] = set()
    for row in node_rows(source, start):
        if row.cells[0] in egos:
            return False
        egos.add(row.cells[0])
        seconds.update(nodes_in(row)[1:2])
        others.update(nodes_in(row)[2:])
    named = seconds | others
    if len(named & egos) < 0.3 * len(named) or len(others & (egos | seconds)) < 0.6 * len(others):
        return False
    if widths == {3} and len(named) < 0.6 * len(egos):
        return False  # the first cells number the edges
    is_ragged = len(widths) > 1 and max(widths) > 3
    if is_ragged or names_neighbours(header) or not any(map(is_number, others)):
        return True
    kind = "an adjacency list, with a node and its neighbours in each row"
    raise _ambiguity_error(source, kind, "adjacency_list")


def _leaves_room_for_an_index(header: list[str], width: int) -> bool:
    """Whether the header leaves a first column unnamed, as pandas and R do for row numbers."""
    return (not header[0] or len(header) + 1 == width) and not names_neighbours(header)


def _refuse_metis(source: Source) -> None:
    """A METIS file starts with the counts of nodes and edges, and row i has i's neighbours."""
    top, *below = (row.cells for row in source.rows.head)
    if len(top) == 2 and all(map(str.isdecimal, top)) and any(len(cells) != 2 for cells in below):
        lengths = [len(row.cells) for row in source.rows][1:]
        if [str(len(lengths)), f"{sum(lengths) / 2:.0f}"] == top:
            raise ValueError(
                f"{source.path} looks like a METIS graph, which is not read. Delete its first row, "
                "start each other row with the number of its node, from 1, and add "
                f"{advise('format', 'adjacency_list')}."
            )


def _ambiguity_error(source: Source, kind: str, format: str) -> ValueError:
    return ValueError(
        f"{source.path} looks like {kind}. If it is one, add {advise('format', format)}. "
        "If each row is one edge, head its two columns of nodes source and target."
    )
