"""The files of a scan's folder. Each is written completely or not at all."""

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

LOCK_FILE = "scan.lock"
MANIFEST_FILE = "manifest.json"
PLOT_FILE = "plot.png"
EXPORTS = ("runs.csv", "summary.csv", PLOT_FILE, *(f"{kind}.parquet" for kind in RECORDINGS))


def locked(folder: Path) -> AbstractContextManager[None]:
    # The text completes the message "... is in use by ..., or choose another folder."
    return folders.locked(folder / LOCK_FILE, "another scan. Wait for it")


def write_manifest(folder: Path, manifest: Manifest, complete: bool) -> None:
    with replacing(folder / MANIFEST_FILE) as draft, draft.open("w", encoding="utf-8") as file:
        json.dump(manifest.content | {"complete": complete}, file, indent=2)
        file.write("\n")


def write_inputs(folder: Path, inputs: dict[str, Input]) -> None:
    """Keep the networks and arrays that the tables name, so that any row can be repeated."""
    for label, item in inputs.items():
        path = folder / label
        if isinstance(item.value, nx.Graph | np.ndarray) and not path.exists():
            path.parent.mkdir(exist_ok=True)
            with replacing(path) as draft:
                if isinstance(item.value, nx.Graph):
                    nx.write_graphml(item.value, draft)
                else:
                    np.savetxt(draft, item.value, fmt="%.17g")


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Yield the path of a draft to write. If the block succeeds, the draft replaces `path`."""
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
