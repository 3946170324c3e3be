"""Games in which each member of a group cooperates or defects."""

from functools import partial

import numpy as np

from ..kernels.play import Floats, Indices
from ..kernels.seats import settle_groups
from ..parameters.games import MAX_GROUP_SIZE, USUAL_GROUP_SIZE
from ..parameters.parameter import Parameter
from .choices import MAX_ROUNDS, first_best, sizes_of
from .encounter import Encounter
from .payoff_tables import PayoffTable, table_of
from .players import Players, Preferences


class GroupGame(Encounter):
    """A game in which each member of a group cooperates or defects.

    Write `payoff(self, cooperates, others, size)`, where `others` is how many of the other members
    cooperate. A member weighs its payoff against the mean of theirs. All start as cooperators,
    and take their best replies in seat order until nobody changes.
    """

    group_size = Parameter(USUAL_GROUP_SIZE, 2, MAX_GROUP_SIZE, "members of a well-mixed group")
    counts_unsettled = True

    def play(self, players: Players, rng: np.random.Generator) -> tuple[Floats, Floats]:
        size = players.shape[1]
        table = table_of(self, GroupPayoffs, size)
        reply = partial(table.best_replies, players.preferences)
        genotypes = players.genotypes.ravel()
        rows, replies = players.preferences.recall(table, "replies", genotypes, reply, 2 * size)
        payoffs = np.empty(players.shape)
        levels = np.empty(players.shape)
        players.n_unsettled += settle_groups(
            payoffs, levels, rows.reshape(players.shape), replies, table.by_action, MAX_ROUNDS
        )
        return payoffs, levels

    def describe(self, seat: int, level: float) -> str:
        return "cooperates" if level else "defects"


class GroupPayoffs(PayoffTable):
    """What a member earns in a group of one size."""

    def __init__(self, game: GroupGame, size: int) -> None:
        calls = [(action, others, size) for action in (False, True) for others in range(size)]
        super().__init__(game, "payoff", calls)
        # Its rows are for a defector and a cooperator, and its columns for each number of `others`.
        self.by_action = self.payoffs.reshape(2, size)
        # In these three, each row is one choice between defecting and cooperating.
        self._own = self.by_action.T.copy()
        self._other = _mean_of_others(self.by_action).T.copy()
        self._sizes = sizes_of(self._own, self._other)

    def best_replies(self, preferences: Preferences, genotypes: Indices) -> np.ndarray:
        """Whether each genotype cooperates, for each number of cooperators among the others."""
        fixed = preferences.fixed_actions(genotypes)
        replies = np.repeat(fixed[:, None] == 1, len(self._own), axis=1)
        chooses = np.isnan(fixed)
        values = preferences.utility(genotypes[chooses], self._own.ravel(), self._other.ravel())
        replies[chooses] = first_best(values.reshape(-1, *self._own.shape), self._sizes[None])
        return replies.view(np.uint8)


def _mean_of_others(table: Floats) -> Floats:
    """What the other members earn on average, in each case of the table."""
    size = table.shape[1]
    if size == 1:  # An agent without neighbours has only itself to care for.
        return table
    others = np.arange(size)
    total = others + np.array([[0], [1]])
    # An index is clipped only where nobody earns that payoff.
    defectors = (size - 1 - others) * table[0].take(total, mode="clip")
    cooperators = others * table[1].take(total - 1, mode="clip")
    return (defectors + cooperators) / (size - 1)
