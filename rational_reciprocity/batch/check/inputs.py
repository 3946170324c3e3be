"""Check single values of parameters.

A value that does not fit in a table's cell (a network, a class, a Game or an array) is wrapped in
an `Input`.
"""

import hashlib
import pickle
import re
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property, lru_cache
from pathlib import Path
from typing import Any

import networkx as nx
import numpy as np

from ...checks import match_name
from ...files import read_network
from ...files.loading import names_classes, read_game
from ...games import Game
from ...parameters import PARAMETERS, Mix
from ...parameters.sizes import check_graph
from ..own_code.scan_code import ScanCode
from ..read.errors import check_value

_NETWORK_OPTIONS = ("file", "format", "header", "columns", "case", "encoding", "sheet", "tie")
_HASH_DIGITS_IN_LABEL = 8
_MAX_NAME_IN_LABEL = 40


@dataclass(eq=False)
class Input:
    """A large value, with the texts that stand for it."""

    value: Any
    label: str  # stands for the value in tables
    identity: str  # stands for it in seeds
    origin: dict[str, object] | None = None  # a network's file, and the options that read it

    @cached_property
    def pickled(self) -> bytes:
        return pickle.dumps(self.value)

    def __reduce__(self) -> tuple[object, ...]:
        """A worker receives the bare value, which is pickled and unpickled once for many runs."""
        return _unpickle, (self.pickled,)


CheckedValue = float | str | Input | None


@lru_cache(maxsize=4)
def _unpickle(data: bytes) -> object:
    return pickle.loads(data)


def value_of(item: object) -> Any:
    return item.value if isinstance(item, Input) else item


def label_of(item: CheckedValue) -> float | str | None:
    return item.label if isinstance(item, Input) else item


def identity_of(item: CheckedValue) -> float | str | None:
    return item.identity if isinstance(item, Input) else item


class Inputs:
    """Checks the values of one scan, and keeps each large one once, under its label."""

    def __init__(self) -> None:
        self.code = ScanCode()
        self.by_label: dict[str, Input] = {}  # the networks, arrays and Games, but no classes
        # The results of earlier checks, by what the user wrote and the folder of its paths.
        self._networks: dict[str, Input] = {}
        self._agent_types: dict[tuple[object, Path], Input | str] = {}
        self._games: dict[tuple[object, Path], Input | str] = {}
        # A class that is written in two ways still gets only one Input.
        self._agent_types_by_identity: dict[str, Input] = {}
        self._games_by_class: dict[type, Input] = {}

    def check(self, name: str, given: object, folder: Path) -> CheckedValue:
        """The checked value, as an Input if it is large. Paths are relative to `folder`."""
        names_file = isinstance(given, Mapping | Path) or (isinstance(given, str) and "." in given)
        if name == "network" or (name == "structure" and names_file):
            return self._network(given, folder)
        if name == "agent_type":
            return self._agent_type(given, folder)
        if name == "game" and isinstance(given, str | type):
            return self._game(given, folder)
        value = check_value(self.code.parameters[name], given)
        if isinstance(value, nx.Graph):
            return self._network(value, folder)
        if isinstance(value, Game):
            # It needs no identity, because seeds are made from its payoffs.
            return self._keep(Input(value, label=repr(value), identity=""))
        if isinstance(value, np.ndarray):
            identity = _hash(value.astype("<f8"))
            label = f"inputs/deltas-{identity[:_HASH_DIGITS_IN_LABEL]}.txt"
            return self._keep(Input(value, label, identity))
        return value + 0.0 if isinstance(value, float) else value  # -0.0 becomes 0.0

    def _agent_type(self, given: Any, folder: Path) -> Input | str:
        """The name of a built-in class, or an Input with a class or a Mix."""
        if not (isinstance(given, str) and names_classes(given)):
            given = check_value(PARAMETERS["agent_type"], given)
            if isinstance(given, str):
                return given
        if (given, folder) not in self._agent_types:
            self._agent_types[given, folder] = self._load_agent_type(given, folder)
        return self._agent_types[given, folder]

    def _load_agent_type(self, given: Any, folder: Path) -> Input | str:
        label = self.code.add_agent_type(given, folder)
        agent_type = self.code.agent_types.get(label)
        if not agent_type:  # It is a built-in class.
            return label
        if isinstance(agent_type, Mix):
            identity = f"mix:{agent_type.names}{agent_type.shares}"
        else:
            identity = f"class:{agent_type.__name__}"
        item = Input(agent_type, label, identity)
        return self._agent_types_by_identity.setdefault(identity, item)

    def _game(self, given: str | type, folder: Path) -> Input | str:
        """The name of a built-in game, or an Input with a class."""
        if (given, folder) not in self._games:
            if isinstance(given, str) and names_classes(given):
                game: Any = read_game(str(given), folder)
            else:
                game = check_value(PARAMETERS["game"], given)
            label = self.code.add_game(game, given, folder)
            if isinstance(game, type):
                item = Input(game, label, identity=f"class:{game.__name__}")
                game = self._games_by_class.setdefault(game, item)
            self._games[given, folder] = game
        return self._games[given, folder]

    def _network(self, source: object, folder: Path) -> Input:
        """The Input for a graph, the path of a file, or a dict of a file and its options."""
        cache_key = str(id(source)) if isinstance(source, nx.Graph) else repr((folder, source))
        if cache_key not in self._networks:
            if isinstance(source, nx.Graph):
                graph = source
                origin = None
            else:
                graph, origin = _read_network_file(source, folder)
            item = self._keep(_network_input(graph))
            item.origin = item.origin or origin
            self._networks[cache_key] = item
        return self._networks[cache_key]

    def _keep(self, item: Input) -> Input:
        """Keep the item, or return the earlier one that has its label."""
        return self.by_label.setdefault(item.label, item)


def _read_network_file(source: Any, folder: Path) -> tuple[nx.Graph, dict[str, object]]:
    """The graph, and the `origin` of its Input."""
    given = source if isinstance(source, Mapping) else {"file": source}
    options = {
        match_name(name, _NETWORK_OPTIONS, "network option"): value for name, value in given.items()
    }
    file = options.pop("file", None)
    if not isinstance(file, str | Path):
        raise ValueError('A network needs a file. Write network = "friends.csv".')
    graph = read_network(folder / Path(file).expanduser(), **options)
    return graph, {"file": str(file), "options": options}


def _network_input(graph: nx.Graph) -> Input:
    """An Input with only what a run depends on: the order of the nodes, and their links."""
    check_graph(graph)
    index_of = {node: index for index, node in enumerate(graph)}
    links = ((index_of[one], index_of[other]) for one, other in graph.edges() if one != other)
    edges = sorted({(min(link), max(link)) for link in links})
    bare = nx.empty_graph(len(graph))
    bare.add_edges_from(edges)
    identity = _hash(np.array([(len(graph), len(edges)), *edges], dtype="<i8"))
    safe_name = re.sub(r"\W+", "_", str(graph.name), flags=re.ASCII).strip("_")
    name = safe_name[:_MAX_NAME_IN_LABEL] or "network"
    label = f"inputs/{name}-{identity[:_HASH_DIGITS_IN_LABEL]}.graphml"
    return Input(nx.freeze(bare), label, identity)


def _hash(array: np.ndarray) -> str:
    return hashlib.sha256(array.tobytes()).hexdigest()
