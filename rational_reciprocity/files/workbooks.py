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
    """pandas is not used, as it reads #REF! and merged cells as empty, which means a default."""
    try:
        with warnings.catch_warnings(action="ignore"):  # about styles and extensions
            title = _choose(_load(data, read_only=True), path, sheet)
            rows = [list(row) for row in _page(data, title, data_only=True).values]
            if _has_tag(data, b"f"):
                _refuse_uncomputed(data, title, path)
            if _has_tag(data, b"mergeCell"):
                _fill_merged(rows, _load(data)[title])
    except (FileError, MemoryError):
        raise
    except Exception as error:  # openpyxl passes on whatever its parsers raise
        raise ValueError(
            f"{path} cannot be read as an .xlsx workbook ({error}). Save it as .xlsx or CSV."
        ) from None
    starts = (next((i for i, cell in enumerate(row) if cell is not None), None) for row in rows)
    margin = min((start for start in starts if start is not None), default=0)
    text = io.StringIO()
    writer = csv.writer(text, delimiter="\t", lineterminator="\n")
    writer.writerows([*map(_spell, row[margin:])] for row in rows)
    return text.getvalue()


def _load(data: bytes, **options: bool) -> Workbook:
    from openpyxl import load_workbook

    return load_workbook(io.BytesIO(data), keep_links=False, **options)


def _choose(book: Workbook, path: Path, sheet: str | int | None) -> str:
    titles = [page.title for page in book.worksheets]
    if str(sheet) in titles and isinstance(sheet, str):
        return sheet
    if str(sheet).isdecimal() and 1 <= int(str(sheet)) <= len(titles):
        return titles[int(str(sheet)) - 1]
    if sheet is not None:
        try:
            return match_name(sheet, titles, "sheet")
        except ValueError as error:
            raise FileError(f"{path}: {error}") from None
    shown = [page for page in book.worksheets if page.sheet_state == "visible"]
    filled = [page.title for page in shown if any(map(any, page.values))] or titles[:1]
    chosen = [title for title in filled if squash(title) in _USUAL_SHEETS] or filled
    if len(chosen) > 1:
        raise FileError(
            f"{path} has the sheets {show(filled)}. Choose one, for a network with "
            "--network-sheet NAME (the option sheet), and in a scan file with "
            '{ file = "…", sheet = "NAME" }.'
        )
    return chosen[0]


def _page(data: bytes, title: str, data_only: bool) -> Worksheet:
    page = _load(data, read_only=True, data_only=data_only)[title]
    page.reset_dimensions()  # some programs state them wrongly, and rows would be lost
    return page


def _has_tag(data: bytes, tag: bytes) -> bool:
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        pages = (archive.read(name) for name in archive.namelist() if "worksheets/" in name)
        return any(re.search(rb"[<:]%s[ >]" % tag, page) for page in pages)


def _refuse_uncomputed(data: bytes, title: str, path: Path) -> None:
    """A formula that a script wrote has no value until a spreadsheet has saved it."""
    computed, written = (_page(data, title, data_only).rows for data_only in (True, False))
    for cell, formula in zip(chain(*computed), chain(*written), strict=True):
        if formula.data_type == "f" and cell.value is None and cell.data_type == "n":
            raise FileError(
                f"{path}: the formula in {formula.coordinate} was never computed. "
                "Open the workbook in a spreadsheet, and save it."
            )


def _fill_merged(rows: list[list[object]], page: Worksheet) -> None:
    """A cell that is merged down holds for each of its rows."""
    for area in page.merged_cells.ranges:
        column, value = area.min_col - 1, page.cell(area.min_row, area.min_col).value
        for row in rows[area.min_row : area.max_row] if value is not None else ():
            row += [None] * (area.min_col - len(row))
            row[column] = rows[area.min_row - 1][column]


def _spell(value: object) -> object:
    if not isinstance(value, float):
        return value
    if value.is_integer() and abs(value) < 10**15:
        return int(value)
    return re.sub(r"\.\d{3}$", r"\g<0>0", repr(value))  # 4.125 might pass for thousands
