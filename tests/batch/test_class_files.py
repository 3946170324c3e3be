"""Class files with modules beside them, loggers, other Pythons, and the memory of finished runs."""

import copy
import gc
import sys
import weakref

import pytest
from mesa.discrete_space import OrthogonalVonNeumannGrid

from rational_reciprocity import RationalAgent, ReciprocityModel, load_scan, scan
from rational_reciprocity.files.loading import load_class

from .conftest import HERE

MINE = """
import logging
import shares.usual
from helpers import half
from rational_reciprocity import RationalAgent

log = logging.getLogger(__name__)

class Half(RationalAgent):
    def cooperation_probability(self, opponent):
        log.debug("asked")
        return half(shares.usual.SHARE)
"""
ORDINARY = """
import dataclasses, enum, pathlib, typing
from rational_reciprocity import RationalAgent

class Mood(enum.Enum):
    KIND = 1

@dataclasses.dataclass
class Prices:
    low: float = 0.5

    def twice(self):
        return 2 * self.low

class Pair(typing.NamedTuple):
    first: int = 3

DATA, HOME = {"a": Prices(), "b": Pair(), "c": Mood.KIND}, pathlib.PurePosixPath("a/b")

class Ordinary(RationalAgent):
    def fitness_cost(self):
        return len(f"{DATA['a'].twice():{4}}{HOME}") + sum([x for x in DATA["b"]])
"""


def write(folder, share):
    (folder / "shares").mkdir(parents=True, exist_ok=True)
    (folder / "shares" / "usual.py").write_text(f"SHARE = {share}\n")
    (folder / "helpers.py").write_text("def half(x):\n    return x / 2\n")
    (folder / "mine.py").write_text(MINE)


def run(folder, replicates=1, name="Half", **options):
    parameters = {"n_agents": 9, "agent_type": f"{folder / 'mine.py'}:{name}"}
    spec = {"generations": 1, "replicates": replicates, "parameters": parameters}
    return scan(spec, folder / "out", **HERE | options)


def test_each_file_gets_the_modules_beside_it(tmp_path):
    path_before = list(sys.path)
    for name, share in ("a", 0), ("b", 2):
        write(tmp_path / name, share)
        assert run(tmp_path / name).cooperation[0] == share / 2
    assert list(run(tmp_path / "a", 2).cooperation) == [0, 0]
    assert load_class("a/mine.py:Half", tmp_path) is load_class("a/mine.py:Half", tmp_path)
    assert sys.path == path_before


@pytest.mark.slow
def test_those_modules_reach_the_workers(tmp_path):
    write(tmp_path, 2)
    assert list(run(tmp_path, 4, workers=2).cooperation) == [1] * 4


@pytest.mark.parametrize(
    ("file", "old", "new"), [("helpers", "2", "4"), ("shares/usual", "2", "1")]
)
def test_an_edit_beside_the_file_counts_and_a_comment_does_not(tmp_path, file, old, new):
    write(tmp_path, 2)
    run(tmp_path)
    for path in tmp_path.rglob("*.py"):
        path.write_text("# a comment\n" + path.read_text())
    assert len(run(tmp_path, 2)) == 2
    path = tmp_path / f"{file}.py"
    path.write_text(path.read_text().replace(old, new))
    with pytest.raises(ValueError, match="the code of Half has changed"):
        run(tmp_path, 3)


def test_the_fingerprint_is_the_same_on_every_python(tmp_path):
    """CI runs this on two versions. Stored folders hold such hashes, so it may never change."""
    (tmp_path / "mine.py").write_text(ORDINARY)
    run(tmp_path, name="Ordinary")
    assert load_scan(tmp_path / "out").manifest["fingerprints"] == {"Ordinary": "ddcf6fd5caa812fb"}


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("= 1", "= 2"),
        ("0.5", "0.6"),
        ("2 *", "3 *"),
        ("= 3", "= 4"),
        ("a/b", "a/c"),
        ("{4}", "{5}"),
    ],
)
def test_yet_every_edit_of_that_code_counts(tmp_path, old, new):
    (tmp_path / "mine.py").write_text(ORDINARY)
    run(tmp_path, name="Ordinary")
    (tmp_path / "mine.py").write_text(ORDINARY.replace(old, new))
    with pytest.raises(ValueError, match="has changed"):
        run(tmp_path, 2, name="Ordinary")


def test_neighbourhoods_are_mesas_and_keep_no_model_alive():
    model = ReciprocityModel(n_agents=900, agent_type=RationalAgent, rng=1)
    plain = OrthogonalVonNeumannGrid((30, 30), torus=True, random=model.random)
    for cell in model.grid.all_cells:
        found, wanted = (each.get_neighborhood(2) for each in (cell, plain[cell.coordinate]))
        assert [c.coordinate for c in found] == [c.coordinate for c in wanted]
    assert len(copy.deepcopy(model).grid[0, 0].get_neighborhood(radius=2)) == 12
    alive = weakref.ref(model)
    del model, cell, found
    gc.collect()
    assert alive() is None
