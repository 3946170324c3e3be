"""The seated players, as a game sees them."""

from collections.abc import Callable, Hashable, Mapping
from functools import cached_property
from typing import Protocol

import numpy as np
from numpy.typing import ArrayLike

from ..checks import match_name
from ..kernels.play import Floats, Indices

WorkOut = Callable[[Indices], np.ndarray]  # gives a row for each genotype, or each pair of them


class Preferences(Protocol):
    """What the agents want. Those that are sure to want the same share a numbered genotype."""

    are_altruists: bool  # whether all have the paper's utility

    def deltas(self, genotypes: Indices) -> Floats: ...

    def utility(self, genotypes: Indices, own: Floats, other: Floats) -> Floats:
        """A row of values for each genotype. The payoffs have a row for each, or one for all."""

    def fixed_actions(self, genotypes: Indices) -> Floats:
        """1 or 0 for bounded agents, and NaN for those who choose."""

    def recall(
        self, topic: Hashable, keys: Indices, work_out: WorkOut
    ) -> tuple[Indices, np.ndarray]:
        """The row of each genotype or pair in a table, and that table. Only new ones are asked."""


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

    def __getitem__(self, trait: str) -> Floats:
        return self.population(trait).take(self._agents)

    def population(self, trait: str) -> Floats:
        """The trait of every agent, seated here or not, to read."""
        values = self._traits[match_name(trait, self._traits, "trait")].view()
        values.flags.writeable = False
        return values

    def utility(self, own: ArrayLike, other: ArrayLike) -> Floats:
        """What each player makes of these payoffs, which are numbers or arrays of `shape`."""
        mine, theirs = (np.broadcast_to(each, self.shape).reshape(-1, 1) for each in (own, other))
        return self.preferences.utility(self.genotypes.ravel(), mine, theirs).reshape(self.shape)

    @cached_property
    def genotypes(self) -> Indices:
        return self._genotypes.take(self._agents)
