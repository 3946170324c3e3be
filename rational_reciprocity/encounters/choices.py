"""How the players of the three families choose between options."""

import numpy as np
from numpy.typing import NDArray

from ..games.rounding import size_for_rounding
from ..kernels.choices import choose_first_best
from ..kernels.play import Floats

MAX_ROUNDS = 200  # of best replies, after which a game is played as it stands


def sizes_of(own: Floats, other: Floats) -> Floats:
    """For each outcome, the size of the two payoffs from which a player's value comes."""
    sizes = map(size_for_rounding, own.ravel().tolist(), other.ravel().tolist())
    return np.fromiter(sizes, np.float64).reshape(own.shape)


def first_best(values: Floats, sizes: Floats) -> NDArray[np.intp]:
    """The first option that is best up to rounding. `choose_first_best` explains the arguments."""
    chosen = np.empty(values.shape[:2], np.intp)
    choose_first_best(chosen, np.ascontiguousarray(values), np.ascontiguousarray(sizes))
    return chosen
