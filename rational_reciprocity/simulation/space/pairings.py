"""Who plays whom in one round, and the checks on the pairs and parents that a user lists."""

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
# It is None if every opponent is recognised.
Recognition = tuple[float, np.int32] | None


class Pairing:
    """A list of games between agents, who are numbered from 0."""

    n_agents: int
    n_games: int
    # How many games pay both players. They come first, and the rest pay only the first player.
    mutual_games: int
    pairs: tuple[Indices, Indices]  # the first and the second player of each game

    # A game's random draws are a hash of its two players' indices. When a pair plays twice, or an
    # agent plays its own copy, the second player is hashed as another number, so that the draws
    # differ. This array has the second player's number for each game, or is None if none differs.
    draw_ids: Indices | None = None

    @property
    def second_draw_ids(self) -> Indices:
        """For each game, the number that stands for the second player in the hash of its draws."""
        return self.pairs[1] if self.draw_ids is None else self.draw_ids

    def play(self, type_codes: Indices, key: int, recognition: Recognition = None) -> Outcomes:
        """The outcome of each game, when the agents' type codes alone decide how they play."""
        outcomes = np.empty(self.n_games, np.uint8)
        play.play_by_type(outcomes, *self.pairs, type_codes, key, recognition)
        return outcomes

    def score(self, outcomes: Outcomes, payoffs: Floats) -> Floats:
        """Each agent's total payoff, given the payoffs R, S, T and P."""
        totals = np.empty(self.n_agents)
        first, second = self.pairs
        network.score(totals, first, second[: self.mutual_games], outcomes, payoffs)
        return totals

    def count(self, outcomes: Outcomes) -> tuple[int, ...]:
        """How often a paid player had each outcome: CC, CD, DC and DD."""
        return counting.count_outcomes(outcomes, self.mutual_games)

    @cached_property
    def games_per_agent(self) -> int | NDArray[np.intp]:
        """How many games pay each agent. It is at least 1, so that payoffs can be divided by it."""
        first, second = self.pairs
        paid_players = np.concatenate([first, second[: self.mutual_games]])
        return np.bincount(paid_players, minlength=self.n_agents).clip(min=1)

    @cached_property
    def most_games(self) -> int:
        """The most games that any agent takes part in, whether it is paid for them or not."""
        return int(np.diff(self.listing.starts).max())

    def games_of(self, agent: int) -> list[list[int]]:
        """[opponent, number of the game, agent's seat] for each game that pays the agent."""
        starts, games = self.listing
        paying_games = []
        for game, first, second, _ in games[starts[agent] : starts[agent + 1]].tolist():
            if first == agent:
                paying_games.append([second, game, 0])
            elif game < self.mutual_games:
                paying_games.append([first, game, 1])
        return paying_games

    @cached_property
    def listing(self) -> Listing:
        """The games, grouped by the places of their players."""
        listing = empty_listing(self.n_agents, self.n_games)
        list_by_place(listing, *self.pairs, self.second_draw_ids)
        return listing

    @property
    def places(self) -> Places:
        """The table in which a kernel looks up one place's games. A lattice has a faster one."""
        return self.listing


class RandomPairs(Pairing):
    """Everyone has one random partner. The pairs are drawn from `key` when first needed."""

    games_per_agent = 1
    most_games = 2  # In an odd population, someone also plays the agent left over, and is not paid.

    def __init__(self, n_agents: int, key: int) -> None:
        self.n_agents = n_agents
        self._key = key
        self.n_games = (n_agents + 1) // 2
        self.mutual_games = n_agents // 2

    @cached_property
    def pairs(self) -> tuple[Indices, Indices]:  # type: ignore[override]
        pool = np.empty(self.n_agents, np.int32)
        second = np.empty(self.n_games, np.int32)
        well_mixed.pair_up(pool, second, self._key)
        return pool[: self.n_games], second

    def score(self, outcomes: Outcomes, payoffs: Floats) -> Floats:
        totals = np.empty(self.n_agents)
        well_mixed.score(totals, *self.pairs, outcomes, payoffs)
        return totals


class AssortedPairs(Pairing):
    """Random pairs, some of which are broken up: each of the two then plays a copy of itself."""

    games_per_agent = 1
    most_games = 2

    def __init__(self, n_agents: int, key: int, assortment: float) -> None:
        games = np.empty((3, n_agents), np.int32)  # rows: first players, second players, draw ids
        random_pairs = RandomPairs(n_agents, key).pairs
        counts = well_mixed.assort(games, *random_pairs, n_agents, key, assortment)
        self.n_agents = n_agents
        self.n_games, self.mutual_games = counts
        first, second, draw_ids = games[:, : self.n_games]
        self.pairs = (first, second)
        self.draw_ids = draw_ids


class FewGames(Pairing):
    """Some games of another pairing, for asynchronous updating to replay. `score` does not work."""

    def __init__(self, first: Indices, second: Indices, draw_ids: Indices) -> None:
        self.n_games = len(first)
        self.pairs = (first, second)
        self.draw_ids = draw_ids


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
        mutual_games_first = np.argsort(with_copy, kind="stable")
        first, second = pairs[mutual_games_first].T.copy()
        self.n_agents = n_agents
        self.n_games = len(pairs)
        self.pairs = (first, second)
        self.mutual_games = len(pairs) - int(with_copy.sum())

        # A pair's first game is hashed from the two indices. Every other game needs a draw id.
        lower, higher = np.minimum(first, second), np.maximum(first, second)
        pair_ids = lower.astype(np.int64) * n_agents + higher
        _, first_games = np.unique(pair_ids[: self.mutual_games], return_index=True)
        if len(first_games) < self.n_games:
            self.draw_ids = n_agents + np.arange(self.n_games, dtype=np.int32)
            self.draw_ids[first_games] = second[first_games]


def chosen_parents(listed: Iterable[Any], parameters: Parameters) -> Indices:
    """The parent that a user has listed for each place, as an index."""
    if parameters.updating != "synchronous":
        raise ValueError(
            f"reproduce was given parents for all places at once, but updating is "
            f"{parameters.updating!r}. Leave the parents out, or use updating='synchronous'."
        )
    try:
        if isinstance(listed, np.ndarray) and listed.dtype != object:
            parents = np.asarray(listed)
        else:
            parents = np.asarray([_index_of(parent) for parent in listed])
    except (TypeError, ValueError):
        parents = np.empty(0)  # The next check refuses this.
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
    """Check a user's pairs, and return them as an array with two indices in each row."""
    try:
        if not isinstance(listed, np.ndarray) or listed.dtype == object:
            listed = [[_index_of(player) for player in pair] for pair in listed]
        pairs = np.asarray(listed if len(listed) else np.empty((0, 2), int))
    except (TypeError, ValueError):
        pairs = np.empty(0)  # The next check refuses this.
    if pairs.shape[1:] != (2,) or pairs.dtype.kind not in "iu":
        raise ValueError(
            f"pairs must list two agents, or their indices, for each game, not {show(listed)}."
        )
    if len(pairs) > MAX_PAIRS:
        raise ValueError(f"{len(pairs):,} pairs are too many. The limit is {MAX_PAIRS:,}.")
    check_array("Each index in pairs", pairs, 0, n_agents - 1)
    return pairs.astype(np.int32)
