"""What the model asks of an engine: seat the agents, and play a round of games."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...kernels.play import Floats
from ...parameters import Parameters
from ...parameters.coverage import left_out
from ..hooks.answers import cost_of
from ..population.roster import Roster
from ..population.rounds import Round
from ..population.state import Costs
from ..space.pairings import ChosenPairs, Pairing

Stages = tuple[Callable[..., None], ...]  # the model's built-in reproduce, mutate and play
Personalities = NDArray[np.uint8]  # positions in `list(Personality)`


class Engine(ABC):
    """Works out how the games end. All engines of one game give the same history.

    An engine must write `referee` and `play_round`. The other methods have defaults.
    """

    def __init__(self, roster: Roster, name: str, stages: Stages) -> None:
        self._roster = roster
        self._population = roster.population
        self._model = roster.model
        self._structure = roster.structure
        self._name = name
        self._stages = stages  # An engine's `can_replace` compares the model's methods with these.

    @property
    def name(self) -> str:
        """What users are told: "agents" if every agent object is asked, and else "compiled"."""
        return self._name

    @abstractmethod
    def referee(self, parameters: Parameters, key: int) -> Any:
        """The referee of one generation, which holds the game under these parameters."""

    def seat(self, key: int, pairs: Iterable[Any] | None) -> Pairing:
        """Who plays whom: the `pairs` that a user has listed, or else those of the structure."""
        if pairs is None:
            return self._structure.pair_up(key, self._model.parameters.assortment)
        return ChosenPairs(pairs, self._model.parameters)

    @abstractmethod
    def play_round(self, pairing: Any, referee: Any) -> Round:
        """Play the games of a pairing from `seat`. The round's payoffs are those before costs."""

    @property
    def costs(self) -> Costs:
        """A function that gives each agent's fitness_cost, or None if no class has one."""
        return self._ask_costs if "fitness_cost" in self._roster.overrides else None

    def _ask_costs(self) -> Floats:
        """Each agent's fitness_cost, from its object. An engine may know a faster way."""
        return np.array([cost_of(agent) for agent in self._roster.players])

    def census(self) -> tuple[float, ...]:
        """The mean strategy, followed by the count of each personality that the game has."""
        return (self._population.mean_strategy(),)

    # Only the paper's game has personalities.

    def personalities(self) -> Personalities:
        """Each agent's personality, as its position in `list(Personality)`."""
        raise left_out(self._model.parameters.game, "personalities")

    def count_personalities(self) -> tuple[int, ...]:
        raise left_out(self._model.parameters.game, "personalities")

    # An engine may offer to run a whole generation in one call.

    def can_replace(self, *stages: Callable[..., None]) -> bool:
        """Whether `reproduce_mutate_and_play` would do just what these methods of the model do."""
        return False

    def reproduce_mutate_and_play(self, key: int) -> None:
        """Run the three stages at once. The model calls this only if `can_replace` allows it."""
        raise NotImplementedError
