"""What every engine does."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from contextlib import nullcontext
from typing import Any

from ...kernels import counting
from ...kernels.play import Outcomes
from ..overrides import PREFERENCES
from ..pairings import Pairing
from ..population import Costs
from ..referee import Referee
from ..roster import Roster

Cost = float | Callable[[], float]
Pay = Callable[[Outcomes, Cost], None]  # takes a newborn's games and its cost


class Engine(ABC):
    costs: Costs = None  # gives each agent's fitness_cost, if any has one
    lock: Any = nullcontext()  # keeps other threads from changing what it remembers

    def __init__(self, roster: Roster, name: str, stages: tuple[Any, ...]) -> None:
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
    def contestants(self, referee: Referee) -> Any:
        """What it knows of the agents, as one of `kernels.contestants`."""

    def replay(self, known: Any, place: int, games: Pairing, referee: Referee, pay: Pay) -> Any:
        """Play and pay for a newborn that the kernels do not know. Returns what is known now."""
        raise NotImplementedError

    def personalities(self) -> Any:
        """Each agent's personality, as its position in `list(Personality)`."""
        strategies = self._population.checked(self._population.strategy)
        return counting.personalities(strategies, self._model.referee.lines)

    def can_replace(self, reproduce: Any, mutate: Any, play: Any) -> bool:
        """Whether `reproduce_mutate_and_play` would do just what these three do."""
        return False

    def reproduce_mutate_and_play(self, key: int) -> None:
        raise NotImplementedError
