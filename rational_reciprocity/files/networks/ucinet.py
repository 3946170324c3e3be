"""UCINET's DL: a head of keywords and labels, and then a matrix, a list of edges or of neighbours.

UCINET turns each of these into a matrix, so a value of 0 is no edge in any of them. It also
ignores the case of labels.
"""

import logging
import re
from collections.abc import Iterator

from ...checks import show
from ..errors import FileError
from .matrices import is_binary, is_empty, is_value
from .names import nodes_of_ids, two_modes
from .source import Source, advise
from .ties import Ties, check_size, choose_relation, number_names

_LAYOUTS = {"fullmatrix": "fm", "edgelist1": "el1", "nodelist1": "nl1"}  # with their short names
_SECTION = re.compile(r"(?i)\b((?:(?:row|col|column|matrix|level)\s+)?labels|data)\s*:")

Cell = tuple[str, str, str]  # two nodes, by number or by label, and a value

log = logging.getLogger(__name__)


def read_dl(source: Source) -> Ties:
    embedded = r"(?i)\b(?:(row|col)\w*\s+)?labels\s*=?\s*embedded\s*:?"
    sides = {side.lower() for side in re.findall(embedded, source.text)}
    head, *parts = _SECTION.split(re.sub(embedded, "", source.text))
    keys = (key.lower().replace("level", "matrix")[:3] for key in parts[::2])
    sections = dict(zip(keys, parts[1::2], strict=True))
    if "dat" not in sections:
        raise ValueError("it has no line DATA:")
    sizes = {k.lower(): int(v) for k, v in re.findall(r"(?i)\b(n[rcm]?)\s*=?\s*(\d+)", head)}
    n, n_columns = sizes.get("nr") or sizes["n"], sizes.get("nc") or sizes["n"]
    check_size(source.path, nodes=max(n, n_columns, sizes.get("nm", 1)))
    layout = _layout(head, "n" in sizes, sides, source)

    titles = _labels(sections.get("mat", ""), sizes.get("nm", 1), blank=True)
    chosen = choose_relation(
        dict(zip(_numbers(len(titles)), titles, strict=True)), source.tie, source.path
    )
    has_diagonal = not re.search(r"(?i)diagonal\s*=?\s*absent", head)
    if layout == "fullmatrix":
        relations = _matrices(_words(sections["dat"]), n, n_columns, has_diagonal, bool(sides))
    else:
        relations = [_listed(text, layout) for text in sections["dat"].strip("! \n").split("!")]
    if len(relations) != len(titles):
        raise ValueError(f"it has {len(relations)} sets of data, but announces {len(titles)}")
    cells = [cell for each in relations for cell in each]
    if odd := [value for *_, value in cells if not is_value(value)]:
        raise ValueError(f"{show(odd[0])} is no number")
    ties = [c for c in (relations[int(chosen) - 1] if chosen else cells) if not is_empty(c[2])]
    weighted = not all(is_binary(value) for *_, value in ties)

    labels = sections.get("lab") or sections.get("row", "")
    column_labels = sections.get("col", "")
    has_like_sides = "col" in sections and _have_same_words(labels, column_labels)
    if "n" not in sizes and not has_like_sides:  # The rows and the columns are two kinds of node.
        names = _labels(labels, n), _labels(column_labels, n_columns)
        places = ((int(a) - 1, n + int(b) - 1) for a, b, _ in ties)
        _, ends = number_names(range(n + n_columns), places, source.path)
        return Ties(two_modes(*(nodes_of_ids(each, len(each)) for each in names)), ends, weighted)
    edges = [cell[:2] for cell in ties]
    if sides:
        written = list(dict.fromkeys([*_words(labels), *(end for c in cells for end in c[:2])]))
        node_of = _merge_spellings(written, n, layout, source)
        edges = [(node_of[a], node_of[b]) for a, b in edges]
        known = list(dict.fromkeys(node_of.values()))
        # Nodes that stand in no row have no label, so they get numbers.
        known += [f"unnamed {number}" for number in range(len(known) + 1, n + 1)]
    else:
        known = _numbers(n)
        if labels.strip() and column_labels.strip():
            row_of = _rows_of_columns(_labels(labels, n), _labels(column_labels, n), source)
            if row_of and not has_diagonal:
                raise ValueError("it has no diagonal, and its columns are not in its rows' order")
            edges = [(a, row_of.get(b, b)) for a, b in edges]
    found, ends = number_names(known, edges, source.path)
    if len(found) > n:
        raise ValueError(f"{show(found[n])} is not among its {n} nodes")
    return Ties(nodes_of_ids(found if sides else _labels(labels, n), n), ends, weighted, True)


def _have_same_words(first: str, second: str) -> bool:
    return sorted(_words(first.casefold())) == sorted(_words(second.casefold()))


def _merge_spellings(labels: list[str], n: int, layout: str, source: Source) -> dict[str, str]:
    """The node for each label. Labels that differ only in case get the first one's spelling."""
    first: dict[str, str] = {}
    merged = {label: first.setdefault(label.casefold(), label) for label in labels}
    fill_all_places = len(labels) == n
    if source.case == "keep" or (fill_all_places and layout == "fullmatrix"):
        return dict(zip(labels, labels, strict=True))
    if fill_all_places and len(first) < n and source.case is None:
        other = next(label for label in labels if merged[label] != label)
        raise FileError(
            f"{source.path}: {show(merged[other])} and {show(other)} are one node to UCINET, but "
            f"n = {n} seems to count both. Add {advise('case', 'ignore')} if they are one, or "
            f"{advise('case', 'keep')}."
        )
    return merged


def _rows_of_columns(rows: list[str], columns: list[str], source: Source) -> dict[str, str]:
    """For each column that has the label of a row in another position, that row's number."""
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
    found = re.search(r"(?i)format\s*=?\s*(\w+)", head)
    given = found[1].lower() if found else "fullmatrix"
    layout = next((name for name, short in _LAYOUTS.items() if given in (name, short)), None)
    is_list = layout != "fullmatrix"
    has_odd_labels = embedded_sides not in (set(), {""}, {"row", "col"})
    if not layout or has_odd_labels or (not is_one_mode and (embedded_sides or is_list)):
        raise FileError(
            f"{source.path}: this kind of DL ({given}) is not read. Export it from UCINET as a "
            "full matrix, without embedded labels."
        )
    return layout


def _matrices(
    words: list[str], n: int, n_columns: int, has_diagonal: bool, has_labels: bool
) -> list[list[Cell]]:
    """The cells of each matrix. A row may go on over several lines, so only the count tells."""
    width = n_columns - (not has_diagonal) + has_labels
    size = n * width + n_columns * has_labels
    if len(words) % size:
        raise ValueError(f"it has {len(words):,} cells, where one matrix takes {size:,}")

    def cells(stream: Iterator[str]) -> Iterator[Cell]:
        columns = [next(stream) for _ in range(n_columns)] if has_labels else _numbers(n_columns)
        yield from ((column, column, "0") for column in columns)  # This keeps their spelling.
        for number in _numbers(n):
            row = next(stream) if has_labels else number
            yield row, row, "0"  # This keeps the label of a row that has no tie.
            others = columns if has_diagonal else _without(row, columns)
            yield from (cell for to in others if (cell := (row, to, next(stream)))[2] != "0")

    return [list(cells(iter(words[i : i + size]))) for i in range(0, len(words), size)]


def _without(row: str, columns: list[str]) -> list[str]:
    """The columns but the row's own, whose label may be in another case."""
    if row in columns:
        return [column for column in columns if column != row]
    return [column for column in columns if column.casefold() != row.casefold()]


def _listed(text: str, layout: str) -> list[Cell]:
    """A row with one node alone stands as an empty cell, so that its label is not lost."""
    cells = []
    for node, *others in filter(None, map(_words, text.splitlines())):
        if layout == "nodelist1" or not others:
            cells += [(node, node, "0"), *((node, other, "1") for other in others)]
        elif len(others) > 2:
            raise ValueError(f"the row of {show(node)} has more than two nodes and a value")
        else:
            cells.append((node, others[0], [*others, "1"][1]))
    return cells


def _labels(text: str, count: int, blank: bool = False) -> list[str]:
    """The labels, which may have spaces if each is on its own line. Without any, the numbers."""
    lines = [line.strip(' \t",') for line in text.splitlines() if line.strip()]
    if not lines:
        return [""] * count if blank else _numbers(count)
    labels = lines if len(lines) == count else _words(text)
    if len(labels) != count:
        raise ValueError(f"it has {len(labels)} labels, but announces {count}")
    return labels if blank or len(set(labels)) == count else _numbers(count)


def _words(text: str) -> list[str]:
    return [word.strip('"') for word in re.findall(r'"[^"\n]*"|[^\s,]+', text)]


def _numbers(count: int) -> list[str]:
    return [str(number) for number in range(1, count + 1)]
