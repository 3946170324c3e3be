"""A network file as a table: row by row for guessing its layout, or by column through pandas."""

import io
import re
from collections.abc import Iterator, Sequence
from itertools import islice, takewhile
from pathlib import Path

import pandas as pd

from ..text import COMMENT, DELIMITERS, OPEN_QUOTE, Row, content_lines, split_line, split_lines
from .ties import check_size

SAMPLE_ROWS = 200
_NUMBER = re.compile(r"[-+−]?(\d[\d.,]*|[.,]\d+)([eE][-+]?\d+)?")  # 7, -0,5, 1,200.5, .5 or 1e3
# What spreadsheets, R and pandas write in place of a value. The names Na and Nan do not match.
_MISSING = re.compile(r"[-?]?|NA|#?N/A|n/a|<NA>|NaN|nan|-?[iI]nf|NULL|null|#[A-Z/0]+[!?]")
_CONTENT = re.compile(r'[^\s,;|"]')  # any character but a delimiter or a quotation mark

# The patterns below search the whole text. For speed, each starts with a fixed character and only
# then looks behind it. The limit of 5,000 characters keeps the search of a very long line quick.

# Braces after a delimiter, at the end of a line. NetworkX writes them: 1 2 {'weight': 3}
_ATTRIBUTES = re.compile(r"(?m)\{(?<=[ \t,;]\{)('.{0,5000})?\}[^\S\n]*$")
# A # between spaces, and the rest of its line if that has no quotation: Ann Bob  # since school
_END_COMMENT = re.compile(r'(?m)#(?<=[ \t]#)[ \t][^"\n]{0,5000}+$')
_LEADING_ZERO = re.compile(r"0(?<![\d.]0)\d")  # 007, but not 1007 or 1.07
_LEADING_PLUS = re.compile(r"\+(?<![eE]\+)\d")  # +7, but not 1e+7


class Rows:
    """A table's rows. `head` holds the first ones, from which its layout is guessed."""

    def __init__(self, text: str, path: Path) -> None:
        self.path = path
        top = takewhile(lambda line: COMMENT.match(line) or not line.strip(), split_lines(text))
        self.comments = [line.strip() for line in islice(top, SAMPLE_ROWS) if line.strip()]
        # NetworkX's attributes are about to be removed, so their weights are noted first.
        self.has_weights = "'weight': " in text
        self.n_zero_weights = len(re.findall(r"'weight': 0(\.0)?[,}]", text))
        n_lines = text.count("\n")
        if n_lines > 10**6:  # refuse a file that is surely too long before working on it
            n_filled_lines = n_lines - text.count("\n\n")
            check_size(path, edges=n_filled_lines - SAMPLE_ROWS)  # The first rows may be headers.
        self._text = _without_clutter(text, path)
        sample = [line for _, line in islice(self._lines(), SAMPLE_ROWS)]
        if not sample:
            raise ValueError(f"{path} has no edges. Write one pair of nodes per line.")
        # A row of a matrix has a cell for each node, so very wide rows are refused too.
        check_size(path, nodes=max(line.count(mark) for line in sample for mark in DELIMITERS))
        self.delimiter = _find_delimiter(sample)
        self.head = list(islice(self, SAMPLE_ROWS))

    def __iter__(self) -> Iterator[Row]:
        return (Row(number, split_line(line, self.delimiter)) for number, line in self._lines())

    def count(self) -> int:
        return sum(1 for _ in self._lines())

    def at(self, numbers: Sequence[int]) -> Iterator[Row]:
        """The rows on these lines."""
        wanted = set(numbers)
        if not wanted:
            return
        for number, line in self._lines():
            if number in wanted:
                yield Row(number, split_line(line, self.delimiter))

    def starts_with_quote(self, line: int) -> bool:
        return self._text_from(line).lstrip().startswith('"')

    def has_below(self, line: int, cell: str) -> bool:
        """Whether any row below this line has the cell, ignoring upper and lower case."""
        word = cell.casefold()
        below = self._text_from(line + 1).casefold()
        return word in below and any(
            word in text and word in split_line(text, self.delimiter) for text in split_lines(below)
        )

    def columns(self, line: int, wanted: Sequence[int], probed: Sequence[int]) -> pd.DataFrame:
        """Some columns from this line on. Rows are labelled by line number, and columns by index.

        The `wanted` columns hold integers if that loses nothing, and text otherwise. The caller
        asks of the `probed` ones only whether a cell is filled, so they hold just its first byte.
        """
        text = self._text_from(line).rstrip()
        if self.delimiter == " " and not text.isascii():
            text = re.sub(r"[^\S\n]", " ", text)  # pandas splits only at ASCII white space
        width = max([*wanted, *probed]) + 1
        # pandas takes the number of columns from the first row, so put a full row of zeros on top.
        zeros = self.delimiter.join(["0"] * width)
        data = f"{zeros}\n{text}".encode()

        first_bytes = {column: "S1" for column in probed if column not in wanted}
        table = None  # Integers are tried first for speed, but a later row may rule them out.
        if self._may_be_integers(text, line, wanted):
            table = self._parse(data, wanted, first_bytes)
        if table is None or not all(_are_plain_integers(table[i]) for i in wanted):
            table = self._parse(data, wanted, first_bytes | dict.fromkeys(wanted, "object"))
        if len(table) != text.count("\n") + 1:  # pandas joined lines inside a quotation
            raise ValueError(f"{self.path}: {OPEN_QUOTE}")
        return table.set_axis(pd.RangeIndex(line, line + len(table)))

    def _may_be_integers(self, text: str, line: int, wanted: Sequence[int]) -> bool:
        """Whether these columns start with integers, in the `text` that begins at this line."""
        sample = [row.cells for row in self.head if row.line >= line]
        if not all(cell_at(cells, i).isdigit() for cells in sample for i in wanted):
            return False
        # 007, +7 and 7 are three different names, which would become one integer.
        return not (_LEADING_ZERO.search(text) or _LEADING_PLUS.search(text))

    def _parse(self, data: bytes, wanted: Sequence[int], dtypes: dict[int, str]) -> pd.DataFrame:
        try:
            return pd.read_csv(
                io.BytesIO(data),
                sep=r"\s+" if self.delimiter == " " else self.delimiter,
                header=None,
                usecols=sorted({*wanted, *dtypes}),
                dtype=dtypes,
                na_filter=False,
                skipinitialspace=True,
                skip_blank_lines=False,
                low_memory=False,
            )[1:]  # without the row of zeros that `columns` added
        except pd.errors.ParserError as error:
            if "out of memory" in str(error):
                raise MemoryError from None
            raise ValueError(f"{self.path}: {OPEN_QUOTE}") from None

    def _lines(self) -> Iterator[tuple[int, str]]:
        numbered = enumerate(split_lines(self._text), 1)
        return ((number, line) for number, line in numbered if _CONTENT.search(line))

    def _text_from(self, line: int) -> str:
        pieces = self._text.split("\n", line - 1)
        return pieces[-1] if len(pieces) == line else ""


def cell_at(cells: Sequence[str], index: int) -> str:
    """The cell at this index, or "" if the row is too short."""
    return cells[index] if index < len(cells) else ""


def is_number(cell: str) -> bool:
    return bool(_NUMBER.fullmatch(cell))


def is_missing(cell: str) -> bool:
    return bool(_MISSING.fullmatch(cell))


def are_distinct_integers(cells: Sequence[str]) -> bool:
    """Whether each cell is a different whole number, as in a column of IDs."""
    return len(set(filter(str.isdecimal, cells))) == len(cells)


def _are_plain_integers(column: pd.Series) -> bool:
    """Whether all are unsigned and have at most 18 digits, which always fit in 64 bits."""
    return column.dtype == "int64" and column.between(0, 10**18 - 1).all()


def _without_clutter(text: str, path: Path) -> str:
    """Remove comments and attributes, and put each row on one line. Line numbers do not change."""
    text = _ATTRIBUTES.sub("", _END_COMMENT.sub("", text))
    # For speed, go line by line only as far as the last possible comment, quotation or sep= hint.
    last = max(text.rfind(mark) for mark in ("#", "%", "//", '"', "="))
    end = text.find("\n", last + 1)
    top, rest = (text, "") if end < 0 else (text[:end], text[end:])
    lines = [""] * (top.count("\n") + 1)
    for number, line in content_lines(top, path):
        lines[number - 1] = line
    text = "\n".join(lines) + rest
    # The nodes of a NetworkX grid contain commas and spaces, as in "(0, 1) (1, 1)". Use tabs there.
    if re.match(r"\s*\([^()\n]*,[^()\n]*\)[\s,;]+\(", text):
        text = re.sub(r"\)[ ,;]+", ")\t", text)
    return text


def _find_delimiter(sample: list[str]) -> str:
    """The first of DELIMITERS to split over half of the rows, or else whichever splits most."""
    n_split = {mark: sum(len(split_line(line, mark)) > 1 for line in sample) for mark in DELIMITERS}
    usual = [mark for mark in DELIMITERS if n_split[mark] > len(sample) / 2]
    delimiter = usual[0] if usual else max(DELIMITERS, key=n_split.__getitem__)
    last_lines = sample[-3:]  # The first lines may be a title or a header.
    if delimiter == "," and all(_is_split_by_spaces(line) for line in last_lines):
        return " "
    if delimiter == "\t" and all(len(line.split()) == 2 for line in sample):
        return " "  # typed by hand, with tabs in some rows and spaces in others
    return delimiter


def _is_split_by_spaces(line: str) -> bool:
    """Whether it reads like "ann bob 2" or "ann bob 0,5", in which the comma is a decimal one."""
    return bool(re.fullmatch(r"\s*([^\s,]+\s+){2,}-?\d+(,\d+)?\s*", line))
