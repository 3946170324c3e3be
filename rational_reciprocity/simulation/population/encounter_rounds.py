"""The round and the referee of an Encounter."""

import math
from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple, NoReturn

import numpy as np

from ...encounters import Encounter
from ...encounters.moves import Role
from ...kernels.play import Floats, Indices
from ...kernels.seats import add_up, count_moves
from ...parameters import Parameters
from ...parameters.coverage import left_out
from ..space.seating import Seating
from .rounds import Round


class Played(NamedTuple):
    """Games of one size. Each array has a row for each game, and a column for each seat.

    `seats` holds each agent's place, or the negative `~place` if the game does not pay that agent.
    That happens to a copy under assortment, and to an agent that only fills up the last group.
    """

    seats: Indices
    payoffs: Floats
    levels: Floats
    n_unsettled: int  # the number of games whose best replies did not settle
    is_seen: bool = True  # whether the players saw each other's preferences


class EncounterReferee:
    """Holds the game and the generation's key. The game itself applies the rules."""

    # `Population.fitness` reads this in place of the last round's `table`, if a model subclass
    # reproduces before it has played any round.
    table = np.zeros(4)

    def __init__(self, parameters: Parameters, game: Encounter, key: int) -> None:
        self._name = parameters.game
        self.game = game
        self.equilibrium = parameters.equilibrium
        self.recognition = parameters.recognition
        self.assortment = parameters.assortment
        self.key = key

    # A user may call an agent's `personality` or `perceived_delta` in any game. They use these two.

    @property
    def lines(self) -> NoReturn:
        raise left_out(self._name, "personalities")

    def perceive(self, agent: int, opponent: int, shown: float) -> float:
        return shown


class EncounterRound(Round):
    """A round of any game but the paper's.

    `games` has an item for each size, smallest first. Pairs who did not see each other's
    preferences have an item of their own. `traits` and `referee` are those with which the games
    were played, whatever has changed since.
    """

    def __init__(
        self,
        seating: Seating,
        games: list[Played],
        strategies: Floats,
        parameters: Parameters,
        traits: dict[str, Floats],
        referee: EncounterReferee,
    ) -> None:
        self.pairing = seating
        self.games = games
        self.strategies = strategies
        self.parameters = parameters
        self.traits = traits
        self.referee = referee
        self.n_unsettled = sum(played.n_unsettled for played in games)

        self.payoffs = np.zeros(seating.n_agents)
        n_seats = []
        levels = []
        earnings = []
        for played in games:
            # This also adds what each seat earned to its agent's item in `self.payoffs`.
            count, level, earned = add_up(
                self.payoffs, played.seats.ravel(), played.payoffs.ravel(), played.levels.ravel()
            )
            n_seats.append(count)
            levels.append(level)
            earnings.append(earned)
        self._n_seats = sum(n_seats)
        self._total_level = sum(levels)
        self._total_payoff = sum(earnings)

        # Selection needs the rough scale of one game's payoffs, to tell a tie from a difference. It
        # takes that as four numbers, R, S, T and P. The extremes of the smallest games serve here.
        least_size = games[0].seats.shape[1] if games else 0
        smallest = [played.payoffs for played in games if played.seats.shape[1] == least_size]
        low = min([payoffs.min() for payoffs in smallest], default=0.0)
        high = max([payoffs.max() for payoffs in smallest], default=0.0)
        self.table = np.array([low, high, low, high])

    def means(self) -> tuple[float, float]:
        n_seats = self._n_seats or math.nan  # If nobody played, both means are NaN.
        net_payoff = self._total_payoff - self.costs  # `Round.with_costs` sets the total costs.
        return self._total_level / n_seats, net_payoff / n_seats

    def move_shares(self, roles: Sequence[Role]) -> list[Floats]:
        """For each role, the share of its paid players who made each move. NaN if it has none."""
        if len(roles) == 1 and roles[0].seat is None and roles[0].n_moves == 2:
            # The levels' sum says it all. This covers any group, and any range of actions.
            weights = np.array([self._n_seats - self._total_level, self._total_level])
            return [weights / (self._n_seats or math.nan)]

        n_moves = [1, 1]  # by seat; a seat whose role has no columns is counted as a whole
        for role in roles:
            if role.seat is None:
                n_moves = [role.n_moves, role.n_moves]
            else:
                n_moves[role.seat] = role.n_moves
        by_seat = np.zeros((2, max(n_moves)), np.int64)
        for played in self.games:
            count_moves(by_seat, played.seats.ravel(), played.levels.ravel(), *n_moves)

        shares = []
        for role in roles:
            counts = by_seat.sum(axis=0) if role.seat is None else by_seat[role.seat]
            shares.append(counts[: role.n_moves] / (counts.sum() or math.nan))
        return shares

    @cached_property
    def actions(self) -> Floats:
        """Three rows, by place: the number of games, the cooperation given, and that received.

        In each game, an agent gives its own level, and receives the mean level of the others.
        """
        n_agents = self.pairing.n_agents
        sums = np.zeros((3, n_agents))
        n_games, given, received = sums
        for played in self.games:
            levels = played.levels
            n_others = max(levels.shape[1] - 1, 1)
            mean_of_others = (levels.sum(axis=1, keepdims=True) - levels) / n_others
            is_paid = played.seats >= 0
            places = played.seats[is_paid]
            n_games += np.bincount(places, minlength=n_agents)
            given += np.bincount(places, levels[is_paid], n_agents)
            received += np.bincount(places, mean_of_others[is_paid], n_agents)
        return sums
