"""Who meets whom: a fresh pairing, the lattice, or any graph."""

from abc import ABC, abstractmethod
from collections.abc import Hashable
from functools import cached_property
from typing import Any

import networkx as nx
import numpy as np

from . import networks
from .kernels import generation, lattice, network, play, well_mixed
from .kernels.generation import Counts
from .kernels.parallel import PART_SIZE, each_part, ranges
from .kernels.play import Floats, Indices, Outcomes
from .kernels.weights import on_one_scale
from .parameters import Parameters
from .sizes import check_object_count


class Structure(ABC):
    """Agents are numbered from 0. A `key` names one generation's random draws."""

    n_agents: int
    n_games: int
    mutual_games: int  # the games that count for both players; they are listed first
    games_per_agent: Any  # one number, or one for each agent

    @abstractmethod
    def pairs(self, key: int) -> tuple[Indices, Indices]:
        """The first and the second player of each game."""

    @abstractmethod
    def score(self, outcomes: Outcomes, key: int, payoffs: Floats) -> Floats:
        """Each agent's total, given the payoffs R, S, T and P."""

    @abstractmethod
    def choose_parents(self, payoffs: Floats, key: int, beta: float | None) -> Indices:
        """Each agent's parent. `beta` is None under linear fitness."""

    @abstractmethod
    def next_generation(self, *terms: Any) -> Counts:
        """Every stage at once. See `kernels.generation` for the terms."""

    def play(self, stances: Indices, key: int) -> Outcomes:
        """The outcome of each game, in the paper's setting."""
        outcomes = np.empty(self.n_games, np.uint8)
        play.play_by_stance(outcomes, *self.pairs(key), stances, key)
        return outcomes

    @property
    def graph(self) -> nx.Graph | None:
        return None

    def position(self, index: int) -> Hashable:
        """The agent's node in the graph."""
        return None


class WellMixed(Structure):
    """Everyone plays one random partner, and anyone can be anyone's parent."""

    def __init__(self, n_agents: int) -> None:
        self.n_agents, self.games_per_agent = n_agents, 1
        self.n_games, self.mutual_games = (n_agents + 1) // 2, n_agents // 2
        self._paired_for: int | None = None

    def pairs(self, key: int) -> tuple[Indices, Indices]:
        if key != self._paired_for:
            pool, second = np.empty(self.n_agents, np.int32), np.empty(self.n_games, np.int32)
            well_mixed.pair_up(pool, second, key)
            self._pairs = pool[: self.n_games], second
            self._paired_for = key
        return self._pairs

    def score(self, outcomes: Outcomes, key: int, payoffs: Floats) -> Floats:
        totals, self._levels = np.empty(self.n_agents), payoffs
        well_mixed.score(totals, *self.pairs(key), outcomes, payoffs)
        return totals

    def choose_parents(self, payoffs: Floats, key: int, beta: float | None) -> Indices:
        parents, members = np.empty(self.n_agents, np.int32), np.empty(4 * self.n_agents, np.int32)
        well_mixed.choose_parents(parents, members, payoffs, self._levels, key, beta)
        return parents

    def next_generation(self, *terms: Any) -> Counts:
        levels, self._levels = self._levels, terms[-1]
        return generation.when_well_mixed(levels, *terms)


class Lattice(Structure):
    """A periodic grid with four neighbours each, numbered row by row."""

    def __init__(self, width: int, height: int, threads: int) -> None:
        self.width, self.height, self.threads = width, height, threads
        self.n_agents = width * height
        self.n_games = self.mutual_games = 2 * self.n_agents
        self.games_per_agent = 4
        bands = ranges(height, max(PART_SIZE // width, 1))
        self._bands = [lattice.make_spans(range(*rows), width, height) for rows in bands]

    def pairs(self, key: int) -> tuple[Indices, Indices]:
        return self._pairs

    @cached_property
    def _pairs(self) -> tuple[Indices, Indices]:
        grid = np.arange(self.n_agents, dtype=np.int32).reshape(self.height, self.width)
        right, below = np.roll(grid, -1, axis=1), np.roll(grid, -1, axis=0)
        return np.concatenate([grid, grid], axis=None), np.concatenate([right, below], axis=None)

    def play(self, stances: Indices, key: int) -> Outcomes:
        outcomes = np.empty(self.n_games, np.uint8)
        each_part(lattice.play, self._bands, self.threads, outcomes, stances, key)
        return outcomes

    def score(self, outcomes: Outcomes, key: int, payoffs: Floats) -> Floats:
        totals = np.empty(self.n_agents)
        each_part(lattice.score, self._bands, self.threads, totals, outcomes, payoffs)
        return totals

    def choose_parents(self, payoffs: Floats, key: int, beta: float | None) -> Indices:
        parents = np.empty(self.n_agents, np.int32)
        weights, bands, threads = np.empty(self.n_agents, np.float32), self._bands, self.threads
        if all(each_part(on_one_scale, ranges(len(weights)), threads, weights, payoffs, beta)):
            each_part(lattice.choose_parents, bands, threads, parents, weights, key)
        else:
            each_part(lattice.choose_parents_steeply, bands, threads, parents, payoffs, key, beta)
        return parents

    def next_generation(self, *terms: Any) -> Counts:
        (spans,) = self._bands  # the shortcut is only for populations of one part
        return generation.on_lattice(spans, *terms)

    @cached_property
    def graph(self) -> nx.Graph:
        check_object_count(self.n_agents, "a NetworkX graph")
        return nx.freeze(nx.grid_2d_graph(self.height, self.width, periodic=True))

    def position(self, index: int) -> Hashable:
        return divmod(index, self.width)


class Network(Structure):
    """One game for each pair of linked nodes. Self-loops, repeats and weights are ignored."""

    def __init__(self, graph: nx.Graph) -> None:
        self._graph, self._nodes = graph, list(graph)
        self.n_agents = len(graph)
        number = {node: index for index, node in enumerate(self._nodes)}
        ends = np.fromiter((number[node] for edge in graph.edges() for node in edge), np.int32)
        edges = np.unique(np.sort(ends.reshape(-1, 2), axis=1), axis=0)
        edges = edges[edges[:, 0] != edges[:, 1]]
        self._pairs = edges[:, 0].copy(), edges[:, 1].copy()
        self.n_games = self.mutual_games = len(edges)
        self.games_per_agent = np.bincount(edges.ravel(), minlength=self.n_agents).clip(min=1)
        self._candidates = network.group_candidates(*self._pairs, self.n_agents)

    def pairs(self, key: int) -> tuple[Indices, Indices]:
        return self._pairs

    def score(self, outcomes: Outcomes, key: int, payoffs: Floats) -> Floats:
        totals = np.empty(self.n_agents)
        network.score(totals, *self._pairs, outcomes, payoffs)
        return totals

    def choose_parents(self, payoffs: Floats, key: int, beta: float | None) -> Indices:
        return network.choose_parents(*self._candidates, payoffs, key, beta)

    def next_generation(self, *terms: Any) -> Counts:
        return generation.on_network(*self._candidates, *self._pairs, *terms)

    @property
    def graph(self) -> nx.Graph:
        return self._graph

    def position(self, index: int) -> Hashable:
        return self._nodes[index]


def build_structure(parameters: Parameters, seed: int) -> Structure:
    if isinstance(parameters.structure, nx.Graph):
        return Network(parameters.structure)
    if parameters.structure == "well_mixed":
        return WellMixed(parameters.n_agents)
    if parameters.structure == "lattice":
        return Lattice(parameters.width or 0, parameters.height or 0, parameters.threads)
    return Network(nx.freeze(networks.generate(parameters, seed)))
