"""Find what comes before the edges of an edge list: titles, and a header in a row or a comment."""

import logging
import re
from collections.abc import Iterable, Sequence
from itertools import pairwise, permutations
from operator import eq

from ...checks import show
from ..text import MAX_TITLE_ROWS, Row, split_line
from .rows import Rows, are_distinct_integers, cell_at, is_number
from .source import Source

# Headings that can only mean the two ends of an edge, as `simplify` spells them.
_PAIRS = [
    ("source", "target"),
    ("from", "to"),
    ("src", "dst"),
    ("src", "dest"),
    ("ego", "alter"),
    ("source", "destination"),
    ("origin", "destination"),
    ("sender", "receiver"),
    ("fromnodeid", "tonodeid"),
    ("sourceid", "targetid"),
    ("fromid", "toid"),
    ("subject", "object"),
    ("sender", "recipient"),
    ("caller", "callee"),
]
# Two simplified headings joined by a space, such as "node1 node2", "userida useridb" or "i j".
# These might be the names of nodes too, so they make a header only if no later row has them.
_LIKELY_PAIR = re.compile(
    r"(node|vertex|id|name|agent|person|user|actor|protein|gene)(id)?[1a](id)? \1(id)?[2b](id)?"
    r"|i j|u v"
)
# Headings of a column that identifies nodes, and of a column that describes them.
NODE_NAMES = {"id", "name", "label", "node", "nodeid", "vertex", "key", "index"}
NODE_ATTRIBUTES = {"label", "age", "sex", "gender", "group", "class", "grade", "role", "community"}

log = logging.getLogger(__name__)


def take_header(source: Source) -> tuple[Row | None, list[Row]]:
    """The header, if there is one, and the first rows below it. Titles above them are skipped."""
    options = [*(source.columns or ()), *filter(None, [source.tie])]
    # The headings by which the user named columns. A header must have all of them.
    wanted = {simplify(str(column)) for column in options if not str(column).strip().isdigit()}
    may_have_header = source.header is not False
    start = _find_certain_header(source.rows.head, wanted) if may_have_header else None
    if start is not None:
        return _split_off_header(skip_titles(source, start), source, wanted)

    rows = skip_titles(source, _count_titles(source.rows))
    if may_have_header:
        headings = _header_in_comments(source.rows, len(rows[-1].cells), wanted)
        if headings and not _is_named_like_a_header(rows[0], rows[1:]):
            return Row(1, headings), rows
    if source.header or (source.header is None and _is_header(rows[0], rows[1:], source.rows)):
        return _split_off_header(rows, source, wanted)
    return None, rows


def _find_certain_header(head: list[Row], wanted: set[str]) -> int | None:
    """The index of the first row whose headings leave no doubt that it is the header."""
    for index, row in enumerate(head[: MAX_TITLE_ROWS + 1]):
        # The program NodeXL puts a row of group names above the header. Its first cell is empty.
        is_nodexl = index == 1 and not head[0].cells[0] and likely_columns(row.cells[:2])
        is_wanted = wanted and wanted <= set(map(simplify, row.cells))
        if known_columns(row.cells) or is_wanted or is_nodexl:
            return index
    return None


def _split_off_header(rows: list[Row], source: Source, wanted: set[str]) -> tuple[Row, list[Row]]:
    """The first row and the others. A column of R's row names gets the heading "".

    The language R numbers the rows that it writes, and gives that first column no heading.
    """
    header, *below = rows
    if not below:
        raise ValueError(
            f"{source.path} has a header but no edges. Write one pair of nodes per line."
        )
    has_row_names = _has_row_names(header, below, source.rows)
    if has_row_names is None and (wanted or not source.columns):  # column numbers would settle it
        raise ValueError(
            f"{source.path}, line {header.line}: the header is one cell short. If the first column "
            "holds R's row numbers, save the table with row.names = FALSE. If not, give the last "
            "column a heading."
        )
    if has_row_names:
        header = Row(header.line, ["", *header.cells])
    return header, below


def skip_titles(source: Source, count: int) -> list[Row]:
    """Warn that the first `count` rows are skipped, and return the rest of the table's head."""
    for title in source.rows.head[:count]:
        log.warning("%s, line %d: skipped as a title.", source.path, title.line)
    return source.rows.head[count:]


def known_columns(cells: Sequence[str]) -> list[int]:
    """The indices of a pair of headings such as source and target, or [] if there is none."""
    headings = [simplify(cell) for cell in cells]
    for pair in _PAIRS:
        if set(pair) <= set(headings):
            return [headings.index(heading) for heading in pair]
    return []


def likely_columns(cells: Sequence[str]) -> list[int]:
    """The indices of a pair of headings such as node1 and node2, if there is exactly one pair."""
    headings = [simplify(cell) for cell in cells[:20]]
    indices = permutations(range(len(headings)), 2)
    pairs = [[i, j] for i, j in indices if _LIKELY_PAIR.fullmatch(f"{headings[i]} {headings[j]}")]
    return pairs[0] if len(pairs) == 1 else []


def is_node_header(cells: Sequence[str]) -> bool:
    """Whether the headings read like those of a table of nodes, such as id and age."""
    first, second = (simplify(cell_at(cells, index)) for index in (0, 1))
    return first in NODE_NAMES and second in NODE_NAMES | NODE_ATTRIBUTES and first != second


def simplify(heading: str) -> str:
    """Keep only the letters and digits, in lower case: "Node_ID 1" becomes "nodeid1"."""
    return re.sub(r"[\W_]", "", heading).casefold()


def _header_in_comments(rows: Rows, width: int, wanted: set[str]) -> list[str]:
    """The headings in the last comment that names every column, such as "# id, source, target"."""
    for comment in reversed(rows.comments):
        text = re.sub(r'^["#%/\s]*([\w ]+:\s)?', "", comment)  # drop a start like "# Format: "
        # The comment may use the table's delimiter, or any other.
        for cells in split_line(text, rows.delimiter), re.findall(r"[^\s,;|]+", text):
            headings = set(map(simplify, cells))
            names_nodes = known_columns(cells) or likely_columns(cells) or is_node_header(cells)
            if len(cells) == width and (wanted <= headings if wanted else names_nodes):
                return cells
    return []


def _count_titles(rows: Rows) -> int:
    """Count the top rows that are neither edges nor a header: one cell, or words above numbers.

    The network of class 2      <- a title
    pupil friend                <- a header, since it is as wide as the numbers below it
    1 2
    """
    count = 0
    head = rows.head
    for row, next_row in pairwise(head[: MAX_TITLE_ROWS + 1]):
        is_one_cell = len(row.cells) == 1
        is_above_numbers = _all_numbered(head[count + 2 :])  # next_row may be a header
        fits_as_header = len(row.cells) == len(next_row.cells) and _all_numbered([next_row])
        if not is_one_cell and (not is_above_numbers or fits_as_header or not row.cells[0]):
            break
        if is_number(row.cells[0]) or rows.has_below(row.line, row.cells[0]):
            break  # the row starts with a node
        if not is_one_cell and _has_row_names(row, head[count + 1 :], rows) is not False:
            break  # the row may be R's header
        count += 1
    return count


def _is_header(top: Row, below: list[Row], rows: Rows) -> bool:
    """Whether a top row without well-known headings is a header. Raises if that is unclear."""
    ends = top.cells[:2]
    if not below:
        return False
    if not ends[0]:  # either pandas' or R's index column, or an edge that lacks a node
        ends = top.cells[1:3]
        has_node = any(is_number(end) or rows.has_below(top.line, end) for end in ends if end)
        return len(ends) == 2 and (not has_node or ends == ["0", "1"])  # pandas' default headings
    words = {cell.casefold() for cell in ends if not is_number(cell)}
    if not words and any(_all_numbered([row]) for row in below):
        return False  # two numbers, like other edges
    if any(rows.has_below(top.line, word) for word in words if word):
        return False  # a word that comes again is a node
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
    # One word beside a number, as in "Year 2", could be an edge as well as a header.
    first_words = {cell.casefold() for cell in top.cells[:2] if not is_number(cell)}
    for column, cell in enumerate(top.cells):
        cells_below = [row.cells[column] for row in below if len(row.cells) > column]
        is_heading = cell and not is_number(cell) and (len(first_words) == 2 or column > 1)
        if is_heading and cells_below and all(map(is_number, cells_below)):
            return True
    return bool(likely_columns(top.cells))


def _has_row_names(top: Row, below: list[Row], rows: Rows) -> bool | None:
    """Whether the first column holds R's row numbers, with no heading. None if that is unclear.

    "from" "to"
    "1" 5 6         <- without the quotes, this might be an edge from 1 to 5 with the weight 6
    """
    if len(top.cells) < 2 or {len(row.cells) for row in below} != {len(top.cells) + 1}:
        return False
    firsts, seconds, thirds = ([row.cells[i] for row in below] for i in range(3))
    if not are_distinct_integers(firsts):
        return False
    if rows.starts_with_quote(below[0].line):
        return True
    if firsts != [str(number + 1) for number in range(len(below))]:
        return False
    if not any(map(is_number, seconds + thirds)):
        return True
    has_loops = any(map(eq, seconds, thirds))
    may_be_nodes = all(map(str.isdecimal, seconds + thirds)) and not has_loops
    return None if may_be_nodes else False


def _all_numbered(rows: Iterable[Row]) -> bool:
    """Whether there are rows, and the first two cells of each are numbers."""
    cells = [cell for row in rows for cell in row.cells[:2]]
    return bool(cells) and all(map(is_number, cells))
