"""The files of a scan's folder. Each appears whole or not at all."""

import json
import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import filelock
import networkx as nx
import numpy as np

from ..check.inputs import Input
from ..check.settings import RECORDINGS
from .manifest import Manifest

LOCK_FILE, MANIFEST_FILE, PLOT_FILE = "scan.lock", "manifest.json", "plot.png"
EXPORTS = ("runs.csv", "summary.csv", PLOT_FILE, *(f"{kind}.parquet" for kind in RECORDINGS))


@contextmanager
def locked(folder: Path) -> Iterator[None]:
    """The system frees this lock when its holder ends, even by kill -9."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
        lock = filelock.FileLock(folder / LOCK_FILE, timeout=0).acquire()
    except filelock.Timeout:
        raise ValueError(
            f"{folder} is in use by another scan. Wait for it, or choose another folder."
        ) from None
    except OSError as error:
        raise OSError(f"Cannot write to {folder}: {error.strerror}. Choose another.") from error
    with lock:
        yield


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
