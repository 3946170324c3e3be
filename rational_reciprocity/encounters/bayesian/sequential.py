"""Bayesian play in turns."""

import numpy as np

from ...kernels.play import Floats, Indices
from ..choices import first_best
from ..payoff_tables import table_of
from ..players import Preferences, by_seat
from ..sequential import GameTree, SequentialGame
from .beliefs import Beliefs, Prospects, prospects_in_cells


class MovesInTurns:
    """Each member's move as the leader, and its replies as the follower, by backward induction.

    1. A follower has seen the leader's move, so it needs no beliefs. It takes its best reply.
    2. From all members' replies, each leader finds the chance of each outcome of each move.
    3. It takes the move with the highest expected utility.
    """

    def __init__(self, game: SequentialGame, preferences: Preferences, beliefs: Beliefs) -> None:
        tree = table_of(game, GameTree)
        genotypes = beliefs.genotypes.ravel()
        by_member = (*beliefs.genotypes.shape, -1)
        by_move = (len(genotypes), 1, tree.n_moves, tree.n_replies)

        # Below, an outcome is numbered as in the tree, and its chance is that after its move.
        outcomes = tree.outcomes_after_reply(preferences, genotypes, None).reshape(by_member)
        own_replies = _one_hot(outcomes, len(tree.payoffs))
        expected_replies = beliefs.of_opponent(own_replies)

        chances = expected_replies.reshape(by_move)
        rows, known = tree.recall_values_to_leader(preferences, genotypes, None)
        utilities = (chances * known[rows].reshape(by_move)).sum(axis=-1)
        sizes = (chances * tree.sizes.reshape(by_move[2:])).sum(axis=-1)
        self._moves = first_best(utilities, sizes).reshape(by_member)

        self._tree = tree
        self._beliefs = beliefs
        self._outcomes = outcomes.astype(np.int32)
        self._own_replies = own_replies
        self.expected_replies = expected_replies  # [population, member, outcome]
        self.is_settled = np.ones(len(outcomes), bool)

    def play(self, pairs: Indices, key: int) -> tuple[Floats, Floats]:
        leaders, followers = pairs.T
        moves = self._moves[0].take(leaders)
        outcomes = self._outcomes[0].take(followers * self._tree.n_moves + moves)
        return by_seat(self._tree.payoffs, outcomes), by_seat(self._tree.levels, outcomes)

    def prospects(self) -> Prospects:
        tree = self._tree
        own_moves = _one_hot(self._moves, tree.n_moves).repeat(tree.n_replies, axis=-1)
        as_leader = own_moves * self.expected_replies
        as_follower = self._beliefs.of_opponent(own_moves) * self._own_replies
        return prospects_in_cells(as_leader, as_follower, tree.payoffs, tree.levels)


def _one_hot(positions: np.ndarray, length: int) -> Floats:
    """Make the last axis this long, with 1 at the positions that it listed, and 0 elsewhere."""
    marks = np.zeros((*positions.shape[:-1], length))
    np.put_along_axis(marks, positions, 1, axis=-1)
    return marks
