"""A round: the games of one generation, from which all measures of play follow."""

import copy
import math
from abc import ABC, abstractmethod
from functools import cached_property
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from ...kernels import counting
from ...kernels.play import Floats, Outcomes
from ...parameters import Parameters
from ...parameters.coverage import left_out
from ..space.pairings import Pairing

Counts = NDArray[np.int64]


class Round(ABC):
    """The games that one call of the model's `play` made. Once they are paid, it never changes."""

    pairing: Pairing  # who played whom
    strategies: Floats  # each player's δ, or its fixed action
    payoffs: Floats  # what each agent was paid
    parameters: Parameters  # those under which the games were played
    table: Floats  # R, S, T and P, or four numbers like them: the scale of one game's payoffs
    n_unsettled = 0  # the number of games whose best replies did not settle

    # These three are set only if the agents have fitness costs.
    costs = 0.0  # the total over all agents
    charged: Floats | None = None  # each agent's cost
    charged_for: dict[str, Floats] | None = None  # the traits from which they followed

    @abstractmethod
    def means(self) -> tuple[float, float]:
        """The mean level of cooperation, and the mean net payoff, of one player in one game."""

    @property
    @abstractmethod
    def actions(self) -> Any:
        """Three rows, by place: the number of games, the cooperation given, and that received."""

    def games_of(self, agent: int) -> list[tuple[int, bool, bool, float]]:
        """For each of an agent's games: the opponent, whether each cooperated, and its payoff."""
        raise left_out(self.parameters.game, "last_games")

    def with_costs(self, charged: Floats, traits: dict[str, Floats], payoffs: Floats) -> Self:
        """A copy in which each agent was `charged` for its `traits`, which left these `payoffs`."""
        net = copy.copy(self)
        net.charged = charged
        net.charged_for = traits
        net.payoffs = payoffs
        if self.parameters.payoff_mode == "mean":
            # A mean payoff is that of one game, so its cost counts once for each game.
            n_games, _, _ = self.actions
            charged = charged * n_games
        net.costs = float(charged.sum())
        return net


class TwoByTwoRound(Round):
    """A round of the paper's game.

    `outcomes` has CC, CD, DC or DD for each game. `table` holds their payoffs, R, S, T and P, and
    `counts` says how often a player got each.
    """

    def __init__(
        self,
        pairing: Pairing,
        outcomes: Outcomes,
        table: Floats,
        strategies: Floats,
        counts: tuple[int, ...],
        payoffs: Floats,
        parameters: Parameters,
    ) -> None:
        self.pairing = pairing
        self.outcomes = outcomes
        self.table = table
        self.strategies = strategies
        self.counts = counts
        self.payoffs = payoffs
        self.parameters = parameters

    def means(self) -> tuple[float, float]:
        cc, cd, dc, dd = self.counts
        R, S, T, P = self.table.tolist()
        n_seats = (cc + cd + dc + dd) or math.nan  # If nobody played, both means are NaN.
        earned = cc * R + cd * S + dc * T + dd * P
        return (cc + cd) / n_seats, (earned - self.costs) / n_seats

    @cached_property
    def actions(self) -> Counts:
        pairing = self.pairing
        first, second = pairing.pairs
        return counting.count_actions(
            first, second, self.outcomes, pairing.mutual_games, pairing.n_agents
        )

    def games_of(self, agent: int) -> list[tuple[int, bool, bool, float]]:
        games = []
        for opponent, game, seat in self.pairing.games_of(agent):
            # An outcome's two bits say whether the first player defected, and the second.
            defected = divmod(self.outcomes.item(game), 2)
            own, other = defected[seat], defected[1 - seat]
            payoff = self.table.item(2 * own + other)
            games.append((opponent, not own, not other, payoff))
        return games
