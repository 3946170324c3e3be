"""Write the command `reciprocity run` that repeats one run of a scan."""

import logging
import shlex
from pathlib import Path
from typing import Any

from ...parameters import PARAMETERS, flag
from ...parameters.games import PAYOFF_NAMES
from ..check.spec import explicit_names
from ..own_code.references import UNKNOWN_FILE, hash_file
from ..store.manifest import Manifest
from .rows import CellValue

log = logging.getLogger(__name__)


def write_command(
    folder: Path, manifest: Manifest, parameters: dict[str, CellValue], seed: int
) -> str:
    settings = manifest.settings
    model = manifest.model
    explicit = explicit_names(manifest.parameters, manifest.table)
    values = parameters | {"collect_every": settings["collect_every"]}
    words = ["reciprocity", "run"]
    if model:
        words += ["--model", _reference(model, manifest)]
        values["n_bins"] = settings["n_bins"]
    for name, value in values.items():
        # The user's classes may have other defaults. Then write exactly what the scan had set.
        may_have_other_default = model or (name == "initial_delta" and manifest.agent_classes)
        if may_have_other_default:
            is_needed = name in explicit
        else:
            is_needed = name not in PARAMETERS or value != PARAMETERS[name].default
        if is_needed and value is not None:
            words += _flag_words(name, value, folder, manifest)
    # A Game object is written as its payoffs. With a model, the loop wrote only the explicit ones.
    if model and "game" in explicit and _is_game_object(parameters["game"]):
        for name in PAYOFF_NAMES:
            if name not in explicit:
                words += [flag(name), str(parameters[name])]
    for name in ("generations", "burn_in"):
        words += [flag(name), str(settings[name])]
    words += ["--seed", str(seed)]
    if reporters := ", ".join(manifest.reporters):
        log.warning("The shell takes no reporters, so the command leaves out %s.", reporters)
    return shlex.join(words)


def _is_game_object(label: CellValue) -> bool:
    """Whether the label is the repr of a Game. The shell cannot name one, and takes its payoffs."""
    return str(label).endswith(")")


def _flag_words(name: str, value: Any, folder: Path, manifest: Manifest) -> list[str]:
    """The words of the command that set one parameter."""
    if name == "game" and _is_game_object(value):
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
        text = UNKNOWN_FILE + label if label in manifest.agent_classes else label
        files = {}
        if ".py:" in label:
            log.warning("The command needs %s as it was when the scan ran.", label)
    else:
        reference = manifest.references.get(label, {"text": label, "files": {}})
        text = reference["text"]
        files = reference["files"]
    if UNKNOWN_FILE in text:
        log.warning("%s came as an object. Put it in a file, and name that for FILE.py.", label)
    for path, stored_hash in files.items():
        if hash_file(path) != stored_hash:
            log.warning("%s has changed or gone since the scan, so the run may differ.", path)
    return text
