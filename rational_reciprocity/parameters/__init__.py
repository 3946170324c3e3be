"""Every parameter, declared once. Checks, flags, scan files and page controls derive from here."""

from .declarations import (
    MODEL_PARAMETERS,
    PARAMETERS,
    STRUCTURES,
    UPDATE_RULES,
    Parameters,
    check_values,
    initial_delta_of,
    own_parameters,
    parameters_for,
)
from .mix import AgentType, Mix, classes_of
from .own import delta_range
from .parameter import Parameter, flag, parse_number

__all__ = [
    "MODEL_PARAMETERS",
    "PARAMETERS",
    "STRUCTURES",
    "UPDATE_RULES",
    "AgentType",
    "Mix",
    "Parameter",
    "Parameters",
    "check_values",
    "classes_of",
    "delta_range",
    "flag",
    "initial_delta_of",
    "own_parameters",
    "parameters_for",
    "parse_number",
]
