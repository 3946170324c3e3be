"""Read UCINET's DL: keywords and labels, and then a matrix, a list of edges or of neighbours.

    DL n=3 format=edgelist1
    labels: Ann, Bob, Cy        <- or "labels embedded", if the data has names in place of numbers
    data:
    1 2

UCINET turns each layout into a matrix, so a value of 0 is no edge in any of them. It also ignores
the case of labels. `nr` and `nc` in place of `n` give the numbers of rows and of columns.
"""

import logging
import re
from collections.abc import Iterator
from typing import NamedTuple

from ...checks import show
from ..errors import FileError
from .matrices import is_binary, is_empty, is_value
from .names import nodes_of_ids, two_modes
from .source import Source, advise
from .ties import Ties, check_size, choose_relation, number_names

_LAYOUTS = {"fullmatrix": "fm", "edgelist1": "el1", "nodelist1": "nl1"}  # with their short names
# The start of a section, such as "labels:", "row labels:" or "data:". The group is its name.
_SECTION = re.compile(r"(?i)\b((?:(?:row|col|column|matrix|level)\s+)?labels|data)\s*:")
# "labels embedded" or "row labels = embedded". The group is the side: row, col or nothing.
_EMBEDDED = re.compile(r"(?i)\b(?:(row|col)\w*\s+)?labels\s*=?\s*embedded\s*:?")
_SIZE = re.compile(r"(?i)\b(n[rcm]?)\s*=?\s*(\d+)")  # n=5, nr=5, nc=3, or nm=2 for two matrices

log = logging.getLogger(__name__)


class Cell(NamedTuple):
    row: str  # a node's number or its label, as is the column
    column: str
    value: str


class _Keywords(NamedTuple):
    """What a file declares above its first section."""

    n_rows: int
    n_columns: int
    n_relations: int  # how many sets of edges it holds, each a matrix or a list
    is_one_mode: bool  # whether it gives n, so that the rows and the columns are the same nodes
    layout: str
    has_diagonal: bool
    has_embedded_labels: bool


def read_dl(source: Source) -> Ties:
    head, *parts = _SECTION.split(_EMBEDDED.sub("", source.text))
    # A section goes by the first three letters of its name: lab, row, col, mat or dat.
    # "level labels" is another name for "matrix labels", which are the titles of the relations.
    names = (name.lower().replace("level", "matrix")[:3] for name in parts[::2])
    sections = dict(zip(names, parts[1::2], strict=True))
    if "dat" not in sections:
        raise ValueError("it has no line DATA:")
    keywords = _read_keywords(head, source)
    cells, ties = _read_cells(sections, keywords, source)
    weighted = not all(is_binary(tie.value) for tie in ties)
    n = keywords.n_rows
    labels = sections.get("lab") or sections.get("row", "")
    column_labels = sections.get("col", "")
    has_same_labels = "col" in sections and _have_same_words(labels, column_labels)

    if not keywords.is_one_mode and not has_same_labels:  # rows and columns are different nodes
        modes = _labels(labels, n), _labels(column_labels, keywords.n_columns)
        indices = ((int(tie.row) - 1, n + int(tie.column) - 1) for tie in ties)
        _, ends = number_names(range(n + keywords.n_columns), indices, source.path)
        return Ties(two_modes(*(nodes_of_ids(mode, len(mode)) for mode in modes)), ends, weighted)

    if keywords.has_embedded_labels:
        node_of = _nodes_of_embedded_labels(labels, cells, keywords, source)
        edges = [(node_of[tie.row], node_of[tie.column]) for tie in ties]
        declared = list(dict.fromkeys(node_of.values()))
        # A node that the data never mentions has no label, so it gets a number.
        declared += [f"unnamed {number}" for number in range(len(declared) + 1, n + 1)]
    else:
        declared = _numbers(n)
        row_of = {}
        if labels.strip() and column_labels.strip():
            row_of = _rows_of_columns(_labels(labels, n), _labels(column_labels, n), source)
        if row_of and not keywords.has_diagonal:
            raise ValueError("it has no diagonal, and its columns are not in its rows' order")
        edges = [(tie.row, row_of.get(tie.column, tie.column)) for tie in ties]
    nodes, ends = number_names(declared, edges, source.path)
    if len(nodes) > n:
        raise ValueError(f"{show(nodes[n])} is not among its {n} nodes")
    ids = nodes if keywords.has_embedded_labels else _labels(labels, n)
    return Ties(nodes_of_ids(ids, n), ends, weighted, mirrored=True)


def _read_keywords(head: str, source: Source) -> _Keywords:
    sizes = {name.lower(): int(size) for name, size in _SIZE.findall(head)}
    n_rows = sizes.get("nr") or sizes["n"]
    n_columns = sizes.get("nc") or sizes["n"]
    n_relations = sizes.get("nm", 1)
    check_size(source.path, nodes=max(n_rows, n_columns, n_relations))
    sides = {side.lower() for side in _EMBEDDED.findall(source.text)}
    is_one_mode = "n" in sizes
    layout = _layout(head, is_one_mode, sides, source)
    has_diagonal = not re.search(r"(?i)diagonal\s*=?\s*absent", head)
    return _Keywords(n_rows, n_columns, n_relations, is_one_mode, layout, has_diagonal, bool(sides))


def _read_cells(
    sections: dict[str, str], keywords: _Keywords, source: Source
) -> tuple[list[Cell], list[Cell]]:
    """The cells of all relations, and those of them that are ties of the chosen relation."""
    titles = _labels(sections.get("mat", ""), keywords.n_relations, are_titles=True)
    title_of = dict(zip(_numbers(len(titles)), titles, strict=True))
    chosen = choose_relation(title_of, source.tie, source.path)
    if keywords.layout == "fullmatrix":
        relations = _cells_of_matrices(_words(sections["dat"]), keywords)
    else:
        lists = sections["dat"].strip("! \n").split("!")  # a ! ends the list of each relation
        relations = [_cells_of_list(text, keywords.layout) for text in lists]
    if len(relations) != len(titles):
        raise ValueError(f"it has {len(relations)} sets of data, but announces {len(titles)}")
    cells = [cell for relation in relations for cell in relation]
    for cell in cells:
        if not is_value(cell.value):
            raise ValueError(f"{show(cell.value)} is no number")
    chosen_cells = relations[int(chosen) - 1] if chosen else cells
    return cells, [cell for cell in chosen_cells if not is_empty(cell.value)]


def _have_same_words(first: str, second: str) -> bool:
    return sorted(_words(first.casefold())) == sorted(_words(second.casefold()))


def _nodes_of_embedded_labels(
    label_section: str, cells: list[Cell], keywords: _Keywords, source: Source
) -> dict[str, str]:
    """The node for each label. Labels that differ only in case get the first one's spelling."""
    n = keywords.n_rows
    in_data = (label for cell in cells for label in (cell.row, cell.column))
    labels = list(dict.fromkeys([*_words(label_section), *in_data]))
    first: dict[str, str] = {}
    merged = {label: first.setdefault(label.casefold(), label) for label in labels}
    n_counts_each = len(labels) == n  # if n counts each spelling, Ann and ann may be two nodes
    if source.case == "keep" or (n_counts_each and keywords.layout == "fullmatrix"):
        return dict(zip(labels, labels, strict=True))
    if n_counts_each and len(first) < n and source.case is None:
        other = next(label for label in labels if merged[label] != label)
        raise FileError(
            f"{source.path}: {show(merged[other])} and {show(other)} are one node to UCINET, but "
            f"n = {n} seems to count both. Add {advise('case', 'ignore')} if they are one, or "
            f"{advise('case', 'keep')}."
        )
    return merged


def _rows_of_columns(rows: list[str], columns: list[str], source: Source) -> dict[str, str]:
    """For each column that has the label of a row in another position, that row's number.

    With the rows Ann, Bob, Cy and the columns Bob, Ann, Cy, this is {"1": "2", "2": "1"}.
    """
    numbers = _numbers(len(rows))
    row_numbers = dict(zip(map(str.casefold, rows), numbers, strict=True))
    moved = {
        number: row_numbers[column.casefold()]
        for number, row, column in zip(numbers, rows, columns, strict=True)
        if column.casefold() != row.casefold() and column.casefold() in row_numbers
    }
    if moved.keys() != set(moved.values()):
        raise ValueError("its columns have some of the labels of its rows, in another order")
    if row_numbers.keys().isdisjoint(map(str.casefold, columns)):
        log.warning(
            "%s: its columns have other labels than its rows, but are read as the same nodes. For "
            "two kinds of node, write nr and nc in place of n.",
            source.path,
        )
    return moved


def _layout(head: str, is_one_mode: bool, embedded_sides: set[str], source: Source) -> str:
    """The layout that "format=..." names. Refuses the kinds of DL that are not supported."""
    stated = re.search(r"(?i)format\s*=?\s*(\w+)", head)
    given = stated[1].lower() if stated else "fullmatrix"
    layout = next((name for name, short in _LAYOUTS.items() if given in (name, short)), None)
    is_list = layout != "fullmatrix"
    labels_one_side = embedded_sides not in (set(), {""}, {"row", "col"})
    if not layout or labels_one_side or (not is_one_mode and (embedded_sides or is_list)):
        raise FileError(
            f"{source.path}: this kind of DL ({given}) is not read. Export it from UCINET as a "
            "full matrix, without embedded labels."
        )
    return layout


def _cells_of_matrices(words: list[str], keywords: _Keywords) -> list[list[Cell]]:
    """The cells of each matrix. A row may span several lines, so it is found by counting words."""
    has_labels = keywords.has_embedded_labels
    width = keywords.n_columns if keywords.has_diagonal else keywords.n_columns - 1
    n_labels = keywords.n_rows + keywords.n_columns if has_labels else 0
    size = keywords.n_rows * width + n_labels
    if len(words) % size:
        raise ValueError(f"it has {len(words):,} cells, where one matrix takes {size:,}")

    def cells(stream: Iterator[str]) -> Iterator[Cell]:
        """Skip the zeros, but yield one for each label, so that nodes without ties are kept."""
        columns = [next(stream) if has_labels else n for n in _numbers(keywords.n_columns)]
        yield from (Cell(column, column, "0") for column in columns)
        for number in _numbers(keywords.n_rows):
            row = next(stream) if has_labels else number
            yield Cell(row, row, "0")
            for column in columns if keywords.has_diagonal else _off_diagonal(row, columns):
                value = next(stream)
                if value != "0":
                    yield Cell(row, column, value)

    return [list(cells(iter(words[i : i + size]))) for i in range(0, len(words), size)]


def _off_diagonal(row: str, columns: list[str]) -> list[str]:
    """All columns except the one with the row's label, which may be in another case."""
    if row in columns:
        others = [column for column in columns if column != row]
    else:
        others = [column for column in columns if column.casefold() != row.casefold()]
    if len(others) != len(columns) - 1:
        raise ValueError(
            f"it has no diagonal, so its row {show(row)} needs one column of that name"
        )
    return others


def _cells_of_list(text: str, layout: str) -> list[Cell]:
    """The cells of a list of edges or of neighbours. A node alone gets a 0, so that it is kept."""
    cells = []
    for node, *others in filter(None, map(_words, text.splitlines())):
        if layout == "nodelist1" or not others:
            cells += [Cell(node, node, "0"), *(Cell(node, other, "1") for other in others)]
        elif len(others) > 2:
            raise ValueError(f"the row of {show(node)} has more than two nodes and a value")
        else:
            cells.append(Cell(node, others[0], others[1] if len(others) == 2 else "1"))
    return cells


def _labels(text: str, count: int, are_titles: bool = False) -> list[str]:
    """The labels in a section. They may have spaces if each is on its own line.

    Nodes are numbered instead if labels are absent or repeated. Titles of relations stay as given.
    """
    lines = [line.strip(' \t",') for line in text.splitlines() if line.strip()]
    if not lines:
        return [""] * count if are_titles else _numbers(count)
    labels = lines if len(lines) == count else _words(text)
    if len(labels) != count:
        raise ValueError(f"it has {len(labels)} labels, but announces {count}")
    return labels if are_titles or len(set(labels)) == count else _numbers(count)


def _words(text: str) -> list[str]:
    """Split at white space and commas, except inside quotation marks."""
    return [word.strip('"') for word in re.findall(r'"[^"\n]*"|[^\s,]+', text)]


def _numbers(count: int) -> list[str]:
    return [str(number) for number in range(1, count + 1)]
