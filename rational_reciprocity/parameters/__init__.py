"""Every parameter, declared once. Checks, flags, scan files and page controls derive from here."""

from .declarations import (
    MODEL_PARAMETERS,
    PARAMETERS,
    STRUCTURES,
    Parameters,
    check_values,
    initial_delta_of,
    is_numeric,
)
from .parameter import Parameter, flag, parse_number

__all__ = [
    "MODEL_PARAMETERS", "PARAMETERS", "STRUCTURES", "Parameter", "Parameters", "check_values",
    "flag", "initial_delta_of", "is_numeric", "parse_number",
]  # fmt: skip
