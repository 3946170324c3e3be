"""The best action in a range, for many players at once.

Utilities may have several peaks, kinks, steps and flat stretches. So a grid finds every peak, and
each is narrowed down by comparing values alone. A peak narrower than the grid's step can be missed.
"""

from collections.abc import Callable

import numpy as np

from ..kernels.play import Floats

# From some players and a row of actions for each, the worth of those actions.
Value = Callable[[np.ndarray, Floats], Floats]

_STEPS = 64
_ZOOMS = 12  # Each is four times as fine, which ends at a billionth of the range.
_AROUND = np.arange(-3, 4)
_ROUNDING = 32 * np.finfo(float).eps
_WIDTH = 2**-11  # of the parabola's base, as a share of the range


def best_actions(value: Value, count: int, low: float, high: float, typical: float) -> Floats:
    """Of the actions that are best up to rounding, the one nearest to `low`.

    A value near 0 carries the rounding errors of the payoffs behind it, whose size is `typical`.
    """
    if low > high:  # Search in the mirror image. Unlike a minus sign, `0.0 -` never gives −0.0.
        mirrored = best_actions(lambda who, own: value(who, 0.0 - own), count, -low, -high, typical)
        return 0.0 - mirrored

    def less_rounding(values: Floats) -> Floats:
        return values - _ROUNDING * (np.abs(values) + typical)

    grid, step = np.linspace(low, high, _STEPS + 1), (high - low) / _STEPS
    values = value(np.arange(count), np.tile(grid, (count, 1)))
    rises = np.pad(less_rounding(values[:, 1:]) > values[:, :-1], [(0, 0), (1, 1)])
    rises[:, 0] = True
    players, points = np.nonzero(rises[:, :-1] & ~rises[:, 1:])

    peaks, actions, best = np.arange(len(players)), grid[points], values[players, points]
    for _ in range(_ZOOMS):
        step /= 4
        tried = (actions[:, None] + step * _AROUND).clip(low, high)
        values = value(players, tried)
        best = np.maximum(best, values.max(axis=1))
        actions = tried[peaks, (values >= less_rounding(best)[:, None]).argmax(axis=1)]

    # Near a smooth peak all values are equal up to rounding. A parabola finds its middle.
    width, floor = _WIDTH * (high - low), less_rounding(best)
    sides = actions[:, None] + [-width, width]
    left, right = (best[:, None] - value(players, sides.clip(low, high))).T
    is_peak = (np.minimum(left, right) > best - floor) & (sides[:, 0] > low) & (sides[:, 1] < high)
    shift = np.divide(left - right, left + right, out=np.zeros(len(best)), where=is_peak)
    vertex = actions + width / 2 * shift
    actions = np.where(value(players, vertex[:, None])[:, 0] >= floor, vertex, actions)

    top = np.full(count, -np.inf)
    np.maximum.at(top, players, best)
    is_best = best >= less_rounding(top)[players]
    return actions[is_best][np.unique(players[is_best], return_index=True)[1]]
