"""An agent's seat in one game of the last round."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from ....encounters.moves import play_of
from ....encounters.payoff_tables import table_of
from ....encounters.sequential import GameTree, SequentialGame
from ....kernels.play import Floats
from ....parameters.games import seats_of
from ....simulation.population.encounter_rounds import EncounterRound, Played
from ....simulation.space.seating import agents_in


@dataclass(frozen=True)
class Seat:
    """Column `number` in one `row` of a `block`, which holds the round's games of one size."""

    round: EncounterRound
    block: Played
    row: int
    number: int

    @property
    def game(self) -> Any:
        return self.round.referee.game

    @property
    def family_play(self) -> object:
        """The function that played the game. Only a family's own is known to follow its rules."""
        return play_of(self.game)

    @property
    def players(self) -> list[int]:
        """The place of the agent in each seat of this game."""
        return agents_in(self.block.seats[self.row]).tolist()

    @property
    def agent(self) -> int:
        return self.players[self.number]

    @property
    def levels(self) -> Floats:
        return self.block.levels[self.row]

    @property
    def payoffs(self) -> Floats:
        return self.block.payoffs[self.row]

    @property
    def host(self) -> int | None:
        """The place of the agent whose neighbourhood this group is, if it is one."""
        parameters = self.round.parameters
        if not seats_of(parameters) or parameters.structure == "well_mixed":
            return None
        # An agent plays as many games as its own group has members, and a block lists its groups
        # in the order of their hosts.
        size = self.block.seats.shape[1]
        hosts = np.flatnonzero(self.round.pairing.games_per_agent == size)
        return int(hosts[self.row])

    def move_in(self, number: int, n_moves: int) -> int:
        """The position, in its list of moves, of the move that was made in a seat of this game."""
        return round(float(self.levels[number]) * (n_moves - 1))

    def has_move_in(self, number: int) -> bool:
        """False for a follower whom the leader's move has left nothing to decide."""
        if number != 1 or self.family_play is not SequentialGame.play:
            return True
        tree = table_of(self.game, GameTree)
        return not ends_game(tree, self.move_in(0, tree.n_moves))


def seats_taken_by(agent: int, last_round: EncounterRound) -> list[Seat]:
    """The agent's seat in each game that paid it."""
    seats = []
    for block in last_round.games:
        for row, number in np.argwhere(block.seats == agent).tolist():
            seats.append(Seat(last_round, block, row, number))
    return seats


def ends_game(tree: GameTree, move: int) -> bool:
    """Whether all replies to this move of the leader's pay both players the same."""
    by_reply = tree.payoffs.reshape(tree.n_moves, tree.n_replies, 2)[move]
    return bool((by_reply == by_reply[0]).all())
