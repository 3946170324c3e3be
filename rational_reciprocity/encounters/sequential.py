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
from .outcomes import outcomes_of_table
from .payoff_tables import PayoffTable, levels_of_cells, table_of
from .players import Players, Preferences, by_seat, check_two_rational_players

MAX_OUTCOMES = 2_500


class SequentialGame(Encounter):
    """A game in turns. The follower takes its best reply to the leader, who foresees that.

    List the moves of each in `first` and `second`, the least cooperative first, up to 2,500 pairs
    of them. Write `payoffs(self, first, second)`, which returns the leader's and the follower's.
    """

    first: Sequence[Any]
    second: Sequence[Any]

    def play(self, players: Players, rng: np.random.Generator) -> tuple[Floats, Floats]:
        check_two_rational_players(self, players)
        tree = table_of(self, GameTree)
        preferences = players.preferences
        solve = partial(tree.solve, preferences)
        rows, known = preferences.recall(tree, "outcome", players.genotypes, solve)
        outcomes = known.take(rows)
        return by_seat(tree.payoffs, outcomes), by_seat(tree.levels, outcomes)

    def describe(self, seat: int, level: float) -> str:
        moves = _moves_of(self, "second" if seat else "first")
        move = moves[round(level * (len(moves) - 1))]
        return f"replies: {move}" if seat else f"leads: {move}"


class GameTree(PayoffTable):
    """The two payoffs and the two levels of each outcome, which is a pair of moves.

    The outcomes are numbered in order of the leader's move, and then of the follower's reply.
    """

    def __init__(self, game: SequentialGame) -> None:
        first = _moves_of(game, "first")
        second = _moves_of(game, "second")
        if len(first) * len(second) > MAX_OUTCOMES:
            raise ValueError(
                f"{type(game).__name__} has {len(first):,} × {len(second):,} pairs of moves, and "
                f"the limit is {MAX_OUTCOMES:,}. List fewer."
            )
        super().__init__(game, "payoffs", list(product(first, second)), (2,))
        self.n_moves = len(first)
        self.n_replies = len(second)

        self.levels = levels_of_cells(self.n_moves, self.n_replies)
        to_leader, to_follower = self.payoffs.T.reshape(2, self.n_moves, self.n_replies)
        self.sizes = sizes_of(to_leader, to_follower).ravel()
        self.for_leader = outcomes_of_table(
            to_leader, to_follower, first, second, chooses_row=True, role=0
        )
        self.for_follower = outcomes_of_table(
            to_follower, to_leader, first, second, chooses_row=False, role=1
        )

    def solve(self, preferences: Preferences, pairs: Indices) -> np.ndarray:
        """The outcome between each leader and follower, by backward induction.

        1. Find the follower's best reply to each move. That gives each move one foreseen outcome.
        2. Find the leader's utility for every outcome.
        3. The leader takes the move whose foreseen outcome is worth most to it.

        Steps 1 and 2 seldom depend on the opponent, so they are remembered by genotype.
        """
        leaders, followers = pairs.T
        foreseen = self.outcomes_after_reply(preferences, followers, leaders)
        rows, known = self.recall_values_to_leader(preferences, leaders, followers)
        utilities = known[rows[:, None], foreseen]

        # `first_best` takes an axis for a player's choices, and a leader has just one.
        sizes = self.sizes[foreseen]
        best_moves = first_best(utilities[:, None], sizes[:, None])[:, 0]
        return foreseen[np.arange(len(pairs)), best_moves]

    def recall_values_to_leader(
        self, preferences: Preferences, leaders: Indices, followers: Indices | None
    ) -> tuple[Indices, Floats]:
        """Each leader's utility for every outcome. Returns `rows, table`, as `recall` does."""
        work_out = partial(self._values_to_leader, preferences)
        return preferences.recall_against(
            self, "values", leaders, followers, work_out, len(self.payoffs)
        )

    def outcomes_after_reply(
        self, preferences: Preferences, followers: Indices, leaders: Indices | None
    ) -> np.ndarray:
        """[follower, move]: the outcome that each follower chooses after each leader's move."""
        work_out = partial(self._best_outcomes, preferences)
        rows, known = preferences.recall_against(
            self, "replies", followers, leaders, work_out, len(self.payoffs)
        )
        return known[rows]

    def _values_to_leader(
        self, preferences: Preferences, leaders: Indices, followers: Indices | None
    ) -> Floats:
        return preferences.values(leaders, self.for_leader, followers)

    def _best_outcomes(
        self, preferences: Preferences, followers: Indices, leaders: Indices | None
    ) -> np.ndarray:
        shape = (-1, self.n_moves, self.n_replies)
        utilities = preferences.values(followers, self.for_follower, leaders)
        replies = first_best(utilities.reshape(shape), self.sizes.reshape(shape))
        first_outcome_of_move = np.arange(self.n_moves) * self.n_replies
        return first_outcome_of_move + replies


def _moves_of(game: SequentialGame, name: str) -> Sequence[Any]:
    moves = getattr(game, name, None)
    if isinstance(moves, np.ndarray):
        moves = moves.tolist()
    if not isinstance(moves, tuple | list | range) or not moves:
        raise ValueError(
            f"{type(game).__name__}.{name} must list the moves, the least cooperative first, "
            f'as in ("keep", "give"). It is {show(moves)}.'
        )
    return moves
