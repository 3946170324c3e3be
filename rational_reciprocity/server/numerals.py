"""Numbers as people type them: 4,5 and 2,500 and 10.000."""

import re
from contextlib import suppress

from ..parameters import Parameter

_GROUPED = r"[-−+]?[1-9][0-9]{0,2}(?:%s[0-9]{3})+(?:%s[0-9]+)?"
_SPACES = re.compile(r"(?<=[0-9])[\s'’](?=[0-9]{3}(?![0-9]))")


def as_python_writes(text: str, spec: Parameter) -> str:
    """The one reading of `text` that suits this parameter. If two do, it asks which is meant."""
    if spec.choices or spec.kind is bool:
        return text
    typed = _SPACES.sub("", text.strip())
    readings = [typed.replace(",", ".")]
    if re.fullmatch(_GROUPED % (",", r"\."), typed):
        readings.append(typed.replace(",", ""))
    # The page itself shows 1.125, so a lone point divides thousands only in a whole number.
    is_plain_decimal = typed.count(".") == 1 and "," not in typed and spec.kind is not int
    if re.fullmatch(_GROUPED % (r"\.", ","), typed) and not is_plain_decimal:
        readings.append(typed.replace(".", "").replace(",", "."))
    if spec.kind is int and readings[1:]:  # nobody writes a count of ten as 10,000
        return readings[-1]

    suitable = {}
    for reading in readings:
        with suppress(ValueError):
            suitable[reading] = spec.parse(reading)
    if len(suitable) > 1:
        first, second = (f"{value:.15g}" for value in suitable.values())
        raise ValueError(f"{text.strip()} could be {first} or {second}. Type one of these.")
    is_number = re.fullmatch(r"[-−+]?[0-9]*\.?[0-9]*", readings[-1])
    return next(iter(suitable), readings[-1] if is_number else text)
