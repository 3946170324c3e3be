"""What the engines of the paper's 2×2 game have in common."""

from abc import abstractmethod
from collections.abc import Callable
from contextlib import AbstractContextManager, nullcontext

import numpy as np

from ...games import PERSONALITIES
from ...kernels import counting
from ...kernels.play import Outcomes
from ...kernels.players import Players
from ...parameters import Parameters
from ..hooks.overrides import PREFERENCES
from ..population.referee import Referee
from ..population.roster import Roster
from ..population.rounds import Round
from ..space.pairings import Pairing
from .engine import Engine, Personalities, Stages

Cost = float | Callable[[], float]
Pay = Callable[[Outcomes, Cost], None]  # takes a newborn's games and its cost


class TwoByTwoEngine(Engine):
    """Each game ends in one of CC, CD, DC and DD."""

    # This keeps other threads from changing what it remembers.
    lock: AbstractContextManager[object] = nullcontext()

    def __init__(self, roster: Roster, name: str, stages: Stages) -> None:
        super().__init__(roster, name, stages)
        # Whether personalities follow from δ alone, so that the kernels can count them.
        genome = self._population.genome
        self.knows_personalities = (
            PREFERENCES.isdisjoint(roster.overrides) and genome.strategy not in genome.with_gaps
        )

    def referee(self, parameters: Parameters, key: int) -> Referee:
        return Referee(parameters, key, self._population)

    def play_round(self, pairing: Pairing, referee: Referee) -> Round:
        outcomes, table = self.play(pairing, referee), referee.table
        strategies = self._population.snapshot(self._population.strategy)
        counts, totals = pairing.count(outcomes), pairing.score(outcomes, table)
        return Round(pairing, outcomes, table, strategies, counts, totals, self._model.parameters)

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

    def mean_strategy(self) -> float:
        return self._population.census(self._model.referee.lines)[0]

    def census(self) -> tuple[float, ...]:
        census = self._population.census(self._model.referee.lines)
        if self.knows_personalities:
            return census
        codes = self.personalities()
        return census[0], *(int(np.count_nonzero(codes == k)) for k in range(len(PERSONALITIES)))

    def personalities(self) -> Personalities:
        strategies = self._population.checked(self._population.strategy)
        return counting.personalities(strategies, self._model.referee.lines)
