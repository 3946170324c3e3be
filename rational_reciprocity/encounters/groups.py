"""Games in which each member of a group cooperates or defects."""

from functools import cached_property, partial

import numpy as np

from ..kernels.play import Floats, Indices
from ..kernels.seats import settle_groups
from ..parameters.games import MAX_GROUP_SIZE, USUAL_GROUP_SIZE
from ..parameters.parameter import Parameter
from .choices import MAX_ROUNDS, first_best, tabulate
from .encounter import Encounter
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
        size, preferences = players.shape[1], players.preferences
        if size not in self._tables:
            calls = [(act, others, size) for act in (False, True) for others in range(size)]
            self._tables[size] = tabulate(self, "payoff", calls).reshape(2, size)
        table = self._tables[size]
        reply = partial(_best_replies, table, preferences)
        rows, replies = preferences.recall(size, players.genotypes.ravel(), reply)
        payoffs, levels = np.empty(players.shape), np.empty(players.shape)
        players.n_unsettled += settle_groups(
            payoffs, levels, rows.reshape(players.shape), replies, table, MAX_ROUNDS
        )
        return payoffs, levels

    def describe(self, seat: int, level: float) -> str:
        return "cooperates" if level else "defects"

    @cached_property
    def _tables(self) -> dict[int, Floats]:
        """For each size, the payoffs of a defector and of a cooperator, by `others`."""
        return {}


def _best_replies(table: Floats, preferences: Preferences, genotypes: Indices) -> np.ndarray:
    """Whether each genotype cooperates, for each number of cooperators among the others."""
    own, other = table.T, _mean_of_others(table).T
    fixed = preferences.fixed_actions(genotypes)
    replies, chooses = np.repeat(fixed[:, None] == 1, len(own), axis=1), np.isnan(fixed)
    values = preferences.utility(genotypes[chooses], own.ravel(), other.ravel())
    sizes = np.maximum(np.abs(own), np.abs(other)).max(axis=1)
    replies[chooses] = first_best(values.reshape(-1, *own.shape), sizes)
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
