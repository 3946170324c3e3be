"""The seated players, as a game sees them."""

from collections.abc import Callable, Mapping
from functools import cached_property
from typing import Protocol

import numpy as np
from numpy.typing import ArrayLike

from ..checks import match_name
from ..kernels.play import Floats, Indices
from ..parameters.coverage import left_out

WorkOut = Callable[[Indices], np.ndarray]  # gives a row for each genotype, or each pair of them


class Preferences(Protocol):
    """What the agents want. Those that are sure to want the same share a numbered genotype."""

    are_altruists: bool  # whether all have the paper's utility
    has_bounded: bool  # whether a class of bounded agents is among them

    def deltas(self, genotypes: Indices) -> Floats: ...

    def utility(self, genotypes: Indices, own: Floats, other: Floats) -> Floats:
        """A row of values for each genotype. The payoffs have a row for each, or one for all."""

    def fixed_actions(self, genotypes: Indices) -> Floats:
        """1 or 0 for bounded agents, and NaN for those who choose."""

    def recall(
        self, owner: object, topic: str, keys: Indices, work_out: WorkOut, n_values: int = 1
    ) -> tuple[Indices, np.ndarray]:
        """The row of each genotype or pair in a table, and that table. Only new ones are asked.

        Each `owner`, such as one game's payoffs, has its own table for each `topic`, for as long
        as it exists. `n_values` is how many utilities it takes to work out one row.
        """


class Players:
    """Those who are seated at many games of one size, in an order that was drawn by lot.

    `players["delta"]` has a row for each game and a column for each seat, as has any other trait.
    It is NaN for an agent whose class lacks the trait. In a Mix, "class" is the class's position.
    """

    def __init__(
        self, agents: Indices, traits: Mapping[str, Floats], genotypes: Indices,
        preferences: Preferences,
    ) -> None:  # fmt: skip
        self._agents, self._traits, self._genotypes = agents, traits, genotypes
        self.shape = agents.shape  #: The numbers of games and of seats.
        # These two serve the three families.
        self.preferences, self.n_unsettled = preferences, 0
        # These two show whether the game has taken account of bounded agents.
        self.traits_read: set[str] = set()
        self.lacked_utility = False

    def __getitem__(self, trait: str) -> Floats:
        return self.population(trait).take(self._agents)

    def population(self, trait: str) -> Floats:
        """The trait of every agent, seated here or not, to read."""
        trait = match_name(trait, self._traits, "trait")
        self.traits_read.add(trait)
        values = self._traits[trait].view()
        values.flags.writeable = False
        return values

    def utility(self, own: ArrayLike, other: ArrayLike) -> Floats:
        """What each player makes of these payoffs, which are numbers or arrays of `shape`.

        It is NaN for a bounded agent, whose action is in `players["cooperates"]`.
        """
        mine, theirs = (np.broadcast_to(each, self.shape).reshape(-1, 1) for each in (own, other))
        values = self.preferences.utility(self.genotypes.ravel(), mine, theirs)
        if self.preferences.has_bounded and np.isnan(values).any():
            self.lacked_utility = True
        return values.reshape(self.shape)

    @cached_property
    def genotypes(self) -> Indices:
        return self._genotypes.take(self._agents)


def check_two_who_choose(game: object, players: Players) -> None:
    """Refuse players that do not suit a game for two, such as another Encounter might hand it."""
    if players.preferences.has_bounded:
        raise left_out(type(game), "bounded agents")
    if players.shape[1] != 2:
        raise ValueError(
            f"{type(game).__name__} is for two players, but was given groups of "
            f"{players.shape[1]}. Play it within an Encounter that has no group_size."
        )
