"""The seam between the model and its game: seat the agents, and get back a round of games."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...parameters import Parameters
from ..population.referee import Referee
from ..population.roster import Roster
from ..population.rounds import Round
from ..population.state import Costs
from ..space.pairings import ChosenPairs, Pairing

Stages = tuple[Callable[..., None], ...]  # the model's own reproduce, mutate and play
Personalities = NDArray[np.uint8]  # positions in `list(Personality)`


class Engine(ABC):
    """Finds out how the games end. All engines of one game give the same history."""

    costs: Costs = None  # gives each agent's fitness_cost, if any has one

    def __init__(self, roster: Roster, name: str, stages: Stages) -> None:
        self._roster, self._population, self._model = roster, roster.population, roster.model
        self._structure, self._name, self._stages = roster.structure, name, stages

    @property
    def name(self) -> str:
        """The engine in use: "compiled" or "agents"."""
        return self._name

    @abstractmethod
    def referee(self, parameters: Parameters, key: int) -> Referee:
        """The game under these parameters, with the luck of one generation."""

    def seat(self, key: int, pairs: Iterable[Any] | None) -> Pairing:
        """Who meets whom: the `pairs` that a user has listed, or else those of the structure."""
        if pairs is None:
            return self._structure.pair_up(key, self._model.parameters.assortment)
        return ChosenPairs(pairs, self._model.parameters)

    @abstractmethod
    def play_round(self, pairing: Pairing, referee: Referee) -> Round:
        """The games of the seated agents, with each agent's total payoff before costs."""

    @abstractmethod
    def mean_strategy(self) -> float:
        """The mean of δ, or of the fixed actions."""

    @abstractmethod
    def census(self) -> tuple[Any, ...]:
        """The mean strategy, and then the count of each personality that the game has."""

    @abstractmethod
    def personalities(self) -> Personalities:
        """Each agent's personality, as its position in `list(Personality)`."""

    def count_personalities(self) -> tuple[int, ...]:
        return self.census()[1:]

    def can_replace(self, *stages: Callable[..., None]) -> bool:
        """Whether `reproduce_mutate_and_play` would do just what these methods of the model do."""
        return False

    def reproduce_mutate_and_play(self, key: int) -> None:
        raise NotImplementedError
