"""The solutions run, and the exercises are the solutions with blanks."""

import re
import shutil
from zipfile import ZipFile

import nbformat
import pytest
from nbclient import NotebookClient
from nbclient.exceptions import CellExecutionError

from scripts.handout import HANDOUT, contents

from .conftest import ROOT

EXERCISES, SOLUTIONS = ROOT / "exercises", ROOT / "exercises" / "solutions"
NAMES = sorted(path.name for path in EXERCISES.glob("*.ipynb"))


def read(path):
    notebook = nbformat.read(path, as_version=4)
    nbformat.validate(notebook)
    return notebook


def tagged(cell, tag):
    return tag in cell.metadata.get("tags", [])


@pytest.fixture
def handout(tmp_path):
    """The exercises as a student has them: the zip, unpacked."""
    shutil.unpack_archive(HANDOUT, tmp_path)
    return tmp_path / "exercises"


def execute(notebook, folder):
    resources = {"metadata": {"path": folder}}
    NotebookClient(notebook, timeout=900, startup_timeout=300, resources=resources).execute()


def test_each_of_seven_exercises_has_a_solution():
    assert len(NAMES) == 7
    assert sorted(path.name for path in SOLUTIONS.glob("*.ipynb")) == NAMES


def test_the_zip_is_current_and_holds_every_exercise_but_no_solution():
    with ZipFile(HANDOUT) as archive:
        packed = {name: archive.read(name) for name in archive.namelist()}
    assert packed == contents(), "Run: python -m scripts.handout"
    assert {f"exercises/{name}" for name in NAMES} <= packed.keys()
    assert not [name for name, content in packed.items() if b"**Solution.**" in content]


@pytest.mark.parametrize("name", NAMES)
def test_an_exercise_is_its_solution_with_blanks(name):
    exercise, solution = read(EXERCISES / name).cells, read(SOLUTIONS / name).cells
    assert not any(cell.get("outputs") for cell in exercise + solution), "Clear the outputs."
    for heading in ("**Goal.**", "**Time.**", "**Predict.**", "selfcheck."):
        assert any(heading in cell.source for cell in exercise)

    shared = [cell for cell in solution if not tagged(cell, "solution")]
    for blank, filled in zip(exercise, shared, strict=True):
        if tagged(filled, "answer"):
            assert blank.source != filled.source
            # A blank is `...`, a function body of `return ...`, or a list of numbers to replace.
            parts = re.split(r"return \.\.\.|\.\.\.|\[[\d., ]+\]", blank.source)
            assert re.fullmatch(".+".join(map(re.escape, parts)), filled.source, re.DOTALL)
        else:
            assert blank.source == filled.source


@pytest.mark.slow
@pytest.mark.parametrize("name", NAMES)
def test_the_solution_passes_every_check(name, handout):
    notebook = read(SOLUTIONS / name)
    (handout / "solutions").mkdir()
    execute(notebook, handout / "solutions")
    code = [cell for cell in notebook.cells if cell.cell_type == "code"]
    for cell in code:
        printed = "".join(output.get("text", "") for output in cell.outputs)
        assert printed.count("✓ Right.") == len(re.findall(r"selfcheck\.\w+\(", cell.source))
        assert "Warning" not in printed
        if "plt.show()" in cell.source:
            assert any("image/png" in output.get("data", {}) for output in cell.outputs)


@pytest.mark.slow
@pytest.mark.parametrize("name", NAMES)
def test_the_exercise_runs_up_to_its_first_blank(name, handout):
    notebook = read(handout / name)
    with pytest.raises(CellExecutionError):
        execute(notebook, handout)
    first = next(cell for cell in notebook.cells if tagged(cell, "answer"))
    (error,) = first.outputs
    assert error.ename == "Unanswered"
    assert error.traceback == [f"✗ {error.evalue}"]
