"""Writes the table of --out, in the format that the ending of its name asks for."""

from __future__ import annotations

import argparse
import re
from pathlib import Path
from typing import TYPE_CHECKING, TextIO

from ..checks import show
from .output import OutputFile

if TYPE_CHECKING:
    import pandas as pd

MAX_SHEET_ROWS = 1_048_575  # Excel's limit, less one row for the header.
MAX_SHEET_COLUMNS = 16_384
MAX_SHEET_CELLS = 5_000_000  # Each cell is a Python object until the workbook is written.

_COMPRESSED = re.compile(r"(?i)\.(gz|bz2|xz|zip)$")
_FORMATS = {".parquet": "parquet", ".pq": "parquet", ".feather": "feather", ".arrow": "feather"}
_FORMATS |= {".xlsx": "xlsx", ".json": "json", ".tsv": "tsv"}
# These endings are refused, since a CSV file with such a name would mislead.
_UNSUPPORTED = re.compile(
    r"(?i)\.(xls[mb]?|ods|h5|hdf5?|nc|pkl|pickle|np[yz]|mat|rds|rdata|dta|sav|sqlite3?|db|orc|jsonl"
    r"|xml|html?|zst|7z|tar|tgz|png|jpe?g|pdf|svg|gif|mp4)$"
)


def add_out_flag(parser: argparse.ArgumentParser, rows: str) -> None:
    formats = ".csv, .tsv, .csv.gz, .parquet, .feather, .json or .xlsx; - for standard output"
    parser.add_argument("--out", metavar="FILE", help=f"write {rows}: {formats}")
    parser.set_defaults(out_is_table=True)  # `main` then turns "-" into standard output.


class TableFile:
    """A file or a stream for a table. A stream gets CSV, and so does an unknown ending."""

    def __init__(self, target: str | TextIO, force: bool) -> None:
        self._target = target
        self.file = OutputFile(target, force) if isinstance(target, str) else None
        self.name = self.file.name if self.file else "standard output"
        self._format = _format_of(self.name)

    def check_size(self, rows: int, columns: int) -> None:
        fits = rows <= MAX_SHEET_ROWS and columns <= MAX_SHEET_COLUMNS
        if self._format == "xlsx" and not (fits and rows * columns <= MAX_SHEET_CELLS):
            raise ValueError(
                f"{rows:,} rows of {columns:,} columns are too many for {self.name}. The limits "
                f"are {MAX_SHEET_ROWS:,} rows, {MAX_SHEET_COLUMNS:,} columns and "
                f"{MAX_SHEET_CELLS:,} cells. Write .parquet or .csv, or collect less."
            )

    def save(self, table: pd.DataFrame) -> None:
        if self._format in ("csv", "tsv", "xlsx"):
            table = _without_formulas(table)
        if self.file:
            self.file.write(lambda path: _write(table, self._format, path))
        elif not isinstance(self._target, str):
            self._target.write(table.to_csv(index=False, lineterminator="\n"))


def spread_arrays(data: pd.DataFrame) -> pd.DataFrame:
    """Replace each column of arrays by a column for each bin: NAME_0, NAME_1, and so on."""
    import pandas as pd

    first_row = data.head(1)
    names = [name for name in data if first_row[name].map(pd.api.types.is_list_like).any()]
    spread = [pd.DataFrame(list(data[name]), data.index).add_prefix(f"{name}_") for name in names]
    return pd.concat([data.drop(columns=names), *spread], axis=1)


def _format_of(name: str) -> str:
    uncompressed = _COMPRESSED.sub("", name)
    format = _FORMATS.get(Path(uncompressed).suffix.casefold(), "csv")
    is_compressed = uncompressed != name
    if _UNSUPPORTED.search(uncompressed) or (is_compressed and format not in ("csv", "tsv")):
        raise ValueError(
            f"--out cannot write {show(name)}. End the name in .csv or .tsv, perhaps followed by "
            ".gz, .bz2, .xz or .zip; or in .parquet, .feather, .json or .xlsx."
        )
    return format


def _write(table: pd.DataFrame, format: str, path: Path) -> None:
    if format == "parquet":
        table.to_parquet(path, index=False)
    elif format == "feather":
        table.to_feather(path)
    elif format == "xlsx":
        with path.open("wb") as file:  # Given the path, pandas would refuse the ending .XLSX.
            table.to_excel(file, index=False, engine="openpyxl", freeze_panes=(1, 0))
    elif format == "json":
        import orjson  # The JSON writer of pandas would round to 15 digits.

        path.write_bytes(orjson.dumps(table.to_dict("records"), default=str))
    else:
        table.to_csv(path, index=False, sep="\t" if format == "tsv" else ",")


def _without_formulas(table: pd.DataFrame) -> pd.DataFrame:
    """Escape any text, in a cell or a heading, that a spreadsheet would run as a formula."""
    from ..files.text import spreadsheet_safe

    def safe(value: object) -> object:
        return spreadsheet_safe(value) if isinstance(value, str) else value

    texts = table.select_dtypes(exclude=["number", "bool"])
    safe_texts = {name: texts[name].map(safe) for name in texts}
    return table.assign(**safe_texts).rename(columns=safe)
