"""Picks best replies for the games of `encounters/`, where values carry rounding errors."""

import numpy as np
from numpy.typing import NDArray

from .jit import lean_kernel
from .play import Floats

_ROUNDING = 1e-12


@lean_kernel
def choose_first_best(chosen: NDArray[np.intp], values: Floats, sizes: Floats) -> None:
    """Fill in the first option that ties with the best one, in each choice of each player.

    `values` has an axis each for players, choices and options. `sizes` says how large the payoffs
    behind each value are. Its first axis has length 1 if they are the same for all players.

    Two options tie if they differ by at most a trillionth of the largest of these:

    1. Their own two values.
    2. The payoffs behind those values, since a value near 0 can come from payoffs that cancel.
    3. The payoffs of the other options, but at most 1. A payoff that should be 0 may consist only
       of a rounding error, and then only the other options show that it is small.

    A utility may be on a far smaller scale than the payoffs. So 2 and 3 count at most as much as
    the largest value that the player has for anything.
    """
    n_players, n_choices, n_options = values.shape
    for player in range(n_players):
        row = min(player, len(sizes) - 1)  # of `sizes`
        largest_value = 0.0
        for choice in range(n_choices):
            for option in range(n_options):
                largest_value = max(largest_value, abs(values[player, choice, option]))

        for choice in range(n_choices):
            best = 0
            largest_size = 0.0
            for option in range(n_options):
                largest_size = max(largest_size, sizes[row, choice, option])
                if values[player, choice, option] > values[player, choice, best]:
                    best = option
            best_value = values[player, choice, best]
            shared_size = max(sizes[row, choice, best], min(largest_size, 1.0))

            chosen[player, choice] = best
            for option in range(best):
                value = values[player, choice, option]
                size = min(max(sizes[row, choice, option], shared_size), largest_value)
                scale = max(max(abs(value), abs(best_value)), size)
                if value >= best_value - _ROUNDING * scale:
                    chosen[player, choice] = option
                    break
