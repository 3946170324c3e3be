"""Who meets whom, and who can be whose parent: anyone, lattice neighbours, or those in a graph."""

import math
from abc import ABC, abstractmethod
from collections.abc import Hashable
from functools import cached_property
from typing import Any, NamedTuple

import networkx as nx
import numpy as np

from ...games.rounding import size_for_rounding
from ...kernels import generation, lattice, network, selection, trials, well_mixed
from ...kernels.crowd import make_crowd
from ...kernels.generation import Counts
from ...kernels.parallel import PART_SIZE, each_part, ranges
from ...kernels.places import Places, empty_listing, make_torus
from ...kernels.play import Floats, Indices, Outcomes
from ...kernels.selection import Candidates, Neighbourhoods, Selection
from ...kernels.weights import on_one_scale
from ...parameters import Parameters
from ...parameters.sizes import check_object_count
from . import networks
from .pairings import AssortedPairs, Pairing, RandomPairs, Recognition


class Fitness(NamedTuple):
    """All that selection goes by."""

    payoffs: Floats  # each agent's
    levels: Floats  # the four that a game of the last round could pay
    beta: float | None  # None under linear fitness
    rule: Selection | None  # None for the paper's update rule


class Structure(ABC):
    """Nothing in it changes between generations. Their random draws follow from a `key`."""

    def pair_up(self, key: int, assortment: float = 0.0) -> Pairing:
        """A structure whose games never change is its own pairing."""
        return self  # type: ignore[return-value]

    def choose_parents(self, fitness: Fitness, key: int) -> Indices:
        """Each agent's parent."""
        payoffs, levels, beta, rule = fitness
        if rule is None:
            return self._choose_in_proportion(payoffs, levels, beta, key)
        parents = np.empty(len(payoffs), np.int32)
        self._choose_by_rule(parents, payoffs, rule, key)
        return parents

    @abstractmethod
    def candidates(self) -> Candidates:
        """Who can be whose parent, for the kernels."""

    def _choose_by_rule(self, parents: Indices, payoffs: Floats, rule: Selection, key: int) -> None:
        selection.choose_parents(self.candidates(), parents, payoffs, rule, key)

    @abstractmethod
    def _choose_in_proportion(
        self, payoffs: Floats, levels: Floats, beta: float | None, key: int
    ) -> Indices:
        """The paper's rule, in a loop that is tuned to the structure."""

    @abstractmethod
    def next_generation(self, levels: Floats, terms: tuple[Any, ...]) -> Counts:
        """Every stage at once. `kernels.generation` explains the arguments."""

    @abstractmethod
    def for_trials(self, assortment: float) -> trials.TrialStructure:
        """This structure in the form that `kernels.trials` takes."""

    @property
    def graph(self) -> nx.Graph | None:
        """Who plays whom; agent i is its i-th node. None when well-mixed. It cannot be edited."""
        return None

    def check_graph(self) -> None:  # noqa: B027
        """Refuse an edit of `graph`. A frozen graph has refused it already."""

    def position(self, index: int) -> Hashable:
        """The agent's node in the graph."""
        return None


class WellMixed(Structure):
    """Everyone plays one random partner, and anyone can be anyone's parent."""

    def __init__(self, n_agents: int) -> None:
        self.n_agents = n_agents

    def pair_up(self, key: int, assortment: float = 0.0) -> Pairing:
        if assortment:
            return AssortedPairs(self.n_agents, key, assortment)
        return RandomPairs(self.n_agents, key)

    def candidates(self) -> Candidates:
        return make_crowd(self.n_agents)

    def _choose_in_proportion(
        self, payoffs: Floats, levels: Floats, beta: float | None, key: int
    ) -> Indices:
        parents, members = np.empty(self.n_agents, np.int32), np.empty(4 * self.n_agents, np.int32)
        well_mixed.choose_parents(parents, members, payoffs, levels, key, beta)
        return parents

    def next_generation(self, levels: Floats, terms: tuple[Any, ...]) -> Counts:
        return generation.when_well_mixed(levels, *terms)

    def for_trials(self, assortment: float) -> trials.TrialStructure:
        n = self.n_agents
        games, room = np.empty((3, n), np.int32), np.empty(4 * n, np.int32)
        return trials.InCrowd(make_crowd(n), games, empty_listing(n, n), assortment, room)


class Lattice(Structure, Pairing):
    """A periodic grid with four neighbours each, numbered row by row."""

    games_per_agent = most_games = 4

    def __init__(self, width: int, height: int, threads: int) -> None:
        self.width, self.height, self.threads = width, height, threads
        self.n_agents = width * height
        self.n_games = self.mutual_games = 2 * self.n_agents
        bands = ranges(height, max(PART_SIZE // width, 1))
        self._bands = [lattice.make_spans(range(*rows), width, height) for rows in bands]

    @cached_property
    def spans(self) -> Indices:
        return np.vstack(self._bands)

    @cached_property
    def pairs(self) -> tuple[Indices, Indices]:  # type: ignore[override]
        grid = np.arange(self.n_agents, dtype=np.int32).reshape(self.height, self.width)
        right, below = np.roll(grid, -1, axis=1), np.roll(grid, -1, axis=0)
        return np.concatenate([grid, grid], axis=None), np.concatenate([right, below], axis=None)

    def play(self, type_codes: Indices, key: int, recognition: Recognition = None) -> Outcomes:
        if recognition is not None:
            return super().play(type_codes, key, recognition)
        outcomes = np.empty(self.n_games, np.uint8)
        each_part(lattice.play, self._bands, self.threads, outcomes, type_codes, key)
        return outcomes

    def score(self, outcomes: Outcomes, payoffs: Floats) -> Floats:
        totals = np.empty(self.n_agents)
        each_part(lattice.score, self._bands, self.threads, totals, outcomes, payoffs)
        return totals

    @cached_property
    def places(self) -> Places:
        return make_torus(self.width, self.height)

    def candidates(self) -> Candidates:
        return Neighbourhoods(self.places)

    def _choose_by_rule(self, parents: Indices, payoffs: Floats, rule: Selection, key: int) -> None:
        selection.choose_on_lattice(self.spans, parents, payoffs, rule, key)

    def _choose_in_proportion(
        self, payoffs: Floats, levels: Floats, beta: float | None, key: int
    ) -> Indices:
        parents = np.empty(self.n_agents, np.int32)
        weights, bands, threads = np.empty(self.n_agents, np.float32), self._bands, self.threads
        if all(each_part(on_one_scale, ranges(len(weights)), threads, weights, payoffs, beta)):
            each_part(lattice.choose_parents, bands, threads, parents, weights, key)
        else:
            each_part(lattice.choose_parents_steeply, bands, threads, parents, payoffs, key, beta)
        return parents

    def next_generation(self, levels: Floats, terms: tuple[Any, ...]) -> Counts:
        (spans,) = self._bands  # A population that is done in one call has only one band.
        return generation.on_lattice(spans, *terms)

    def for_trials(self, assortment: float) -> trials.TrialStructure:
        games = np.array([*self.pairs, self.draws_under])
        return trials.OnLattice(self.candidates(), games, self.places, self.spans)

    @cached_property
    def graph(self) -> nx.Graph:
        check_object_count(self.n_agents, "a NetworkX graph")
        return networks.freeze(nx.grid_2d_graph(self.height, self.width, periodic=True))

    def position(self, index: int) -> Hashable:
        return divmod(index, self.width)


class Network(Structure, Pairing):
    """One game for each pair of linked nodes. Self-loops, repeats and weights are ignored."""

    def __init__(self, graph: nx.Graph) -> None:
        self._graph, self._nodes, edges = graph, list(graph), _edges_of(graph)
        self.n_agents = len(graph)
        self.pairs = edges[:, 0].copy(), edges[:, 1].copy()
        self.n_games = self.mutual_games = len(edges)
        self._blocks = network.group_candidates(*self.pairs, self.n_agents)
        self._is_lent = False  # whether `graph` has handed out a graph that can be edited
        self._checked_at: object = None

    def candidates(self) -> Candidates:
        return Neighbourhoods(self.listing)

    def _choose_in_proportion(
        self, payoffs: Floats, levels: Floats, beta: float | None, key: int
    ) -> Indices:
        return network.choose_parents(*self._blocks, payoffs, key, beta)

    def next_generation(self, levels: Floats, terms: tuple[Any, ...]) -> Counts:
        return generation.on_network(*self._blocks, *self.pairs, *terms)

    def for_trials(self, assortment: float) -> trials.TrialStructure:
        games = np.array([*self.pairs, self.draws_under])
        return trials.OnNetwork(self.candidates(), games, self.places, *self._blocks)

    @property
    def graph(self) -> nx.Graph:
        """The user's own graph, or a frozen copy of how it was, once that has been edited."""
        if not (self._is_lent or nx.is_frozen(self._graph) or self._was_edited()):
            self._is_lent = True
        return self._graph

    def check_graph(self) -> None:
        if self._is_lent and self._was_edited():
            raise ValueError(
                "model.graph was edited, but the games keep to the links that the model was built "
                "with, and model.graph now shows those again. Build a new model on the new graph, "
                "or choose who meets whom with play(pairs)."
            )

    def position(self, index: int) -> Hashable:
        return self._nodes[index]

    def _was_edited(self) -> bool:
        """If the user's graph no longer has the links that are played, this gives it up."""
        # NetworkX empties this cache at each edit, so the same token means the same graph.
        cache = getattr(self._graph, "__networkx_cache__", None)
        token = object() if cache is None else cache.setdefault(__package__, object())
        if token is self._checked_at:
            return False
        self._checked_at, edges = token, np.column_stack(self.pairs)
        if list(self._graph) == self._nodes and np.array_equal(_edges_of(self._graph), edges):
            return False
        played = nx.empty_graph(self._nodes)
        played.add_edges_from((self._nodes[a], self._nodes[b]) for a, b in edges.tolist())
        self._graph, self._is_lent = networks.freeze(played), False
        return True


def _edges_of(graph: nx.Graph) -> Indices:
    """Each linked pair once, as positions among the nodes."""
    number = {node: index for index, node in enumerate(graph)}
    ends = np.fromiter((number[node] for edge in graph.edges() for node in edge), np.int32)
    edges = np.unique(np.sort(ends.reshape(-1, 2), axis=1), axis=0)
    return edges[edges[:, 0] != edges[:, 1]]


def selection_of(parameters: Parameters, table: Floats, most_games: int) -> Selection:
    """The update rule, for payoffs that are sums of up to `most_games` entries of the table."""
    rule = selection.RULE_NUMBERS[parameters.update_rule]
    fitness = selection.FITNESS_NUMBERS[parameters.fitness]
    rounding = 32 * math.ulp(1.0) * max(most_games, 1)
    return Selection(rule, parameters.beta, fitness, rounding, size_for_rounding(*table.tolist()))


def build_structure(parameters: Parameters, seed: int) -> Structure:
    if isinstance(parameters.structure, nx.Graph):
        return Network(parameters.structure)
    if parameters.structure == "well_mixed":
        return WellMixed(parameters.n_agents)
    if parameters.structure == "lattice":
        return Lattice(parameters.width or 0, parameters.height or 0, parameters.threads)
    return Network(networks.freeze(networks.generate(parameters, seed)))
