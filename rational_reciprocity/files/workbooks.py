"""A sheet of an .xlsx workbook as tab-separated text, row for row."""

from __future__ import annotations

import csv
import io
import re
import warnings
import zipfile
from itertools import chain
from pathlib import Path
from typing import TYPE_CHECKING

from ..checks import match_name, show, squash
from .errors import FileError

if TYPE_CHECKING:
    from openpyxl import Workbook
    from openpyxl.worksheet.worksheet import Worksheet

_USUAL_SHEETS = {"edges", "edgelist", "links", "ties", "parameters"}


def read_sheet(data: bytes, path: Path, sheet: str | int | None) -> str:
    """The text of one sheet of the workbook in `data`.

    pandas is not used, since it reads #REF! and merged cells as empty, which means a default value.
    """
    try:
        with warnings.catch_warnings(action="ignore"):  # about styles and extensions
            title = _choose_sheet(_load(data, read_only=True), path, sheet)
            rows = [list(row) for row in _load_sheet(data, title, data_only=True).values]
            if _has_tag(data, b"f"):  # a formula
                _refuse_uncomputed(data, title, path)
            if _has_tag(data, b"mergeCell"):
                _fill_merged(rows, _load(data)[title])
    except (FileError, MemoryError):
        raise
    except Exception as error:  # openpyxl passes on whatever its parsers raise
        raise ValueError(
            f"{path} cannot be read as an .xlsx workbook ({error}). Save it as .xlsx or CSV."
        ) from None
    filled_columns = (i for row in rows for i, cell in enumerate(row) if cell is not None)
    margin = min(filled_columns, default=0)  # the empty columns on the left
    text = io.StringIO()
    writer = csv.writer(text, delimiter="\t", lineterminator="\n")
    writer.writerows([*map(_format_cell, row[margin:])] for row in rows)
    return text.getvalue()


def _load(data: bytes, **options: bool) -> Workbook:
    from openpyxl import load_workbook

    return load_workbook(io.BytesIO(data), keep_links=False, **options)


def _choose_sheet(book: Workbook, path: Path, sheet: str | int | None) -> str:
    """The title of the sheet with this name or number, or else of the only likely sheet."""
    titles = [tab.title for tab in book.worksheets]
    if str(sheet) in titles and isinstance(sheet, str):
        return sheet
    if str(sheet).isdecimal() and 1 <= int(str(sheet)) <= len(titles):
        return titles[int(str(sheet)) - 1]
    if sheet is not None:
        try:
            return match_name(sheet, titles, "sheet")
        except ValueError as error:
            raise FileError(f"{path}: {error}") from None
    visible = [tab for tab in book.worksheets if tab.sheet_state == "visible"]
    filled = [tab.title for tab in visible if any(map(any, tab.values))] or titles[:1]
    chosen = [title for title in filled if squash(title) in _USUAL_SHEETS] or filled
    if len(chosen) > 1:
        raise FileError(
            f"{path} has the sheets {show(filled)}. Choose one, for a network with "
            "--network-sheet NAME (the option sheet), and in a scan file with "
            '{ file = "…", sheet = "NAME" }.'
        )
    return chosen[0]


def _load_sheet(data: bytes, title: str, data_only: bool) -> Worksheet:
    worksheet = _load(data, read_only=True, data_only=data_only)[title]
    worksheet.reset_dimensions()  # some programs state them wrongly, and rows would be lost
    return worksheet


def _has_tag(data: bytes, tag: bytes) -> bool:
    """Whether any sheet's XML has the tag. This is much quicker than loading the cells again."""
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        xml_files = (archive.read(name) for name in archive.namelist() if "worksheets/" in name)
        return any(re.search(rb"[<:]%s[ >]" % tag, xml) for xml in xml_files)


def _refuse_uncomputed(data: bytes, title: str, path: Path) -> None:
    """A formula that a script wrote has no value until a spreadsheet has saved it."""
    computed = _load_sheet(data, title, data_only=True).rows
    written = _load_sheet(data, title, data_only=False).rows
    for cell, formula in zip(chain(*computed), chain(*written), strict=True):
        # The type "f" is a formula, and "n" a number or an empty cell. A formula whose result is
        # empty text has no value either, but its type is not "n".
        if formula.data_type == "f" and cell.value is None and cell.data_type == "n":
            raise FileError(
                f"{path}: the formula in {formula.coordinate} was never computed. "
                "Open the workbook in a spreadsheet, and save it."
            )


def _fill_merged(rows: list[list[object]], worksheet: Worksheet) -> None:
    """Copy the value of each merged cell into the rows below that it spans."""
    for area in worksheet.merged_cells.ranges:
        column = area.min_col - 1
        if worksheet.cell(area.min_row, area.min_col).value is None:
            continue
        for row in rows[area.min_row : area.max_row]:  # openpyxl counts from 1
            row += [None] * (area.min_col - len(row))
            row[column] = rows[area.min_row - 1][column]


def _format_cell(value: object) -> object:
    """Write 7.0 as 7, and 4.125 as 4.1250 so that its point is not taken to mark thousands."""
    if not isinstance(value, float):
        return value
    if value.is_integer() and abs(value) < 10**15:
        return int(value)
    return re.sub(r"\.\d{3}$", r"\g<0>0", repr(value))
