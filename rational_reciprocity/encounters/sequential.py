"""Games in turns, solved by backward induction."""

from collections.abc import Sequence
from functools import partial
from itertools import product
from typing import Any

import numpy as np

from ..checks import show
from ..kernels.play import Floats, Indices
from .choices import first_best, sizes_of
from .encounter import Encounter
from .payoff_tables import PayoffTable, table_of
from .players import Players, Preferences, check_two_who_choose

MAX_OUTCOMES = 2_500


class SequentialGame(Encounter):
    """A game in turns. The follower takes its best reply to the leader, who foresees that.

    List the moves of each in `first` and `second`, the least cooperative first, up to 2,500 pairs
    of them. Write `payoffs(self, first, second)`, which returns the leader's and the follower's.
    """

    first: Sequence[Any]
    second: Sequence[Any]

    def play(self, players: Players, rng: np.random.Generator) -> tuple[Floats, Floats]:
        check_two_who_choose(self, players)
        outcomes = table_of(self, Outcomes)
        solve = partial(outcomes.solve, players.preferences)
        rows, known = players.preferences.recall(outcomes, "outcome", players.genotypes, solve)
        played = known.take(rows)
        return outcomes.payoffs.take(played, axis=0), outcomes.levels.take(played, axis=0)

    def describe(self, seat: int, level: float) -> str:
        moves = _moves_of(self, "second" if seat else "first")
        move = moves[round(level * (len(moves) - 1))]
        return f"{'replies' if seat else 'leads'}: {move}"


class Outcomes(PayoffTable):
    """Every pair of moves, numbered row by row with the leader's move as the row."""

    def __init__(self, game: SequentialGame) -> None:
        first = _moves_of(game, "first")
        second = _moves_of(game, "second")
        if len(first) * len(second) > MAX_OUTCOMES:
            raise ValueError(
                f"{type(game).__name__} has {len(first):,} × {len(second):,} pairs of moves, and "
                f"the limit is {MAX_OUTCOMES:,}. List fewer."
            )
        super().__init__(game, "payoffs", list(product(first, second)), (2,))
        self._shape = len(first), len(second)
        levels = (np.linspace(0, 1, count) for count in self._shape)
        self.levels = np.array(list(product(*levels)))
        self._to_leader, self._to_follower = self.payoffs.T
        self._sizes = sizes_of(self._to_leader, self._to_follower)

    def solve(self, preferences: Preferences, pairs: Indices) -> np.ndarray:
        """The outcome between each leader and follower."""
        leaders, followers = pairs.T
        count = len(self.payoffs)

        reply = partial(self._reply, preferences)
        rows, replies = preferences.recall(self, "replies", followers, reply, count)
        foreseen = replies[rows]  # for each pair, the outcome that each of the leader's moves has

        value = partial(preferences.utility, own=self._to_leader, other=self._to_follower)
        rows, values = preferences.recall(self, "values", leaders, value, count)
        worth = values[rows[:, None], foreseen]

        moves = first_best(worth[:, None], self._sizes[foreseen][:, None])
        return np.take_along_axis(foreseen, moves, axis=1)[:, 0]

    def _reply(self, preferences: Preferences, followers: Indices) -> np.ndarray:
        """The outcome that each follower would choose after each move of the leader."""
        n_moves, n_replies = self._shape
        values = preferences.utility(followers, self._to_follower, self._to_leader)
        replies = first_best(values.reshape(-1, *self._shape), self._sizes.reshape(1, *self._shape))
        return np.arange(n_moves) * n_replies + replies


def _moves_of(game: SequentialGame, name: str) -> Sequence[Any]:
    moves = getattr(game, name, None)
    moves = moves.tolist() if isinstance(moves, np.ndarray) else moves
    if not isinstance(moves, tuple | list | range) or not moves:
        raise ValueError(
            f"{type(game).__name__}.{name} must list the moves, the least cooperative first, "
            f'as in ("keep", "give"). It is {show(moves)}.'
        )
    return moves
