"""Numbers as people type them: 4,5 and 2,500 and 10.000."""

import re
from contextlib import suppress

from ..parameters import Parameter

# Numbers whose digits are grouped in thousands.
_COMMA_GROUPED = re.compile(r"[-−+]?[1-9][0-9]{0,2}(?:,[0-9]{3})+(?:\.[0-9]+)?")  # 1,234.5
_POINT_GROUPED = re.compile(r"[-−+]?[1-9][0-9]{0,2}(?:\.[0-9]{3})+(?:,[0-9]+)?")  # 1.234,5
_GROUPING_SPACE = re.compile(r"(?<=[0-9])[\s'’](?=[0-9]{3}(?![0-9]))")  # in 1 234 or 1'234
_PLAIN_NUMBER = re.compile(r"[-−+]?[0-9]*\.?[0-9]*")


def as_python_writes(text: str, spec: Parameter) -> str:
    """Rewrite a typed number as Python writes it, taking the reading that suits the parameter.

    If two readings suit it, raise a ValueError that asks which is meant.
    """
    if spec.choices or spec.kind is bool:
        return text
    readings = _readings(text, is_integer=spec.kind is int)
    if spec.kind is int and len(readings) > 1:  # nobody writes a count of ten as 10,000
        return readings[-1]

    suitable = {}
    for reading in readings:
        with suppress(ValueError):
            suitable[reading] = spec.parse(reading)
    if len(suitable) > 1:
        first, second = (f"{value:.15g}" for value in suitable.values())
        raise ValueError(f"{text.strip()} could be {first} or {second}. Type one of these.")
    if suitable:
        return next(iter(suitable))
    # The caller will refuse this. If it is not a number, the error should quote it as typed.
    return readings[-1] if _PLAIN_NUMBER.fullmatch(readings[-1]) else text


def _readings(text: str, is_integer: bool) -> list[str]:
    """The numbers that the text could mean: "2,500" gives ["2.500", "2500"], in that order."""
    typed = _GROUPING_SPACE.sub("", text.strip())
    readings = [typed.replace(",", ".")]
    if _COMMA_GROUPED.fullmatch(typed):
        readings.append(typed.replace(",", ""))
    # The page itself shows 1.125, so a lone point divides thousands only in a whole number.
    is_plain_decimal = typed.count(".") == 1 and "," not in typed and not is_integer
    if _POINT_GROUPED.fullmatch(typed) and not is_plain_decimal:
        readings.append(typed.replace(".", "").replace(",", "."))
    return readings
