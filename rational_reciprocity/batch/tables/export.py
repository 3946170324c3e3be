"""Write the files that people read. Each appears whole or not at all."""

import csv
import json
import os
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import networkx as nx
import numpy as np

from ...files.text import spreadsheet_safe
from ..check.inputs import Inputs
from ..check.settings import RECORDINGS
from .rows import Tables

MANIFEST_FILE, PLOT_FILE = "manifest.json", "plot.png"
EXPORTS = ("runs.csv", "summary.csv", PLOT_FILE, *(f"{kind}.parquet" for kind in RECORDINGS))


def write_manifest(folder: Path, manifest: dict[str, Any]) -> None:
    with _replacing(folder / MANIFEST_FILE) as draft, draft.open("w", encoding="utf-8") as file:
        json.dump(manifest, file, indent=2)
        file.write("\n")


def write_inputs(folder: Path, inputs: Inputs) -> None:
    """Keep the networks and arrays that the tables name, so that any row can be repeated."""
    for label, item in inputs.by_label.items():
        if isinstance(item.value, nx.Graph | np.ndarray) and not (folder / label).exists():
            (folder / label).parent.mkdir(exist_ok=True)
            with _replacing(folder / label) as draft:
                if isinstance(item.value, nx.Graph):
                    nx.write_graphml(item.value, draft)
                else:
                    np.savetxt(draft, item.value, fmt="%.17g")


def write_tables(folder: Path, tables: Tables, record: list[str]) -> None:
    _write_csv(folder / "runs.csv", tables.run_columns, tables.run_rows())
    _write_csv(folder / "summary.csv", tables.summary_columns, tables.summary_rows())
    for kind in record:
        import pyarrow.parquet

        schema = tables.recording_schema(kind)
        with (
            _replacing(folder / f"{kind}.parquet") as draft,
            pyarrow.parquet.ParquetWriter(draft, schema, compression="zstd") as writer,
        ):
            for chunk in tables.recording_chunks(kind, schema):
                writer.write_table(chunk)


def write_plot(folder: Path, tables: Tables) -> None:
    from .figure import draw_scan

    if figure := draw_scan(tables):
        with _replacing(folder / PLOT_FILE) as draft:
            figure.savefig(draft, format="png", dpi=130)
    else:  # one from before the scan was extended would mislead
        (folder / PLOT_FILE).unlink(missing_ok=True)


def _write_csv(path: Path, columns: list[str], rows: Iterable[list[Any]]) -> None:
    with _replacing(path) as draft, draft.open("w", encoding="utf-8", newline="") as file:
        writer = csv.writer(file, lineterminator="\n")
        writer.writerow(map(spreadsheet_safe, columns))
        for row in rows:
            writer.writerow([spreadsheet_safe(c) if isinstance(c, str) else c for c in row])


@contextmanager
def _replacing(path: Path) -> Iterator[Path]:
    draft = path.with_name(f".{path.name}.draft")
    try:
        yield draft
        with draft.open("rb+") as file:
            os.fsync(file.fileno())
        draft.replace(path)
    except OSError as error:
        raise OSError(
            f"Cannot write {path}: {error.strerror or error}. Check that the disk has room and "
            "that no other program holds the file, then repeat the command. Stored runs are kept."
        ) from error
    finally:
        draft.unlink(missing_ok=True)
