"""Find the two columns of an edge list that hold the nodes."""

import logging
import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from ...checks import show
from ..text import Row
from . import headers
from .headers import simplify
from .neighbours import names_neighbours
from .rows import Rows, is_missing, is_number
from .source import Source, advise

_EDGE_HEADINGS = {"weight", "type", "label", "value", "count", "time", "timestamp", "date", "note"}
_WHOLE = re.compile(r"\d+(\.0+)?")  # 7 or 7.0
# A date (2020-05-01, perhaps with a time), a time of day (9:30), or (milli)seconds since 1970.
_TIME = re.compile(r"\d{1,4}([-/.])\d\d?\1\d{1,4}([ T].*)?|\d\d?:\d\d(:\d\d)?|1\d{9}(\d{3})?")

log = logging.getLogger(__name__)


def node_columns(source: Source, header: Row | None, head: list[Row]) -> Sequence[int]:
    """The indices of the two columns, from the user's option, the header, or the first rows."""
    if source.columns:
        return [find_column(column, header, source) for column in source.columns]
    if header:
        pair = headers.known_columns(header.cells) or sorted(headers.likely_columns(header.cells))
        if pair:
            return pair
    _refuse_node_table(source, header, head)
    return _by_headings(header, source) if header else _by_content(source.rows, head)


def find_column(column: str | int, header: Row | None, source: Source) -> int:
    """The index of a column that the user gave by its heading or by its number from 1."""
    headings = [simplify(cell) for cell in header.cells] if header else []
    name = str(column).strip()
    if name.isdecimal() and 0 < int(name) <= max(len(row.cells) for row in source.rows.head):
        return int(name) - 1
    if simplify(name) in headings:
        return headings.index(simplify(name))
    raise ValueError(
        f"{source.path} has no column {show(name)}. Give its heading, or its number from 1."
    )


def _by_headings(header: Row, source: Source) -> Sequence[int]:
    """The two columns that do not describe the edge, as in the header "time,who,whom"."""
    attributes = {*_EDGE_HEADINGS, simplify(source.tie or "weight")}
    others = [i for i, name in enumerate(header.cells) if name and simplify(name) not in attributes]
    if len(others) == 2:
        return others
    if len(header.cells) == 2 and "weight" not in map(simplify, header.cells):
        return 0, 1
    raise ValueError(
        f"{source.path}, line {header.line}: it is unclear which of {show(header.cells)} hold the "
        f"nodes. Head them source and target, or name them with {advise('columns', 'A,B')}."
    )


def _refuse_node_table(source: Source, header: Row | None, head: list[Row]) -> None:
    """Refuse a table that lists each node once, beside an attribute and not another node.

    1,Jo
    2,Al
    """
    rows = [row.cells for row in head if len(row.cells) > 1]
    headings = [simplify(cell) for cell in header.cells] if header else []
    start = 1 if headings[:1] == [""] else 0  # skip the index column of pandas or R
    firsts = {cells[start] for cells in rows}
    seconds = {cells[start + 1] for cells in rows if len(cells) > start + 1}
    later = {cell for cells in rows for cell in cells[start + 2 :]}
    if len(firsts) < max(len(rows), 2):
        return  # a first cell is repeated, or there are too few rows to tell
    if seconds & later and len(later) > 1 and not any(map(is_number, seconds)):
        return  # the first column numbers the edges, and the nodes follow it
    two_headings = headings[start : start + 2]
    has_id_heading = bool(set(two_headings[:1]) & headers.NODE_NAMES)
    has_attribute_heading = bool(set(two_headings[1:]) & headers.NODE_ATTRIBUTES)
    is_headed_as_nodes = has_attribute_heading or headers.is_node_header(two_headings)
    if len(headings) > 2 and not (has_id_heading or is_headed_as_nodes):
        return
    only_one_is_numeric = all(map(is_number, firsts)) != all(map(is_number, seconds))
    are_unlike = only_one_is_numeric and len(seconds) > 1
    is_id_and_other = has_id_heading and len(headings) == 2 and not names_neighbours(headings)
    firsts_never_recur = firsts.isdisjoint(seconds | later)
    if is_headed_as_nodes or (firsts_never_recur and (are_unlike or is_id_and_other)):
        raise ValueError(
            f"{source.path} looks like a table of nodes: each stands once, with "
            f"{show(rows[0][start + 1 :])} beside {show(rows[0][start])}. Give the table of edges, "
            "with its two columns of nodes headed source and target."
        )


def _by_content(rows: Rows, head: list[Row]) -> Sequence[int]:
    """The first two columns, unless another pair looks more like the nodes.

    20 5 6      <- a time, and then two nodes
    40 6 7
    """
    sample = [*zip(*(row.cells[:4] for row in head), strict=False)]  # by column
    pairs = [(1, 2)]  # the candidates, as indices of columns; this one follows a time or row number
    if not _are_alike(*sample[:2]):
        pairs.append((0, 2))  # a node, a kind of tie and a node
        if any(map(_TIME.fullmatch, sample[0])):
            pairs.append((2, 3))  # a date, a time of day and two nodes
    pairs = [(i, j) for i, j in pairs if j < len(sample) and _are_alike(sample[i], sample[j])]
    if pairs:
        table = rows.columns(head[0].line, sorted({0, 1}.union(*pairs)), ())
        for pair in pairs:
            if _are_better_nodes(table[table[0] != ""], pair, rows):
                return pair
    if rows.delimiter == " " and not all(map(is_number, head[0].cells[2:])):
        raise ValueError(
            f"{rows.path}, line {head[0].line}: it is unclear which words are the two nodes. Put "
            f'names with spaces in "quotes". If each name is one word, give the node columns '
            f"with {advise('columns', 'A,B')}."
        )
    return 0, 1


def could_be_nodes(cells: Sequence[str]) -> bool:
    """Whether the filled cells are all names or all whole numbers, and none is a time."""
    filled = {cell for cell in cells if not is_missing(cell)}
    is_uniform = all(map(_WHOLE.fullmatch, filled)) or not any(map(is_number, filled))
    return is_uniform and not any(map(_TIME.fullmatch, filled))


def _are_alike(first: Sequence[str] = (), second: Sequence[str] = ()) -> bool:
    """Whether both columns could be nodes, and their longest numbers are about equally long."""
    sizes = [max(map(len, filter(_WHOLE.fullmatch, cells)), default=0) for cells in (first, second)]
    return could_be_nodes([*first, *second]) and abs(sizes[0] - sizes[1]) <= 1


def _are_better_nodes(table: pd.DataFrame, pair: tuple[int, int], rows: Rows) -> bool:
    """Whether this pair of columns holds the nodes, rather than the default, the first two.

    Two columns of nodes share many values, but hardly ever in the same row (a loop). The pair wins
    if it is clearly better in this and the first column rises or holds times. If the pair is
    better but the evidence is weaker, a ValueError asks the user. The thresholds are heuristic.
    The columns of `table` are named by their indices in the file.
    """
    if table[0].nunique() < 2:
        return False
    default = _Likeness.of(table[0], table[1])
    other = _Likeness.of(table[pair[0]], table[pair[1]])
    if other.n_loops > max(default.n_loops, len(table) // 100):
        return False
    firsts = table[0].unique()
    steps = np.diff(pd.to_numeric(firsts, errors="coerce"))
    rises = bool((steps > 0).all()) and len(steps) > 1
    rises_in_tens = rises and not (steps % 10).any()  # as a sensor's seconds do
    is_time = _TIME.fullmatch(str(firsts[0])) or rises_in_tens
    is_row_number = rises and len(firsts) == len(table) and len(table) > 1.2 * other.n_values
    shares_values = other.overlap >= 0.2 and other.overlap * other.n_values > 1.5  # two or more

    if is_time and default.overlap <= max(other.overlap / 2, 0.02):
        is_sure = True
    elif shares_values and (default.overlap <= other.overlap / 4 or is_row_number):
        is_sure = rises and default.overlap <= other.overlap / 10
    elif shares_values and default.n_loops > 1 and not other.n_loops:
        is_sure = False
    else:
        return False
    if not is_sure or other.n_loops:
        i, j = pair[0] + 1, pair[1] + 1
        raise ValueError(
            f"{rows.path}: columns {i} and {j} look like the nodes, as in a list of contacts that "
            f"starts with a time. If so, add {advise('columns', f'{i},{j}')}; if not, name the "
            "right two."
        )
    log.warning("%s: its first column looks like a time or a row number.", rows.path)
    return True


class _Likeness(NamedTuple):
    """What two columns have in common."""

    n_values: int  # how many different values they have together
    overlap: float  # the share of those values that are in both columns
    n_loops: int  # how many rows have the same value in both

    @classmethod
    def of(cls, first: pd.Series, second: pd.Series) -> "_Likeness":
        firsts, seconds = pd.Index(first.unique()), pd.Index(second.unique())
        n_shared = int(firsts.isin(seconds).sum())
        n_values = len(firsts) + len(seconds) - n_shared
        n_loops = int((first.to_numpy() == second.to_numpy()).sum())
        return cls(n_values, n_shared / n_values, n_loops)
