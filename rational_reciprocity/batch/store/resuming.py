"""Whether a scan may go on in a folder, decided before anything in it is touched.

A scan and its dry run both call `plan_runs` and then `check_start`, so they refuse the same things.
"""

import logging
from collections.abc import Iterator
from itertools import compress, count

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
    reused = _count_reusable(store, spec)
    if reused < total:
        spec.code.check_copies(uses_workers)
    for name, each in spec.code.fingerprints.items():
        if is_kept and each.problem:
            message = "This scan cannot be resumed or extended, as edits of %s would go unseen: %s."
            log.warning(message, name, each.problem)
    if reused and (stored := store.manifest()):
        releases = list(dict.fromkeys(each["rational-reciprocity"] for each in stored.versions))
        if releases != [__version__]:
            log.warning(
                "%s holds runs made by rational-reciprocity %s, and this is %s. They are kept as "
                "they are. For runs of one release only, scan into a new folder.",
                store.folder, " and ".join(releases), __version__,
            )  # fmt: skip
    return reused


def missing_replicates(store: Store, spec: Spec) -> Iterator[tuple[int, ParameterSet, bytearray]]:
    """Each unfinished set with its position, and a flag for each replicate that has no result."""
    has_begun = store.manifest() is not None
    for position, each in store.planned_sets():
        is_missing = bytearray([True]) * spec.settings.replicates
        for run in store.runs(each.digest) if has_begun else ():
            if run.error is None:
                is_missing[run.replicate] = False
        if any(is_missing):
            yield position, each, is_missing


def missing_runs(store: Store, spec: Spec) -> Iterator[Run]:
    for _, each, is_missing in missing_replicates(store, spec):
        for replicate in compress(count(), is_missing):
            yield make_run(spec, each, replicate)


def _count_reusable(store: Store, spec: Spec) -> int:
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
    if not (n_runs := store.count()):
        return 0
    names = _code_behind_results(store, spec)
    for name in names:
        if reason := _why_incomparable(name, stored, spec):
            raise ValueError(
                f"{folder} holds {n_runs:,} runs, but it cannot be told whether the code of {name} "
                f"has changed: {reason}, and scan into another folder. load_scan still opens "
                "this one."
            )
    if conflict := (
        _find_changed_code(names, stored, spec)
        or _find_changed_setting(store, stored, spec)
        or _find_dropped_set(store)
    ):
        raise ValueError(
            f"{folder} holds {n_runs:,} runs that this scan does not extend: {conflict}. "
            "Restore that, or choose another folder."
        )
    return n_runs


def _find_changed_setting(store: Store, stored: Manifest, spec: Spec) -> str | None:
    for name, value in spec.settings.behind_results().items():
        if stored.settings[name] != value:
            return f"their {name} is {stored.settings[name]}, not {value}"
    if (replicates := store.count_replicates()) > spec.settings.replicates:
        return f"they have {replicates} replicates, not {spec.settings.replicates}"
    return None


def _find_dropped_set(store: Store) -> str | None:
    """Describe a stored set that the plan lacks, by how it differs from the closest planned one."""
    if (dropped := store.unplanned_set()) is None:
        return None
    differences = (
        {n: value for n, value in dropped.parameters.items() if each.parameters.get(n) != value}
        for _, each in store.planned_sets()
    )
    fewest = min(differences, key=len)
    values = ", ".join(f"{name} = {value}" for name, value in fewest.items())
    return f"it leaves out those with {values or 'a default that has changed'}"


def _code_behind_results(store: Store, spec: Spec) -> list[str]:
    """The names of the code that stored results depend on.

    A class without any result is left out, so that it can be mended after all its runs failed.
    """
    code = spec.code
    if not code.fingerprints:
        return []
    agent_types = map(code.agent_types.get, store.values_with_results("agent_type"))
    unused = code.classes.keys() - {
        cls.__name__ for each in agent_types for cls in classes_of(each)
    }
    played = set(map(code.games.get, store.values_with_results("game")))
    unused |= {name for name, game in code.own_games.items() if game not in played}
    return [name for name in code.fingerprints if name not in unused]


def _why_incomparable(name: str, stored: Manifest, spec: Spec) -> str | None:
    """Why an edit of this code would go unseen, with the fix."""
    now = spec.code.fingerprints[name]
    if stored.is_from_0_1_0 and name in spec.code.classes and now.unrecorded:
        return f"the release that stored them kept no record of {now.unrecorded}. Keep them"
    return now.problem


def _matches_0_2_0(name: str, stored_digest: str, spec: Spec) -> bool:
    return spec.code.take_fingerprints(as_in_0_2_0=True)[name].digest == stored_digest


def _find_changed_code(names: list[str], stored: Manifest, spec: Spec) -> str | None:
    code, before, is_from_0_1_0 = spec.code, stored.fingerprints, stored.is_from_0_1_0
    if gone := before.keys() - stored.agent_classes.keys() - code.fingerprints.keys():
        return f"they ran with {min(gone)}"
    for name in names:
        if name not in before:
            return f"they ran without {name}"
        now = code.fingerprints[name].digest
        if is_from_0_1_0:
            now = first_fingerprint(code.classes[name])
        if now != before[name] and not _matches_0_2_0(name, before[name], spec):
            return f"the code of {name} has changed since they ran, or a value that it uses has"
        has_old_bins = is_from_0_1_0 and spec.settings.records_bins
        if has_old_bins and delta_range(code.classes[name]) != (0, 1):
            return f"their bins span δ from 0 to 1, and not the range of {name}"
    n_bins = stored.settings["n_bins"]
    if code.keys and n_bins != spec.settings.n_bins:  # a reporter may use it
        return f"their n_bins is {n_bins}, not {spec.settings.n_bins}"
    return None
