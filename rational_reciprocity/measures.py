"""What can be measured in a generation."""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .checks import check_array
from .games import PERSONALITIES
from .kernels import counting
from .kernels.parallel import each_part, ranges
from .kernels.play import Floats
from .parameters import PARAMETERS
from .population import Population

Counts = NDArray[np.int64]


def _count_of(code: int) -> property:
    return property(
        lambda model: (model._census or model._take_census())[1 + code],
        doc=f"How many agents are of the personality {PERSONALITIES[code]}.",
    )


class MeasuredPopulation(Population):
    """Each measure is computed when first asked for, and kept until the population changes."""

    _outcome_counts: tuple[int, int, int, int] | None
    _action_counts: Counts | None

    unconditional_cooperators, conditional_cooperators = _count_of(0), _count_of(1)
    conditional_defectors, unconditional_defectors = _count_of(2), _count_of(3)

    @property
    def mean_delta(self) -> float:
        """The mean of δ. NaN for bounded agents."""
        return (self._census or self._take_census())[0]

    @property
    def cooperation(self) -> float:
        """The share of this generation's actions that were C. NaN if nobody played."""
        cc, cd, dc, dd = self._outcome_counts or self._count_outcomes()
        return (cc + cd) / (cc + cd + dc + dd or math.nan)

    @property
    def mean_payoff(self) -> float:
        """The mean payoff of one player in one game. NaN if nobody played."""
        cc, cd, dc, dd = self._outcome_counts or self._count_outcomes()
        game = self._game_played
        total = cc * game.R + cd * game.S + dc * game.T + dd * game.P
        return total / (cc + cd + dc + dd or math.nan)

    @property
    def personalities(self) -> NDArray[np.uint8]:
        """Each agent's personality, as its position in `list(Personality)`."""
        if self._overrides:
            codes = [PERSONALITIES.index(agent.personality) for agent in self._make_agents()]
            return np.array(codes, dtype=np.uint8)
        return counting.personalities(self._strategies, self._lines)

    @property
    def cooperation_rates(self) -> Floats:
        """The share of each agent's actions that were C. NaN for one that had no game."""
        games, given, _ = self._count_actions()
        return np.divide(given, games, out=np.full(len(games), np.nan), where=games > 0)

    def delta_distribution(self, n_bins: int | None = None) -> Floats:
        """The share of agents in each of equal bins from δ = 0 to 1. Zeros for bounded agents."""
        return self._sum_by_delta(None, n_bins) / self.parameters.n_agents

    def cooperation_by_delta(self, n_bins: int | None = None) -> tuple[Counts, Counts, Counts]:
        """For each bin of δ: games played, cooperative actions given, and those received."""
        games, given, received = (self._sum_by_delta(row, n_bins) for row in self._count_actions())
        return games, given, received

    def _record(self, outcomes: Any, counts: tuple[int, int, int, int] | None = None) -> None:
        """Keep a generation's outcomes, and forget the last one's counts."""
        self._outcomes, self._game_played = outcomes, self._game
        self._outcome_counts, self._action_counts = counts, None

    def _take_census(self) -> tuple[float, ...]:
        values, threads = self._strategies, self.parameters.threads
        parts = each_part(counting.census, ranges(len(values)), threads, values, self._lines)
        total, *counts = map(sum, zip(*parts, strict=True))
        if self._overrides:
            counts = np.bincount(self.personalities, minlength=len(PERSONALITIES)).tolist()
        return self._keep_census((total, *counts))

    def _keep_census(self, sums: tuple[float, ...]) -> tuple[float, ...]:
        if math.isnan(sums[0]):
            check_array("Each value in model.deltas", self._strategies)
        mean = math.nan if self._bounded else sums[0] / self.parameters.n_agents
        self._census = (mean, *sums[1:])
        return self._census

    def _count_outcomes(self) -> tuple[int, int, int, int]:
        counts = counting.count_outcomes(self._outcomes, self._structure.mutual_games)
        self._outcome_counts = counts
        return counts

    def _count_actions(self) -> Counts:
        if self._action_counts is None:
            structure = self._structure
            first, second = structure.pairs(self._key)
            self._action_counts = counting.count_actions(
                first, second, self._outcomes, structure.mutual_games, structure.n_agents
            )
        return self._action_counts

    def _sum_by_delta(self, amounts: Counts | None, n_bins: int | None) -> Counts:
        n_bins = self.parameters.n_bins if n_bins is None else PARAMETERS["n_bins"].check(n_bins)
        if self._bounded:
            return np.zeros(n_bins, np.int64)
        return counting.sum_by_bin(self._strategies, amounts, n_bins)
