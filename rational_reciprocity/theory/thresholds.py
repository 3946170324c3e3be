"""δ_C and δ_D of a model's agents, for the plots and the lab to draw."""

from collections.abc import Mapping

from ..parameters import Mix, Parameters
from .scope import overrides_in, traits_in
from .solvers import solver_for
from .threshold_search import DECIMALS, Thresholds


def thresholds_of(parameters: Parameters, fixed: Mapping[str, float] | None = None) -> Thresholds:
    """The δ at which these agents change their answer to a cooperator, and that to a defector.

    Each is None if it is unknown, if there is not exactly one, or if it moves with a trait that is
    not `fixed`. The classes of a Mix must agree on it.
    """
    agent_type = parameters.agent_type
    if isinstance(agent_type, Mix):
        classes = [cls for cls in agent_type.classes if "delta" in traits_in(cls)]
        by_class = [thresholds_of(parameters.with_values(agent_type=cls)) for cls in classes]
        delta_c = _common_value([delta_c for delta_c, _ in by_class])
        delta_d = _common_value([delta_d for _, delta_d in by_class])
        return delta_c, delta_d

    if "cooperation_probability" in overrides_in(agent_type):
        return None, None  # Such a class need not act as its personality says.
    return solver_for(parameters).personality_thresholds(fixed)


def _common_value(values: list[float | None]) -> float | None:
    """The first value if all agree after rounding, or else None."""
    distinct = {None if value is None else round(value, DECIMALS) for value in values}
    return values[0] if len(distinct) == 1 else None
