"""Who plays whom in one generation."""

from collections.abc import Iterable
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...checks import check_array, show
from ...kernels import counting, network, play, well_mixed
from ...kernels.places import Listing, Places, empty_listing, list_by_place
from ...kernels.play import Floats, Indices, Outcomes
from ...parameters import Parameters
from ...parameters.sizes import MAX_AGENTS

MAX_PAIRS = 2 * MAX_AGENTS

# The chance to recognise an opponent, and the type code that is assumed otherwise.
Recognition = tuple[float, np.int32] | None


class Pairing:
    """A list of games between agents, who are numbered from 0."""

    n_agents: int
    n_games: int
    mutual_games: int  # These come first. In the others only the first player is paid.
    pairs: tuple[Indices, Indices]  # the first and the second player of each game

    # A game's draws are a hash of its two players' numbers. So where two agents meet again, or one
    # meets its copy, the second player needs another number. This is None if no game needs one.
    aliases: Indices | None = None

    @property
    def draws_under(self) -> Indices:
        """The number under which each game's second player draws."""
        return self.pairs[1] if self.aliases is None else self.aliases

    def play(self, type_codes: Indices, key: int, recognition: Recognition = None) -> Outcomes:
        """The outcome of each game, in the paper's setting."""
        outcomes = np.empty(self.n_games, np.uint8)
        play.play_by_type(outcomes, *self.pairs, type_codes, key, recognition)
        return outcomes

    def score(self, outcomes: Outcomes, payoffs: Floats) -> Floats:
        """Each agent's total, given the payoffs R, S, T and P."""
        totals, (first, second) = np.empty(self.n_agents), self.pairs
        network.score(totals, first, second[: self.mutual_games], outcomes, payoffs)
        return totals

    def count(self, outcomes: Outcomes) -> tuple[int, ...]:
        return counting.count_outcomes(outcomes, self.mutual_games)

    @cached_property
    def games_per_agent(self) -> int | NDArray[np.intp]:
        """How many games pay each agent: one number, or an array. No game counts as 1."""
        players = np.concatenate([self.pairs[0], self.pairs[1][: self.mutual_games]])
        return np.bincount(players, minlength=self.n_agents).clip(min=1)

    @cached_property
    def most_games(self) -> int:
        """The most games that any agent takes part in, whether it is paid for them or not."""
        return int(np.diff(self.listing.starts).max())

    def games_of(self, agent: int) -> list[list[int]]:
        """For each game that pays the agent: its opponent, the game's number, and its side."""
        starts, games = self.listing
        return [
            [first + second - agent, game, int(first != agent)]
            for game, first, second, _ in games[starts[agent] : starts[agent + 1]].tolist()
            if first == agent or game < self.mutual_games
        ]

    @cached_property
    def listing(self) -> Listing:
        """The games, sorted by who takes part."""
        listing = empty_listing(self.n_agents, self.n_games)
        list_by_place(listing, *self.pairs, self.draws_under)
        return listing

    @property
    def places(self) -> Places:
        """The fastest way for a kernel to find one place's games."""
        return self.listing


class RandomPairs(Pairing):
    """Everyone has one random partner. The pairs follow from `key` when they are asked for."""

    games_per_agent, most_games = 1, 2

    def __init__(self, n_agents: int, key: int) -> None:
        self.n_agents, self._key = n_agents, key
        self.n_games, self.mutual_games = (n_agents + 1) // 2, n_agents // 2

    @cached_property
    def pairs(self) -> tuple[Indices, Indices]:  # type: ignore[override]
        pool, second = np.empty(self.n_agents, np.int32), np.empty(self.n_games, np.int32)
        well_mixed.pair_up(pool, second, self._key)
        return pool[: self.n_games], second

    def score(self, outcomes: Outcomes, payoffs: Floats) -> Floats:
        totals = np.empty(self.n_agents)
        well_mixed.score(totals, *self.pairs, outcomes, payoffs)
        return totals


class AssortedPairs(Pairing):
    """Random pairs, some of which are broken up: each of the two then plays a copy of itself."""

    games_per_agent, most_games = 1, 2

    def __init__(self, n_agents: int, key: int, assortment: float) -> None:
        games, unbroken = np.empty((3, n_agents), np.int32), RandomPairs(n_agents, key).pairs
        counts = well_mixed.assort(games, *unbroken, n_agents, key, assortment)
        self.n_agents, (self.n_games, self.mutual_games) = n_agents, counts
        first, second, self.aliases = (row[: self.n_games] for row in games)
        self.pairs = first, second


class FewGames(Pairing):
    """Some games of another pairing, to be played again. It scores nothing."""

    def __init__(self, first: Indices, second: Indices, aliases: Indices) -> None:
        self.n_games, self.pairs, self.aliases = len(first), (first, second), aliases


class ChosenPairs(Pairing):
    """One game for each pair that a user lists. An agent paired with itself plays a copy."""

    def __init__(self, listed: Iterable[Any], parameters: Parameters) -> None:
        if parameters.assortment:
            raise ValueError(
                f"assortment = {parameters.assortment:g} breaks up random pairs, but play was "
                "given its own. Set it to 0, and list (i, i) for an agent that meets its copy."
            )
        n_agents = parameters.n_agents
        pairs = _as_indices(listed, n_agents)
        with_copy = pairs[:, 0] == pairs[:, 1]
        first, second = pairs[np.argsort(with_copy, kind="stable")].T.copy()
        self.n_agents, self.n_games, self.pairs = n_agents, len(pairs), (first, second)
        self.mutual_games = len(pairs) - int(with_copy.sum())

        couples = np.minimum(first, second).astype(np.int64) * n_agents + np.maximum(first, second)
        meetings = np.unique(couples[: self.mutual_games], return_index=True)[1]
        if len(meetings) < self.n_games:
            self.aliases = n_agents + np.arange(self.n_games, dtype=np.int32)
            self.aliases[meetings] = second[meetings]


def chosen_parents(listed: Iterable[Any], parameters: Parameters) -> Indices:
    """The parent that a user has listed for each place, as an index."""
    if parameters.updating != "synchronous":
        raise ValueError(
            f"reproduce was given parents for all places at once, but updating is "
            f"{parameters.updating!r}. Leave the parents out, or use updating='synchronous'."
        )
    try:
        is_numbers = isinstance(listed, np.ndarray) and listed.dtype != object
        parents = np.asarray(listed if is_numbers else [_index_of(each) for each in listed])
    except (TypeError, ValueError):
        parents = np.empty(0)
    if parents.shape != (parameters.n_agents,) or parents.dtype.kind not in "iu":
        raise ValueError(
            f"parents must list an agent, or its index, for each of the {parameters.n_agents:,} "
            f"places, not {show(listed)}."
        )
    check_array("Each index in parents", parents, 0, parameters.n_agents - 1)
    return parents.astype(np.int32)


def _index_of(agent: Any) -> Any:
    return getattr(agent, "index", agent)


def _as_indices(listed: Any, n_agents: int) -> Indices:
    try:
        if not isinstance(listed, np.ndarray) or listed.dtype == object:
            listed = [[_index_of(player) for player in pair] for pair in listed]
        pairs = np.asarray(listed if len(listed) else np.empty((0, 2), int))
    except (TypeError, ValueError):
        pairs = np.empty(0)
    if pairs.shape[1:] != (2,) or pairs.dtype.kind not in "iu":
        raise ValueError(
            f"pairs must list two agents, or their indices, for each game, not {show(listed)}."
        )
    if len(pairs) > MAX_PAIRS:
        raise ValueError(f"{len(pairs):,} pairs are too many. The limit is {MAX_PAIRS:,}.")
    check_array("Each index in pairs", pairs, 0, n_agents - 1)
    return pairs.astype(np.int32)
