"""Delimited text: its first rows to look at, and whole columns through pandas."""

import io
import re
from collections.abc import Iterator, Sequence
from itertools import islice, takewhile
from pathlib import Path

import pandas as pd

from ..text import COMMENT, DELIMITERS, OPEN_QUOTE, Row, content_lines, split_line, split_lines
from .ties import check_size

SAMPLE_ROWS = 200
_NUMBER = re.compile(r"[-+−]?(\d[\d.,]*|[.,]\d+)([eE][-+]?\d+)?")
# What spreadsheets, R and pandas write in place of a value. Na and Nan are names.
_MISSING = re.compile(r"[-?]?|NA|#?N/A|n/a|<NA>|NaN|nan|-?[iI]nf|NULL|null|#[A-Z/0]+[!?]")
# Each pattern for the whole text starts with a fixed character, which makes the search quick.
_ATTRIBUTES = re.compile(r"(?m)\{(?<=[ \t,;]\{)('.{0,5000})?\}[^\S\n]*$")  # as NetworkX writes them
_REMARK = re.compile(r'(?m)#(?<=[ \t]#)[ \t][^"\n]{0,5000}+$')
_CONTENT = re.compile(r'[^\s,;|"]')
_PADDED_NUMBER = re.compile(r"0(?<![\d.]0)\d"), re.compile(r"\+(?<![eE]\+)\d")


class Rows:
    def __init__(self, text: str, path: Path) -> None:
        self.path = path
        top = takewhile(lambda line: COMMENT.match(line) or not line.strip(), split_lines(text))
        self.comments = [line.strip() for line in islice(top, SAMPLE_ROWS) if line.strip()]
        self.has_weights = "'weight': " in text
        self.n_zero_weights = len(re.findall(r"'weight': 0(\.0)?[,}]", text))
        if (n_lines := text.count("\n")) > 10**6:
            check_size(path, edges=n_lines - text.count("\n\n") - SAMPLE_ROWS)
        self._text = _without_clutter(text, path)
        sample = [line for _, line in islice(self._lines(), SAMPLE_ROWS)]
        if not sample:
            raise ValueError(f"{path} has no edges. Write one pair of nodes per line.")
        check_size(path, nodes=max(line.count(d) for line in sample for d in DELIMITERS))
        self.delimiter = _find_delimiter(sample)
        self.head = list(islice(self, SAMPLE_ROWS))

    def __iter__(self) -> Iterator[Row]:
        return (Row(number, split_line(line, self.delimiter)) for number, line in self._lines())

    def count(self) -> int:
        return sum(1 for _ in self._lines())

    def at(self, numbers: Sequence[int]) -> Iterator[Row]:
        """The rows on these lines."""
        wanted = set(numbers)
        for number, line in self._lines() if wanted else ():
            if number in wanted:
                yield Row(number, split_line(line, self.delimiter))

    def is_quoted(self, line: int) -> bool:
        return self._from(line).lstrip().startswith('"')

    def has_below(self, line: int, cell: str) -> bool:
        """Whether any row below this line has the cell, in any case."""
        word = cell.casefold()
        below = self._from(line + 1).casefold()
        return word in below and any(
            word in text and word in split_line(text, self.delimiter) for text in split_lines(below)
        )

    def columns(self, line: int, wanted: Sequence[int], probed: Sequence[int]) -> pd.DataFrame:
        """Some columns from this line on, indexed by line number.

        The `wanted` columns hold integers if that loses nothing, and text otherwise. The `probed`
        ones show only whether a cell is filled.
        """
        text = self._from(line).rstrip()
        if self.delimiter == " " and not text.isascii():
            text = re.sub(r"[^\S\n]", " ", text)
        width = max([*wanted, *probed]) + 1
        # pandas takes the number of columns from the first row, so it gets a full one.
        data = f"{self.delimiter.join('0' * width)}\n{text}".encode()
        sample = [row.cells for row in self.head if row.line >= line]
        are_integers = all("".join(cells[i : i + 1]).isdigit() for cells in sample for i in wanted)
        kinds = dict.fromkeys(probed, "S1")
        table = None
        if are_integers and not any(pattern.search(text) for pattern in _PADDED_NUMBER):
            table = self._parse(data, wanted, {i: kinds[i] for i in kinds if i not in wanted})
        if table is None or not all(_are_plain_integers(table[i]) for i in wanted):
            table = self._parse(data, wanted, kinds | dict.fromkeys(wanted, "object"))
        if len(table) != text.count("\n") + 1:
            raise ValueError(f"{self.path}: {OPEN_QUOTE}")
        return table.set_axis(pd.RangeIndex(line, line + len(table)))

    def _parse(self, data: bytes, wanted: Sequence[int], kinds: dict[int, str]) -> pd.DataFrame:
        try:
            return pd.read_csv(
                io.BytesIO(data),
                sep=r"\s+" if self.delimiter == " " else self.delimiter,
                header=None,
                usecols=sorted({*wanted, *kinds}),
                dtype=kinds,
                na_filter=False,
                skipinitialspace=True,
                skip_blank_lines=False,
                low_memory=False,
            )[1:]
        except pd.errors.ParserError as error:
            if "out of memory" in str(error):
                raise MemoryError from None
            raise ValueError(f"{self.path}: {OPEN_QUOTE}") from None

    def _lines(self) -> Iterator[tuple[int, str]]:
        numbered = enumerate(split_lines(self._text), 1)
        return ((number, line) for number, line in numbered if _CONTENT.search(line))

    def _from(self, line: int) -> str:
        pieces = self._text.split("\n", line - 1)
        return pieces[-1] if len(pieces) == line else ""


def is_number(cell: str) -> bool:
    return bool(_NUMBER.fullmatch(cell))


def is_missing(cell: str) -> bool:
    return bool(_MISSING.fullmatch(cell))


def _are_plain_integers(column: pd.Series) -> bool:
    return column.dtype == "int64" and column.between(0, 10**18 - 1).all()


def _without_clutter(text: str, path: Path) -> str:
    """The text with one row on each line, and every row on the line where it started."""
    text = _ATTRIBUTES.sub("", _REMARK.sub("", text))
    # Most files have comments only at the top, so the rest need not be gone through by line.
    last = max(text.rfind(mark) for mark in ("#", "%", "//", '"', "="))
    end = text.find("\n", last + 1)
    top, rest = (text, "") if end < 0 else (text[:end], text[end:])
    lines = [""] * (top.count("\n") + 1)
    for number, line in content_lines(top, path):
        lines[number - 1] = line
    text = "\n".join(lines) + rest
    if re.match(r"\s*\([^()\n]*,[^()\n]*\)[\s,;]+\(", text):  # a grid's nodes, such as (0, 1)
        text = re.sub(r"\)[ ,;]+", ")\t", text)
    return text


def _find_delimiter(sample: list[str]) -> str:
    """The first delimiter that most rows have."""
    counts = {d: sum(len(split_line(line, d)) > 1 for line in sample) for d in DELIMITERS}
    usual = [d for d in DELIMITERS if 2 * counts[d] > len(sample)]
    delimiter = usual[0] if usual else max(DELIMITERS, key=counts.__getitem__)
    if delimiter == "," and all(_has_decimal_comma(line) for line in sample[-3:]):
        return " "
    if delimiter == "\t" and all(len(line.split()) == 2 for line in sample):
        return " "  # typed by hand, with tabs in some rows and spaces in others
    return delimiter


def _has_decimal_comma(line: str) -> bool:
    """Whether the line reads like "ann bob 0,5"."""
    return bool(re.fullmatch(r"\s*([^\s,]+\s+){2,}-?\d+(,\d+)?\s*", line))
