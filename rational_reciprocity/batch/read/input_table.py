"""The table of parameter sets that a scan may be given under the key `table`."""

import math
import os
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path
from typing import Any

from ...checks import is_spelling_of
from ...files.tables import ParameterTable
from ...parameters import Parameter
from .entries import SpecEntry


class InputTable:
    """The rows of a CSV file or a workbook, a DataFrame or a list of dicts.

    `known` has the parameters that are known so far. A file's header is found by their names.
    """

    def __init__(self, entry: SpecEntry, known: Mapping[str, Parameter]) -> None:
        self._location = entry.location or "table"
        self._folder = entry.folder
        source = entry.value
        sheet = None
        if isinstance(source, Mapping) and source.keys() in ({"file"}, {"file", "sheet"}):
            sheet = source.get("sheet")
            source = source["file"]
        self._is_file = isinstance(source, str | os.PathLike)
        if self._is_file:
            path = entry.folder / Path(source).expanduser()
            self._rows: Any = ParameterTable(path, known, sheet)
            self._location = str(path)
            self._folder = path.parent
            return
        is_data_frame = hasattr(source, "columns")
        rows = source.to_dict("records") if is_data_frame else source
        if not isinstance(rows, list | tuple) or not all(isinstance(row, Mapping) for row in rows):
            raise ValueError(
                f"{self._location}: Give a table's path, a DataFrame or a list of dicts."
            )
        self._rows = rows

    def __len__(self) -> int:
        return len(self._rows)

    def entries_of(self, name: str) -> Iterator[SpecEntry]:
        """The cells in one parameter's column. The other columns need not be known yet."""
        rows = self._rows.column(name) if self._is_file else enumerate(self._rows)
        for row in self._as_entries(rows):
            for heading, value in row.value.items():
                if is_spelling_of(heading, name):
                    yield row._replace(name=name, value=value)

    def rows(self, parameters: Mapping[str, Parameter]) -> Iterator[SpecEntry]:
        """An entry for each row. Its value is a dict of the cells that are not blank."""
        rows = self._rows.rows(parameters) if self._is_file else enumerate(self._rows)
        if not len(self):
            raise ValueError(f"{self._location} has no parameter sets. Write one per row.")
        return self._as_entries(rows)

    def _as_entries(self, rows: Iterable[tuple[int, Mapping[str, object]]]) -> Iterator[SpecEntry]:
        for number, row in rows:
            if self._is_file:  # A file's reader has left out the blank cells.
                yield SpecEntry("", row, f"{self._location}, line {number}", self._folder)
            else:
                cells = {name: value for name, value in row.items() if not _is_blank(value)}
                yield SpecEntry("", cells, f"{self._location}[{number}]", self._folder)


def _is_blank(value: object) -> bool:
    is_nan = isinstance(value, float) and math.isnan(value)
    is_pandas_na = type(value).__name__ == "NAType"
    return value is None or is_nan or is_pandas_na
