"""Who sits where in the games of an Encounter."""

from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from ...kernels.draws import COIN, PAIRING
from ...kernels.play import Indices
from ...kernels.seats import shuffle_rows
from ...parameters.games import MAX_GROUP_SIZE
from .pairings import Pairing


class Seating(Pairing):
    """Games in a seat order that is drawn by lot. Each of the `tables` holds those of one size.

    A table has a row of agents for each game. One for whom the game does not count is `~index`.
    """

    def __init__(self, n_agents: int, tables: list[Indices], key: int) -> None:
        self.n_agents, self.tables = n_agents, [each.copy() for each in tables if len(each)]
        drawn = 0
        for seats in self.tables:
            shuffle_rows(seats, key, COIN, drawn)
            drawn += seats.size

    @cached_property
    def games_per_agent(self) -> NDArray[np.intp]:
        paid = np.concatenate(
            [np.empty(0, np.int32), *(seats[seats >= 0] for seats in self.tables)]
        )
        return np.bincount(paid, minlength=self.n_agents).clip(min=1)

    @cached_property
    def most_games(self) -> int:
        return int(self.games_per_agent.max())

    def games_of(self, agent: int) -> list[list[int]]:
        """Each other player in the agent's games, with the game's row and the agent's seat."""
        return [
            [other, row, seat]
            for seats in self.tables
            for row, seat in np.argwhere(seats == agent).tolist()
            for other in agents_in(np.delete(seats[row], seat)).tolist()
        ]


def agents_in(seats: Indices) -> Indices:
    """The seated agents' indices, whether the game counts for them or not."""
    return np.maximum(seats, ~seats)


def in_pairs(pairing: Pairing) -> list[Indices]:
    seats = np.column_stack(pairing.pairs)
    seats[pairing.mutual_games :, 1] ^= -1
    return [seats]


def dealt_groups(n_agents: int, size: int, key: int) -> list[Indices]:
    """Random groups. A last, short one is filled with others, for whom it does not count."""
    order = np.arange(n_agents, dtype=np.int32)
    shuffle_rows(order[None], key, PAIRING, 0)
    return [np.append(order, ~order[: -n_agents % size]).reshape(-1, size)]


def neighbourhoods(links: Pairing) -> list[Indices]:
    """Each agent hosts one group, of itself and its neighbours."""
    (first, second), everyone = links.pairs, np.arange(links.n_agents, dtype=np.int32)
    hosts, guests = np.r_[everyone, first, second], np.r_[everyone, second, first]
    members, sizes = guests[np.argsort(hosts, kind="stable")], np.bincount(hosts)
    if sizes.max() > MAX_GROUP_SIZE:
        raise ValueError(
            f"An agent has {sizes.max() - 1:,} neighbours, but a group has at most "
            f"{MAX_GROUP_SIZE:,} members. Use a network with smaller hubs."
        )
    starts = sizes.cumsum() - sizes
    return [members[starts[sizes == size, None] + np.arange(size)] for size in np.unique(sizes)]
