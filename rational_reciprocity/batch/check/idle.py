"""The parameters of a scan that have no effect in any of its sets."""

from itertools import product

from ...parameters import MODEL_PARAMETERS
from ...parameters.effects import DECISIVE, idle_among
from .inputs import value_of
from .spec import Spec


def idle_in_scan(spec: Spec) -> dict[str, str]:
    """The reason for each. None is named for a model subclass, whose defaults are unknown."""
    if spec.code.model:
        return {}
    axes = {name: values for name, values in spec.axes.items() if name in DECISIVE}
    idle: dict[str, str] = {}
    used: set[str] = set()
    for (_, row), point in product(spec.rows, product(*axes.values())):
        given = {*row, *spec.axes}.intersection(MODEL_PARAMETERS)
        in_force = row | dict(zip(axes, point, strict=True))
        reasons = idle_among(given, {name: value_of(value) for name, value in in_force.items()})
        idle |= reasons
        used |= given - reasons.keys()
    return {name: idle[name] for name in MODEL_PARAMETERS if name in idle.keys() - used}
