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

With few players, a call of the utility costs more than the actions in it. The search can then *look
ahead*: it guesses from a parabola where the zooms will lead, and tries the actions of them all in
one call. Whatever follows a wrong guess is thrown away, so the result is the same to the last bit.
"""

from collections.abc import Callable

import numpy as np

from ..kernels import search as steps
from ..kernels.play import Floats
from ..kernels.search import Peaks, Positions

# Takes the numbers of some players and a row of actions for each. Returns the utility of each.
UtilityOfActions = Callable[[Positions, Floats], Floats]

_ZOOMS_AHEAD = 1_024  # in one call, over all peaks. More would waste more time than they save.


class Search:
    """A search from `low` to `high`, either of which may be the larger.

    A utility near 0 can carry the rounding errors of larger payoffs that cancel in it.
    `typical_payoff` says how large those are.
    """

    def __init__(self, low: float, high: float, typical_payoff: float) -> None:
        if low > high:  # Adding 0.0 turns −0.0 into 0.0.
            low += 0.0
            high += 0.0
        self._low = low
        self._high = high
        self._typical_payoff = typical_payoff
        self._grid = np.linspace(low, high, steps.GRID_POINTS)

    def best_actions(self, utility: UtilityOfActions, n_players: int, looks_ahead: bool) -> Floats:
        """Each player's best action."""
        peaks = self._peaks_on_grid(utility, n_players)
        players = peaks["player"].copy()
        self._zoom_in(utility, peaks, players, looks_ahead)
        vertices = self._vertices(utility, peaks, players)

        actions = np.empty(n_players)
        values = utility(players, vertices)
        steps.choose_peaks(actions, peaks, vertices, values, self._typical_payoff)
        return actions

    def _peaks_on_grid(self, utility: UtilityOfActions, n_players: int) -> Peaks:
        values = utility(np.arange(n_players), self._grid[None].repeat(n_players, axis=0))
        found = np.empty(values.size, np.intp)
        n_peaks = steps.find_peaks(found, values, self._typical_payoff)
        peaks = np.zeros(n_peaks, steps.PEAK)
        steps.note_peaks(peaks, found, self._grid, values)
        return peaks

    def _zoom_in(
        self, utility: UtilityOfActions, peaks: Peaks, players: Positions, looks_ahead: bool
    ) -> None:
        typical_payoff = self._typical_payoff
        zooming = np.arange(len(peaks))
        n_zooming = len(peaks)
        zooms_left = steps.ZOOMS
        while n_zooming:
            zooming = zooming[:n_zooming]
            depth = min(zooms_left, 1 + _ZOOMS_AHEAD // n_zooming) if looks_ahead else 1
            tried = np.empty((n_zooming, depth * steps.ZOOM_POINTS))
            steps.plan_zooms(tried, peaks, zooming, self._low, self._high, typical_payoff)
            values = utility(players[zooming], tried)
            n_zooming, zooms_left = steps.make_zooms(peaks, zooming, tried, values, typical_payoff)

    def _vertices(self, utility: UtilityOfActions, peaks: Peaks, players: Positions) -> Floats:
        sides = np.empty((len(peaks), 2))
        steps.plan_sides(sides, peaks, self._low, self._high)
        values = utility(players, sides)
        vertices = np.empty((len(peaks), 1))
        steps.plan_vertices(vertices, peaks, values, self._low, self._high, self._typical_payoff)
        return vertices
