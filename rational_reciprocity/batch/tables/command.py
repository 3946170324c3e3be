"""The `reciprocity run` that repeats one run of a scan."""

import logging
import shlex
from pathlib import Path
from typing import Any

from ...parameters import PARAMETERS, flag
from ..check.spec import names_set_by
from ..own_code.references import UNKNOWN_FILE, hash_file
from ..store.manifest import Manifest
from .rows import Cell

log = logging.getLogger(__name__)


def write_command(folder: Path, manifest: Manifest, row: dict[str, Cell], seed: int) -> str:
    settings, model = manifest.settings, manifest.model
    named = names_set_by(manifest.parameters, manifest.table)
    values = row | {"collect_every": settings["collect_every"]}
    words = ["reciprocity", "run"]
    if model:
        words += ["--model", _reference(model, manifest)]
        values["n_bins"] = settings["n_bins"]
    for name, value in values.items():
        if model or (name == "initial_delta" and manifest.agent_classes):
            is_needed = name in named  # the classes may have other defaults than ours
        else:
            is_needed = name not in PARAMETERS or value != PARAMETERS[name].default
        if is_needed and value is not None:
            words += _flag(name, value, folder, manifest)
    if model and "game" in named and _is_bare_payoffs(row["game"]):
        words += [word for n in "RSTP" if n not in named for word in (flag(n), str(row[n]))]
    for name in ("generations", "burn_in"):
        words += [flag(name), str(settings[name])]
    words += ["--seed", str(seed)]
    if reporters := ", ".join(manifest.reporters):
        log.warning("The shell takes no reporters, so the command leaves out %s.", reporters)
    return shlex.join(words)


def _is_bare_payoffs(game: Cell) -> bool:
    """A Game object has no name for the shell, so its R, S, T and P stand for it."""
    return str(game).endswith(")")


def _flag(name: str, value: Any, folder: Path, manifest: Manifest) -> list[str]:
    if name == "game" and _is_bare_payoffs(value):
        return []
    if name == "structure" and value.endswith(".graphml"):
        return ["--network", str(folder / value)]
    if name == "initial_delta" and str(value).endswith(".txt"):
        raise ValueError(
            "The shell takes no δ per agent. Repeat this run in Python, with its seed as rng "
            f"and initial_delta=numpy.loadtxt({str(folder / value)!r})."
        )
    if name in ("agent_type", "game"):
        value = _reference(value, manifest)
    is_like_a_flag = isinstance(value, str) and value.startswith("-")
    return [f"{flag(name)}={value}"] if is_like_a_flag else [flag(name), str(value)]


def _reference(label: str, manifest: Manifest) -> str:
    """How the shell names a class or a Mix, with a warning if that may not be what ran."""
    if manifest.is_from_0_1_0:  # that release kept only the label
        text, files = UNKNOWN_FILE + label if label in manifest.agent_classes else label, {}
        if ".py:" in label:
            log.warning("The command needs %s as it was when the scan ran.", label)
    else:
        reference = manifest.references.get(label, {"text": label, "files": {}})
        text, files = reference["text"], reference["files"]
    if UNKNOWN_FILE in text:
        log.warning("%s came as an object. Put it in a file, and name that for FILE.py.", label)
    for path, content in files.items():
        if hash_file(path) != content:
            log.warning("%s has changed or gone since the scan, so the run may differ.", path)
    return text
