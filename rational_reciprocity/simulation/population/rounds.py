"""The games of one generation."""

import copy
import math
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from ...kernels import counting
from ...kernels.play import Floats, Outcomes
from ...parameters import Parameters
from ..space.pairings import Pairing

Counts = NDArray[np.int64]


class Round:
    """The games that one call of `play` made. It never changes, and gives all measures of play.

    `table` holds the payoffs R, S, T and P, and `counts` how often a player got each.
    `strategies` are the players' δ, or their fixed actions. `payoffs` are what they were paid,
    under the `parameters` of the time.
    """

    n_unsettled = 0
    # Only in a round with costs: their total, each agent's, and the arrays that they followed from.
    costs = 0.0
    charged: Floats | None = None
    charged_for: dict[str, Floats] | None = None

    def __init__(
        self, pairing: Pairing, outcomes: Outcomes, table: Floats, strategies: Floats,
        counts: tuple[int, ...], payoffs: Floats, parameters: Parameters,
    ) -> None:  # fmt: skip
        self.pairing, self.outcomes, self.table = pairing, outcomes, table
        self.strategies, self.counts, self.payoffs = strategies, counts, payoffs
        self.parameters = parameters

    def with_costs(self, charged: Floats, traits: dict[str, Floats], payoffs: Floats) -> "Round":
        """A copy in which each agent was `charged` for its `traits`, which left these `payoffs`."""
        net = copy.copy(self)
        net.charged, net.charged_for, net.payoffs = charged, traits, payoffs
        # A mean payoff is that of one game, so its cost counts once for each game.
        is_mean = self.parameters.payoff_mode == "mean"
        net.costs = float((charged * self.actions[0] if is_mean else charged).sum())
        return net

    def means(self) -> tuple[float, float]:
        """The share of actions that were C, and the net payoff of one player in one game."""
        (cc, cd, dc, dd), (R, S, T, P) = self.counts, self.table.tolist()
        sides = cc + cd + dc + dd or math.nan
        return (cc + cd) / sides, (cc * R + cd * S + dc * T + dd * P - self.costs) / sides

    @cached_property
    def actions(self) -> Counts:
        """Three rows: each agent's games, its own cooperative actions, and its opponents'."""
        pairing = self.pairing
        return counting.count_actions(
            *pairing.pairs, self.outcomes, pairing.mutual_games, pairing.n_agents
        )

    def games_of(self, agent: int) -> list[tuple[int, bool, bool, float]]:
        """For each of its games: the opponent, whether it and they cooperated, and its payoff."""
        games = []
        for opponent, game, side in self.pairing.games_of(agent):
            defected = divmod(self.outcomes.item(game), 2)
            own, other = defected[side], defected[1 - side]
            games.append((opponent, not own, not other, self.table.item(2 * own + other)))
        return games
