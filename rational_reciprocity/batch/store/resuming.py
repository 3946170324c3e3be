"""Decide whether a scan can be resumed in a folder, before anything in it is changed.

A scan and its dry run both call `plan_runs` and then `check_start`, so they refuse the same things.
"""

import logging
from collections.abc import Iterator
from itertools import compress
from pathlib import Path

from ... import __version__
from ...parameters import classes_of, delta_range
from ..check.spec import Spec
from ..own_code.first_fingerprint import first_fingerprint
from ..plan.sets import ParameterSet, Run, all_sets, make_run
from ..runs.feedback import progress_bar
from .database import STORE_FILE, Store
from .folder import EXPORTS, MANIFEST_FILE
from .manifest import Manifest

log = logging.getLogger(__name__)


def plan_runs(store: Store, spec: Spec, progress: bool) -> int:
    """Check every parameter set and the folder, and return the number of runs in the scan."""
    with progress_bar(
        spec.size, "sets checked", progress, is_brief=True, iterable=all_sets(spec)
    ) as sets:
        total = store.plan(sets) * spec.settings.replicates
    _count_reusable(store, spec)  # a folder that is refused must not even get a lock file
    return total


def check_start(
    store: Store, spec: Spec, total: int, uses_workers: bool, is_kept: bool = True
) -> int:
    """Make the last checks and warnings before the runs, and return how many are stored already."""
    reused = _count_reusable(store, spec)  # Another scan may have written here since `plan_runs`.
    if reused < total:
        spec.code.check_copies(uses_workers)
    for name, fingerprint in spec.code.fingerprints.items():
        if is_kept and fingerprint.problem:
            message = "This scan cannot be resumed or extended, as edits of %s would go unseen: %s."
            log.warning(message, name, fingerprint.problem)
    stored = store.manifest() if reused else None
    if stored:
        releases = list(dict.fromkeys(entry["rational-reciprocity"] for entry in stored.versions))
        if releases != [__version__]:
            log.warning(
                "%s holds runs made by rational-reciprocity %s, and this is %s. They are kept as "
                "they are. For runs of one release only, scan into a new folder.",
                store.folder,
                " and ".join(releases),
                __version__,
            )
    return reused


def missing_replicates(store: Store, spec: Spec) -> Iterator[tuple[int, ParameterSet, bytearray]]:
    """Each unfinished set with its position, and a flag for each replicate that has no result."""
    has_begun = store.manifest() is not None
    for position, parameter_set in store.planned_sets():
        is_missing = bytearray([True]) * spec.settings.replicates
        stored_runs = store.runs(parameter_set.digest) if has_begun else ()
        for run in stored_runs:
            if run.error is None:
                is_missing[run.replicate] = False
        if any(is_missing):
            yield position, parameter_set, is_missing


def missing_runs(store: Store, spec: Spec) -> Iterator[Run]:
    for _, parameter_set, is_missing in missing_replicates(store, spec):
        for replicate in compress(range(len(is_missing)), is_missing):
            yield make_run(spec, parameter_set, replicate)


def _count_reusable(store: Store, spec: Spec) -> int:
    """How many of the planned runs the folder holds. Raises if it holds anything else."""
    folder = store.folder
    stored = store.manifest()
    if stored is None:
        _check_new_folder(folder)
        return 0
    n_runs = store.count()
    if not n_runs:
        return 0
    code_names = _code_used_by_results(store, spec)
    for name in code_names:
        if reason := _why_incomparable(name, stored, spec):
            raise ValueError(
                f"{folder} holds {n_runs:,} runs, but it cannot be told whether the code of {name} "
                f"has changed: {reason}, and scan into another folder. load_scan still opens "
                "this one."
            )
    conflict = (
        _find_changed_code(code_names, stored, spec)
        or _find_changed_setting(store, stored, spec)
        or _find_dropped_set(store)
    )
    if conflict:
        raise ValueError(
            f"{folder} holds {n_runs:,} runs that this scan does not extend: {conflict}. "
            "Restore that, or choose another folder."
        )
    return n_runs


def _check_new_folder(folder: Path) -> None:
    """Refuse a folder without a scan if starting one there would overwrite a file."""
    if folder.exists() and not folder.is_dir():
        raise ValueError(f"{folder} is a file. Give a folder for the results.")
    for name in (MANIFEST_FILE, *EXPORTS):
        if (folder / name).exists():
            raise ValueError(
                f"{folder} has a {name} that would be overwritten, and no {STORE_FILE} "
                "to go on from. Choose another folder."
            )


def _find_changed_setting(store: Store, stored: Manifest, spec: Spec) -> str | None:
    for name, value in spec.settings.affecting_results().items():
        if stored.settings[name] != value:
            return f"their {name} is {stored.settings[name]}, not {value}"
    replicates = store.count_replicates()
    if replicates > spec.settings.replicates:
        return f"they have {replicates} replicates, not {spec.settings.replicates}"
    return None


def _find_dropped_set(store: Store) -> str | None:
    """Describe a stored set that the plan lacks, by how it differs from the closest planned one."""
    dropped = store.unplanned_set()
    if dropped is None:
        return None

    def differences_from(planned: ParameterSet) -> dict[str, object]:
        items = dropped.parameters.items()
        return {name: value for name, value in items if planned.parameters.get(name) != value}

    fewest = min((differences_from(planned) for _, planned in store.planned_sets()), key=len)
    values = ", ".join(f"{name} = {value}" for name, value in fewest.items())
    return f"it leaves out those with {values or 'a default that has changed'}"


def _code_used_by_results(store: Store, spec: Spec) -> list[str]:
    """The names of the fingerprints of the user's code that stored results depend on.

    A class without any result is left out, so that it can be mended after all its runs failed.
    """
    code = spec.code
    if not code.fingerprints:
        return []
    unused = set(code.classes)
    for label in store.values_with_results("agent_type"):
        unused -= {cls.__name__ for cls in classes_of(code.agent_types.get(label))}
    played = {code.games.get(label) for label in store.values_with_results("game")}
    unused |= {name for name, game in code.own_games.items() if game not in played}
    return [name for name in code.fingerprints if name not in unused]


def _why_incomparable(name: str, stored: Manifest, spec: Spec) -> str | None:
    """Why an edit of this code would go unseen, and what to do. None if it would be seen."""
    fingerprint = spec.code.fingerprints[name]
    if stored.is_from_0_1_0 and name in spec.code.classes and fingerprint.unrecorded:
        return f"the release that stored them kept no record of {fingerprint.unrecorded}. Keep them"
    return fingerprint.problem


def _find_changed_code(names: list[str], stored: Manifest, spec: Spec) -> str | None:
    """Describe how the user's code differs from that of the stored runs, if it does."""
    code = spec.code
    # The stored games, model and reporters that this scan no longer has.
    removed = stored.fingerprints.keys() - stored.agent_classes.keys() - code.fingerprints.keys()
    if removed:
        return f"they ran with {min(removed)}"
    for name in names:
        if name not in stored.fingerprints:
            return f"they ran without {name}"
        if not _has_stored_fingerprint(name, stored, spec):
            return f"the code of {name} has changed since they ran, or a value that it uses has"
        has_bins_of_0_1_0 = stored.is_from_0_1_0 and spec.settings.records_bins
        if has_bins_of_0_1_0 and delta_range(code.classes[name]) != (0, 1):
            return f"their bins span δ from 0 to 1, and not the range of {name}"
    n_bins = stored.settings["n_bins"]
    # A reporter or a model subclass may use n_bins, even if no recording does.
    if code.has_model_or_reporters and n_bins != spec.settings.n_bins:
        return f"their n_bins is {n_bins}, not {spec.settings.n_bins}"
    return None


def _has_stored_fingerprint(name: str, stored: Manifest, spec: Spec) -> bool:
    """Whether this code is unchanged. Releases 0.1.0 and 0.2.0 each hashed code in another way."""
    code = spec.code
    if stored.is_from_0_1_0:
        digest = first_fingerprint(code.classes[name])
    else:
        digest = code.fingerprints[name].digest
    if digest == stored.fingerprints[name]:
        return True
    return code.take_fingerprints(as_in_0_2_0=True)[name].digest == stored.fingerprints[name]
