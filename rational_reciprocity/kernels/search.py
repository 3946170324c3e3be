"""The steps of the search for best replies, which `encounters/search.py` explains.

`low` may be above `high`. Steps are then negative, so that "first" always means nearest to `low`.
A row of `tried` has some actions of one player, and a row of `values` has its utility for them.
The last two kernels prepare a call of a game's `payoff`, and turn its result into such values.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from .jit import inline, lean_kernel
from .play import Floats

_GRID_STEPS = 64
GRID_POINTS = _GRID_STEPS + 1
_ZOOM_FACTOR = 4
_MIDDLE = 3  # A zoom tries the peak's action, and so many on either side of it.
ZOOM_POINTS = 2 * _MIDDLE + 1
SIDE_POINTS = 2 * ZOOM_POINTS  # on both sides of each action of a zoom
_ZOOMS_THAT_FIT = 6  # In later zooms, the values differ too little to show a parabola.
_PARABOLA_REACH = 2**-11  # from a peak to the parabola's outer points, as a share of the range
_ROUNDING = 32 * np.finfo(float).eps  # the relative error that a utility is taken to have

PEAK = np.dtype(
    [
        ("player", np.intp),
        ("action", float),
        ("value", float),  # the utility of that action
        ("top", float),  # the highest utility that has been seen at this peak
        ("value_before", float),  # These two are the utilities at its sides.
        ("value_after", float),
        ("zooms", np.intp),  # how many have been made
        ("zooms_left", np.intp),
        ("step", float),  # between the actions of the next zoom
        # These three make the peak's guess, a parabola that resembles the utility around it.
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
        peak["top"] = values[player, point]
        peak["step"] = (grid[-1] - grid[0]) / _GRID_STEPS / _ZOOM_FACTOR
        _fit_guess(peak, grid, values[player], point)


@lean_kernel
def plan_zoom(tried: Floats, peaks: Peaks, low: float, high: float) -> None:
    """Fill a row for each peak with the actions of its next zoom."""
    for row in range(len(peaks)):
        _lay_out_zoom(tried[row], peaks[row]["action"], peaks[row]["step"], low, high)


@lean_kernel
def make_zoom(peaks: Peaks, tried: Floats, values: Floats, typical_payoff: float) -> None:
    """Make the zoom of `plan_zoom`, at each peak that has one left."""
    for row in range(len(peaks)):
        if peaks[row]["zooms_left"]:
            _zoom(peaks[row], tried[row], values[row], typical_payoff)


@lean_kernel
def plan_sides(sides: Floats, peaks: Peaks, low: float, high: float) -> None:
    """Fill a row for each peak with an action before it and one after it."""
    for row in range(len(peaks)):
        _lay_out_sides(sides[row], peaks[row]["action"], low, high)


@lean_kernel
def plan_ahead(
    tried: Floats, peaks: Peaks, zooming: Positions, low: float, high: float, typical_payoff: float
) -> None:
    """Fill a row for each peak in `zooming` with the zooms that would follow from its guess.

    The row ends with the sides of every action of the last zoom, whose result is hard to guess.
    """
    for row in range(len(zooming)):
        peak = peaks[zooming[row]]
        _fill(tried[row], peak["action"])  # A peak with fewer zooms left than others leaves a gap.
        action = peak["action"]
        step = peak["step"]
        top = -np.inf
        for zoom in range(peak["zooms_left"]):
            actions = tried[row, zoom * ZOOM_POINTS :]
            _lay_out_zoom(actions, action, step, low, high)
            for point in range(ZOOM_POINTS):
                top = max(top, _guess(peak, actions[point]))
            lowest_tie = _lowest_tie(top, typical_payoff)
            for point in range(ZOOM_POINTS - 1, -1, -1):  # The first tie is written last.
                is_tie = _guess(peak, actions[point]) >= lowest_tie
                action = actions[point] if is_tie else action
            step /= _ZOOM_FACTOR
        for point in range(ZOOM_POINTS):
            _lay_out_sides(tried[row, 2 * point - SIDE_POINTS :], actions[point], low, high)


@lean_kernel
def follow_plan(
    peaks: Peaks, zooming: Positions, tried: Floats, values: Floats, typical_payoff: float
) -> tuple[int, int]:
    """Make the zooms of `plan_ahead`, as far as they were guessed right.

    The unfinished peaks move to the front of `zooming`. Returns how many they are, and the most
    zooms that any has left.
    """
    n_unfinished = 0
    most_left = 0
    for row in range(len(zooming)):
        peak = peaks[zooming[row]]
        start = 0
        while True:
            chosen = _zoom(peak, tried[row, start:], values[row, start:], typical_payoff)
            if peak["zooms"] <= _ZOOMS_THAT_FIT:
                stop = start + ZOOM_POINTS
                _fit_guess(peak, tried[row, start:stop], values[row, start:stop], chosen)
            start += ZOOM_POINTS
            if not peak["zooms_left"] or tried[row, start + _MIDDLE] != peak["action"]:
                break

        if not peak["zooms_left"]:
            peak["value_before"] = values[row, 2 * chosen - SIDE_POINTS]
            peak["value_after"] = values[row, 2 * chosen + 1 - SIDE_POINTS]
        else:
            zooming[n_unfinished] = zooming[row]
            n_unfinished += 1
            most_left = max(most_left, peak["zooms_left"])
    return n_unfinished, most_left


@lean_kernel
def plan_vertices(
    tried: Floats, peaks: Peaks, low: float, high: float, typical_payoff: float
) -> None:
    """Start each peak's row with the vertex of the parabola through the peak and its sides."""
    reach = _PARABOLA_REACH * (high - low)
    for row in range(len(peaks)):
        peak = peaks[row]
        action = peak["action"]
        drop_before = peak["top"] - peak["value_before"]
        drop_after = peak["top"] - peak["value_after"]

        # A parabola fits only a peak inside the range, from which the utility falls both ways.
        is_inside = min(low, high) < action - abs(reach) and action + abs(reach) < max(low, high)
        rounding = peak["top"] - _lowest_tie(peak["top"], typical_payoff)
        imbalance = 0.0
        if is_inside and min(drop_before, drop_after) > rounding:
            imbalance = (drop_before - drop_after) / (drop_before + drop_after)
        tried[row, 0] = action + reach / 2 * imbalance


@lean_kernel
def choose_peaks(
    actions: Floats,
    reached: Floats,
    peaks: Peaks,
    tried: Floats,
    values: Floats,
    typical_payoff: float,
) -> None:
    """Fill in the action and the utility at each player's first peak that ties with its highest."""
    stop = 0
    for player in range(len(actions)):
        row = stop
        highest = -np.inf
        while stop < len(peaks) and peaks[stop]["player"] == player:
            highest = max(highest, peaks[stop]["top"])
            stop += 1
        while peaks[row]["top"] < _lowest_tie(highest, typical_payoff):
            row += 1

        # At a kink or a step, the vertex is worse than the peak, which then stays.
        is_as_good = values[row, 0] >= _lowest_tie(peaks[row]["top"], typical_payoff)
        actions[player] = tried[row, 0] if is_as_good else peaks[row]["action"]
        reached[player] = values[row, 0] if is_as_good else peaks[row]["value"]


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
def _lay_out_zoom(actions: Floats, middle: float, step: float, low: float, high: float) -> None:
    for point in range(ZOOM_POINTS):
        actions[point] = _clip(middle + step * (point - _MIDDLE), low, high)


@inline
def _lay_out_sides(sides: Floats, action: float, low: float, high: float) -> None:
    reach = _PARABOLA_REACH * (high - low)
    sides[0] = _clip(action - reach, low, high)
    sides[1] = _clip(action + reach, low, high)


@inline
def _zoom(peak: Any, actions: Floats, values: Floats, typical_payoff: float) -> int:
    """Move the peak to the first of these actions that ties with its top, and say which that is."""
    top = peak["top"]
    for point in range(ZOOM_POINTS):
        top = max(top, values[point])
    lowest_tie = _lowest_tie(top, typical_payoff)
    chosen = 0
    for point in range(ZOOM_POINTS - 1, -1, -1):  # The first tie is written last.
        chosen = point if values[point] >= lowest_tie else chosen

    peak["action"] = actions[chosen]
    peak["value"] = values[chosen]
    peak["top"] = top
    peak["zooms"] += 1
    peak["zooms_left"] -= 1
    peak["step"] /= _ZOOM_FACTOR
    return chosen


@inline
def _fit_guess(peak: Any, actions: Floats, values: Floats, point: int) -> None:
    """Let the peak's guess be the parabola through this point and the two nearest ones."""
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
def _guess(peak: Any, action: float) -> float:
    """The likely utility of the action, up to a constant. The top gives it the right rounding."""
    distance = action - peak["anchor"]
    return peak["top"] + distance * (peak["slope"] + peak["curvature"] * distance)


@inline
def _clip(action: float, low: float, high: float) -> float:
    return min(max(action, min(low, high)), max(low, high))


@inline
def _lowest_tie(value: float, typical_payoff: float) -> float:
    """The lowest utility that equals this one up to rounding."""
    return value - _ROUNDING * (abs(value) + typical_payoff)
