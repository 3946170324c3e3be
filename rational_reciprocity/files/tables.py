"""Tables with one parameter set per row, which a scan file can name."""

import logging
import re
from collections.abc import Collection, Iterator, Mapping
from decimal import Decimal
from itertools import chain
from pathlib import Path

from ..checks import is_spelling_of, match_name, show
from ..parameters import PARAMETERS, Parameter, parse_number
from .text import DELIMITERS, MAX_TITLE_ROWS, Row, content_lines, read_text, split_line

_NOTES = re.compile(r"(note|comment|remark|description)s?", re.IGNORECASE)  # columns not read
# A number as a spreadsheet may show it: 4.1 or 4,1 or 1'000 or 1e-3 or 5 %.
_NUMBER = re.compile(r"[-+]?[\d.,' ]*\d[.,]?([eE][-+]?\d{1,4})? ?%?")
# A number that may have marks for thousands: 1,000 or 1.000.000. Group 1 is the mark, and group 2
# matches only if the mark comes again.
_GROUPED = re.compile(r"[-+]?[1-9]\d{0,2}([.,' ])\d{3}(\1\d{3})*")
# A number with one point or comma: 0,5 or 4.125 or 2.5%. Group 1 is that mark.
_DECIMAL = re.compile(r"[-+−]?\d*([.,])\d+([eE][-+]?\d+)? ?%?")

log = logging.getLogger(__name__)


class ParameterTable:
    """A CSV file or a workbook's sheet, whose header names parameters."""

    def __init__(
        self,
        path: Path,
        parameters: Mapping[str, Parameter] = PARAMETERS,
        sheet: str | int | None = None,
    ) -> None:
        self.path = path
        self._parameters = parameters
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
        """Yield the line number and {name: cell} for each filled cell of one column.

        A scan reads agent_type and game first, since their classes may declare the other columns.
        """
        for index, heading in enumerate(self._header):
            if not is_spelling_of(heading, name):
                continue
            for line, cells in self._rows():
                if index < len(cells) <= len(self._header) and cells[index]:
                    yield line, {name: cells[index]}

    def rows(
        self, parameters: Mapping[str, Parameter]
    ) -> Iterator[tuple[int, dict[str, float | str]]]:
        """The line number and the values of each row. The headings must be among `parameters`."""
        self._parameters = parameters
        location = f"{self.path}, line {self._header_line}"
        try:
            self.columns = [_name_column(heading, parameters) for heading in self._header]
        except ValueError as error:
            raise ValueError(f"{location}: {error}") from None
        for name in filter(None, self.columns):
            if self.columns.count(name) > 1:
                raise ValueError(f"{location}: {name} heads two columns. Remove one.")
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
            cells = split_line(text, self._delimiter)
            if cells != self._header:  # the header comes again where two tables were joined
                yield Row(line, cells)

    def _find_header(self) -> tuple[str, int]:
        """The delimiter and the index of the row that together give the most known headings."""
        scores = {}
        for index, (_, text) in enumerate(self._lines[: MAX_TITLE_ROWS + 1]):
            # The first of equal scores wins. So a single column gets ";", and 4,5 stays one cell.
            for delimiter in (";", *DELIMITERS):
                cells = [cell for cell in split_line(text, delimiter) if cell]
                n_known = sum(_is_column(cell, self._parameters) for cell in cells)
                # Split at spaces, a title such as "Runs with high beta" has a known word too.
                is_likely = 2 * n_known > len(cells) or any(map(_may_declare_parameters, cells))
                if n_known and (delimiter != " " or is_likely):
                    scores[delimiter, index] = (n_known, n_known / len(cells))
        if not scores:
            instead = f", not {show(self._lines[0][1])}" if self._lines else ""
            raise ValueError(
                f"{self.path} needs a header with parameter names, such as R,beta{instead}."
            )
        return max(scores, key=scores.__getitem__)

    def _find_decimal_marks(self) -> set[str]:
        """The decimal marks in the table, judging by the numbers that cannot be thousands."""
        marks = set()
        named = (zip(self.columns, cells, strict=False) for _, cells in self._rows())
        for name, cell in set(chain.from_iterable(named)):
            decimal = _DECIMAL.fullmatch(cell)
            if decimal and self._is_numeric(name) and not _GROUPED.fullmatch(cell):
                marks.add(decimal[1])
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
            elif cell and index > 0 and not self._header[index]:  # column 0 may be pandas' index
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
            # In 1,250 the mark may be for thousands or for decimals. Refuse unless it is clear.
            mark, second_mark = grouped.groups()
            is_integer = self._parameters[name].kind is int
            decimals_use_other_mark = self._decimal_marks == {".", ","} - {mark}
            # For an integer, 1.250 must mean 1250, but 1.000 could mean 1 as well as 1000.
            is_count = is_integer and (not text.endswith("000") or decimals_use_other_mark)
            if mark in "' " or second_mark or is_count:
                return int(text.replace(mark, ""))
            if self._decimal_marks != {mark} or is_integer:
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
    is_note = _NOTES.fullmatch(heading) and not is_spelling_of(heading, *parameters)
    names = (*parameters, "network", "label")
    return match_name(heading, names, "column") if heading and not is_note else ""


def _is_column(cell: str, parameters: Collection[str]) -> bool:
    try:
        _name_column(cell, parameters)
    except ValueError:
        return False
    return True


def _may_declare_parameters(heading: str) -> bool:
    """Whether the column may name a class, whose own parameters would be unknown headings."""
    return is_spelling_of(heading, "agent_type", "game")
