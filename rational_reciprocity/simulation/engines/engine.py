"""What every engine does."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from contextlib import AbstractContextManager, nullcontext

import numpy as np
from numpy.typing import NDArray

from ...kernels import counting
from ...kernels.play import Outcomes
from ...kernels.players import Players
from ..hooks.overrides import PREFERENCES
from ..population.referee import Referee
from ..population.roster import Roster
from ..population.state import Costs
from ..space.pairings import Pairing

Stages = tuple[Callable[..., None], ...]  # the model's own reproduce, mutate and play
Personalities = NDArray[np.uint8]  # positions in `list(Personality)`
Cost = float | Callable[[], float]
Pay = Callable[[Outcomes, Cost], None]  # takes a newborn's games and its cost


class Engine(ABC):
    """Finds out how the games end. All engines give the same history."""

    costs: Costs = None  # gives each agent's fitness_cost, if any has one
    lock: AbstractContextManager[object] = (
        nullcontext()
    )  # keeps other threads from changing what it remembers

    def __init__(self, roster: Roster, name: str, stages: Stages) -> None:
        self._roster, self._population, self._model = roster, roster.population, roster.model
        self._structure, self._name, self._stages = roster.structure, name, stages
        # Whether personalities follow from δ alone, so that the kernels can count them.
        genome = self._population.genome
        self.knows_personalities = (
            PREFERENCES.isdisjoint(roster.overrides) and genome.strategy not in genome.with_gaps
        )

    @property
    def name(self) -> str:
        """The engine in use: "compiled" or "agents"."""
        return self._name

    @abstractmethod
    def play(self, pairing: Pairing, referee: Referee) -> Outcomes:
        """The outcome of each game."""

    @abstractmethod
    def players(self, referee: Referee) -> Players:
        """What a kernel can know of the agents, for games that are played one at a time."""

    def replay(
        self, known: Players, place: int, games: Pairing, referee: Referee, pay: Pay
    ) -> Players:
        """Play the games of a newborn that the kernel does not know. Returns the new `known`."""
        raise NotImplementedError

    def personalities(self) -> Personalities:
        """Each agent's personality, as its position in `list(Personality)`."""
        strategies = self._population.checked(self._population.strategy)
        return counting.personalities(strategies, self._model.referee.lines)

    def can_replace(self, *stages: Callable[..., None]) -> bool:
        """Whether `reproduce_mutate_and_play` would do just what these methods of the model do."""
        return False

    def reproduce_mutate_and_play(self, key: int) -> None:
        raise NotImplementedError
