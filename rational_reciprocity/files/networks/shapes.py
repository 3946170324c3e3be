"""Guess from its cells whether a table is an edge list, an adjacency list, a matrix or SIF.

SIF is Cytoscape's format, whose rows have a node, a kind of tie, and that node's neighbours.
An edge list is the default. The thresholds here are heuristic, so a close call raises an error.
"""

import re
from itertools import islice

from ...checks import show
from ..text import MAX_TITLE_ROWS
from . import neighbours
from .columns import could_be_nodes
from .headers import known_columns
from .matrices import Frame, find_frame, has_numbered_header, is_binary, is_empty, is_value
from .neighbours import names_neighbours, node_rows, nodes_in
from .rows import SAMPLE_ROWS, is_number
from .source import Source, advise

_CYTOSCAPE_KINDS = {"pp", "pd", "pr", "rc", "cr", "gl", "pm", "mp"}  # pp is protein-protein

FirstRows = list[list[str]]  # the first rows of a table, without the labels around them


def format_of_table(source: Source) -> str:
    """The name of the table's format. Raises a ValueError if it could be read in two ways."""
    rows = source.rows
    if any(known_columns(row.cells) for row in rows.head[: MAX_TITLE_ROWS + 1]):
        return "edge_list"
    if neighbours.is_from_networkx(source) or neighbours.has_colons(source):
        return "adjacency_list"
    if any(known_columns(re.split(r"[\s,;]+", comment)) for comment in rows.comments):
        return "edge_list"
    _refuse_metis(source)
    if _is_sif(source):
        return "sif"
    if matrix_format := _matrix_format(source):
        return matrix_format
    return "adjacency_list" if _is_adjacency_list(source) else "edge_list"


def _is_sif(source: Source) -> bool:
    """Whether the second cells are a few kinds of tie, with the same nodes on either side.

    Ann knows Bob
    Bob knows Cy
    """
    rows = [row.cells for row in source.rows.head if len(row.cells) > 1]
    if source.header or len(rows) < 2 or min(map(len, rows)) < 3:
        return False
    kinds = {cells[1] for cells in rows}
    sources = {cells[0] for cells in rows}
    targets = {cell for cells in rows for cell in cells[2:]}
    if kinds <= _CYTOSCAPE_KINDS:
        return True
    kinds_may_be_nodes = any(map(is_number, kinds)) or kinds & (sources | targets)
    if kinds_may_be_nodes or len(kinds) > len(rows) / 2:
        return False
    has_clear_cells = source.rows.delimiter == "\t" or set(map(len, rows)) == {3}
    top_may_be_header = not any(cells[1] == rows[0][1] for cells in rows[1:])
    n_loops = sum(cells[0] in cells[2:] for cells in rows)
    if not has_clear_cells or top_may_be_header or n_loops > len(rows) / 20:
        return False
    sides_share_nodes = len(sources & targets) > len(sources | targets) / 10
    # Read as an edge list, such a table would repeat most edges, with many different attributes.
    repeats_edges = len({tuple(cells[:2]) for cells in rows}) < len(rows) / 2 < len(targets)
    if not sides_share_nodes and not (repeats_edges and could_be_nodes([*sources, *targets])):
        return False
    if any(map(is_number, targets)):  # the numbers may be ratings rather than nodes
        description = "SIF, with a node, a kind of tie and a node in each row"
        raise _ambiguity_error(source, description, "sif")
    return True


def _matrix_format(source: Source) -> str | None:
    """The kind of matrix that the table is, or None if it is no matrix."""
    frame = find_frame(source)
    grid = [frame.values(row) for row in frame.body]
    cells = {cell for values in grid for cell in values}
    longest = max(map(len, grid), default=0)
    width = len(frame.column_labels) or longest
    labels = frame.row_labels
    if len(grid) < 2 or width < 2 or width < longest or all(map(is_empty, cells)):
        return None
    repeats_labels = labels and len(labels) < len(grid)
    if repeats_labels or names_neighbours(frame.column_labels):
        return None
    # The same names on both sides settle it. The reader then reports any cell that is no value.
    shared = labels.intersection(frame.column_labels)
    shares_most_names = len(shared) > len(labels) / 2 and not all(map(is_number, shared))
    n_rows_with_values = sum(all(map(is_value, values[:2])) for values in grid if values)
    if shares_most_names and n_rows_with_values >= len(labels) / 2:
        return "adjacency_matrix"
    if not all(map(is_value, cells)):
        _refuse_spoilt_matrix(source, frame, grid, width)
        return None
    return _format_of_numbers(source, frame, grid, width)


def _format_of_numbers(source: Source, frame: Frame, grid: FirstRows, width: int) -> str | None:
    """Like `_matrix_format`, for a grid of values only, which may still be weighted edges.

    1 0 1 0     <- a two-mode matrix: it is not square, and has only zeros and ones
    0 1 1 0
    """
    cells = {cell for values in grid for cell in values}
    labels = frame.row_labels
    lengths = [len(values) for values in grid]
    is_rectangular = "" in cells or set(lengths) == {width}  # blanks at a row's end are cut off
    # Four rows of three numbers are more likely weighted edges, unless many of those are 0.
    n_empty = sum(is_empty(cell) for values in grid[1:] for cell in values[:2])
    is_like_a_matrix = is_rectangular and (width > 3 or n_empty > 2 or _is_symmetric(grid[1:]))
    if is_like_a_matrix and has_numbered_header(source):
        raise _ambiguity_error(source, "a matrix under a header of numbers", "adjacency_matrix")
    all_binary = all(map(is_binary, cells))
    has_clear_labels = labels and (all_binary or not any(map(is_number, labels)))
    if width == 2 and not has_clear_labels:
        return None  # two columns of numbers are edges
    if lengths == [*range(1, len(grid) + 1)] and all(is_empty(values[-1]) for values in grid):
        return "adjacency_matrix"  # its lower triangle, down to an empty diagonal
    if not is_rectangular and not (labels and frame.column_labels):
        return None

    grid = [values + [""] * (width - len(values)) for values in grid]
    n_cells = len(grid) * width
    empty = set(filter(is_empty, cells)) | {""}
    share_empty = sum(cell in empty for values in grid for cell in values) / n_cells
    n_top_rows = len(source.rows.head) - len(grid)  # the titles and the header
    if width >= len(grid) and source.rows.count() - n_top_rows == width:
        return _format_of_square(source, frame, grid, all_binary, share_empty)
    if all_binary and share_empty > 0 and n_cells >= (6 if labels else 8):
        return "two_mode_matrix"
    # As an edge list, its first two columns would have node 0 nearly everywhere.
    is_sparse = sum(cell in empty for values in grid for cell in values[:2]) >= 0.6 * len(grid)
    is_unlike_edges = labels or (width > 3 and is_sparse) or width > max(4, len(grid))
    if share_empty > 0.3 and is_unlike_edges:
        raise _ambiguity_error(source, "a matrix of two kinds of node", "two_mode_matrix")
    return None


def _refuse_spoilt_matrix(source: Source, frame: Frame, grid: FirstRows, width: int) -> None:
    """Refuse a matrix of zeros and ones that has a stray word or a column of notes."""
    cells = [cell for values in grid for cell in values]
    if len(grid) > 2 and width > 2 and sum(map(is_binary, cells)) >= 0.75 * len(cells):
        located = ((row.line, cell) for row in frame.body for cell in frame.values(row))
        line, word = next((line, cell) for line, cell in located if not is_value(cell))
        raise ValueError(
            f"{source.path} looks like a matrix, but line {line} has {show(word)}. Leave only "
            "numbers and their labels. If each row is one edge, head its two columns of nodes "
            "source and target."
        )


def _format_of_square(
    source: Source, frame: Frame, grid: FirstRows, all_binary: bool, share_empty: float
) -> str | None:
    """Judge a square table by its diagonal and its symmetry, as far as its first rows show them."""
    top_left = [values[: len(grid)] for values in grid]
    diagonal = {values[i] for i, values in enumerate(top_left)}
    is_symmetric = _is_symmetric(top_left)
    no_loops = all(map(is_empty, diagonal))
    labels = frame.row_labels
    if labels and frame.column_labels and labels.isdisjoint(frame.column_labels):
        if no_loops and is_symmetric:  # R heads the columns V1, V2 and so on
            return "adjacency_matrix"
        if all_binary and not no_loops:
            return "two_mode_matrix"
        if not no_loops and share_empty > 0.25:
            raise _ambiguity_error(source, "a matrix of two kinds of node", "two_mode_matrix")
    elif no_loops or all_binary or (is_symmetric and (len(grid) > 3 or len(diagonal) == 1)):
        return "adjacency_matrix"  # three weighted edges could be symmetric by chance
    is_too_wide_for_edges = len(grid) > 4 and not frame.column_labels
    if no_loops or is_too_wide_for_edges or labels & set(frame.column_labels) or share_empty > 0.35:
        raise _ambiguity_error(source, "an adjacency matrix", "adjacency_matrix")
    return None


def _is_symmetric(grid: FirstRows) -> bool:
    return grid == [list(column) for column in zip(*grid, strict=False)]


def _is_adjacency_list(source: Source) -> bool:
    """Whether each node starts one row, and the other cells are nodes too.

    1 2 3       <- 3 is a second neighbour of 1 here, but would be a weight in an edge list
    2 1 3 4
    """
    start = neighbours.count_top_rows(source)
    header = neighbours.header_above(source, start)
    rows = [nodes_in(row) or [""] for row in islice(node_rows(source, start), SAMPLE_ROWS)]
    widths = set(map(len, rows))
    repeats_a_first_cell = len({cells[0] for cells in rows}) < len(rows)
    if len(rows) < 3 or max(widths) < 3 or repeats_a_first_cell:
        return False
    if sum(len(set(cells)) < len(cells) for cells in rows) > len(rows) / 10:
        return False  # a weight or a time may equal a node, but no row lists a node twice
    if header and len(widths) == 1 and _leaves_room_for_an_index(header, *widths):
        return False
    seconds = {cell for cells in rows for cell in cells[1:2]}
    later = {cell for cells in rows for cell in cells[2:]}
    n_long_rows = sum(len(cells) > 2 for cells in rows)
    if len(widths) < 3 and 4 * len(later) < min(len(seconds), n_long_rows):
        return False  # the later cells take so few values that they must be weights

    # The first rows fit, so look at the whole table.
    firsts: set[str] = set()
    for row in node_rows(source, start):
        if row.cells[0] in firsts:
            return False
        firsts.add(row.cells[0])
        seconds.update(nodes_in(row)[1:2])
        later.update(nodes_in(row)[2:])
    listed = seconds | later
    few_have_own_row = len(listed & firsts) < 0.3 * len(listed)
    few_later_are_nodes = len(later & (firsts | seconds)) < 0.6 * len(later)
    firsts_number_the_edges = widths == {3} and len(listed) < 0.6 * len(firsts)
    if few_have_own_row or few_later_are_nodes or firsts_number_the_edges:
        return False
    is_ragged = len(widths) > 1 and max(widths) > 3
    if is_ragged or names_neighbours(header) or not any(map(is_number, later)):
        return True
    description = "an adjacency list, with a node and its neighbours in each row"
    raise _ambiguity_error(source, description, "adjacency_list")


def _leaves_room_for_an_index(header: list[str], width: int) -> bool:
    """Whether the header leaves a first column unnamed, as pandas and R do for row numbers."""
    return (not header[0] or len(header) + 1 == width) and not names_neighbours(header)


def _refuse_metis(source: Source) -> None:
    """A METIS file starts with the counts of nodes and edges, and row i has i's neighbours."""
    top, *below = (row.cells for row in source.rows.head)
    if len(top) == 2 and all(map(str.isdecimal, top)) and any(len(cells) != 2 for cells in below):
        lengths = [len(row.cells) for row in source.rows][1:]
        n_edges = sum(lengths) / 2  # each edge is in two rows
        if top == [str(len(lengths)), f"{n_edges:.0f}"]:
            raise ValueError(
                f"{source.path} looks like a METIS graph, which is not read. Delete its first row, "
                "start each other row with the number of its node, from 1, and add "
                f"{advise('format', 'adjacency_list')}."
            )


def _ambiguity_error(source: Source, description: str, format: str) -> ValueError:
    return ValueError(
        f"{source.path} looks like {description}. If it is one, add {advise('format', format)}. "
        "If each row is one edge, head its two columns of nodes source and target."
    )
