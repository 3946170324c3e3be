"""Whether a scan may go on in a folder, decided before anything in it is touched."""

import logging
from collections.abc import Iterable, Iterator
from typing import Any

from ... import __version__
from ...parameters import classes_of, delta_range
from ..check.spec import Spec
from ..own_code.first_fingerprint import first_fingerprint
from ..plan.sets import ParameterSet, Run, make_run
from .database import STORE_FILE, Store
from .folder import EXPORTS, MANIFEST_FILE
from .manifest import Manifest

Difference = dict[str, Any]  # the values in which a stored set differs from a planned one

log = logging.getLogger(__name__)


def count_reusable(store: Store, spec: Spec, left_out: Iterable[Difference] | None = None) -> int:
    """How many of the planned runs the folder holds. Raises if it holds anything else.

    A dry run plans only a few sets, so it tells by `left_out` whether it lacks a stored one.
    """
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
    if count and (doubt := _find_doubt(store, stored, spec)):
        raise ValueError(
            f"{folder} holds {count:,} runs, but it cannot be told whether the code of {doubt}, "
            "and scan into another folder. load_scan still opens this one."
        )
    if count and (
        conflict := _find_edit(store, stored, spec)
        or _find_conflict(store, stored, spec)
        or _describe(_left_out(store) if left_out is None else left_out)
    ):
        raise ValueError(
            f"{folder} holds {count:,} runs that this scan does not extend: {conflict}. "
            "Restore that, or choose another folder."
        )
    return count


def missing_runs(store: Store, spec: Spec) -> Iterator[Run]:
    for each in store.planned_sets():
        is_stored = bytearray(spec.settings.replicates)
        for run in store.runs(each.digest):
            is_stored[run.replicate] = True
        for replicate, stored in enumerate(is_stored):
            if not stored:
                yield make_run(spec, each, replicate)


def _find_conflict(store: Store, stored: Manifest, spec: Spec) -> str | None:
    for name, value in spec.settings.behind_results().items():
        if stored.settings[name] != value:
            return f"their {name} is {stored.settings[name]}, not {value}"
    if (replicates := store.count_replicates()) > spec.settings.replicates:
        return f"they have {replicates} replicates, not {spec.settings.replicates}"
    return None


def difference(stored: dict[str, Any], planned: ParameterSet) -> Difference:
    return {name: value for name, value in stored.items() if planned.parameters.get(name) != value}


def _left_out(store: Store) -> Iterator[Difference]:
    if missing := store.unplanned_set():
        for each in store.planned_sets():
            yield difference(missing.parameters, each)


def _describe(differences: Iterable[Difference]) -> str | None:
    """Name the differences from the planned set that comes closest."""
    if (fewest := min(differences, key=len, default=None)) is None:
        return None
    values = ", ".join(f"{name} = {value}" for name, value in fewest.items())
    return f"it leaves out those with {values or 'a default that has changed'}"


def _code_behind_results(store: Store, spec: Spec) -> list[str]:
    """The scan's fingerprints that matter. A class whose runs all failed may be mended."""
    code = spec.code
    if not code.fingerprints:
        return []
    agent_types = map(code.agent_types.get, store.agent_types_with_results())
    unused = code.classes.keys() - {
        cls.__name__ for each in agent_types for cls in classes_of(each)
    }
    return [name for name in code.fingerprints if name not in unused]


def _find_doubt(store: Store, stored: Manifest, spec: Spec) -> str | None:
    """Why the code cannot be compared with that of the stored runs, and the fix."""
    code = spec.code
    for name in _code_behind_results(store, spec):
        now = code.fingerprints[name]
        if now.problem:
            return f"{name} has changed: {now.problem}"
        if stored.is_first and name in code.classes and now.intricate:
            return (
                f"{name} has changed: the release that stored them kept no record of "
                f"{now.intricate}. Keep them"
            )
    return None


def _find_edit(store: Store, stored: Manifest, spec: Spec) -> str | None:
    code, before, is_first = spec.code, stored.fingerprints, stored.is_first
    if gone := before.keys() - stored.agent_classes.keys() - code.fingerprints.keys():
        return f"they ran with {min(gone)}"
    for name in _code_behind_results(store, spec):
        if name not in before:
            return f"they ran without {name}"
        now = first_fingerprint(code.classes[name]) if is_first else code.fingerprints[name].digest
        if now != before[name]:
            return f"the code of {name} has changed since they ran, or a value that it uses has"
        if is_first and spec.settings.records_bins and delta_range(code.classes[name]) != (0, 1):
            return f"their bins span δ from 0 to 1, and not the range of {name}"
    n_bins = stored.settings["n_bins"]
    if code.keys and n_bins != spec.settings.n_bins:  # a reporter may use it
        return f"their n_bins is {n_bins}, not {spec.settings.n_bins}"
    return None


def warn_if_final(spec: Spec) -> None:
    for name, each in spec.code.fingerprints.items():
        if each.problem:
            message = "This scan cannot be resumed or extended, as edits of %s would go unseen: %s."
            log.warning(message, name, each.problem)


def warn_of_other_releases(store: Store) -> None:
    """For a folder that holds runs."""
    versions = stored.versions if (stored := store.manifest()) else []
    releases = list(dict.fromkeys(each["rational-reciprocity"] for each in versions))
    if releases != [__version__]:
        log.warning(
            "%s holds runs made by rational-reciprocity %s, and this is %s. They are kept as they "
            "are. For runs of one release only, scan into a new folder.",
            store.folder, " and ".join(releases), __version__,
        )  # fmt: skip
