"""Generates the built-in networks with NetworkX, and freezes a graph against edits."""

from typing import NoReturn

import networkx as nx

from ...parameters import Parameters


def generate(parameters: Parameters, seed: int) -> nx.Graph:
    """The graph that `parameters.structure` names. The same seed gives the same graph."""
    n = parameters.n_agents
    degree = parameters.degree
    match parameters.structure:
        case "moore_lattice":
            rings = nx.cycle_graph(parameters.height), nx.cycle_graph(parameters.width)
            return nx.strong_product(*rings)
        case "small_world":
            return nx.watts_strogatz_graph(n, degree, parameters.rewiring, seed=seed)
        case "scale_free":
            return nx.barabasi_albert_graph(n, degree // 2, seed=seed)
        case "random_regular" if 2 * degree > n:
            # The search for a dense regular graph can take hours, so generate its complement.
            return nx.complement(nx.random_regular_graph(n - 1 - degree, n, seed=seed))
        case "random_regular":
            return nx.random_regular_graph(degree, n, seed=seed)
    raise ValueError(
        f"structure = {parameters.structure!r} is declared, but has no generator. Add one to "
        "simulation/space/networks.py."
    )


def freeze(graph: nx.Graph) -> nx.Graph:
    """Like `nx.freeze`, but an edit gets an error that says what to do instead."""
    nx.freeze(graph)  # This replaces each method that edits the graph with the function `frozen`.
    for name, member in list(vars(graph).items()):
        if member is nx.classes.function.frozen:
            setattr(graph, name, _refuse_edit)
    return graph


def _refuse_edit(*arguments: object, **keywords: object) -> NoReturn:
    raise nx.NetworkXError(
        "Frozen graph can't be modified: the games keep to the links that the model was built "
        "with. Edit a copy, graph = model.graph.copy(), and build a new model with "
        "structure=graph. To change who meets whom during a run, override play and call "
        "super().play(pairs)."
    )
