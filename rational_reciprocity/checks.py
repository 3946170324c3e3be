"""Checks on single values, each with a message that names the value and the fix."""

import difflib
import inspect
import math
import re
import reprlib
import sys
from collections.abc import Callable, Iterable
from numbers import Integral, Real
from typing import Any

import numpy as np
from numpy.typing import NDArray

show = reprlib.repr  # keeps a message short however long the bad value is


class Unavailable(ValueError, AttributeError):
    """An attribute has no value here. `hasattr` is False, and reading it tells why."""


def match_name(text: object, names: Iterable[str], what: str, advice: str = "") -> str:
    """Return the one of `names` that `text` spells, forgiving case, hyphens and spaces."""
    names = list(names)
    if isinstance(text, str) and text in names:  # two may differ only in what is forgiven
        return names[names.index(text)]
    known = {squash(name): name for name in names}
    if isinstance(text, str) and squash(text) in known:
        return known[squash(text)]
    close = difflib.get_close_matches(squash(str(text)[:100]), known, n=1)
    hint = f" Did you mean {known[close[0]]!r}?" if close else ""
    choices = f"Choose from {', '.join(known.values())}. {'' if close else advice}".rstrip()
    raise ValueError(f"Unknown {what} {show(text)}.{hint} {choices}")


def squash(name: str) -> str:
    """A name without what `match_name` forgives."""
    return re.sub(r"[\s_'’-]", "", name).casefold()


def check_number(name: str, value: object, low: float = -math.inf, high: float = math.inf) -> float:
    """Return `value` as a float, if it is a finite number from `low` to `high`."""
    if isinstance(value, Real) and not isinstance(value, bool):
        try:
            number = float(value)
        except OverflowError:
            number = math.inf
        if math.isfinite(number) and low <= number <= high:
            return number
    raise ValueError(f"{name} must be a finite number{_span(low, high)}, not {_plain(value)}.")


def check_integer(name: str, value: Any, low: float = 0, high: float = math.inf) -> int:
    """Return `value` as an int, if it is a whole number (1e4 is one) from `low` to `high`."""
    whole = isinstance(value, Integral) or (isinstance(value, Real) and float(value).is_integer())
    if whole and not isinstance(value, bool) and low <= value <= high:
        return int(value)
    raise ValueError(f"{name} must be a whole number{_span(low, high)}, not {_plain(value)}.")


def check_array(name: str, values: object, low: float = 0, high: float = 1) -> NDArray[np.float64]:
    """Return `values` as an array of floats, if all are finite and from `low` to `high`."""
    try:
        array = np.asarray(values, dtype=np.float64)
    except (TypeError, ValueError, OverflowError):
        raise ValueError(f"{name} must be numbers{_span(low, high)}, not {show(values)}.") from None
    good = np.isfinite(array) & (array >= low) & (array <= high)
    if not good.all():
        check_number(name, array[~good][0], low, high)
    return array


def check_actions(name: str, values: NDArray[np.float64]) -> None:
    """Refuse what lies between the two fixed actions."""
    if (odd := values % 1).any():
        raise ValueError(f"{name} must be 1 (cooperates) or 0 (defects), not {odd.max():g}.")


def signature_of(function: Callable[..., Any], follow_wrapped: bool = False) -> inspect.Signature:
    """Like `inspect.signature`, which from Python 3.14 on fails at an undefined annotation."""
    if sys.version_info >= (3, 14):
        from annotationlib import Format

        return inspect.signature(
            function, follow_wrapped=follow_wrapped, annotation_format=Format.FORWARDREF
        )
    return inspect.signature(function, follow_wrapped=follow_wrapped)


def missing_return(answer: object) -> str:
    """The end of a message about a bad answer from a user's method."""
    return " Is a `return` missing?" if answer is None else ""


def _span(low: float, high: float) -> str:
    low_text, high_text = (f"{x:,}" if isinstance(x, int) else f"{x:g}" for x in (low, high))
    if math.isfinite(high):
        return f" from {low_text} to {high_text}"
    return f" of {low_text} or more" if math.isfinite(low) else ""


def _plain(value: object) -> str:
    return show(value.item() if isinstance(value, np.generic) else value)
