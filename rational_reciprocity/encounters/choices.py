"""How a player picks the best of several options, when their utilities carry rounding errors."""

import numpy as np
from numpy.typing import NDArray

from ..games.rounding import size_for_rounding
from ..kernels.choices import choose_first_best
from ..kernels.play import Floats

# A round here is one best reply by each player. After so many, a game is played as it stands.
MAX_ROUNDS = 200


def sizes_of(own: Floats, other: Floats) -> Floats:
    """For each outcome, the size of its two payoffs, with which its rounding errors grow."""
    sizes = map(size_for_rounding, own.ravel().tolist(), other.ravel().tolist())
    return np.fromiter(sizes, np.float64).reshape(own.shape)


def first_best(values: Floats, sizes: Floats) -> NDArray[np.intp]:
    """For each player and each of its choices, the first option that is best up to rounding.

    `values` has an axis each for players, choices and options. `sizes` comes from `sizes_of`, and
    has the same axes. Its first one may have length 1.
    """
    chosen = np.empty(values.shape[:2], np.intp)
    choose_first_best(chosen, np.ascontiguousarray(values), np.ascontiguousarray(sizes))
    return chosen
