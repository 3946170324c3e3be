"""Tables with one parameter set per row."""

import logging
import re
from collections.abc import Collection, Iterator, Mapping
from decimal import Decimal
from itertools import chain
from pathlib import Path

from ..checks import match_name, show, squash
from ..parameters import PARAMETERS, Parameter, parse_number
from .text import DELIMITERS, MAX_TITLE_ROWS, Row, content_lines, read_text, split_line

_NOTES = re.compile(r"(note|comment|remark|description)s?", re.IGNORECASE)  # for people only
_NUMBER = re.compile(r"[-+]?[\d.,' ]*\d[.,]?([eE][-+]?\d{1,4})? ?%?")
_GROUPED = re.compile(r"[-+]?[1-9]\d{0,2}([.,' ])\d{3}(\1\d{3})*")

log = logging.getLogger(__name__)


class ParameterTable:
    """A CSV file or a workbook's sheet, whose header names parameters."""

    def __init__(
        self,
        path: Path,
        parameters: Mapping[str, Parameter] = PARAMETERS,
        sheet: str | int | None = None,
    ) -> None:
        self.path, self._parameters = path, parameters
        self._lines = list(content_lines(read_text(path, sheet=sheet), path))
        self._delimiter, start = self._find_header()
        for line, _ in self._lines[:start]:
            log.warning("%s, line %d: skipped as a title.", path, line)
        self._header_line, text = self._lines[start]
        self._header = split_line(text, self._delimiter)
        self._lines = self._lines[start + 1 :]

    def __len__(self) -> int:
        return len(self._lines)

    def column(self, name: str) -> Iterator[tuple[int, dict[str, float | str]]]:
        """The column agent_type or game, read first because it may declare the other columns."""
        for index, heading in enumerate(self._header):
            for line, cells in self._rows() if squash(heading) == squash(name) else ():
                if index < len(cells) <= len(self._header) and cells[index]:
                    yield line, {name: cells[index]}

    def rows(
        self, parameters: Mapping[str, Parameter]
    ) -> Iterator[tuple[int, dict[str, float | str]]]:
        """The line and the values of each row."""
        self._parameters, place = parameters, f"{self.path}, line {self._header_line}"
        try:
            self.columns = [_name_column(heading, parameters) for heading in self._header]
        except ValueError as error:
            raise ValueError(f"{place}: {error}") from None
        for name in filter(None, self.columns):
            if self.columns.count(name) > 1:
                raise ValueError(f"{place}: {name} heads two columns. Remove one.")
        self._decimal_marks = self._find_decimal_marks()
        return map(self._read_row, self._rows())

    def _read_row(self, row: Row) -> tuple[int, dict[str, float | str]]:
        try:
            return row.line, self._values(row.cells)
        except ValueError as error:
            raise ValueError(f"{self.path}, line {row.line}: {error}") from None

    def _is_numeric(self, name: str) -> bool:
        return name in self._parameters and self._parameters[name].kind in (int, float)

    def _rows(self) -> Iterator[Row]:
        for line, text in self._lines:
            if (cells := split_line(text, self._delimiter)) != self._header:
                yield Row(line, cells)

    def _find_header(self) -> tuple[str, int]:
        """The delimiter and the row that together spell the most column names."""
        scores = {}
        for index, (_, text) in enumerate(self._lines[: MAX_TITLE_ROWS + 1]):
            for delimiter in (";", *DELIMITERS):  # one column may well have decimal commas
                cells = [cell for cell in split_line(text, delimiter) if cell]
                known = sum(_is_column(cell, self._parameters) for cell in cells)
                is_likely = 2 * known > len(cells) or any(map(_declares, cells))
                if known and (delimiter != " " or is_likely):
                    scores[delimiter, index] = (known, known / len(cells))
        if not scores:
            found = f", not {show(self._lines[0][1])}" if self._lines else ""
            raise ValueError(
                f"{self.path} needs a header with parameter names, such as R,beta{found}."
            )
        return max(scores, key=scores.__getitem__)

    def _find_decimal_marks(self) -> set[str]:
        """The decimal marks in the table, judging by the numbers that cannot be thousands."""
        marks = set()
        named = (zip(self.columns, cells, strict=False) for _, cells in self._rows())
        for name, cell in set(chain.from_iterable(named)):
            found = re.fullmatch(r"[-+−]?\d*([.,])\d+([eE][-+]?\d+)? ?%?", cell)
            if found and self._is_numeric(name) and not _GROUPED.fullmatch(cell):
                marks.add(found[1])
        return marks or ({"."} if self._delimiter in (",", " ") else set())

    def _values(self, cells: list[str]) -> dict[str, float | str]:
        uneven = self._delimiter == " " and len(cells) != len(self.columns)
        if uneven or len(cells) > len(self.columns):
            raise ValueError(
                f"{len(cells)} cells under {len(self.columns)} headings. If numbers have decimal "
                "commas, separate the cells with semicolons."
            )
        values = {}
        for index, (name, cell) in enumerate(zip(self.columns, cells, strict=False)):
            if cell and name:
                values[name] = self._read_cell(name, cell)
            elif cell and index and not self._header[index]:  # the first is pandas' or R's index
                raise ValueError(f"{show(cell)} is in a column without a heading. Give it one.")
        if str(values.get("label")).casefold() in ("total", "sum", "average", "mean"):
            raise ValueError(
                f"{values['label']!r} looks like a row of totals. Remove or rename it."
            )
        if not values.keys() - {"label"}:
            log.warning(
                "%s: the row %s sets no parameter, so it has the defaults.", self.path, cells
            )
        return values

    def _read_cell(self, name: str, cell: str) -> float | str:
        """The number in a cell, or its text for the parameter's own check to judge."""
        text = cell.replace("−", "-").replace("\u202f", " ").replace("’", "'")
        if not self._is_numeric(name) or not _NUMBER.fullmatch(text):
            return cell
        if grouped := _GROUPED.fullmatch(text):
            mark = grouped[1]
            is_no_decimal = not text.endswith("000") or self._decimal_marks == {".", ","} - {mark}
            is_count = self._parameters[name].kind is int and is_no_decimal
            if mark in "' " or grouped[2] or is_count:
                return int(text.replace(mark, ""))
            if self._decimal_marks != {mark} or self._parameters[name].kind is int:
                raise ValueError(
                    f"{name} is {cell!r}, where {mark!r} could mark decimals or thousands. Write "
                    f"{text.replace(mark, '')} for thousands, or {text}0 for decimals."
                )
        number = parse_number(text.replace(",", ".").removesuffix("%"))
        if isinstance(number, str):
            return cell
        return float(Decimal(str(number)) / 100) if text.endswith("%") else number


def _name_column(heading: str, parameters: Collection[str]) -> str:
    """The column's proper name, or "" for one that is not read."""
    if heading in parameters:
        return heading
    is_note = _NOTES.fullmatch(heading) and squash(heading) not in map(squash, parameters)
    names = (*parameters, "network", "label")
    return match_name(heading, names, "column") if heading and not is_note else ""


def _is_column(cell: str, parameters: Collection[str]) -> bool:
    try:
        _name_column(cell, parameters)
    except ValueError:
        return False
    return True


def _declares(heading: str) -> bool:
    return squash(heading) in ("agenttype", "game")
