"""Decide whether a scan may use a folder, before anything in it is touched."""

import platform
from collections.abc import Iterator
from contextlib import contextmanager
from importlib import metadata
from pathlib import Path
from typing import Any

import filelock

from .. import __version__
from .export import EXPORTS, MANIFEST_FILE
from .spec import Spec
from .store import FORMAT_VERSION, STORE_FILE, Store

LOCK_FILE = "scan.lock"
_PACKAGES = ("mesa", "networkx", "numba", "numpy", "pandas", "pyarrow", "scipy")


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


def count_reusable(store: Store, spec: Spec) -> int:
    """How many of the planned runs the folder holds. Raises if it holds anything else."""
    folder, stored = store.folder, store.manifest()
    if stored is None:
        if folder.exists() and not folder.is_dir():
            raise ValueError(f"{folder} is a file. Give a folder for the results.")
        for name in (MANIFEST_FILE, *EXPORTS):
            if (folder / name).exists():
                raise ValueError(
                    f"{folder} has a {name} that would be overwritten, and no {STORE_FILE} "
                    "to go on from. Choose another folder."
                )
        return 0
    count = store.count()
    if count and (conflict := _find_conflict(store, stored, spec)):
        raise ValueError(
            f"{folder} holds {count:,} runs that this scan does not extend: {conflict}. "
            "Restore that, or choose another folder."
        )
    return count


def _find_conflict(store: Store, stored: dict[str, Any], spec: Spec) -> str | None:
    before = stored["specification"] | stored["specification"]["parameters"]
    for name, value in spec.settings.behind_results().items():
        if before[name] != value:
            return f"their {name} is {before[name]}, not {value}"
    if (replicates := store.count_replicates()) > spec.settings.replicates:
        return f"they have {replicates} replicates, not {spec.settings.replicates}"
    if missing := store.unplanned_set():
        # Name the differences from the planned set that comes closest.
        differences = (
            [f"{n} = {v}" for n, v in missing.parameters.items() if each.parameters.get(n) != v]
            for each in store.planned_sets()
        )
        fewest = min(differences, key=len)
        return f"it leaves out those with {', '.join(fewest)}"
    for name, fingerprint in spec.inputs.fingerprints.items():
        edited = stored["agent_classes"].get(name, fingerprint) != fingerprint
        if edited and store.has_results_of(name):
            return f"the code of {name} has changed since they ran"
    return None


def make_manifest(spec: Spec, stored: dict[str, Any] | None) -> dict[str, Any]:
    versions = stored["versions"] if stored else []
    current = {"rational-reciprocity": __version__, "python": platform.python_version()}
    current |= {name: metadata.version(name) for name in _PACKAGES}
    return {
        "format_version": FORMAT_VERSION,
        "specification": spec.as_json(),
        "varied": spec.varied,
        "agent_classes": spec.inputs.fingerprints,
        "versions": versions if current in versions else [*versions, current],
    }
