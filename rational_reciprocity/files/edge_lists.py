"""Find the edges in a delimited text file, or say what leaves them unclear."""

import logging
import re
from collections import Counter
from collections.abc import Sequence
from itertools import pairwise
from pathlib import Path

from ..checks import show
from .text import DELIMITERS, MAX_TITLE_ROWS, Row, content_lines, split_line

Edge = tuple[str, str]

_SAMPLE_ROWS = 200
_HEADER_PAIRS = [
    ("source", "target"), ("from", "to"), ("src", "dst"), ("src", "dest"), ("ego", "alter"),
    ("source", "destination"), ("origin", "destination"), ("sender", "receiver"),
    ("fromnodeid", "tonodeid"), ("sourceid", "targetid"), ("fromid", "toid"),
]  # fmt: skip
# These might be nodes too, so they make a header only if no later row has them.
_LIKELY_HEADER = re.compile(r"(node|vertex|id|name|agent|person)[1a] \1[2b]")
_ATTRIBUTES = {"weight", "type", "label", "value", "count", "time", "timestamp", "date", "note"}
_NUMBER = re.compile(r"[-+−]?(\d[\d.,]*|[.,]\d+)([eE][-+]?\d+)?")
# What spreadsheets, R and pandas write in place of a value. Na and Nan are names.
_MISSING = re.compile(r"[-?]?|NA|#?N/A|n/a|<NA>|NaN|nan|-?[iI]nf|NULL|null|#[A-Z/0]+[!?]")
_OTHER_FORMATS = re.compile(
    r'(?im)^\s*(?:(?P<Pajek>\*vertices)|(?P<GML>graph\s*\[)|(?P<JSON>\{\s*"))'
)
_COLUMNS_FIX = "with --network-columns A,B (the option columns)"

log = logging.getLogger(__name__)


def read_edges(
    text: str, path: Path, header: bool | None, columns: Sequence[str | int] | None
) -> list[Edge]:
    if other := _OTHER_FORMATS.search(text[:1000]):
        raise ValueError(f"{path} is in {other.lastgroup} format. Save it as GraphML or CSV.")
    rows, delimiter = _split(text, path)
    names, rows = _take_header(rows, path, header, columns)
    _refuse_matrix(rows, path, columns)
    if columns:
        first, second = (_find_column(column, names, path) for column in columns)
    else:
        first, second = _node_columns(names, rows, delimiter, path)
    if first == second:
        raise ValueError(f"{path}: the two node columns are the same. Name two, {_COLUMNS_FIX}.")

    width = len(names.cells) if names else Counter(len(r.cells) for r in rows).most_common()[0][0]
    edges = []
    for line, cells in rows:
        if names and cells == names.cells:  # two exports were joined
            continue
        if any(i >= len(cells) or _MISSING.fullmatch(cells[i]) for i in (first, second)):
            raise ValueError(
                f"{path}, line {line}: {show(delimiter.join(cells))} lacks a node. "
                "An edge needs two; complete the row, or start it with # to skip it."
            )
        # With spaces between cells, one more cell may be the second half of a name.
        if len(cells) != width and not columns and (delimiter == " " or len(cells) > width):
            raise ValueError(
                f"{path}, line {line}: {len(cells)} cells where other rows have {width}. Write one "
                f'edge per row and put names in "quotes", or name the node columns {_COLUMNS_FIX}.'
            )
        edges.append((cells[first], cells[second]))
    if width > 2:
        log.warning("%s: read columns %d and %d as edges, unweighted.", path, first + 1, second + 1)
    return edges


def _split(text: str, path: Path) -> tuple[list[Row], str]:
    """Split at the first delimiter that most rows have."""
    # Drop comments at the end of a line, and the attributes that NetworkX writes there.
    tail = re.compile(r"""(\s#\s[^"]*|[\s,;]\{('.*)?\}\s*)$""")
    lines = [(number, tail.sub("", line)) for number, line in content_lines(text, path)]
    if not lines:
        raise ValueError(f"{path} has no edges. Write one pair of nodes per line.")
    sample = [line for _, line in lines[:_SAMPLE_ROWS]]
    counts = {d: sum(len(split_line(line, d)) > 1 for line in sample) for d in DELIMITERS}
    usual = [d for d in DELIMITERS if 2 * counts[d] > len(sample)]
    delimiter = usual[0] if usual else max(DELIMITERS, key=counts.__getitem__)
    if delimiter == "," and all(_has_decimal_comma(line) for line in sample[-3:]):
        delimiter = " "
    if delimiter == "\t" and all(len(line.split()) == 2 for line in sample):
        delimiter = " "  # typed by hand, with tabs in some rows and spaces in others
    return [Row(number, split_line(line, delimiter)) for number, line in lines], delimiter


def _has_decimal_comma(line: str) -> bool:
    """Whether the line reads like "ann bob 0,5"."""
    return bool(re.fullmatch(r"\s*([^\s,]+\s+){2,}-?\d+(,\d+)?\s*", line))


def _take_header(
    rows: list[Row], path: Path, header: bool | None, columns: Sequence[str | int] | None
) -> tuple[Row | None, list[Row]]:
    """The header, if there is one, and the rows of edges. Titles above them are skipped."""
    wanted = {_plain(str(column)) for column in columns or () if not str(column).strip().isdigit()}
    start = None
    if header is not False:
        for index, row in enumerate(rows[: MAX_TITLE_ROWS + 1]):
            if _known_columns(row) or (wanted and wanted <= set(map(_plain, row.cells))):
                start, header = index, True
                break
    if start is None:
        start = _count_titles(rows)
    for title in rows[:start]:
        log.warning("%s, line %d: skipped as a title.", path, title.line)
    rows = rows[start:]
    if header is None:
        header = _is_header(rows[0], rows[1:], path)
    if header and len(rows) == 1:
        raise ValueError(f"{path} has a header but no edges. Write one pair of nodes per line.")
    return (rows[0], rows[1:]) if header else (None, rows)


def _count_titles(rows: list[Row]) -> int:
    """Leading rows that cannot be edges: one cell alone, or words above rows of numbers."""
    count = 0
    for row, below in pairwise(rows[: MAX_TITLE_ROWS + 1]):
        if _is_number(row.cells[0]) or row.cells[0].casefold() in _cells_of(rows[count + 1 :]):
            break  # a node
        lone, above_numbers = len(row.cells) == 1, _all_numbered(rows[count + 2 :])
        fits_as_header = len(row.cells) == len(below.cells) and _all_numbered([below])
        if not lone and (not above_numbers or fits_as_header or not row.cells[0]):
            break
        count += 1
    return count


def _is_header(top: Row, rows: list[Row], path: Path) -> bool:
    ends = top.cells[:2]
    if not rows:
        return False
    nodes = _cells_of(rows)
    if not ends[0]:  # either pandas' or R's index column, or an edge that lacks a node
        ends = top.cells[1:3]
        is_named = not any(_is_number(end) or end.casefold() in nodes for end in ends)
        return len(ends) == 2 and (is_named or ends == ["0", "1"])
    words = {cell.casefold() for cell in ends if not _is_number(cell)}
    if words & nodes or (not words and any(_all_numbered([row]) for row in rows)):
        return False
    if _LIKELY_HEADER.fullmatch(" ".join(map(_plain, ends))):
        return True
    for column, cell in enumerate(top.cells):  # a word above a column of numbers
        below = [row.cells[column] for row in rows if len(row.cells) > column]
        is_heading = cell and not _is_number(cell) and (len(words) == 2 or column > 1)
        if is_heading and below and all(map(_is_number, below)):
            return True
    raise ValueError(
        f"{path}, line {top.line}: {show(ends)} could be a header or an edge. Head the columns "
        "source and target, or say which with --network-header yes or no (the option header)."
    )


def _node_columns(names: Row | None, rows: list[Row], delimiter: str, path: Path) -> Sequence[int]:
    if names is None:
        extras = rows[0].cells[2:]
        if delimiter == " " and not all(map(_is_number, extras)):
            raise ValueError(
                f"{path}, line {rows[0].line}: it is unclear which words are the two nodes. "
                f'Put names with spaces in "quotes", or give the node columns {_COLUMNS_FIX}.'
            )
        return 0, 1
    if known := _known_columns(names):
        return known
    others = [i for i, name in enumerate(names.cells) if name and _plain(name) not in _ATTRIBUTES]
    if len(others) == 2:
        return others
    if len(names.cells) == 2:
        return 0, 1
    raise ValueError(
        f"{path}, line {names.line}: it is unclear which of {show(names.cells)} hold the nodes. "
        f"Head them source and target, or name them {_COLUMNS_FIX}."
    )


def _known_columns(row: Row) -> list[int]:
    names = [_plain(cell) for cell in row.cells]
    for pair in _HEADER_PAIRS:
        if set(pair) <= set(names):
            return [names.index(name) for name in pair]
    return []


def _find_column(column: str | int, header: Row | None, path: Path) -> int:
    names, name = [_plain(cell) for cell in header.cells] if header else [], str(column).strip()
    if name.isdecimal() and int(name) > 0:
        return int(name) - 1
    if _plain(name) in names:
        return names.index(_plain(name))
    raise ValueError(f"{path} has no column {show(name)}. Give its heading, or its number from 1.")


def _refuse_matrix(rows: list[Row], path: Path, columns: Sequence[str | int] | None) -> None:
    """Without this, the first two columns of an adjacency matrix would pass for edges."""
    size = len(rows)
    square = size > 2 and all(len(row.cells) in (size, size + 1) for row in rows)
    if square and not columns:
        diagonal = {row.cells[index - size] for index, row in enumerate(rows)}
        if diagonal <= {"0", "0.0", "0,0", "", f"{0:.18e}"} or _cells_of(rows) <= {"0", "1"}:
            raise ValueError(
                f"{path} looks like an adjacency matrix. Save it as an edge list, with one pair of "
                f"nodes per row; if it is one, give the node columns {_COLUMNS_FIX}."
            )


def _all_numbered(rows: list[Row]) -> bool:
    return bool(rows) and all(_is_number(cell) for row in rows for cell in row.cells[:2])


def _cells_of(rows: list[Row]) -> set[str]:
    return {cell.casefold() for row in rows for cell in row.cells if cell}


def _is_number(cell: str) -> bool:
    return bool(_NUMBER.fullmatch(cell))


def _plain(name: str) -> str:
    return re.sub(r"[\W_]", "", name).casefold()
