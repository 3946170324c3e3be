"""The weights of candidate parents, in float32. `beta` is None under linear fitness.

A weight is relative to that of another payoff, so that it cannot overflow. The difference is
taken in float64; the exponential then has a loop of its own, with twice the lanes.
"""

import math

from numpy import float32, int32
from numpy.typing import NDArray

from .jit import inline, lean_kernel
from .play import Floats, Part

Weights = NDArray[float32]

_LOG2_E = 1 / math.log(2)
_RANGE = float32(100)  # weights stay within 2^-100 and 2^100
# 2^x from -1/2 to 1/2 as a polynomial, highest power first: Taylor's, good to 3e-7.
_SERIES = tuple(float32(math.log(2) ** n / math.factorial(n)) for n in range(6, -1, -1))
_ROUNDER = float32(1.5 * 2**23)  # adding it leaves a float's nearest integer in the low bits


@inline
def relative(payoff: float, best: float, beta: float | None) -> float32:
    """A weight from 0 to 1 under linear fitness, or else its logarithm, which `finish` undoes."""
    if beta is None:
        return float32(larger(payoff, 0.0) / best) if best > 0 else float32(1)
    return float32((payoff - best) * (beta * _LOG2_E))


@lean_kernel
def finish(values: Weights, beta: float | None) -> None:
    """Turn what `relative` gave into weights."""
    if beta is not None:
        for i in range(len(values)):
            values[i] = _power_of_two(values[i])


@inline
def weight(payoff: float, best: float, beta: float | None) -> float32:
    """The weight of a payoff, if that of `best` is 1."""
    value = relative(payoff, best, beta)
    return value if beta is None else _power_of_two(value)


@lean_kernel
def on_one_scale(part: Part, out: Weights, payoffs: Floats, beta: float | None) -> bool:
    """Fill in one weight for each agent, good in any neighbourhood. False if they do not fit."""
    reference, misfits = payoffs[0], int32(0)
    out, payoffs = out[part[0] : part[1]], payoffs[part[0] : part[1]]
    if beta is None:
        for i in range(len(out)):
            # The floor is never drawn beside a real weight, and makes a draw among zeros even.
            out[i] = larger(payoffs[i], 2.0**-100)
            misfits = int32(misfits + ((payoffs[i] > 2.0**100) | (0 < payoffs[i] < 2.0**-60)))
    else:
        for i in range(len(out)):
            out[i] = relative(payoffs[i], reference, beta)
        for i in range(len(out)):
            misfits = int32(misfits + (abs(out[i]) > _RANGE))
            out[i] = _power_of_two(out[i])
    return bool(misfits == 0)


@inline
def _power_of_two(x: float32) -> float32:
    """2^x, but no less than 2^-100. A call to the C library could not be vectorised."""
    x = larger(x, -_RANGE)
    rounded = float32(x + _ROUNDER)
    fraction = x - (rounded - _ROUNDER)
    power = _SERIES[0]
    for k in range(1, len(_SERIES)):
        power = power * fraction + _SERIES[k]
    # The whole part of x goes straight into the float's exponent field.
    whole = int32(rounded.view(int32) << int32(23))
    return int32(float32(power).view(int32) + whole).view(float32)


@inline
def larger(a: float, b: float) -> float:
    """Unlike `max`, with its care for NaN, this is one instruction."""
    return a if a > b else b
