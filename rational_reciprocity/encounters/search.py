"""Finds the best action in a range, for many players at once.

A utility may have several peaks, kinks, steps and flat stretches, so the search uses no derivative.
It is a grid search with refinement:

1. Try 65 evenly spaced actions, and note every peak among them.
2. Zoom in on each peak. Try seven actions around it, a quarter of the last step apart, and move to
   the best. Twelve such zooms end at a billionth of the range.
3. Near a smooth peak, all values are equal up to rounding, so zooming stops short of the top. Lay
   a parabola through the peak and a point on either side, and move to its vertex.
4. Of each player's peaks, take the highest.

Wherever values tie up to rounding, the action nearest to `low` wins. A peak that is narrower than
the first grid's step can be missed.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..kernels.play import Floats

# Takes the numbers of some players and a row of actions for each. Returns the utility of each.
UtilityOfActions = Callable[[NDArray[np.intp], Floats], Floats]

_GRID_STEPS = 64
_ZOOMS = 12
_ZOOM_FACTOR = 4
_ZOOM_OFFSETS = np.arange(-3, 4)  # the actions tried around a peak, in steps
_PARABOLA_REACH = 2**-11  # from a peak to the parabola's outer points, as a share of the range
_ROUNDING = 32 * np.finfo(float).eps  # the relative error that a utility is taken to have


class _Peaks(NamedTuple):
    """Local maxima, sorted by player and then by action. Each array has an item for each peak."""

    players: NDArray[np.intp]
    actions: Floats
    values: Floats


def best_actions(
    utility: UtilityOfActions, n_players: int, low: float, high: float, typical_payoff: float
) -> Floats:
    """Each player's best action from `low` to `high`, either of which may be the larger.

    A utility near 0 can carry the rounding errors of larger payoffs that cancel in it.
    `typical_payoff` says how large those are.
    """
    if low > high:  # Search the mirror image. Unlike a minus sign, `0.0 -` never gives −0.0.

        def mirrored(players: NDArray[np.intp], actions: Floats) -> Floats:
            return utility(players, 0.0 - actions)

        return 0.0 - best_actions(mirrored, n_players, -low, -high, typical_payoff)

    search = _Search(utility, low, high, typical_payoff)
    peaks = search.peaks_on_grid(n_players)
    peaks = search.zoom_in(peaks)
    peaks = search.move_to_vertices(peaks)
    return search.highest(peaks, n_players)


class _Search:
    """The four steps, for a range in which `low` is below `high`."""

    def __init__(
        self, utility: UtilityOfActions, low: float, high: float, typical_payoff: float
    ) -> None:
        self._utility = utility
        self._low = low
        self._high = high
        self._typical_payoff = typical_payoff

    def peaks_on_grid(self, n_players: int) -> _Peaks:
        grid = np.linspace(self._low, self._high, _GRID_STEPS + 1)
        values = self._utility(np.arange(n_players), np.tile(grid, (n_players, 1)))

        # A peak is a point to which the utility rises, and after which it does not. The lower end
        # counts as reached by a rise, and the upper end as followed by none.
        rises = self._lowest_tie(values[:, 1:]) > values[:, :-1]
        rises_to_point = np.ones(values.shape, bool)
        rises_to_point[:, 1:] = rises
        rises_after_point = np.zeros(values.shape, bool)
        rises_after_point[:, :-1] = rises

        players, points = np.nonzero(rises_to_point & ~rises_after_point)
        return _Peaks(players, grid[points], values[players, points])

    def zoom_in(self, peaks: _Peaks) -> _Peaks:
        players, actions, best_values = peaks
        every_peak = np.arange(len(players))
        step = (self._high - self._low) / _GRID_STEPS
        for _ in range(_ZOOMS):
            step /= _ZOOM_FACTOR
            tried = (actions[:, None] + step * _ZOOM_OFFSETS).clip(self._low, self._high)
            values = self._utility(players, tried)
            best_values = np.maximum(best_values, values.max(axis=1))
            ties_with_best = values >= self._lowest_tie(best_values)[:, None]
            first_of_ties = ties_with_best.argmax(axis=1)
            actions = tried[every_peak, first_of_ties]
        return _Peaks(players, actions, best_values)

    def move_to_vertices(self, peaks: _Peaks) -> _Peaks:
        players, actions, values = peaks
        reach = _PARABOLA_REACH * (self._high - self._low)
        sides = actions[:, None] + [-reach, reach]
        values_at_sides = self._utility(players, sides.clip(self._low, self._high))
        drop_to_left, drop_to_right = (values[:, None] - values_at_sides).T

        # A parabola fits only a peak inside the range, from which the utility falls both ways.
        lowest_tie = self._lowest_tie(values)
        falls_both_ways = np.minimum(drop_to_left, drop_to_right) > values - lowest_tie
        left, right = sides.T
        fits = falls_both_ways & (left > self._low) & (right < self._high)

        imbalance = np.zeros(len(values))
        np.divide(
            drop_to_left - drop_to_right, drop_to_left + drop_to_right, out=imbalance, where=fits
        )
        vertices = actions + reach / 2 * imbalance

        # At a kink or a step, the vertex is worse than the peak, which then stays.
        values_at_vertices = self._utility(players, vertices[:, None])[:, 0]
        actions = np.where(values_at_vertices >= lowest_tie, vertices, actions)
        return _Peaks(players, actions, values)

    def highest(self, peaks: _Peaks, n_players: int) -> Floats:
        """The action at each player's first peak that ties with its highest."""
        players, actions, values = peaks
        highest_values = np.full(n_players, -np.inf)
        np.maximum.at(highest_values, players, values)
        ties = values >= self._lowest_tie(highest_values)[players]
        _, first_of_each_player = np.unique(players[ties], return_index=True)
        return actions[ties][first_of_each_player]

    def _lowest_tie(self, values: Floats) -> Floats:
        """The lowest utility that equals each of these values up to rounding."""
        return values - _ROUNDING * (np.abs(values) + self._typical_payoff)
