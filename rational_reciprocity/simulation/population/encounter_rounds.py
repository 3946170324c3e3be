"""One generation's games of an Encounter, and the referee that it has."""

import math
from functools import cached_property
from typing import Any, NamedTuple, NoReturn

import numpy as np

from ...encounters import Encounter
from ...kernels.play import Floats, Indices
from ...kernels.seats import add_up
from ...parameters import Parameters
from ...parameters.coverage import left_out
from ..space.seating import Seating
from .rounds import Round


class Played(NamedTuple):
    """Games of one size. Each array has a row for each game, and a column for each seat."""

    seats: Indices
    payoffs: Floats
    levels: Floats
    n_unsettled: int


class EncounterReferee:
    """It holds the game, and refuses what an agent can ask only of a 2×2 game's referee."""

    table = np.zeros(4)

    def __init__(self, parameters: Parameters, game: Encounter, key: int) -> None:
        self._name, self.game, self.key = parameters.game, game, key

    @property
    def lines(self) -> NoReturn:
        raise left_out(self._name, "personalities")

    def perceive(self, agent: int, opponent: int, shown: float) -> float:
        return shown


class EncounterRound(Round):
    """`table` only shows how large the payoffs are: it spans those of the smallest games."""

    def __init__(
        self, seating: Seating, games: list[Played], strategies: Floats, parameters: Parameters
    ) -> None:
        self.pairing, self.games, self.strategies = seating, games, strategies
        self.parameters, self.payoffs = parameters, np.zeros(seating.n_agents)
        sums = [add_up(self.payoffs, *(array.ravel() for array in each[:3])) for each in games]
        self._sides, self._levels, self._earned = map(sum, zip((0, 0, 0), *sums, strict=True))
        self.n_unsettled = sum(each.n_unsettled for each in games)
        smallest = games[0].payoffs if games else np.zeros(1)
        self.table = np.array([smallest.min(), smallest.max()] * 2)

    def means(self) -> tuple[float, float]:
        sides = self._sides or math.nan
        return self._levels / sides, (self._earned - self.costs) / sides

    @cached_property
    def actions(self) -> Any:
        """Three rows: each agent's games, its levels, and the mean levels of the others."""
        sums = np.zeros((3, self.pairing.n_agents))
        for seats, _, levels, _ in self.games:
            others = (levels.sum(axis=1, keepdims=True) - levels) / max(levels.shape[1] - 1, 1)
            counts = seats >= 0
            for row, amounts in zip(sums, (None, levels[counts], others[counts]), strict=True):
                row += np.bincount(seats[counts], amounts, len(row))
        return sums

    def games_of(self, agent: int) -> NoReturn:
        raise left_out(self.parameters.game, "last_games")
