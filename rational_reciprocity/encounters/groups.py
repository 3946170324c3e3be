"""Games in which each member of a group cooperates or defects."""

from functools import partial

import numpy as np

from ..kernels.play import Floats, Indices
from ..kernels.seats import settle_groups
from ..parameters.games import MAX_GROUP_SIZE, USUAL_GROUP_SIZE
from ..parameters.parameter import Parameter
from .choices import MAX_ROUNDS, first_best, sizes_of
from .encounter import Encounter
from .outcomes import outcomes_of_table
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
        preferences = players.preferences
        reply = partial(table.best_replies, preferences)
        genotypes = players.genotypes.ravel()
        rows, replies = preferences.recall(table, "replies", genotypes, reply, n_utilities=2 * size)

        payoffs = np.empty(players.shape)
        levels = np.empty(players.shape)
        row_of_seat = rows.reshape(players.shape)
        players.n_unsettled += settle_groups(
            payoffs, levels, row_of_seat, replies, table.by_action, MAX_ROUNDS
        )
        return payoffs, levels

    def describe(self, seat: int, level: float) -> str:
        return "cooperates" if level else "defects"


class GroupPayoffs(PayoffTable):
    """What a member earns in a group of one size."""

    def __init__(self, game: GroupGame, size: int) -> None:
        calls = [(action, others, size) for action in (False, True) for others in range(size)]
        super().__init__(game, "payoff", calls)
        # Row 0 is a defector's and row 1 a cooperator's. The column is how many others cooperate.
        self.by_action = self.payoffs.reshape(2, size)
        # The rest is transposed: a row for each count of others, with its two options, D and C.
        own = self.by_action.T
        other = _mean_of_others(self.by_action).T
        self.sizes = sizes_of(own, other)
        self.outcomes = outcomes_of_table(
            own, other, range(size), (0, 1), chooses_row=False, role=0, group_size=size
        )

    def best_replies(self, preferences: Preferences, genotypes: Indices) -> np.ndarray:
        """Whether each genotype cooperates, for each number of cooperators among the others."""
        size = len(self.sizes)
        fixed_actions = preferences.fixed_actions(genotypes)
        always_cooperates = fixed_actions == 1
        replies = np.repeat(always_cooperates[:, None], size, axis=1)

        is_rational = np.isnan(fixed_actions)
        rational = genotypes[is_rational]
        utilities = preferences.values(rational, self.outcomes)
        # Option 0 is to defect and option 1 to cooperate, so a tie goes to defection.
        replies[is_rational] = first_best(utilities.reshape(-1, size, 2), self.sizes[None])
        return replies.view(np.uint8)


def _mean_of_others(by_action: Floats) -> Floats:
    """What the other members earn on average, for each cell of `GroupPayoffs.by_action`."""
    size = by_action.shape[1]
    if size == 1:  # An agent without neighbours has only itself to care for.
        return by_action
    defectors_payoffs, cooperators_payoffs = by_action
    other_cooperators = np.arange(size)
    other_defectors = size - 1 - other_cooperators
    own_action = np.array([[0], [1]])
    all_cooperators = other_cooperators + own_action

    # A defector sees all cooperators as its others, and a cooperator all but itself. An index is
    # out of range only where no member has that action, so that the payoff is multiplied by 0.
    to_defectors = other_defectors * defectors_payoffs.take(all_cooperators, mode="clip")
    to_cooperators = other_cooperators * cooperators_payoffs.take(all_cooperators - 1, mode="clip")
    return (to_defectors + to_cooperators) / (size - 1)
