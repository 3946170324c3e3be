"""The steps of the search for best replies, which `encounters/search.py` explains.

`low` may be above `high`. Steps are then negative, so that "first" always means nearest to `low`.
In `tried` and `values`, a row has some actions of one player, or its utility for them.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from .jit import inline, lean_kernel
from .play import Floats

_GRID_STEPS = 64
GRID_POINTS = _GRID_STEPS + 1
ZOOMS = 12
_ZOOM_FACTOR = 4
_MIDDLE = 3  # A zoom tries the peak's action, and so many on either side of it.
ZOOM_POINTS = 2 * _MIDDLE + 1
_ZOOMS_THAT_FIT = 6  # In later zooms, the values differ too little to show a parabola.
_PARABOLA_REACH = 2**-11  # from a peak to the parabola's outer points, as a share of the range
_ROUNDING = 32 * np.finfo(float).eps  # the relative error that a utility is taken to have

PEAK = np.dtype(
    [
        ("player", np.intp),
        ("action", float),
        ("value", float),  # the highest utility that has been seen at this peak
        ("zooms", np.intp),  # how many have been made
        ("step", float),  # between the actions of the next zoom
        # These three are a parabola that resembles the utility. It only serves to guess.
        ("anchor", float),
        ("slope", float),
        ("curvature", float),
    ]
)
Peaks = NDArray[np.void]  # local maxima, sorted by player and then by action
Positions = NDArray[np.intp]


@lean_kernel
def find_peaks(found: Positions, values: Floats, typical_payoff: float) -> int:
    """List the points to which a utility rises, and after which it does not. Returns their number.

    Each is given as a position in the flattened `values`.
    """
    n_peaks = 0
    for player in range(len(values)):
        has_risen = True  # The first end counts as reached by a rise.
        for point in range(GRID_POINTS):
            following = values[player, min(point + 1, _GRID_STEPS)]
            rises = _lowest_tie(following, typical_payoff) > values[player, point]
            if has_risen and not rises:
                found[n_peaks] = player * GRID_POINTS + point
                n_peaks += 1
            has_risen = rises
    return n_peaks


@lean_kernel
def note_peaks(peaks: Peaks, found: Positions, grid: Floats, values: Floats) -> None:
    """Fill in the peaks that `find_peaks` has listed."""
    for row in range(len(peaks)):
        player, point = divmod(found[row], GRID_POINTS)
        peak = peaks[row]
        peak["player"] = player
        peak["action"] = grid[point]
        peak["value"] = values[player, point]
        peak["step"] = (grid[-1] - grid[0]) / _GRID_STEPS / _ZOOM_FACTOR
        _fit_parabola(peak, grid, values[player], point)


@lean_kernel
def plan_zooms(
    tried: Floats, peaks: Peaks, zooming: Positions, low: float, high: float, typical_payoff: float
) -> None:
    """Fill a row for each peak in `zooming` with the actions of its next zooms.

    The first zoom is certain. The others are those that would follow on the peak's parabola.
    """
    for row in range(len(zooming)):
        peak = peaks[zooming[row]]
        action = peak["action"]
        step = peak["step"]
        best = -np.inf
        for start in range(0, tried.shape[1], ZOOM_POINTS):
            actions = tried[row, start:]
            for point in range(ZOOM_POINTS):
                actions[point] = _clip(action + step * (point - _MIDDLE), low, high)
                best = max(best, _on_parabola(peak, actions[point]))
            lowest_tie = _lowest_tie(best, typical_payoff)
            for point in range(ZOOM_POINTS - 1, -1, -1):  # The first tie is written last.
                is_tie = _on_parabola(peak, actions[point]) >= lowest_tie
                action = actions[point] if is_tie else action
            step /= _ZOOM_FACTOR


@lean_kernel
def make_zooms(
    peaks: Peaks, zooming: Positions, tried: Floats, values: Floats, typical_payoff: float
) -> tuple[int, int]:
    """Make the planned zooms as far as they were guessed right.

    The unfinished peaks move to the front of `zooming`. Returns how many they are, and the most
    zooms that any has left.
    """
    n_unfinished = 0
    most_left = 0
    for row in range(len(zooming)):
        peak = peaks[zooming[row]]
        for start in range(0, tried.shape[1], ZOOM_POINTS):
            actions = tried[row, start : start + ZOOM_POINTS]
            was_guessed_wrong = start > 0 and actions[_MIDDLE] != peak["action"]
            if was_guessed_wrong or peak["zooms"] == ZOOMS:
                break
            _make_zoom(peak, actions, values[row, start:], typical_payoff)
        if peak["zooms"] < ZOOMS:
            zooming[n_unfinished] = zooming[row]
            n_unfinished += 1
            most_left = max(most_left, ZOOMS - peak["zooms"])
    return n_unfinished, most_left


@lean_kernel
def plan_sides(sides: Floats, peaks: Peaks, low: float, high: float) -> None:
    """Fill a row for each peak with an action before it and one after it."""
    reach = _PARABOLA_REACH * (high - low)
    for row in range(len(peaks)):
        sides[row, 0] = _clip(peaks[row]["action"] - reach, low, high)
        sides[row, 1] = _clip(peaks[row]["action"] + reach, low, high)


@lean_kernel
def plan_vertices(
    vertices: Floats, peaks: Peaks, values: Floats, low: float, high: float, typical_payoff: float
) -> None:
    """Fill a row for each peak with the vertex of its parabola. `values` are those at its sides."""
    reach = _PARABOLA_REACH * (high - low)
    for row in range(len(peaks)):
        action = peaks[row]["action"]
        value = peaks[row]["value"]
        drop_before = value - values[row, 0]
        drop_after = value - values[row, 1]

        # A parabola fits only a peak inside the range, from which the utility falls both ways.
        is_inside = min(low, high) < action - abs(reach) and action + abs(reach) < max(low, high)
        rounding = value - _lowest_tie(value, typical_payoff)
        imbalance = 0.0
        if is_inside and min(drop_before, drop_after) > rounding:
            imbalance = (drop_before - drop_after) / (drop_before + drop_after)
        vertices[row, 0] = action + reach / 2 * imbalance


@lean_kernel
def choose_peaks(
    actions: Floats, peaks: Peaks, vertices: Floats, values: Floats, typical_payoff: float
) -> None:
    """Fill in the action at each player's first peak that ties with its highest."""
    stop = 0
    for player in range(len(actions)):
        row = stop
        highest = -np.inf
        while stop < len(peaks) and peaks[stop]["player"] == player:
            highest = max(highest, peaks[stop]["value"])
            stop += 1
        while peaks[row]["value"] < _lowest_tie(highest, typical_payoff):
            row += 1

        # At a kink or a step, the vertex is worse than the peak, which then stays.
        is_as_good = values[row, 0] >= _lowest_tie(peaks[row]["value"], typical_payoff)
        actions[player] = vertices[row, 0] if is_as_good else peaks[row]["action"]


@lean_kernel
def face_both_ways(
    own: Floats, other: Floats, tried: Floats, opposing: Floats, players: Positions
) -> None:
    """Fill in the arguments of `payoff`: first for the players, and then for their opponents.

    `opposing` has the action of each player's opponent.
    """
    width = tried.shape[1]
    for row in range(len(tried)):
        as_player = row * width
        as_opponent = tried.size + as_player
        _copy(own[as_player:], tried[row])
        _copy(other[as_opponent:], tried[row])
        _fill(other[as_player : as_player + width], opposing[players[row]])
        _fill(own[as_opponent : as_opponent + width], opposing[players[row]])


@lean_kernel
def weigh_payoffs(values: Floats, payoffs: Floats, deltas: Floats, players: Positions) -> None:
    """Fill in the paper's utility, for payoffs in the order of `face_both_ways`."""
    width = values.shape[1]
    for row in range(len(players)):
        delta = deltas[players[row]]
        own = payoffs[row * width :]
        other = payoffs[values.size + row * width :]
        for column in range(width):
            values[row, column] = (1 - delta) * own[column] + delta * other[column]


@inline
def _copy(target: Floats, source: Floats) -> None:
    for i in range(len(source)):
        target[i] = source[i]


@inline
def _fill(target: Floats, value: float) -> None:
    for i in range(len(target)):
        target[i] = value


@inline
def _make_zoom(peak: Any, actions: Floats, values: Floats, typical_payoff: float) -> None:
    """Move the peak to the first of these actions that ties with the best seen so far."""
    best = peak["value"]
    for point in range(ZOOM_POINTS):
        best = max(best, values[point])
    lowest_tie = _lowest_tie(best, typical_payoff)
    chosen = 0
    for point in range(ZOOM_POINTS - 1, -1, -1):  # The first tie is written last.
        chosen = point if values[point] >= lowest_tie else chosen

    peak["action"] = actions[chosen]
    peak["value"] = best
    peak["zooms"] += 1
    peak["step"] /= _ZOOM_FACTOR
    if peak["zooms"] <= _ZOOMS_THAT_FIT:
        _fit_parabola(peak, actions, values, chosen)


@inline
def _fit_parabola(peak: Any, actions: Floats, values: Floats, point: int) -> None:
    """Give the peak the parabola through this point and the two nearest ones."""
    middle = min(max(point, 1), len(actions) - 2)
    step_before = actions[middle] - actions[middle - 1]
    step_after = actions[middle + 1] - actions[middle]
    if step_before == 0 or step_after == 0:  # Two points were clipped to an end of the range.
        return
    slope_before = (values[middle] - values[middle - 1]) / step_before
    slope_after = (values[middle + 1] - values[middle]) / step_after
    peak["anchor"] = actions[middle]
    peak["curvature"] = (slope_after - slope_before) / (step_before + step_after)
    peak["slope"] = slope_before + peak["curvature"] * step_before


@inline
def _on_parabola(peak: Any, action: float) -> float:
    distance = action - peak["anchor"]
    return peak["value"] + distance * (peak["slope"] + peak["curvature"] * distance)


@inline
def _clip(action: float, low: float, high: float) -> float:
    return min(max(action, min(low, high)), max(low, high))


@inline
def _lowest_tie(value: float, typical_payoff: float) -> float:
    """The lowest utility that equals this one up to rounding."""
    return value - _ROUNDING * (abs(value) + typical_payoff)
