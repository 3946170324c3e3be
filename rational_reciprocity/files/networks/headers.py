"""What stands above the edges of a table: titles, a header, or a header inside a comment."""

import logging
import re
from collections.abc import Iterable, Sequence
from itertools import pairwise, permutations
from operator import eq

from ...checks import show
from ..text import MAX_TITLE_ROWS, Row, split_line
from .rows import Rows, is_number
from .source import Source

_PAIRS = [
    ("source", "target"), ("from", "to"), ("src", "dst"), ("src", "dest"), ("ego", "alter"),
    ("source", "destination"), ("origin", "destination"), ("sender", "receiver"),
    ("fromnodeid", "tonodeid"), ("sourceid", "targetid"), ("fromid", "toid"),
    ("subject", "object"), ("sender", "recipient"), ("caller", "callee"),
]  # fmt: skip
# These might be nodes too, so they make a header only if no later row has them.
_LIKELY_PAIR = re.compile(
    r"(node|vertex|id|name|agent|person|user|actor|protein|gene)(id)?[1a](id)? \1(id)?[2b](id)?"
    r"|i j|u v"
)
NODE_NAMES = {"id", "name", "label", "node", "nodeid", "vertex", "key", "index"}
NODE_ATTRIBUTES = {"label", "age", "sex", "gender", "group", "class", "grade", "role", "community"}

log = logging.getLogger(__name__)


def take_header(source: Source) -> tuple[Row | None, list[Row]]:
    """The header, if there is one, and the first rows below it. Titles above them are skipped."""
    rows, header, path = source.rows.head, source.header, source.path
    given = [*(source.columns or ()), *filter(None, [source.tie])]
    wanted = {plain(str(column)) for column in given if not str(column).strip().isdigit()}
    start = None
    if header is not False:
        for index, row in enumerate(rows[: MAX_TITLE_ROWS + 1]):
            # NodeXL groups its headings in a row above them, which is empty over the nodes.
            is_nodexl = index == 1 and not rows[0].cells[0] and likely_columns(row.cells[:2])
            is_wanted = wanted and wanted <= set(map(plain, row.cells))
            if known_columns(row.cells) or is_wanted or is_nodexl:
                start, header = index, True
                break
    is_found = start is not None
    rows = skip_titles(source, _count_titles(source.rows) if start is None else start)
    if header is not False and not is_found:
        names = _header_in_comments(source.rows, len(rows[-1].cells), wanted)
        if names and not _is_named_like_a_header(rows[0], rows[1:]):
            return Row(1, names), rows
    if header is None:
        header = _is_header(rows[0], rows[1:], source.rows)
    if not header:
        return None, rows
    if len(rows) == 1:
        raise ValueError(f"{path} has a header but no edges. Write one pair of nodes per line.")
    has_row_names = _has_row_names(rows[0], rows[1:], source.rows)
    if has_row_names is None and (wanted or not source.columns):
        raise ValueError(
            f"{path}, line {rows[0].line}: the header is one cell short. If the first column holds "
            "R's row numbers, save the table with row.names = FALSE. If not, give the last column "
            "a heading."
        )
    if has_row_names:
        return Row(rows[0].line, ["", *rows[0].cells]), rows[1:]
    return rows[0], rows[1:]


def skip_titles(source: Source, count: int) -> list[Row]:
    for title in source.rows.head[:count]:
        log.warning("%s, line %d: skipped as a title.", source.path, title.line)
    return source.rows.head[count:]


def known_columns(cells: Sequence[str]) -> list[int]:
    """Where the headings are that can only mean the two ends of an edge."""
    names = [plain(cell) for cell in cells]
    for pair in _PAIRS:
        if set(pair) <= set(names):
            return [names.index(name) for name in pair]
    return []


def likely_columns(cells: Sequence[str]) -> list[int]:
    """Where the one pair of headings is that reads like node1 and node2."""
    pairs = [
        [i, j]
        for (i, a), (j, b) in permutations(enumerate(map(plain, cells[:20])), 2)
        if _LIKELY_PAIR.fullmatch(f"{a} {b}")
    ]
    return pairs[0] if len(pairs) == 1 else []


def is_node_header(cells: Sequence[str]) -> bool:
    """Whether the headings read like those of a table of nodes, such as id and age."""
    first, second = [*map(plain, cells), "", ""][:2]
    return first in NODE_NAMES and second in NODE_NAMES | NODE_ATTRIBUTES and first != second


def plain(name: str) -> str:
    return re.sub(r"[\W_]", "", name).casefold()


def _header_in_comments(rows: Rows, width: int, wanted: set[str]) -> list[str]:
    """The last comment that has a heading for each column, and says which hold the nodes."""
    for comment in reversed(rows.comments):
        text = re.sub(r'^["#%/\s]*([\w ]+:\s)?', "", comment)
        for cells in split_line(text, rows.delimiter), re.findall(r"[^\s,;|]+", text):
            names = set(map(plain, cells))
            says_which = known_columns(cells) or likely_columns(cells) or is_node_header(cells)
            if len(cells) == width and (wanted <= names if wanted else says_which):
                return cells
    return []


def _count_titles(rows: Rows) -> int:
    """Leading rows that cannot be edges: one cell alone, or words above rows of numbers."""
    count, head = 0, rows.head
    for row, below in pairwise(head[: MAX_TITLE_ROWS + 1]):
        lone, above_numbers = len(row.cells) == 1, _all_numbered(head[count + 2 :])
        fits_as_header = len(row.cells) == len(below.cells) and _all_numbered([below])
        if not lone and (not above_numbers or fits_as_header or not row.cells[0]):
            break
        if is_number(row.cells[0]) or rows.has_below(row.line, row.cells[0]):
            break  # a node
        if not lone and _has_row_names(row, head[count + 1 :], rows) is not False:
            break
        count += 1
    return count


def _is_header(top: Row, below: list[Row], rows: Rows) -> bool:
    ends = top.cells[:2]
    if not below:
        return False
    if not ends[0]:  # either pandas' or R's index column, or an edge that lacks a node
        ends = top.cells[1:3]
        is_named = not any(is_number(end) or rows.has_below(top.line, end) for end in ends if end)
        return len(ends) == 2 and (is_named or ends == ["0", "1"])
    words = {cell.casefold() for cell in ends if not is_number(cell)}
    if not words and any(_all_numbered([row]) for row in below):
        return False
    if any(rows.has_below(top.line, word) for word in words if word):
        return False
    if _is_named_like_a_header(top, below) or _has_row_names(top, below, rows) is not False:
        return True
    if is_node_header(ends):
        return True
    raise ValueError(
        f"{rows.path}, line {top.line}: {show(ends)} could be a header or an edge. Head the "
        "columns source and target, or say which with --network-header yes or no (the option "
        "header)."
    )


def _is_named_like_a_header(top: Row, below: list[Row]) -> bool:
    """Whether the row has headings for nodes, or a word above a column of numbers."""
    n_words = len({cell.casefold() for cell in top.cells[:2] if not is_number(cell)})
    for column, cell in enumerate(top.cells):
        cells = [row.cells[column] for row in below if len(row.cells) > column]
        is_heading = cell and not is_number(cell) and (n_words == 2 or column > 1)
        if is_heading and cells and all(map(is_number, cells)):
            return True
    return bool(likely_columns(top.cells))


def _has_row_names(top: Row, below: list[Row], rows: Rows) -> bool | None:
    """Whether the first column holds R's row numbers, with no heading. None if that is unclear."""
    if len(top.cells) < 2 or {len(row.cells) for row in below} != {len(top.cells) + 1}:
        return False
    numbers, seconds, thirds = ([row.cells[i] for row in below] for i in range(3))
    if len(set(filter(str.isdecimal, numbers))) < len(below):
        return False
    if rows.is_quoted(below[0].line):
        return True
    if numbers != [str(number + 1) for number in range(len(below))]:
        return False
    if not any(map(is_number, seconds + thirds)):
        return True
    are_nodes = all(map(str.isdecimal, seconds + thirds)) and not any(map(eq, seconds, thirds))
    return None if are_nodes else False


def _all_numbered(rows: Iterable[Row]) -> bool:
    cells = [cell for row in rows for cell in row.cells[:2]]
    return bool(cells) and all(map(is_number, cells))
