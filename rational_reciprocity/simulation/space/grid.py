"""Builds `model.grid`, which shows the population structure as a discrete space of Mesa's."""

from __future__ import annotations

import inspect
from typing import TYPE_CHECKING, Any, NoReturn

import networkx as nx
import numpy as np
from mesa.discrete_space import (
    Cell,
    DiscreteSpace,
    Network,
    OrthogonalMooreGrid,
    OrthogonalVonNeumannGrid,
)

from ...checks import Unavailable
from ...parameters.sizes import check_object_count
from ..mesa_internals import SelfCachingCell
from .networks import freeze
from .pairings import Pairing
from .structures import Structure

if TYPE_CHECKING:
    from ...model import ReciprocityModel

_GRIDS = {"lattice": OrthogonalVonNeumannGrid, "moore_lattice": OrthogonalMooreGrid}


def refuse_move(*_: object) -> NoReturn:
    raise ValueError(
        "Agents keep their places, and places their links. To move an agent, swap its traits with "
        "another's. To choose who meets whom, override play and call super().play(pairs)."
    )


class FixedCell(SelfCachingCell):
    """A cell whose agent and links cannot be changed, because the games would ignore the change."""

    remove_agent: Any = refuse_move
    disconnect: Any = refuse_move

    def add_agent(self, agent: Any) -> None:
        if not self.is_empty:
            refuse_move()
        super().add_agent(agent)

    def connect(self, other: Cell, key: Any = None) -> None:
        if not self.is_empty:
            refuse_move()
        super().connect(other, key)


def build_grid(model: ReciprocityModel, structure: Structure, layers: list[Any]) -> DiscreteSpace:
    """Make a space with an empty cell for each agent.

    A cell's coordinate is (row, column) on a lattice, and the agent's index on a graph. `layers`
    are Mesa's property layers, which only a lattice takes.
    """
    # A lattice or a graph is its own Pairing. A well-mixed population draws a new one each time.
    if not isinstance(structure, Pairing):
        raise Unavailable(
            "A well-mixed population has no grid and no cells. agent.neighbors holds this "
            "generation's partner; for a space, use structure='lattice' or a graph."
        )
    parameters = model.parameters
    options: dict[str, Any] = {"random": model.random, "cell_klass": FixedCell}
    check_object_count(parameters.n_agents, "Mesa's grid")
    if parameters.width and parameters.height:
        grid_class = _GRIDS[parameters.structure]
        grid: Any = grid_class((parameters.height, parameters.width), torus=True, **options)
        for layer in layers:
            grid.add_property_layer(layer)
        return grid

    graph = nx.empty_graph(parameters.n_agents)  # Mesa draws only nodes that are numbered from 0.
    graph.add_edges_from(np.transpose(structure.pairs).tolist())
    if "layout" in inspect.signature(Network).parameters:
        options["layout"] = None  # The default layout takes minutes, and draws random numbers.
    return Network(freeze(graph), **options)
