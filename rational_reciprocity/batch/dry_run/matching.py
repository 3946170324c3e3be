"""Find a folder's stored sets in the outline of a scan, by their values."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
import orjson

from ...parameters import PARAMETERS
from ..check.inputs import label_of
from ..plan.sets import ParameterSet
from ..store.database import Store
from ..store.resuming import Difference, difference
from .outline import Outline

_LABELS = ("structure", "agent_type")  # a file that has moved has another, and is the same
_MOST_TRIED = 10_000


class Match(NamedTuple):
    runs: Any  # how many are stored, for each of the outline's distinct sets
    renamed: list[ParameterSet]  # planned sets that are stored under other labels
    left_out: list[Difference]  # of the first stored set that the scan lacks, if any


def match_stored(store: Store, outline: Outline) -> Match:
    match = Match(np.zeros(len(outline.distinct), int), [], [])
    if store.manifest() is None:
        return match
    # The game counts by its payoffs alone.
    columns = {name: column for name, column in outline.columns.items() if name != "game"}
    columns = {n: c._replace(values=[*map(label_of, c.values)]) for n, c in columns.items()}
    varied = ["R", *(name for name, column in columns.items() if len(column.values) > 1)]
    fixed = {name: column.values[0] for name, column in columns.items() if name not in varied}
    keys = zip(*(columns[name].at(outline.distinct) for name in varied), strict=True)
    places = {key: place for place, key in enumerate(keys)}
    # An earlier release stored no parameter that came later, nor a scan those of a new class.
    later = {name: getattr(PARAMETERS.get(name), "default", None) for name in columns}
    aliases: dict[tuple[str, str], str] = {}

    for digest, text, count in store.finished_sets():
        stored = later | orjson.loads(text)
        values = stored | {n: new for (n, old), new in aliases.items() if stored[n] == old}
        place = places.get(tuple(map(values.get, varied)))
        if place is None or not fixed.items() <= values.items():
            nearest = list(_nearest(outline, columns, stored))
            place, twin = next(((p, s) for p, s in nearest if s.digest == digest), (None, None))
            if twin is None:
                was = orjson.loads(text)
                match.left_out.extend(difference(was, each) for _, each in nearest)
                break
            aliases |= {(name, stored[name]): twin.parameters[name] for name in _LABELS}
            match.renamed.append(twin)
        match.runs[place] = count
    return match


def _nearest(
    outline: Outline, columns: dict[str, Any], stored: dict[str, Any]
) -> Iterator[tuple[int, ParameterSet]]:
    """The planned sets with the fewest other values, whatever their labels."""
    distances = np.zeros(len(outline.distinct), int)
    for name, (values, codes) in columns.items():
        if name not in _LABELS:
            distances += np.array([value != stored[name] for value in values])[
                codes[outline.distinct]
            ]
    for place in np.flatnonzero(distances == distances.min())[:_MOST_TRIED]:
        yield place, outline.set_at(outline.distinct[place])
