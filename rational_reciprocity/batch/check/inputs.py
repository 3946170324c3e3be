"""Parameter values that do not fit in a cell: networks, agent classes, games and arrays."""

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
from ..read.entries import check_value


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


Value = float | str | Input | None  # a checked value of a parameter


@lru_cache(maxsize=4)
def _unpickle(data: bytes) -> object:
    return pickle.loads(data)


def value_of(item: object) -> Any:
    return item.value if isinstance(item, Input) else item


def label_of(item: Value) -> float | str | None:
    return item.label if isinstance(item, Input) else item


def identity_of(item: Value) -> float | str | None:
    return item.identity if isinstance(item, Input) else item


class Inputs:
    """Checks the values of one scan, and keeps each large one once, under its label."""

    def __init__(self) -> None:
        self.code = ScanCode()
        self.by_label: dict[str, Input] = {}
        self._networks: dict[str, Input] = {}
        self._agent_types: dict[object, Input | str] = {}  # by what was given, and by identity
        self._games: dict[object, Input | str] = {}  # likewise

    def check(self, name: str, given: object, folder: Path) -> Value:
        """The clean value, or an Input. Paths are relative to `folder`."""
        names_file = isinstance(given, Mapping | Path) or (isinstance(given, str) and "." in given)
        if name == "network" or (name == "structure" and names_file):
            return self._network(given, folder)
        if name == "agent_type":
            return self.agent_type(given, folder)
        if name == "game" and isinstance(given, str | type):
            return self._game(given, folder)
        value = check_value(self.code.parameters[name], given)
        if isinstance(value, nx.Graph):
            return self._network(value, folder)
        if isinstance(value, Game):
            return self._keep(value, repr(value), "")
        if isinstance(value, np.ndarray):
            identity = _hash(value.astype("<f8"))
            return self._keep(value, f"inputs/deltas-{identity[:8]}.txt", identity)
        return value + 0.0 if isinstance(value, float) else value  # -0.0 becomes 0.0

    def agent_type(self, given: Any, folder: Path) -> Input | str:
        """The name of a built-in class, or an Input with a class or a Mix."""
        if not (isinstance(given, str) and names_classes(given)):
            given = check_value(PARAMETERS["agent_type"], given)
            if isinstance(given, str):
                return given
        if (given, folder) not in self._agent_types:
            kept: Input | str = (label := self.code.add_agent_type(given, folder))
            if found := self.code.agent_types.get(label):
                if isinstance(found, Mix):
                    identity = f"mix:{found.names}{found.shares}"
                else:
                    identity = f"class:{found.__name__}"
                kept = self._agent_types.setdefault(identity, Input(found, label, identity))
            self._agent_types[given, folder] = kept
        return self._agent_types[given, folder]

    def _game(self, given: str | type, folder: Path) -> Input | str:
        """The name of a built-in game, or an Input with a class."""
        if (given, folder) not in self._games:
            is_file = isinstance(given, str) and names_classes(given)
            game = (
                read_game(str(given), folder) if is_file else check_value(PARAMETERS["game"], given)
            )
            label = self.code.add_game(game, given, folder)
            if isinstance(game, type):
                game = self._games.setdefault(game, Input(game, label, f"class:{game.__name__}"))
            self._games[given, folder] = game
        return self._games[given, folder]

    def _network(self, source: object, folder: Path) -> Input:
        key = str(id(source)) if isinstance(source, nx.Graph) else repr((folder, source))
        if key not in self._networks:
            graph, origin = (
                (source, None) if isinstance(source, nx.Graph) else _read(source, folder)
            )
            kept = self._networks[key] = self._keep(*_bare_network(graph))
            kept.origin = kept.origin or origin
        return self._networks[key]

    def _keep(self, value: object, label: str, identity: str) -> Input:
        return self.by_label.setdefault(label, Input(value, label, identity))


def _read(source: Any, folder: Path) -> tuple[nx.Graph, dict[str, object]]:
    given = source if isinstance(source, Mapping) else {"file": source}
    names = ("file", "format", "header", "columns", "case", "encoding", "sheet", "tie")
    options = {match_name(key, names, "network option"): value for key, value in given.items()}
    file = options.pop("file", None)
    if not isinstance(file, str | Path):
        raise ValueError('A network needs a file. Write network = "friends.csv".')
    graph = read_network(folder / Path(file).expanduser(), **options)
    return graph, {"file": str(file), "options": options}


def _bare_network(graph: nx.Graph) -> tuple[nx.Graph, str, str]:
    """Only what a run depends on: the order of the nodes and which of them are linked."""
    check_graph(graph)
    number = {node: index for index, node in enumerate(graph)}
    ends = ((number[a], number[b]) for a, b in graph.edges() if a != b)
    edges = sorted({(min(pair), max(pair)) for pair in ends})
    bare = nx.empty_graph(len(graph))
    bare.add_edges_from(edges)
    identity = _hash(np.array([(len(graph), len(edges)), *edges], dtype="<i8"))
    name = re.sub(r"\W+", "_", str(graph.name), flags=re.ASCII).strip("_")[:40] or "network"
    return nx.freeze(bare), f"inputs/{name}-{identity[:8]}.graphml", identity


def _hash(array: np.ndarray) -> str:
    return hashlib.sha256(array.tobytes()).hexdigest()
