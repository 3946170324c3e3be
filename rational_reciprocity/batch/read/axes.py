"""Read an axis: the values that a scan gives one parameter, singly, as a list or as a range."""

from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass
from decimal import Decimal

import networkx as nx

from ...checks import check_integer, check_number, match_name, show
from ...parameters import Parameter, parse_number
from .errors import check_value

MAX_RUNS = 1_000_000
_REQUIRED_RANGE_KEYS = ("start", "stop", "count")
_RANGE_KEYS = (*_REQUIRED_RANGE_KEYS, "scale")


@dataclass(frozen=True)
class Range:
    """Evenly spaced values, both ends included. They are computed only when iterated over."""

    start: float
    stop: float
    count: int
    is_log: bool
    is_whole: bool

    def __len__(self) -> int:
        return self.count

    def __iter__(self) -> Iterator[float]:
        # Decimal arithmetic gives values as one would type them. So the ranges 3:5:21 and 3:5:41
        # (start:stop:count) both contain exactly 4.1.
        start = Decimal(repr(self.start))
        stop = Decimal(repr(self.stop))
        steps = self.count - 1
        for step in range(self.count):
            if step == 0:
                value = self.start
            elif step == steps:
                value = self.stop
            elif self.is_log:
                value = float(f"{start * (stop / start) ** (Decimal(step) / steps):.12g}")
            else:
                value = float(f"{start + (stop - start) * step / steps:.15g}")
            yield round(value) if self.is_whole else value + 0.0  # -0.0 becomes 0.0


def read_axis(parameter: Parameter, given: object) -> Collection[object] | Range:
    """The unchecked values of a parameter, in a form whose length is known at once."""
    is_numeric = parameter.kind in (int, float)
    if is_numeric and isinstance(given, str) and ":" in given:
        return _read_range(parameter, _split_range(given))
    if is_numeric and isinstance(given, Mapping):
        return _read_range(parameter, given)
    if isinstance(given, Iterator):
        raise ValueError("An iterator has no length. Give its values as a list.")
    is_single = isinstance(given, str | Mapping | nx.Graph) or getattr(given, "ndim", 1) == 0
    if is_single or not isinstance(given, Collection):
        return [given]
    if isinstance(given, range) and given[MAX_RUNS:]:  # len() overflows on a long one
        raise ValueError(f"{given} is too long. The limit is {MAX_RUNS:,} runs.")
    if not len(given):
        raise ValueError("The list is empty. Give at least one value.")
    return sorted(given, key=str) if isinstance(given, set | frozenset) else given


def _split_range(text: str) -> dict[str, float | str]:
    parts = [parse_number(part.strip()) for part in text.split(":")]
    if len(parts) not in (3, 4):
        raise ValueError(
            f"{show(text)} is no range. Write start:stop:count, such as 3:5:21, "
            "or 0.001:1:4:log for even ratios."
        )
    return dict(zip(_RANGE_KEYS, parts, strict=False))


def _read_range(parameter: Parameter, given: Mapping[str, object]) -> Range:
    parts = {match_name(key, _RANGE_KEYS, "range key"): value for key, value in given.items()}
    if missing := [key for key in _REQUIRED_RANGE_KEYS if key not in parts]:
        raise ValueError(
            f"The range has no {missing[0]}. Write it as {{ start = 3, stop = 5, count = 21 }}."
        )
    start = check_number("start", parts["start"])
    stop = check_number("stop", parts["stop"])
    count = check_integer("count, the number of values,", parts["count"], 1, MAX_RUNS)
    is_log = match_name(parts.get("scale", "linear"), ("linear", "log"), "scale") == "log"
    if is_log and min(start, stop) <= 0:
        raise ValueError(f"A log range cannot reach {min(start, stop):g}. Keep both ends above 0.")
    if count == 1 and start != stop:
        raise ValueError(f"One value cannot span {start:g} to {stop:g}. Give a count of 2 or more.")
    for end in (start, stop):
        check_value(parameter, end)
    return Range(start, stop, count, is_log, is_whole=parameter.kind is int)
