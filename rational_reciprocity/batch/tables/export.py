"""Write the tables and the plot to the scan's folder."""

import csv
from collections.abc import Iterable
from pathlib import Path

from ...files.text import spreadsheet_safe
from ..store.folder import PLOT_FILE, replacing
from .rows import CellValue, Tables


def write_tables(folder: Path, tables: Tables) -> None:
    _write_csv(folder / "runs.csv", tables.run_columns, tables.run_rows())
    _write_csv(folder / "summary.csv", tables.summary_columns, tables.summary_rows())
    for kind in tables.manifest.settings["record"]:
        import pyarrow.parquet

        schema = tables.recording_schema(kind)
        with (
            replacing(folder / f"{kind}.parquet") as draft,
            pyarrow.parquet.ParquetWriter(draft, schema, compression="zstd") as writer,
        ):
            for chunk in tables.recording_chunks(kind, schema):
                writer.write_table(chunk)


def write_plot(folder: Path, tables: Tables) -> None:
    from .figure import draw_scan  # a scan without a plot need not wait for Matplotlib

    if figure := draw_scan(tables):
        with replacing(folder / PLOT_FILE) as draft:
            figure.savefig(draft, format="png", dpi=130)
    else:  # a plot from before the scan was extended would mislead
        (folder / PLOT_FILE).unlink(missing_ok=True)


def _write_csv(path: Path, columns: list[str], rows: Iterable[list[CellValue]]) -> None:
    with replacing(path) as draft, draft.open("w", encoding="utf-8", newline="") as file:
        writer = csv.writer(file, lineterminator="\n")
        writer.writerow(map(spreadsheet_safe, columns))
        for row in rows:
            cells = [spreadsheet_safe(cell) if isinstance(cell, str) else cell for cell in row]
            writer.writerow(cells)
