"""The population structures: well-mixed, a lattice, and any network.

A structure decides who plays whom, and who can be whose parent. The model has one, and its
methods call the kernels that are written for that structure.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Hashable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import networkx as nx
import numpy as np

from ...games.rounding import size_for_rounding
from ...kernels import generation, lattice, network, selection, trials, well_mixed
from ...kernels.crowd import make_crowd
from ...kernels.generation import GenerationCounts
from ...kernels.parallel import PART_SIZE, each_part, ranges
from ...kernels.places import Places, empty_listing, make_torus
from ...kernels.play import Floats, Indices, Outcomes
from ...kernels.selection import Candidates, Neighbourhoods, Selection
from ...kernels.weights import on_one_scale
from ...parameters import Parameters
from ...parameters.sizes import check_object_count
from . import networks
from .pairings import AssortedPairs, Pairing, RandomPairs, Recognition

# A generous bound on the relative rounding error that one game adds to an agent's total payoff.
_ROUNDING_PER_GAME = 32 * math.ulp(1.0)
_N_OUTCOMES = 4  # A game pays R, S, T or P.


@dataclass(slots=True)
class Fitness:
    """Everything that is needed to choose parents."""

    payoffs: Floats  # each agent's total
    game_payoffs: Floats  # R, S, T and P in the last round
    beta: float | None  # None under linear fitness
    rule: Selection | None  # None for the paper's update rule


class Structure(ABC):
    """A structure never changes. The methods that draw at random take the generation's `key`."""

    def pair_up(self, key: int, assortment: float = 0.0) -> Pairing:
        """This generation's games. Lattice and Network are Pairings, as their games never vary."""
        return self  # type: ignore[return-value]

    def choose_parents(self, fitness: Fitness, key: int) -> Indices:
        """The index of the parent for each place."""
        payoffs = fitness.payoffs
        if fitness.rule is None:
            return self._choose_in_proportion(payoffs, fitness.game_payoffs, fitness.beta, key)
        parents = np.empty(len(payoffs), np.int32)
        self._choose_by_rule(parents, payoffs, fitness.rule, key)
        return parents

    @abstractmethod
    def candidates(self) -> Candidates:
        """Who can be whose parent, for the kernels."""

    def _choose_by_rule(self, parents: Indices, payoffs: Floats, rule: Selection, key: int) -> None:
        """Fill in `parents` by any update rule."""
        selection.choose_parents(self.candidates(), parents, payoffs, rule, key)

    @abstractmethod
    def _choose_in_proportion(
        self, payoffs: Floats, game_payoffs: Floats, beta: float | None, key: int
    ) -> Indices:
        """Draw the parents in proportion to fitness, as in the paper, by a specialised kernel."""

    @abstractmethod
    def next_generation(self, game_payoffs: Floats, arguments: tuple[Any, ...]) -> GenerationCounts:
        """Reproduce, mutate and play in one call. `game_payoffs` are the last round's R, S, T, P.

        `arguments` are those that all the kernels in `kernels.generation` have in common.
        """

    @abstractmethod
    def for_trials(self, assortment: float) -> trials.TrialStructure:
        """This structure in the form that `kernels.trials` takes."""

    @property
    def graph(self) -> nx.Graph | None:
        """Who plays whom; agent i is its i-th node. None when well-mixed. It cannot be edited."""
        return None

    def check_graph(self) -> None:  # noqa: B027
        """Raise an error if `graph` was edited. There is nothing to check if it is frozen."""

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
        self, payoffs: Floats, game_payoffs: Floats, beta: float | None, key: int
    ) -> Indices:
        parents = np.empty(self.n_agents, np.int32)
        members = np.empty(_N_OUTCOMES * self.n_agents, np.int32)  # room to sort agents by payoff
        well_mixed.choose_parents(parents, members, payoffs, game_payoffs, key, beta)
        return parents

    def next_generation(self, game_payoffs: Floats, arguments: tuple[Any, ...]) -> GenerationCounts:
        return generation.when_well_mixed(game_payoffs, *arguments)

    def for_trials(self, assortment: float) -> trials.TrialStructure:
        n = self.n_agents
        games = np.empty((3, n), np.int32)  # rows: first players, second players, draw ids
        scratch = np.empty(_N_OUTCOMES * n, np.int32)
        return trials.InCrowd(make_crowd(n), games, empty_listing(n, n), assortment, scratch)


class Lattice(Structure, Pairing):
    """A periodic grid with four neighbours each, numbered row by row.

    The grid is cut into bands of whole rows, which threads work on side by side. Each band is a
    list of spans, which `kernels.lattice` explains.
    """

    games_per_agent = most_games = 4

    def __init__(self, width: int, height: int, threads: int) -> None:
        self.width = width
        self.height = height
        self.threads = threads
        self.n_agents = width * height
        self.n_games = self.mutual_games = 2 * self.n_agents
        rows_per_band = max(PART_SIZE // width, 1)
        bands = ranges(height, rows_per_band)
        self._bands = [lattice.make_spans(range(*rows), width, height) for rows in bands]

    @cached_property
    def spans(self) -> Indices:
        """The spans of all bands, for the kernels that run in one thread."""
        return np.vstack(self._bands)

    @cached_property
    def pairs(self) -> tuple[Indices, Indices]:  # type: ignore[override]
        """Each agent plays its right neighbour, and then each plays the neighbour below it."""
        grid = np.arange(self.n_agents, dtype=np.int32).reshape(self.height, self.width)
        right = np.roll(grid, -1, axis=1)
        below = np.roll(grid, -1, axis=0)
        first = np.concatenate([grid, grid], axis=None)
        second = np.concatenate([right, below], axis=None)
        return first, second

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
        self, payoffs: Floats, game_payoffs: Floats, beta: float | None, key: int
    ) -> Indices:
        parents = np.empty(self.n_agents, np.int32)
        weights = np.empty(self.n_agents, np.float32)
        bands = self._bands
        threads = self.threads
        # This fills in the weights, and tells for each part whether they fit in a float32.
        weights_fit = each_part(on_one_scale, ranges(len(weights)), threads, weights, payoffs, beta)
        if all(weights_fit):
            each_part(lattice.choose_parents, bands, threads, parents, weights, key)
        else:  # The weights are too unequal, so each neighbourhood is scaled on its own.
            each_part(lattice.choose_parents_steeply, bands, threads, parents, payoffs, key, beta)
        return parents

    def next_generation(self, game_payoffs: Floats, arguments: tuple[Any, ...]) -> GenerationCounts:
        (spans,) = self._bands  # The engine calls this only for a lattice of one band.
        return generation.on_lattice(spans, *arguments)

    def for_trials(self, assortment: float) -> trials.TrialStructure:
        games = np.array([*self.pairs, self.second_draw_ids])
        return trials.OnLattice(self.candidates(), games, self.places, self.spans)

    @cached_property
    def graph(self) -> nx.Graph:
        check_object_count(self.n_agents, "a NetworkX graph")
        return networks.freeze(nx.grid_2d_graph(self.height, self.width, periodic=True))

    def position(self, index: int) -> Hashable:
        return divmod(index, self.width)


class Network(Structure, Pairing):
    """One game for each pair of linked nodes. Self-loops, repeats and weights are ignored.

    The graph may be the user's own object, which we must not freeze. The links are copied from it
    once, and `check_graph` reports an edit that the games would ignore.
    """

    def __init__(self, graph: nx.Graph) -> None:
        self._graph = graph
        self._nodes = list(graph)
        edges = _edges_of(graph)
        self.n_agents = len(graph)
        self.pairs = edges[:, 0].copy(), edges[:, 1].copy()
        self.n_games = self.mutual_games = len(edges)
        # Each agent's candidate parents, as the two arrays that the network's kernels take.
        self._blocks = network.group_candidates(*self.pairs, self.n_agents)
        self._is_lent = False  # whether `graph` has handed out a graph that can be edited
        self._checked_version: object = None  # the version of the graph that was last compared

    def candidates(self) -> Candidates:
        return Neighbourhoods(self.listing)

    def _choose_in_proportion(
        self, payoffs: Floats, game_payoffs: Floats, beta: float | None, key: int
    ) -> Indices:
        return network.choose_parents(*self._blocks, payoffs, key, beta)

    def next_generation(self, game_payoffs: Floats, arguments: tuple[Any, ...]) -> GenerationCounts:
        return generation.on_network(*self._blocks, *self.pairs, *arguments)

    def for_trials(self, assortment: float) -> trials.TrialStructure:
        games = np.array([*self.pairs, self.second_draw_ids])
        return trials.OnNetwork(self.candidates(), games, self.places, *self._blocks)

    @property
    def graph(self) -> nx.Graph:
        """The user's own graph. Once that is edited, this is a frozen copy of the original."""
        if not self._is_lent and not nx.is_frozen(self._graph):
            was_replaced = self._replace_graph_if_edited()
            self._is_lent = not was_replaced
        return self._graph

    def check_graph(self) -> None:
        if self._is_lent and self._replace_graph_if_edited():
            raise ValueError(
                "model.graph was edited, but the games keep to the links that the model was built "
                "with, and model.graph now shows those again. Build a new model on the new graph, "
                "or choose who meets whom with play(pairs)."
            )

    def position(self, index: int) -> Hashable:
        return self._nodes[index]

    def _replace_graph_if_edited(self) -> bool:
        """If the user's graph was edited, keep a frozen copy of the original, and return True."""
        # NetworkX empties this cache at each edit, so an object put there marks one version.
        cache = getattr(self._graph, "__networkx_cache__", None)
        version = object() if cache is None else cache.setdefault(__package__, object())
        if version is self._checked_version:
            return False
        self._checked_version = version

        edges = np.column_stack(self.pairs)
        if list(self._graph) == self._nodes and np.array_equal(_edges_of(self._graph), edges):
            return False

        original = nx.empty_graph(self._nodes)
        original.add_edges_from((self._nodes[i], self._nodes[j]) for i, j in edges.tolist())
        self._graph = networks.freeze(original)
        self._is_lent = False
        return True


def _edges_of(graph: nx.Graph) -> Indices:
    """A sorted array with one row for each linked pair: the indices of its two nodes."""
    index_of = {node: index for index, node in enumerate(graph)}
    ends = np.fromiter((index_of[node] for edge in graph.edges() for node in edge), np.int32)
    lower_end_first = np.sort(ends.reshape(-1, 2), axis=1)
    edges = np.unique(lower_end_first, axis=0)
    is_self_loop = edges[:, 0] == edges[:, 1]
    return edges[~is_self_loop]


def selection_of(parameters: Parameters, table: Floats, most_games: int) -> Selection:
    """The update rule, in the form that the kernels take.

    An agent's payoff is a sum of up to `most_games` entries of the game's payoff `table`. These
    two bound its rounding error, which tells the kernels when two payoffs count as equal.
    """
    rule = selection.RULE_NUMBERS[parameters.update_rule]
    fitness = selection.FITNESS_NUMBERS[parameters.fitness]
    rounding = _ROUNDING_PER_GAME * max(most_games, 1)
    largest_payoff = size_for_rounding(*table.tolist())
    return Selection(rule, parameters.beta, fitness, rounding, largest_payoff)


def build_structure(parameters: Parameters, seed: int) -> Structure:
    if isinstance(parameters.structure, nx.Graph):
        return Network(parameters.structure)
    if parameters.structure == "well_mixed":
        return WellMixed(parameters.n_agents)
    if parameters.structure == "lattice":
        return Lattice(parameters.width or 0, parameters.height or 0, parameters.threads)
    return Network(networks.freeze(networks.generate(parameters, seed)))
