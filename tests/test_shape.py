"""The core keeps the shape that docs/architecture.md describes."""

import re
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
