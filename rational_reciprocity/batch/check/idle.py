"""The parameters of a scan that have no effect in any of its sets. The command warns of them."""

from itertools import product

from ...parameters import MODEL_PARAMETERS
from ...parameters.effects import DECISIVE, idle_among
from .inputs import value_of
from .spec import Spec


def idle_in_scan(spec: Spec) -> dict[str, str]:
    """For each parameter that the scan sets but that has no effect, say why.

    A model subclass may have other defaults, so nothing is said about a scan that has one.
    """
    if spec.code.model:
        return {}
    # Only the DECISIVE parameters decide whether another has an effect, so only they are varied.
    axes = {name: values for name, values in spec.axes.items() if name in DECISIVE}
    reasons: dict[str, str] = {}
    effective: set[str] = set()
    for row, axis_values in product(spec.rows, product(*axes.values())):
        given = {*row.values, *spec.axes}.intersection(MODEL_PARAMETERS)
        point = row.values | dict(zip(axes, axis_values, strict=True))
        idle_here = idle_among(given, {name: value_of(value) for name, value in point.items()})
        reasons |= idle_here
        effective |= given - idle_here.keys()
    always_idle = reasons.keys() - effective
    return {name: reasons[name] for name in MODEL_PARAMETERS if name in always_idle}
