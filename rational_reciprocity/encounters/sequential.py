"""Games in turns, solved by backward induction."""

from collections.abc import Sequence
from functools import partial
from itertools import product
from typing import Any

import numpy as np

from ..checks import show
from ..kernels.play import Floats, Indices
from .choices import first_best, tabulate
from .encounter import Encounter
from .players import Players, Preferences

MAX_OUTCOMES = 2_500


class SequentialGame(Encounter):
    """A game in turns. The follower takes its best reply to the leader, who foresees that.

    List the moves of each in `first` and `second`, the least cooperative first, up to 2,500 pairs
    of them. Write `payoffs(self, first, second)`, which returns the leader's and the follower's.
    """

    first: Sequence[Any]
    second: Sequence[Any]

    def __init__(self, **values: Any) -> None:
        super().__init__(**values)
        self._moves = self._listed("first"), self._listed("second")
        self._shape = rows, columns = len(self._moves[0]), len(self._moves[1])
        if rows * columns > MAX_OUTCOMES:
            raise ValueError(
                f"{type(self).__name__} has {rows:,} × {columns:,} pairs of moves, and the limit "
                f"is {MAX_OUTCOMES:,}. List fewer."
            )
        # An outcome is a pair of moves, numbered with the leader's move as the row.
        self._payoffs = tabulate(self, "payoffs", list(product(*self._moves)), (2,))
        self._levels = np.array(list(product(np.linspace(0, 1, rows), np.linspace(0, 1, columns))))
        self._sizes = np.abs(self._payoffs).max(axis=1)

    def play(self, players: Players, rng: np.random.Generator) -> tuple[Floats, Floats]:
        solve = partial(self._solve, players.preferences)
        rows, known = players.preferences.recall("outcome", players.genotypes, solve)
        outcomes = known.take(rows)
        return self._payoffs.take(outcomes, axis=0), self._levels.take(outcomes, axis=0)

    def describe(self, seat: int, level: float) -> str:
        move = self._moves[seat][round(level * (self._shape[seat] - 1))]
        return f"{'replies' if seat else 'leads'}: {move}"

    def _solve(self, preferences: Preferences, pairs: Indices) -> np.ndarray:
        """The outcome between each leader and follower."""
        leaders, followers = pairs.T
        rows, replies = preferences.recall("replies", followers, partial(self._reply, preferences))
        foreseen = replies[rows]
        value = partial(preferences.utility, own=self._payoffs[:, 0], other=self._payoffs[:, 1])
        rows, values = preferences.recall("values", leaders, value)
        sizes = self._sizes[foreseen].max(axis=1, keepdims=True)
        moves = first_best(values[rows[:, None], foreseen][:, None], sizes)
        return np.take_along_axis(foreseen, moves, axis=1)[:, 0]

    def _reply(self, preferences: Preferences, followers: Indices) -> np.ndarray:
        """The outcome that each follower would choose after each move of the leader."""
        values = preferences.utility(followers, self._payoffs[:, 1], self._payoffs[:, 0])
        sizes = self._sizes.reshape(self._shape).max(axis=1)
        replies = first_best(values.reshape(-1, *self._shape), sizes)
        return np.arange(self._shape[0]) * self._shape[1] + replies

    def _listed(self, name: str) -> Sequence[Any]:
        moves = getattr(self, name, None)
        moves = moves.tolist() if isinstance(moves, np.ndarray) else moves
        if not isinstance(moves, tuple | list | range) or not moves:
            raise ValueError(
                f"{type(self).__name__}.{name} must list the moves, the least cooperative first, "
                f'as in ("keep", "give"). It is {show(moves)}.'
            )
        return moves
