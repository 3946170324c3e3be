"""The core keeps the shape that docs/architecture.md describes."""

import ast
import re
from collections import defaultdict
from pathlib import Path

import mesa

import rational_reciprocity
from rational_reciprocity import ReciprocityModel

PACKAGE = Path(rational_reciprocity.__file__).parent


def test_the_model_inherits_only_from_mesa_and_has_no_private_helper():
    assert ReciprocityModel.__bases__ == (mesa.Model,)
    assert not re.search(r"def _[a-z]", (PACKAGE / "model.py").read_text("utf-8"))


def test_one_file_holds_all_private_names_of_mesa():
    model = mesa.Model()
    things = model, mesa.Agent(model), mesa.DataCollector()
    private = {name for thing in things for name in dir(thing) if re.match("_[a-z]", name)}
    used = re.compile(rf"[.\"]({'|'.join(private)})\b")
    core = [*PACKAGE.glob("*.py"), *PACKAGE.glob("simulation/**/*.py")]
    assert [path.name for path in core if used.search(path.read_text("utf-8"))] == [
        "mesa_internals.py"
    ]


def sources():
    return {
        path.relative_to(PACKAGE).as_posix(): path.read_text("utf-8")
        for path in PACKAGE.rglob("*.py")
    }


def test_no_two_classes_or_types_share_a_name():
    homes = defaultdict(list)
    for path, text in sources().items():
        for node in ast.parse(text).body:
            if isinstance(node, ast.ClassDef):
                homes[node.name].append(path)
            elif isinstance(node, ast.Assign) and isinstance(node.targets[0], ast.Name):
                homes[node.targets[0].id].append(path)
    types = {name: paths for name, paths in homes.items() if re.match("[A-Z][a-z]", name)}
    assert len(types) > 100
    assert {name: paths for name, paths in types.items() if len(paths) > 1} == {}


def test_each_layer_looks_at_the_kind_of_game_once():
    kind = re.compile(r"description(_of\(.*\))?\.kind\b")
    uses = [path for path, text in sorted(sources().items()) for _ in kind.finditer(text)]
    assert uses == [
        "batch/plan/seeds.py",
        "cli/game.py",
        "server/panels.py",
        "simulation/engines/__init__.py",
        "theory/solvers.py",
    ]
