"""Turns payoffs into the weights by which parents are drawn.

A weight is exp(β × payoff), or the payoff itself under linear fitness, where `beta` is None. It is
relative to the weight of a reference payoff, so that it cannot overflow. Weights are float32, which
has twice the lanes of float64. So the fast loops take two steps: `relative` subtracts payoffs in
float64, and `finish` then takes the exponential in float32.
"""

import math

from numpy import float32, int32
from numpy.typing import NDArray

from .jit import inline, lean_kernel
from .play import Floats, Part

Weights = NDArray[float32]

_LOG2_E = 1 / math.log(2)
_MAX_EXPONENT = float32(100)  # Weights stay between 2^-100 and 2^100.
_FRACTION_BITS = 23  # of a float32. The bits of its exponent lie above these.
# The Taylor series of 2^x, highest power first. From −1/2 to 1/2 its error is below 3e-7.
_SERIES = tuple(float32(math.log(2) ** n / math.factorial(n)) for n in range(6, -1, -1))
# Floats of this size are 1 apart. Adding it to x leaves x's nearest integer in the sum's low bits.
_ROUNDER = float32(1.5 * 2**_FRACTION_BITS)


@inline
def relative(payoff: float, best: float, beta: float | None) -> float32:
    """The weight relative to `best` under linear fitness, or else its logarithm to base 2."""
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
    """Fill in one weight for each agent, which serves in every neighbourhood that it belongs to.

    Returns False if some weight is too large or too small for that. The caller must then weigh
    each neighbourhood against its own best payoff.
    """
    reference = payoffs[0]  # Any payoff serves, if all parts use the same one.
    out_of_range = int32(0)
    out = out[part[0] : part[1]]
    payoffs = payoffs[part[0] : part[1]]
    if beta is None:
        for i in range(len(out)):
            # A zero gets a tiny weight. It is never drawn beside a real weight, which is at least
            # 2^40 times as large, and where all candidates earned zero the draw is even.
            out[i] = larger(payoffs[i], 2.0**-100)
            is_too_large = payoffs[i] > 2.0**100
            is_too_small = 0 < payoffs[i] < 2.0**-60
            out_of_range = int32(out_of_range + (is_too_large | is_too_small))
    else:
        for i in range(len(out)):
            out[i] = relative(payoffs[i], reference, beta)
        for i in range(len(out)):
            out_of_range = int32(out_of_range + (abs(out[i]) > _MAX_EXPONENT))
            out[i] = _power_of_two(out[i])
    return bool(out_of_range == 0)


@inline
def _power_of_two(x: float32) -> float32:
    """2^x, but no less than 2^-100. A call to the C library could not be vectorised.

    1. Split x into its nearest integer and a fraction from −1/2 to 1/2.
    2. Work out 2^fraction from the Taylor series, by Horner's method.
    3. Multiply by 2^integer, by adding the integer to the bits that hold the float's exponent.
    """
    x = larger(x, -_MAX_EXPONENT)
    rounded = float32(x + _ROUNDER)
    fraction = x - (rounded - _ROUNDER)
    power = _SERIES[0]
    for k in range(1, len(_SERIES)):
        power = power * fraction + _SERIES[k]
    exponent_bits = int32(rounded.view(int32) << int32(_FRACTION_BITS))
    power_bits = float32(power).view(int32)
    return int32(power_bits + exponent_bits).view(float32)


@inline
def larger(a: float, b: float) -> float:
    """Unlike `max`, with its care for NaN, this is one instruction."""
    return a if a > b else b
