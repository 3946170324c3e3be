"""A folder goes on only with the code that filled it."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pandas.testing import assert_frame_equal

from rational_reciprocity import load_scan, scan
from rational_reciprocity.batch.own_code.fingerprint import fingerprint
from rational_reciprocity.batch.own_code.owners import Owners
from rational_reciprocity.files.loading import load_class

from .conftest import HERE, snapshot

RELEASED = Path(__file__).with_name("version_1_classes")
HEADER = """\
import collections, dataclasses, decimal, enum, fractions, functools, logging, math, pathlib, re
import threading, types
import numpy as np
import pandas as pd
from scipy import interpolate, special, stats
from rational_reciprocity import Game, Parameter, RationalAgent, Trait

@dataclasses.dataclass(frozen=True)
class Config:
    chance: float

class Box:
    def __init__(self, content): self.content = content
    def get(self): return self.content

def closing_over(x): return lambda: x

def scaled(x):
    def decorate(function):
        @functools.wraps(function)
        def wrapper(): return x * function()
        return wrapper
    return decorate

def loop(x):
    ring = [x]
    ring.append(ring)
    return ring
"""
VALUES = [
    "[#]", "{'a': #}", "{#: 'a'}", "{'a', 'b', 'c', #}", "frozenset([Config(#), Config(7), 'x'])",
    "b'#'", "#j", "range(#)", "np.int64(#)", "np.float32(#)",
    "np.arange(5000) == 2500 + #",
    "np.array([Box(#)])", "np.zeros((1 + #, 2 - #))", "np.random.default_rng(#)",
    "pd.DataFrame({'a': [#], 'b': 'x'})",
    "fractions.Fraction(#)", "decimal.Decimal(#)", "Config(#)", "Box([#])", "Box(#).get",
    "functools.partial(max, #)", "functools.partial(round, ndigits=#)", "closing_over([#])",
    "scaled(#)(lambda: 1)", "functools.cache(lambda: #)", "np.vectorize(lambda x: #)",
    "lambda *, x=#: x", "(lambda x: x in {5, 6}, lambda x: x in {5, 7})[#]",
    "(math.sin, math.cos)[#]",
    "(np.sin, special.expit)[#]", "(math, np)[#]", "((1, (2, 3)), ((1, 2), 3))[#]", "loop(#)",
    "types.SimpleNamespace(a=#)", "collections.defaultdict(list, a=#)", "collections.deque([#])",
    "collections.namedtuple('P', 'x')(#)", "enum.Enum('E', {'A': #}).A", "re.compile('#')",
    "pathlib.Path('#')", "stats.norm(#)", "interpolate.CubicSpline([0, 1, 2], [0, #, 0])",
    "dataclasses.make_dataclass('D', [('x', int, #)])", "Game(3, #, 5, 1)",
    "[threading.Lock(), logging.getLogger('a'), #]",
]  # fmt: skip
MEMBERS = [
    "x = Trait(mutation_rate=#)", "x = Trait(#)", "x = Parameter(#)", "x = Parameter(5, low=#)",
    "x = property(lambda self: 1, lambda self, value: #)", "x = [#]",
]  # fmt: skip


def source(value="0", member="pass"):
    return (
        f"{HEADER}\nVALUE = {value}\nclass A(RationalAgent):\n    {member}\n"
        "    def cooperation_probability(self, opponent):\n        return float(VALUE is None)\n"
    )


def digest(folder, text):
    folder.mkdir(exist_ok=True)
    (folder / "a.py").write_text(text)
    cls = load_class("a.py:A", folder)
    found = fingerprint(cls, Owners([cls]))
    assert found.problem is None
    return found.digest


def scan_of(folder, text):
    (folder / "a.py").write_text(text)
    spec = {"generations": 1, "parameters": {"n_agents": 9, "agent_type": f"{folder}/a.py:A"}}
    return scan(spec, folder / "out", **HERE)


@pytest.mark.parametrize(
    "text", [*map(source, VALUES), *(source(member=m) for m in MEMBERS)], ids=VALUES + MEMBERS
)
def test_an_edit_counts_and_a_move_or_a_comment_does_not(tmp_path, text):
    first = digest(tmp_path, text.replace("#", "0"))
    assert digest(tmp_path / "moved", "# A comment\n" + text.replace("#", "0")) == first
    assert digest(tmp_path, text.replace("#", "1")) != first


def test_help_texts_and_unused_globals_do_not_count_but_bases_and_the_traits_order_do(tmp_path):
    text = source(member="a = Trait(); b = Trait(); price = Parameter(1.0, help='old')")
    first = digest(tmp_path, text)
    assert digest(tmp_path, text.replace("old", "new") + "other = (x for x in ())") == first
    assert digest(tmp_path, text.replace("a = Trait(); b =", "b = Trait(); a =")) != first
    assert digest(tmp_path, text.replace("RationalAgent", "BoundedAgent")) != first


NESTED = st.recursive(
    st.none() | st.booleans() | st.integers(0, 2) | st.text("a'1", max_size=2),
    lambda inner: (
        st.lists(inner, max_size=3)
        | st.tuples(inner, inner)
        | st.dictionaries(st.text("a", max_size=1), inner)
    ),
    max_leaves=5,
)


@settings(max_examples=200, deadline=None, derandomize=True)
@given(NESTED, NESTED)
def test_values_have_the_same_fingerprint_only_if_they_are_written_alike(one, other):
    first, second = (fingerprint(eval(repr(value)), Owners()).digest for value in (one, other))
    assert (first == second) == (repr(one) == repr(other))


@pytest.mark.slow
def test_another_process_gets_the_same_fingerprint(tmp_path):
    expected = digest(tmp_path, source(f"[{', '.join(VALUES)}]".replace("#", "1")))
    words = (
        "scan",
        "--agent-type",
        "a.py:A",
        "--n-agents",
        "9",
        "--generations",
        "0",
        "--out",
        "out",
    )
    subprocess.run(
        [sys.executable, "-m", "rational_reciprocity", *words, "--workers", "1"],
        cwd=tmp_path,
        env=os.environ | {"PYTHONHASHSEED": "5"},
        check=True,
    )
    assert load_scan(tmp_path / "out").manifest["agent_classes"] == {"A": expected}


def test_a_class_with_a_book_of_its_own_resumes_until_the_book_is_edited(tmp_path):
    text = source("{'a': 1}").replace("return float", "VALUE[self.index] = 1; return float")
    assert_frame_equal(scan_of(tmp_path, text), scan_of(tmp_path, text))
    with pytest.raises(ValueError, match="the code of A has changed"):
        scan_of(tmp_path, text.replace("'a': 1", "'a': 2"))


@pytest.mark.parametrize(
    ("text", "reason"),
    [
        (source("(x for x in ())"), "VALUE holds a generator.*Keep it out"),
        (source("np.frompyfunc(lambda x: x, 1, 1)"), "VALUE holds a ufunc"),
        (source("functools.singledispatch(lambda x: x)"), "VALUE holds a"),
        (source(member="def f(self): return eval('VALUE')"), "A.f calls eval"),
        (source(member="def f(self): import late_helper"), "imports late_helper.*to the top"),
    ],
    ids=["generator", "ufunc", "dispatch", "eval", "import"],
)
def test_what_cannot_be_compared_runs_but_does_not_resume(
    tmp_path, monkeypatch, caplog, text, reason
):
    (tmp_path / "late_helper.py").touch()
    monkeypatch.syspath_prepend(tmp_path)
    assert scan_of(tmp_path, text).error.isna().all()
    assert "cannot be resumed" in caplog.text
    before = snapshot(tmp_path / "out")
    with pytest.raises(ValueError, match=reason):
        scan_of(tmp_path, text)
    with pytest.raises(ValueError, match="has changed"):
        scan_of(tmp_path, source())
    assert snapshot(tmp_path / "out") == before


def test_an_installed_class_counts_by_its_code(tmp_path):
    folder = tmp_path / "site-packages"
    assert digest(folder, source("0")) != digest(folder, source("1"))


def test_a_class_under_another_name_is_checked_too(tmp_path):
    text = source("#").replace("class A(", "class B(") + "A = B\n"
    scan_of(tmp_path, text.replace("#", "0"))
    with pytest.raises(ValueError, match="the code of B has changed"):
        scan_of(tmp_path, text.replace("#", "1"))


@pytest.fixture
def released(tmp_path):
    """Folders that release 0.1.0 wrote. Never write them again to make a test pass."""
    return shutil.copytree(RELEASED, tmp_path / "old")


def resume(folder, name, replicates=1):
    parameters = {"n_agents": 9, "mutation_rate": 0.2, "agent_type": f"{folder}/classes.py:{name}"}
    spec = {"generations": 5, "replicates": replicates, "parameters": parameters}
    return scan(spec, folder / name, **HERE)


def test_a_plain_class_resumes_a_released_folder(released):
    old = load_scan(released / "Plain").runs.drop(columns=["agent_type", "last_generation"])
    new = resume(released, "Plain", replicates=2).drop(columns="agent_type")
    assert_frame_equal(new[:1][old.columns], old)
    assert len(resume(released, "Plain", replicates=3)) == 3
    shutil.rmtree(released / "Plain")
    assert_frame_equal(resume(released, "Plain")[old.columns], old)


@pytest.mark.parametrize(
    ("old", "new"), [("= 0.5", "= 0.6"), ("Trait(0.25)", "Trait(0.25, mutation_rate=0.1)")]
)
def test_an_edited_class_does_not_resume_a_released_folder(released, old, new):
    file = released / "classes.py"
    file.write_text(file.read_text().replace(old, new))
    with pytest.raises(ValueError, match=r"code of Plain has changed"):
        resume(released, "Plain")


def test_what_the_release_did_not_record_is_not_assumed_unchanged(released):
    with pytest.raises(ValueError, match="kept no record of weights"):
        resume(released, "Listed")
    results = load_scan(released / "Listed")
    assert results.runs.cooperation.notna().all()
    assert "--agent-type classes.py:Listed" in results.command(0)
