"""What the three engines of the paper's 2×2 game have in common."""

from abc import abstractmethod
from collections.abc import Callable
from contextlib import AbstractContextManager, nullcontext
from typing import Any

import numpy as np

from ...games import PERSONALITIES
from ...kernels import counting
from ...kernels.play import Outcomes
from ...kernels.players import KernelPlayers
from ...parameters import Parameters
from ..hooks.overrides import PREFERENCES
from ..population.referee import Referee
from ..population.roster import Roster
from ..population.rounds import TwoByTwoRound
from ..space.pairings import Pairing
from .engine import Engine, Personalities, Stages

# A newborn's fitness cost, or a function that asks the agent for it.
Cost = float | Callable[[], float]
# Pays a newborn for the outcomes of its games, less its cost.
Pay = Callable[[Outcomes, Cost], None]


class TwoByTwoEngine(Engine):
    """Each game ends in one of the outcomes CC, CD, DC and DD."""

    # An engine that remembers answers has a real lock, which keeps other threads from them.
    lock: AbstractContextManager[object] = nullcontext()

    def __init__(self, roster: Roster, name: str, stages: Stages) -> None:
        super().__init__(roster, name, stages)
        genome = self._population.genome
        has_papers_preferences = PREFERENCES.isdisjoint(roster.overrides)
        # `with_gaps` holds the traits that some class of a Mix lacks.
        all_have_the_strategy = genome.strategy not in genome.with_gaps
        # If both hold, personalities follow from the strategy alone, and no agent has to be asked.
        self._kernels_know_personalities = has_papers_preferences and all_have_the_strategy

    def referee(self, parameters: Parameters, key: int) -> Referee:
        return Referee(parameters, key, self._population)

    def play_round(self, pairing: Pairing, referee: Referee) -> TwoByTwoRound:
        outcomes = self.play(pairing, referee)
        table = referee.table  # the payoffs R, S, T and P
        # The round keeps this array, so it takes a snapshot, which later writes cannot change.
        strategies = self._population.snapshot(self._population.strategy)
        counts = pairing.count(outcomes)
        totals = pairing.score(outcomes, table)
        parameters = self._model.parameters
        return TwoByTwoRound(pairing, outcomes, table, strategies, counts, totals, parameters)

    @abstractmethod
    def play(self, pairing: Pairing, referee: Referee) -> Outcomes:
        """The outcome of each game."""

    # Asynchronous updating plays one newborn's games at a time, through the next two methods.

    @abstractmethod
    def players(self, referee: Referee) -> KernelPlayers:
        """What a kernel can know of the agents without asking them."""

    def play_newborn(
        self, players: KernelPlayers, place: int, games: Pairing, referee: Referee, pay: Pay
    ) -> KernelPlayers:
        """Play and pay the games of a newborn that the kernel could not play.

        Returns the `players` that the kernel is to go on with. An engine whose kernel can play
        every newborn need not write this.
        """
        raise NotImplementedError

    def census(self) -> tuple[Any, ...]:
        """The mean strategy, followed by the count of each of the four personalities."""
        census = self._population.census(self._model.referee.lines)
        if self._kernels_know_personalities:
            return census
        mean_strategy = census[0]
        codes = self.personalities()
        counts = [int(np.count_nonzero(codes == code)) for code in range(len(PERSONALITIES))]
        return mean_strategy, *counts

    def personalities(self) -> Personalities:
        """Those that follow from the strategy. Engines that ask the agents override this."""
        strategies = self._population.checked(self._population.strategy)  # validated, not copied
        return counting.personalities(strategies, self._model.referee.lines)

    def count_personalities(self) -> tuple[int, ...]:
        _, *counts = self.census()
        return tuple(counts)
