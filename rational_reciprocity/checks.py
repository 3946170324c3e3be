"""Checks on single values, each with a message that names the value and the fix."""

import difflib
import inspect
import math
import operator
import re
import reprlib
import sys
from collections.abc import Callable, Collection, Iterable
from numbers import Integral, Real
from typing import Any

import numpy as np
from numpy.typing import NDArray

show = reprlib.repr  # keeps a message short however long the bad value is
_MAX_COMPARED_LENGTH = 100  # The search for a similar name is slow on a long text.


class Unavailable(ValueError, AttributeError):
    """An attribute has no value here. `hasattr` is False, and reading it tells why."""


def match_name(text: object, names: Iterable[str], what: str, advice: str = "") -> str:
    """Return the one of `names` that `text` spells, forgiving case, hyphens and spaces.

    If there is none, the error calls the text a `what`. It suggests a similar name, or else ends
    with the `advice`.
    """
    names = list(names)
    # An exact match comes first, since two names may differ only in case or punctuation.
    if isinstance(text, str) and text in names:
        return names[names.index(text)]
    by_squashed = {squash(name): name for name in names}
    if isinstance(text, str) and squash(text) in by_squashed:
        return by_squashed[squash(text)]

    message = f"Unknown {what} {show(text)}."
    choices = f"Choose from {', '.join(by_squashed.values())}."
    squashed = squash(str(text)[:_MAX_COMPARED_LENGTH])
    similar = difflib.get_close_matches(squashed, by_squashed, n=1)
    if similar:
        raise ValueError(f"{message} Did you mean {by_squashed[similar[0]]!r}? {choices}")
    raise ValueError(f"{message} {choices} {advice}".rstrip())


def squash(name: str) -> str:
    """The name in lower case, without spaces, underscores, hyphens or apostrophes."""
    return re.sub(r"[\s_'’-]", "", name).casefold()


def is_spelling_of(text: object, *names: str) -> bool:
    """Whether the text is one of the names, apart from case and separators."""
    return isinstance(text, str) and squash(text) in map(squash, names)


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
        first_bad = array[~good][0]
        check_number(name, first_bad, low, high)  # This raises the error.
    return array


def check_actions(name: str, values: NDArray[np.float64]) -> None:
    """Raise an error unless each value, known to lie from 0 to 1, is exactly 0 or 1."""
    fractions = values % 1
    if fractions.any():
        raise ValueError(f"{name} must be 1 (cooperates) or 0 (defects), not {fractions.max():g}.")


def signature_of(function: Callable[..., Any], follow_wrapped: bool = False) -> inspect.Signature:
    """Like `inspect.signature`, which from Python 3.14 on fails at an undefined annotation."""
    if sys.version_info >= (3, 14):
        from annotationlib import Format

        return inspect.signature(
            function, follow_wrapped=follow_wrapped, annotation_format=Format.FORWARDREF
        )
    return inspect.signature(function, follow_wrapped=follow_wrapped)


def are_identical(before: Collection[object], now: Collection[object]) -> bool:
    """Whether both hold the very same objects in the same order, as a class's members may."""
    return len(before) == len(now) and all(map(operator.is_, before, now))


def missing_return(answer: object) -> str:
    """A hint to add to an error if a user's method returned None, and otherwise an empty text."""
    return " Is a `return` missing?" if answer is None else ""


def _span(low: float, high: float) -> str:
    """The words for a range, such as " from 0 to 1", with a leading space."""
    if math.isfinite(high):
        return f" from {_format_limit(low)} to {_format_limit(high)}"
    return f" of {_format_limit(low)} or more" if math.isfinite(low) else ""


def _format_limit(limit: float) -> str:
    return f"{limit:,}" if isinstance(limit, int) else f"{limit:g}"


def _plain(value: object) -> str:
    """Like `show`, but a NumPy number appears as 1.5 and not as np.float64(1.5)."""
    return show(value.item() if isinstance(value, np.generic) else value)
