"""What the three families share: asking for payoffs, and choosing between options."""

from collections.abc import Sequence
from contextlib import suppress
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..checks import missing_return, show
from ..kernels.play import Floats
from ..parameters.declarations import MAX_PAYOFF

MAX_ROUNDS = 200  # of best replies, after which a game is played as it stands
_ROUNDING = 1e-12

Calls = Sequence[tuple[Any, ...]]


def ask_payoffs(game: object, method: str, calls: Calls, shape: tuple[int, ...] = ()) -> Floats:
    """What the game's method returns for each tuple of arguments. A fault names the call."""
    name, function, answers = f"{type(game).__name__}.{method}", getattr(game, method), []
    for arguments in calls:
        try:
            answers.append(function(*arguments))
        except Exception as error:
            raise ValueError(f"{name}{arguments} raised {error!r}.") from error
    if (payoffs := as_payoffs(answers, (len(calls), *shape))) is not None:
        return payoffs
    wrong = next(k for k, answer in enumerate(answers) if as_payoffs(answer, shape) is None)
    wanted = "two numbers, the leader's payoff and the follower's" if shape else "one number"
    raise ValueError(
        f"{name}{calls[wrong]} returned {show(answers[wrong])}. It must return {wanted}, from "
        f"{-MAX_PAYOFF:g} to {MAX_PAYOFF:g}.{missing_return(answers[wrong])}"
    )


def tabulate(game: object, method: str, calls: Calls, shape: tuple[int, ...] = ()) -> Floats:
    """Like `ask_payoffs`, for answers that will be kept. So each must be the same twice."""
    if not callable(getattr(game, method, None)):
        raise ValueError(f"{type(game).__name__} needs a method {method}.")
    first, again = (ask_payoffs(game, method, calls, shape) for _ in range(2))
    if len(differing := np.nonzero(first != again)[0]):
        raise ValueError(
            f"{type(game).__name__}.{method}{calls[differing[0]]} gave two different answers. For "
            "a game with luck, subclass Encounter and draw from its rng."
        )
    return first


def as_payoffs(values: object, shape: tuple[int, ...]) -> Floats | None:
    """The values as an array, or None unless they are payoffs of this shape."""
    with suppress(TypeError, ValueError, OverflowError):
        array = np.asarray(values)
        if array.dtype.kind in "biufO" and array.shape == shape:  # A Fraction is an "O".
            array = array.astype(np.float64, copy=False)
            if array.min() >= -MAX_PAYOFF and array.max() <= MAX_PAYOFF:
                return array
    return None


def first_best(values: Floats, sizes: Floats) -> NDArray[np.intp]:
    """The first option that is best up to rounding, in each of each player's choices.

    `values` has an axis each for players, choices and options. A value near 0 carries the rounding
    of the payoffs behind it, whose `sizes` count unless the player's values are all far smaller.
    """
    largest = np.abs(values).max(axis=2)
    scale = np.maximum(largest, np.minimum(sizes, largest.max(axis=1, keepdims=True)))
    return (values >= (values.max(axis=2) - _ROUNDING * scale)[..., None]).argmax(axis=2)
