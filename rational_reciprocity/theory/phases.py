"""Long-run cooperation over the plane of games."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from ..checks import check_array
from ..games import Game
from .dynamics import MAX_GENERATIONS, replicator

if TYPE_CHECKING:
    import pandas as pd

MAX_GAMES = 250_000


def phase_diagram(
    T: ArrayLike,
    S: ArrayLike,
    R: float = 1.0,
    P: float = 0.0,
    generations: int = 10_000,
    n_bins: int | Sequence[int] = 100,
    **parameters: Any,
) -> pd.DataFrame:
    """Solve the replicator dynamics for every pair of a value in `T` and one in `S`, up to 250,000.

    Each row holds a game's payoffs and its mean cooperation over the second half of the
    generations. `parameters` go to `replicator`; try agent_type="bounded" or a traits_only class.
    """
    import pandas as pd

    temptations = check_array("T", T, -math.inf, math.inf).ravel()
    sucker_payoffs = check_array("S", S, -math.inf, math.inf).ravel()
    count = temptations.size * sucker_payoffs.size
    if not 0 < count <= MAX_GAMES:
        raise ValueError(f"T and S make {count:,} games. Give from 1 to {MAX_GAMES:,}.")
    if "game" in parameters:
        raise ValueError("A phase diagram makes its own games. Give R and P in place of game.")
    options = {"keep_every": MAX_GENERATIONS} | parameters  # The distributions are not needed.
    # Linear fitness refuses negative payoffs. Try the lowest first, so that the error comes early.
    replicator(Game(R, sucker_payoffs.min(), temptations.min(), P), 0, n_bins, **options)
    rows = []
    for sucker_payoff in sucker_payoffs:
        for temptation in temptations:
            game = Game(R, sucker_payoff, temptation, P)
            cooperation = replicator(game, generations, n_bins, **options).cooperation
            second_half = cooperation[len(cooperation) // 2 :]
            rows.append((game.R, sucker_payoff, temptation, game.P, np.mean(second_half)))
    return pd.DataFrame(rows, columns=["R", "S", "T", "P", "cooperation"])
