"""The files of a scan's folder. Each appears whole or not at all."""

import json
import os
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager
from pathlib import Path

import networkx as nx
import numpy as np

from ...files import folders
from ..check.inputs import Input
from ..check.settings import RECORDINGS
from .manifest import Manifest

LOCK_FILE, MANIFEST_FILE, PLOT_FILE = "scan.lock", "manifest.json", "plot.png"
EXPORTS = ("runs.csv", "summary.csv", PLOT_FILE, *(f"{kind}.parquet" for kind in RECORDINGS))


def locked(folder: Path) -> AbstractContextManager[None]:
    return folders.locked(folder / LOCK_FILE, "another scan. Wait for it")


def write_manifest(folder: Path, manifest: Manifest, complete: bool) -> None:
    with replacing(folder / MANIFEST_FILE) as draft, draft.open("w", encoding="utf-8") as file:
        json.dump(manifest.content | {"complete": complete}, file, indent=2)
        file.write("\n")


def write_inputs(folder: Path, inputs: dict[str, Input]) -> None:
    """Keep the networks and arrays that the tables name, so that any row can be repeated."""
    for label, item in inputs.items():
        if isinstance(item.value, nx.Graph | np.ndarray) and not (folder / label).exists():
            (folder / label).parent.mkdir(exist_ok=True)
            with replacing(folder / label) as draft:
                if isinstance(item.value, nx.Graph):
                    nx.write_graphml(item.value, draft)
                else:
                    np.savetxt(draft, item.value, fmt="%.17g")


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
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
