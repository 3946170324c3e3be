"""Pipes, settings and pinned versions that differ from a developer's."""

import ast
import io
import os
import re
import subprocess
import sys
from pathlib import Path

import pytest

from rational_reciprocity.spelling import SPELLINGS, spell_symbols

ROOT = Path(__file__).parents[1]
COMMAND = "-m", "rational_reciprocity"


def python(*arguments, **environment):
    return subprocess.run(
        [sys.executable, *arguments], capture_output=True, env=os.environ | environment
    )


@pytest.mark.slow
@pytest.mark.versions
@pytest.mark.parametrize(
    ("arguments", "status", "words"),
    [
        ([*COMMAND, "run", "--help"], 0, ["everyone's delta", "beta, the", "nu, the"]),
        ([*COMMAND, "game", "--deltas", "0.1", "0.19"], 0, ["delta_C"]),
        ([*COMMAND, "fixation", "--mutant", "x=1", "--resident", "0", "--n-agents", "9"], 2, []),
        (
            ["-c", "import rational_reciprocity; print('δ ≤ 1 − ν, café')"],
            0,
            ["delta <= 1 - nu, café"],
        ),
        (["-c", "import rational_reciprocity; raise ValueError('β')"], 1, ["ValueError: beta"]),
    ],
)
def test_a_windows_pipe_gets_words_for_greek_letters(arguments, status, words):
    done = python(*arguments, PYTHONIOENCODING="cp1252")
    printed = (done.stdout + done.stderr).decode("cp1252")
    assert done.returncode == status
    assert "\\u" not in printed
    assert [word for word in words if word not in printed] == []


def test_other_characters_are_handled_as_before_unless_a_command_prints_them():
    stream = io.TextIOWrapper(io.BytesIO(), "cp1252", write_through=True)
    spell_symbols(stream)
    with pytest.raises(UnicodeEncodeError):
        stream.write("δЖ")
    spell_symbols(stream, others="backslashreplace")
    stream.write("δЖЖβ")
    assert stream.buffer.getvalue() == rb"delta\u0416\u0416beta"


def test_every_symbol_that_we_print_has_a_spelling():
    unprinted = {"files", "networks", "server"}  # readers know odd characters, and pages take all
    folders = "rational_reciprocity", "examples", "exercises"
    files = [f for folder in folders for f in (ROOT / folder).rglob("*.py")]
    trees = [ast.parse(f.read_bytes()) for f in files if f.parent.name not in unprinted]
    nodes = [node for tree in trees for node in ast.walk(tree)]
    remarks = {id(node.value) for node in nodes if isinstance(node, ast.Expr)}
    texts = [n.value for n in nodes if isinstance(n, ast.Constant) and id(n) not in remarks]
    letters = set("".join(text for text in texts if isinstance(text, str)))
    assert "δ" in letters
    assert {c for c in letters if not c.encode("cp1252", "ignore")} <= set(SPELLINGS)


@pytest.mark.slow
@pytest.mark.parametrize(
    "command",
    ["run", "serve --port 0 --no-browser", "fixation --mutant 1 --resident 0 --n-agents 9"],
)
def test_without_the_compiler_the_model_says_why_it_cannot_run(command):
    done = python(*COMMAND, *command.split(), NUMBA_DISABLE_JIT="1")
    assert done.returncode == 2
    assert b"NUMBA_DISABLE_JIT" in done.stderr
    assert b"Traceback" not in done.stderr


@pytest.mark.slow
def test_the_theory_gives_the_same_numbers_without_the_compiler():
    code = (
        "import rational_reciprocity as r; print(r.replicator('snowdrift', 9, 20).cooperation[-1])"
    )
    plain, compiled = (float(python("-c", code, NUMBA_DISABLE_JIT=off).stdout) for off in "10")
    assert plain == pytest.approx(compiled, rel=1e-12)


def test_running_needs_no_developers_tool_and_the_tests_use_the_same_versions():
    run, develop = (
        dict(re.findall(r"(?m)^(\S+==\S+)(.*)", (ROOT / name).read_text("utf-8")))
        for name in ("requirements.txt", "requirements-dev.txt")
    )
    assert run.keys() < develop.keys()
    tools = {"dask", "jupyterlab", "mypy", "playwright", "pytest", "ruff", "sphinx"}
    assert tools & {pin.partition("==")[0] for pin in run} == set()
    assert tools <= {pin.partition("==")[0] for pin in develop}
