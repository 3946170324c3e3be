"""The structure as Mesa's own discrete space."""

import inspect
from typing import Any, NoReturn

import networkx as nx
import numpy as np
from mesa.discrete_space import Cell, Network, OrthogonalMooreGrid, OrthogonalVonNeumannGrid

from ..checks import Unavailable
from ..parameters.sizes import check_object_count
from .pairings import Pairing
from .structures import Structure


def refuse_move(*_: Any) -> NoReturn:
    raise ValueError(
        "Agents keep their places, and places their links. To move an agent, swap its traits with "
        "another's. To choose who meets whom, override play and call super().play(pairs)."
    )


class FixedCell(Cell):
    """Once it has its agent, it refuses the changes that the games would not follow."""

    remove_agent = disconnect = refuse_move

    def add_agent(self, agent: Any) -> None:
        (super().add_agent if self.is_empty else refuse_move)(agent)

    def connect(self, other: Cell, key: Any = None) -> None:
        (super().connect if self.is_empty else refuse_move)(other, key)


def build_grid(model: Any, structure: Structure, layers: list[Any]) -> Any:
    """Empty cells at (row, column) on a lattice, and at the agents' indices on a graph."""
    if not isinstance(structure, Pairing):
        raise Unavailable(
            "A well-mixed population has no grid and no cells. agent.neighbors holds this "
            "generation's partner; for a space, use structure='lattice' or a graph."
        )
    settings, options = model.parameters, {"random": model.random, "cell_klass": FixedCell}
    check_object_count(settings.n_agents, "Mesa's grid")
    if settings.width:
        kind = OrthogonalVonNeumannGrid if settings.structure == "lattice" else OrthogonalMooreGrid
        grid = kind((settings.height, settings.width), torus=True, **options)
        for layer in layers:
            grid.add_property_layer(layer)
        return grid

    graph = nx.empty_graph(settings.n_agents)  # Mesa can draw only nodes numbered from 0
    graph.add_edges_from(np.transpose(structure.pairs).tolist())
    if "layout" in inspect.signature(Network).parameters:
        options["layout"] = None  # its default takes minutes, and draws random numbers
    return Network(nx.freeze(graph), **options)
