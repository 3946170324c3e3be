"""A recipe as a Python script."""

import json
import math
import sys
import textwrap
from collections import defaultdict
from itertools import groupby
from pathlib import Path

import networkx as nx
import numpy as np

from ...files.changes import Change
from ...parameters import Mix, classes_of
from ...parameters.columns import MEANS
from ...parameters.sizes import is_graph
from ..history import Row
from .recipe import Recipe

_PACKAGE = "rational_reciprocity"
_WIDTH = 88


def write_script(recipe: Recipe, last: Row) -> str:
    """A script that runs up to the row `last`, and fails if it gets other numbers there."""
    start, keywords, changes = recipe.start, recipe.start.given, recipe.opening + recipe.changes
    agent_type, graph = keywords.get("agent_type"), keywords.get("structure")
    classes = [start.model_class, *classes_of(agent_type), *[Mix] * isinstance(agent_type, Mix)]
    classes += classes_of(keywords.get("game"))
    arguments = [f"{name}={_literal(value)}" for name, value in keywords.items()]
    blocks = [
        ["import networkx as nx"] * is_graph(graph)
        + ["import numpy as np"] * any(change.agents for change in changes),
        _definitions(classes),
        _network(graph) if is_graph(graph) else [],
        [_listed(f"model = {start.model_class.__name__}(", [*arguments, f"rng={start.seed}"], ")")],
        _steps(changes, last["generation"]),
        _ending(last, bool(changes)),
    ]
    return "\n\n".join("\n".join(block) for block in blocks if block) + "\n"


def _steps(changes: tuple[Change, ...], end: int) -> list[str]:
    lines, reached = [], 0
    grouped = [(key, list(group)) for key, group in groupby(changes, lambda each: each.generation)]
    for generation, made in [*grouped, (end, [])]:
        if generation > reached:
            lines.append(f"model.run({generation - reached})  # to generation {generation}")
        for change in made:
            lines += [_statement(change), "model.play()"]
        lines += ["model.collect()"] * bool(made)
        reached = generation
    return lines


def _statement(change: Change) -> str:
    if not change.agents:
        return f"model.update({change.name}={_literal(change.value)})"
    ends = (part.split("-") for part in change.agents.split(","))
    slices = [f"{each[0]}:{int(each[1]) + 1}" if each[1:] else each[0] for each in ends]
    painted = _listed("painted = np.r_[", slices, "]")
    return f"{painted}\nmodel.traits[{_literal(change.name)}][painted] = {change.value!r}"


def _ending(last: Row, has_changes: bool) -> list[str]:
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
    """Lines that give each class its name."""
    modules, files, unknown = defaultdict(list), defaultdict(list), []
    for cls in classes:
        name, module = cls.__name__, sys.modules.get(cls.__module__)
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
    lines = ["from runpy import run_path"] * bool(files)
    lines += [f"from {module} import {', '.join(names)}" for module, names in modules.items()]
    for path, names in files.items():
        lines += ["", *_from_file(Path(path).resolve(), names)]
    if unknown:
        lines += ["", f"# Define {', '.join(unknown)} first, or paste this into your notebook."]
    return lines


def _from_file(path: Path, names: list[str]) -> list[str]:
    where = ""
    if path.is_relative_to(Path.cwd()):
        path, where = path.relative_to(Path.cwd()), "  # from where the lab was started"
    loading = f"defined = run_path({_literal(path.as_posix())}){where}"
    return [loading, *(f'{name} = defined["{name}"]' for name in names)]


def _network(graph: nx.Graph) -> list[str]:
    """The model goes by the order of the nodes, so numbers can stand for their names."""
    edges = [f"({a},{b})" for a, b in nx.convert_node_labels_to_integers(graph).edges()]
    return [f"graph = nx.empty_graph({len(graph)})", _listed("graph.add_edges_from([", edges, "])")]


def _literal(value: object) -> str:
    if isinstance(value, np.ndarray):
        return _listed("[", list(map(repr, value.tolist())), "]")
    if isinstance(value, type):
        return value.__name__
    if is_graph(value):
        return "graph"
    return json.dumps(value, ensure_ascii=False) if isinstance(value, str) else repr(value)


def _listed(opening: str, items: list[str], closing: str) -> str:
    line = opening + ", ".join(items) + closing
    if len(line) <= _WIDTH:
        return line
    if any(" " in item for item in items):
        return "\n".join([opening, *(f"    {item}," for item in items), closing])
    rows = textwrap.wrap(", ".join(items), _WIDTH, break_long_words=False, break_on_hyphens=False)
    return "\n".join([opening, *(f"    {row}" for row in rows), closing])
