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
    """The games of one round, each with its players in a random order of seats.

    `tables` has one array for each size of game, with a row for each game and a column for each
    seat. An entry is the agent's index. If the game does not pay that agent, the entry is
    `~index`, which is negative. The functions below make such tables.
    """

    def __init__(self, n_agents: int, tables: list[Indices], key: int) -> None:
        self.n_agents = n_agents
        self.tables = [seats.copy() for seats in tables if len(seats)]
        draws_used = 0
        for seats in self.tables:
            shuffle_rows(seats, key, COIN, draws_used)  # An Encounter has no other use for COIN.
            draws_used += seats.size

    @cached_property
    def games_per_agent(self) -> NDArray[np.intp]:
        paid_by_table = [seats[seats >= 0] for seats in self.tables]
        nobody = np.empty(0, np.int32)  # `concatenate` needs an array even if there are no games.
        paid_players = np.concatenate([nobody, *paid_by_table])
        return np.bincount(paid_players, minlength=self.n_agents).clip(min=1)

    @cached_property
    def most_games(self) -> int:
        return int(self.games_per_agent.max())

    def games_of(self, agent: int) -> list[list[int]]:
        """[other player, row of the game, agent's seat] for each other player in its games."""
        games = []
        for seats in self.tables:
            for row, seat in np.argwhere(seats == agent).tolist():
                others = agents_in(np.delete(seats[row], seat))
                for other in others.tolist():
                    games.append([other, row, seat])
        return games


def agents_in(seats: Indices) -> Indices:
    """The seated agents' indices: each `~index` of an unpaid agent is turned back to `index`."""
    return np.maximum(seats, ~seats)


def in_pairs(pairing: Pairing) -> list[Indices]:
    """The table for a pairing's games of two players."""
    seats = np.column_stack(pairing.pairs)
    unpaid = seats[pairing.mutual_games :, 1]
    np.invert(unpaid, out=unpaid)
    return [seats]


def dealt_groups(n_agents: int, size: int, key: int) -> list[Indices]:
    """The table for random groups. Members of the first group fill up the last one, unpaid."""
    order = np.arange(n_agents, dtype=np.int32)
    shuffle_rows(order[np.newaxis], key, PAIRING, 0)
    n_empty_seats = -n_agents % size
    unpaid = ~order[:n_empty_seats]
    return [np.append(order, unpaid).reshape(-1, size)]


def neighbourhoods(links: Pairing) -> list[Indices]:
    """The tables for groups on a network. Each agent hosts a group of itself and its neighbours."""
    first, second = links.pairs
    everyone = np.arange(links.n_agents, dtype=np.int32)
    # guests[i] is in the group of hosts[i]. Each link puts both of its ends in the other's group.
    hosts = np.concatenate([everyone, first, second])
    guests = np.concatenate([everyone, second, first])
    members = guests[np.argsort(hosts, kind="stable")]  # all groups, one after another
    sizes = np.bincount(hosts)
    if sizes.max() > MAX_GROUP_SIZE:
        raise ValueError(
            f"An agent has {sizes.max() - 1:,} neighbours, but a group has at most "
            f"{MAX_GROUP_SIZE:,} members. Use a network with smaller hubs."
        )
    starts = sizes.cumsum() - sizes
    tables = []
    for size in np.unique(sizes):
        group_starts = starts[sizes == size]
        tables.append(members[group_starts[:, np.newaxis] + np.arange(size)])
    return tables
