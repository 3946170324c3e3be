"""The parameters of a scan that have no effect in any of its sets."""

from itertools import product
from typing import Any

from ...parameters import MODEL_PARAMETERS
from ...parameters.effects import DECISIVE, idle_among
from .inputs import value_of
from .spec import Spec


def idle_in_scan(spec: Spec) -> dict[str, str]:
    """Each with the reason. A subclass of the model may have any defaults, so it gets none."""
    if spec.code.model:
        return {}
    axes = {
        name: dict.fromkeys(_gist(name, value) for value in values)
        for name, values in spec.axes.items()
        if name in DECISIVE
    }
    rows = {
        (frozenset(row), tuple((name, _gist(name, row[name])) for name in DECISIVE if name in row))
        for _, row in spec.rows
    }
    idle: dict[str, str] = {}
    used: set[str] = set()
    for (names, decisive), point in product(rows, product(*axes.values())):
        given = names.union(spec.axes).intersection(MODEL_PARAMETERS)
        in_force = dict(decisive) | dict(zip(axes, point, strict=True))
        reasons = idle_among(given, in_force)
        idle |= reasons
        used |= given - reasons.keys()
    return {name: idle[name] for name in MODEL_PARAMETERS if name in idle.keys() - used}


def _gist(name: str, value: Any) -> Any:
    """Of a million rates, all that counts is which are 0."""
    return bool(value) if name == "mutation_rate" else value_of(value)
