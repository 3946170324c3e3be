"""The centres and borders of bins, in tables and in pictures."""

import numpy as np
from numpy.typing import ArrayLike, NDArray


def cell_centres(count: int, span: tuple[float, float] = (0, 1)) -> NDArray[np.float64]:
    """The centres of `count` equal bins of δ."""
    low, high = span
    return low + (high - low) * (np.arange(count) + 0.5) / count


def cell_edges(centres: ArrayLike) -> NDArray[np.float64]:
    """The borders of the bins that have these sorted centres, which may be unevenly spaced."""
    centres = np.asarray(centres, dtype=float)
    if len(centres) == 1:
        return centres + np.array([-0.5, 0.5])
    middles = (centres[1:] + centres[:-1]) / 2
    # The first and the last bin reach as far outwards as they reach inwards.
    first_edge = 2 * centres[0] - middles[0]
    last_edge = 2 * centres[-1] - middles[-1]
    return np.concatenate([[first_edge], middles, [last_edge]])
