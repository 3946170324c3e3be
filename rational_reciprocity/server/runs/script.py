"""Write a recipe as a Python script, which a visitor downloads to repeat the run."""

import json
import math
import sys
import textwrap
from collections import defaultdict
from pathlib import Path

import networkx as nx
import numpy as np

from ...files.changes import Change
from ...parameters import Mix, classes_of
from ...parameters.columns import MEANS
from ...parameters.sizes import is_graph
from ..history import DataRow
from .recipe import Recipe

_PACKAGE = "rational_reciprocity"
_WIDTH = 88


def write_script(recipe: Recipe, last: DataRow) -> str:
    """A script that runs up to the row `last`, and fails if it gets other numbers there."""
    start = recipe.start
    keywords = start.given
    changes = recipe.opening + recipe.changes
    agent_type = keywords.get("agent_type")
    structure = keywords.get("structure")

    libraries = []
    if is_graph(structure):
        libraries.append("import networkx as nx")
    if any(change.agents for change in changes):
        libraries.append("import numpy as np")
    classes = [start.model_class, *classes_of(agent_type)]
    if isinstance(agent_type, Mix):
        classes.append(Mix)
    classes += classes_of(keywords.get("game"))
    arguments = [f"{name}={_literal(value)}" for name, value in keywords.items()]
    arguments.append(f"rng={start.seed}")

    blocks = [
        libraries,
        _definitions(classes),
        _network(structure) if is_graph(structure) else [],
        [_listed(f"model = {start.model_class.__name__}(", arguments, ")")],
        _steps(changes, last["generation"]),
        _ending(last, bool(changes)),
    ]
    return "\n\n".join("\n".join(block) for block in blocks if block) + "\n"


def _steps(changes: tuple[Change, ...], end: int) -> list[str]:
    """Lines that run the model to generation `end`, and make each change on the way."""
    changes_in: dict[int, list[Change]] = defaultdict(list)
    for change in changes:
        changes_in[change.generation].append(change)
    lines = []
    reached = 0
    for generation, due in [*changes_in.items(), (end, [])]:
        if generation > reached:
            lines.append(f"model.run({generation - reached})  # to generation {generation}")
        for change in due:
            lines += [_statement(change), "model.play()"]
        if due:
            lines.append("model.collect()")
        reached = generation
    return lines


def _statement(change: Change) -> str:
    if not change.agents:
        return f"model.update({change.name}={_literal(change.value)})"
    ranges = (text.partition("-") for text in change.agents.split(","))  # "10-25", or just "110"
    slices = [f"{first}:{int(last) + 1}" if last else first for first, _, last in ranges]
    painted = _listed("painted = np.r_[", slices, "]")
    return f"{painted}\nmodel.traits[{_literal(change.name)}][painted] = {change.value!r}"


def _ending(last: DataRow, has_changes: bool) -> list[str]:
    """Lines that print the data, and check that the means are those of the row `last`."""
    lines = ["data = model.datacollector.get_model_vars_dataframe()"]
    if has_changes:
        lines.append('data = data[~data.index.duplicated(keep="last")]  # as after each change')
    checks = [
        f'assert model.{name} == {float(last[name])!r}, "This is not the run of the lab."'
        for name in MEANS
        if not math.isnan(last[name])
    ]
    return [*lines, "print(data.tail())", *checks]


def _definitions(classes: list[type]) -> list[str]:
    """Lines that import each class, load it from its file, or ask the reader to define it."""
    modules = defaultdict(list)
    files = defaultdict(list)
    unknown = []
    for cls in classes:
        name = cls.__name__
        module = sys.modules.get(cls.__module__)
        if getattr(module, name, None) is not cls:
            unknown.append(name)
        elif cls.__module__.partition(".")[0] == _PACKAGE:
            modules[_PACKAGE].append(name)
        elif getattr(module, "__spec__", None) and cls.__module__ != "__main__":
            modules[cls.__module__].append(name)
        elif path := getattr(module, "__file__", None):
            files[path].append(name)
        else:
            unknown.append(name)
    lines = ["from runpy import run_path"] if files else []
    lines += [f"from {module} import {', '.join(names)}" for module, names in modules.items()]
    for path, names in files.items():
        lines += ["", *_from_file(Path(path).resolve(), names)]
    if unknown:
        lines += ["", f"# Define {', '.join(unknown)} first, or paste this into your notebook."]
    return lines


def _from_file(path: Path, names: list[str]) -> list[str]:
    comment = ""
    if path.is_relative_to(Path.cwd()):
        path = path.relative_to(Path.cwd())
        comment = "  # from where the lab was started"
    loading = f"defined = run_path({_literal(path.as_posix())}){comment}"
    return [loading, *(f'{name} = defined["{name}"]' for name in names)]


def _network(graph: nx.Graph) -> list[str]:
    """Lines that build the graph. Only the nodes' order matters, so numbers replace their names."""
    edges = [f"({a},{b})" for a, b in nx.convert_node_labels_to_integers(graph).edges()]
    return [f"graph = nx.empty_graph({len(graph)})", _listed("graph.add_edges_from([", edges, "])")]


def _literal(value: object) -> str:
    """The Python code for a parameter's value."""
    if isinstance(value, np.ndarray):
        return _listed("[", list(map(repr, value.tolist())), "]")
    if isinstance(value, type):
        return value.__name__
    if is_graph(value):
        return "graph"
    return json.dumps(value, ensure_ascii=False) if isinstance(value, str) else repr(value)


def _listed(opening: str, items: list[str], closing: str) -> str:
    """The items between brackets, with commas. They are wrapped if they exceed `_WIDTH`."""
    line = opening + ", ".join(items) + closing
    if len(line) <= _WIDTH:
        return line
    if any(" " in item for item in items):
        return "\n".join([opening, *(f"    {item}," for item in items), closing])
    rows = textwrap.wrap(", ".join(items), _WIDTH, break_long_words=False, break_on_hyphens=False)
    return "\n".join([opening, *(f"    {row}" for row in rows), closing])
