"""Which two columns of an edge list hold the nodes."""

import logging
import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from ...checks import show
from ..text import Row
from .headers import (
    NODE_ATTRIBUTES,
    NODE_NAMES,
    is_node_header,
    known_columns,
    likely_columns,
    plain,
)
from .neighbours import names_neighbours
from .rows import Rows, is_missing, is_number
from .source import Source, advise

_EDGE_ATTRIBUTES = {
    "weight", "type", "label", "value", "count", "time", "timestamp", "date", "note",
}  # fmt: skip
_WHOLE = re.compile(r"\d+(\.0+)?")
# A date, a time of day, or seconds since 1970.
_CLOCK = re.compile(r"\d{1,4}([-/.])\d\d?\1\d{1,4}([ T].*)?|\d\d?:\d\d(:\d\d)?|1\d{9}(\d{3})?")

log = logging.getLogger(__name__)


def node_columns(source: Source, names: Row | None, head: list[Row]) -> Sequence[int]:
    if source.columns:
        return [find_column(column, names, source) for column in source.columns]
    if names and (known := known_columns(names.cells) or sorted(likely_columns(names.cells))):
        return known
    _refuse_node_table(source, names, head)
    return _by_headings(names, source) if names else _by_content(source.rows, head)


def find_column(column: str | int, header: Row | None, source: Source) -> int:
    names, name = [plain(cell) for cell in header.cells] if header else [], str(column).strip()
    if name.isdecimal() and 0 < int(name) <= max(len(row.cells) for row in source.rows.head):
        return int(name) - 1
    if plain(name) in names:
        return names.index(plain(name))
    raise ValueError(
        f"{source.path} has no column {show(name)}. Give its heading, or its number from 1."
    )


def _by_headings(names: Row, source: Source) -> Sequence[int]:
    attributes = {*_EDGE_ATTRIBUTES, plain(source.tie or "weight")}
    others = [i for i, name in enumerate(names.cells) if plain(name) not in attributes and name]
    if len(others) == 2:
        return others
    if len(names.cells) == 2 and "weight" not in map(plain, names.cells):
        return 0, 1
    raise ValueError(
        f"{source.path}, line {names.line}: it is unclear which of {show(names.cells)} hold the "
        f"nodes. Head them source and target, or name them with {advise('columns', 'A,B')}."
    )


def _refuse_node_table(source: Source, names: Row | None, head: list[Row]) -> None:
    """Refuse a table that lists each node once, beside an attribute and not another node."""
    rows = [row.cells for row in head if len(row.cells) > 1]
    headings = [plain(name) for name in names.cells] if names else []
    skip = 1 if headings[:1] == [""] else 0  # an index
    first, second = (
        {cell for cells in rows for cell in cells[i : i + 1]} for i in (skip, skip + 1)
    )
    if len(first) < max(len(rows), 2):
        return
    later = {cell for cells in rows for cell in cells[skip + 2 :]}
    if second & later and len(later) > 1 and not any(map(is_number, second)):
        return  # the edges are numbered
    named = headings[skip : skip + 2]
    is_described = bool(set(named[1:]) & NODE_ATTRIBUTES) or is_node_header(named)
    are_unlike = all(map(is_number, first)) != all(map(is_number, second)) and len(second) > 1
    has_ids = bool(set(named[:1]) & NODE_NAMES)
    if len(headings) > 2 and not (has_ids or is_described):
        return
    is_listed = has_ids and len(headings) == 2 and not names_neighbours(headings)
    if is_described or (first.isdisjoint(second | later) and (are_unlike or is_listed)):
        raise ValueError(
            f"{source.path} looks like a table of nodes: each stands once, with "
            f"{show(rows[0][skip + 1 :])} beside {show(rows[0][skip])}. Give the table of edges, "
            "with its two columns of nodes headed source and target."
        )


def _by_content(rows: Rows, head: list[Row]) -> Sequence[int]:
    """Columns 1 and 2, unless a time or a number comes first and the nodes after it."""
    sample = [*zip(*(row.cells[:4] for row in head), strict=False)]
    rivals = [(1, 2)]
    if not _are_alike(*sample[:2]):
        rivals += [(0, 2), (2, 3)] if any(map(_CLOCK.fullmatch, sample[0])) else [(0, 2)]
    rivals = [(i, j) for i, j in rivals if j < len(sample) and _are_alike(sample[i], sample[j])]
    if rivals:
        table = rows.columns(head[0].line, sorted({0, 1}.union(*rivals)), ())
        for pair in rivals:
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
    """Whether they are all names or all whole numbers, and none is a time."""
    given = {cell for cell in cells if not is_missing(cell)}
    is_uniform = all(map(_WHOLE.fullmatch, given)) or not any(map(is_number, given))
    return is_uniform and not any(map(_CLOCK.fullmatch, given))


def _are_alike(first: Sequence[str] = (), second: Sequence[str] = ()) -> bool:
    """Whether both could be nodes and, if they are numbers, are of much the same size."""
    sizes = [max(map(len, filter(_WHOLE.fullmatch, cells)), default=0) for cells in (first, second)]
    return could_be_nodes([*first, *second]) and abs(sizes[0] - sizes[1]) <= 1


def _are_better_nodes(table: pd.DataFrame, pair: tuple[int, int], rows: Rows) -> bool:
    """Whether these columns hold the nodes, and not the first two. Raises if that is unclear."""
    if table[0].nunique() < 2:
        return False
    usual, rival = _Likeness.of(table[0], table[1]), _Likeness.of(*(table[i] for i in pair))
    if rival.loops > max(usual.loops, len(table) // 100):
        return False
    firsts = table[0].unique()
    steps = np.diff(pd.to_numeric(firsts, errors="coerce"))
    rises = bool((steps > 0).all()) and len(steps) > 1
    is_time = _CLOCK.fullmatch(str(firsts[0])) or (rises and not (steps % 10).any())
    numbers_rows = rises and len(firsts) == len(table) > 1.2 * rival.n_values
    are_shared = rival.overlap >= 0.2 and rival.overlap * rival.n_values > 1.5

    if is_time and usual.overlap <= max(rival.overlap / 2, 0.02):
        is_sure = True
    elif are_shared and (usual.overlap <= rival.overlap / 4 or numbers_rows):
        is_sure = rises and usual.overlap <= rival.overlap / 10
    elif are_shared and usual.loops > 1 and not rival.loops:
        is_sure = False
    else:
        return False
    i, j = pair[0] + 1, pair[1] + 1
    if not is_sure or rival.loops:
        raise ValueError(
            f"{rows.path}: columns {i} and {j} look like the nodes, as in a list of contacts that "
            f"starts with a time. If so, add {advise('columns', f'{i},{j}')}; if not, name the "
            "right two."
        )
    log.warning("%s: its first column looks like a time or a row number.", rows.path)
    return True


class _Likeness(NamedTuple):
    """Two columns of nodes share many values, and have the same one in hardly any row."""

    n_values: int
    overlap: float  # the share of the values that are in both
    loops: int

    @classmethod
    def of(cls, first: pd.Series, second: pd.Series) -> "_Likeness":
        a, b = pd.Index(first.unique()), pd.Index(second.unique())
        shared = int(a.isin(b).sum())
        n_values = len(a) + len(b) - shared
        return cls(n_values, shared / n_values, int((first.to_numpy() == second.to_numpy()).sum()))
