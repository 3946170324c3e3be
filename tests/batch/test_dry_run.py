"""A dry run counts and refuses as the scan itself does."""

import shutil
import tempfile
import threading
from decimal import Decimal
from functools import partial
from pathlib import Path
from unittest import mock

import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from rational_reciprocity import Game, Parameter, RationalAgent, Trait, scan
from rational_reciprocity.batch import dry_run, scanning
from rational_reciprocity.batch.read.axes import Range
from rational_reciprocity.batch.runs import feedback, pools, worker

from .conftest import HERE, read_spec, small


class Narrow(RationalAgent):
    traits_only = True
    delta = Trait(0.25, low=0.0, high=0.5)
    price = Parameter(0.5, low=0.0, high=1.0)


class Wide(RationalAgent):
    traits_only = True
    price = Parameter(2.0, low=0.0, high=5.0)

    def cooperation_probability(self, opponent):
        return 0.5


CHOICES = {
    "game": ["prisoners_dilemma", "snowdrift", Game(3, 0, 5, 1), Game(3, -1, 5, 1)],
    "R": [3, 4.5, -1],
    "S": [0, 1],
    "structure": ["lattice", "well_mixed", "small_world", "moore_lattice", nx.cycle_graph(16),
                  nx.Graph(nx.cycle_graph(16), name="ring")],
    "n_agents": [16, 12, 10_000, 4_000_000],
    "width": [4, 3],
    "height": [4, 3],
    "degree": [4, 3, 16],
    "assortment": [0, 0.3],
    "agent_type": ["rational", "bounded", Narrow, Wide],
    "initial_delta": [0, 0.25, 0.9, "uniform", np.zeros(16)],
    "fitness": ["exponential", "linear"],
    "beta": [0.5, 1],
    "recognition": [1, 0.5],
    "mutation_rate": [0.001, 0.9],
    "price": [0.5, 2.0],
}  # fmt: skip


@st.composite
def specs(draw):
    names = draw(st.lists(st.sampled_from(list(CHOICES)), max_size=6, unique=True))
    split = draw(st.integers(0, len(names)))
    values = {name: st.sampled_from(CHOICES[name]) for name in names}
    axes = {name: draw(st.lists(values[name], min_size=1, max_size=3)) for name in names[:split]}
    row = st.fixed_dictionaries({}, optional={name: values[name] for name in names[split:]})
    if "price" in names and "agent_type" not in names[split:]:
        axes["agent_type"] = [*axes.get("agent_type", []), Narrow, Wide]
    return {"parameters": axes, "table": draw(st.lists(row, min_size=1, max_size=4))}


def outcome(function):
    try:
        return function()
    except ValueError as error:
        return str(error)


class Started(Exception):
    """Stops a scan where it would hand out its runs, and tells how many those are."""


def refuse_to_run(pool, settings, runs):
    raise Started(len(list(runs)))


@pytest.mark.slow
@settings(max_examples=250, derandomize=True, deadline=None)
@given(specs())
def test_a_dry_run_has_the_runs_and_the_first_error_of_the_scan(source):
    if isinstance(spec := outcome(lambda: read_spec(source)), str):
        return
    with mock.patch.object(dry_run, "_time_run", return_value=1):
        foreseen = outcome(lambda: dry_run.estimate_scan(spec, None).runs)
    with (
        mock.patch.object(scanning, "dispatch", refuse_to_run),
        tempfile.TemporaryDirectory() as out,
    ):
        try:
            found = outcome(lambda: scanning.run_scan(spec, Path(out), 1, None, False, False))
        except Started as started:
            found = started.args[0]
    assert foreseen == found


LOCK = threading.Lock()


class Locked(RationalAgent):
    def step(self):
        with LOCK:
            pass


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("--vary R=4,-1 --fitness linear", "at R = -1.0: Linear fitness"),
        ("--assortment 0.3", "partners are fixed"),
        ("--workers 0", "workers must be"),
        ("--workers 2 --scheduler unused", "Leave workers out"),
        (f"--agent-type {__name__}:Locked --workers 2 --out new", "cannot be sent to a worker"),
        ("--seed 1", "their seed is 0, not 1"),
        ("--replicates 1", "they have 2 replicates, not 1"),
        ("--beta 2", "leaves out those with beta = 0.5"),
        ("--out old/scan.lock", "is a file"),
        ("--out other", "would be overwritten"),
    ],
)
def test_the_command_refuses_the_same_with_and_without_dry_run(
    flags, message, reciprocity, tmp_path, monkeypatch
):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(pools, "_connect", pytest.fail)
    Path("other").mkdir()
    Path("other", "runs.csv").touch()
    scan({"generations": 2, "replicates": 2, "parameters": {"n_agents": 9}}, "old", **HERE)
    command = f"scan --n-agents 9 --generations 2 --replicates 2 --out old {flags}".split()
    status, _, errors = dry = reciprocity(*command, "--dry-run")
    assert status == 2
    assert message in errors
    assert dry == reciprocity(*command)


@pytest.fixture
def priced(monkeypatch):
    """A run takes a second for each agent."""
    monkeypatch.setattr(dry_run, "_time_run", lambda _, run: run.parameters["n_agents"])


@pytest.mark.usefixtures("priced")
def test_every_set_of_a_grid_is_counted_and_checked():
    grid = {"n_agents": 9, "R": "3:5:40", "beta": "0:1:30"}  # more than one page of the store
    estimate = dry_run.estimate_scan(read_spec({"parameters": grid}), None)
    assert estimate == pytest.approx((1_200, 1_200, 0, 9 * 1_200))
    one_bad = grid | {"R": "5:-0.001:20", "fitness": ["exponential", "linear"]}
    with pytest.raises(ValueError, match=r"at R = -0\.001, beta = 0\.0, fitness = linear: Linear"):
        dry_run.estimate_scan(read_spec({"parameters": one_bad}), None)


@pytest.mark.usefixtures("priced")
def test_the_check_of_the_sets_has_a_progress_bar_unless_quiet(reciprocity, monkeypatch):
    bar = feedback.tqdm
    monkeypatch.setattr(feedback, "tqdm", lambda **options: bar(**options | {"delay": 0}))
    command = partial(reciprocity, "scan", "--vary", "R=3:5:7", "--dry-run")
    assert "0/7 sets checked" in command()[2]
    assert command("--quiet")[2] == ""


@pytest.mark.usefixtures("priced")
def test_failed_runs_count_as_missing(tmp_path, monkeypatch):
    monkeypatch.setattr(worker, "build_model", mock.Mock(side_effect=MemoryError))
    assert scan(small(replicates=3), tmp_path, **HERE).error.notna().all()
    assert dry_run.estimate_scan(read_spec(small()), tmp_path) == (2, 4, 0, 4 * 16)


@pytest.mark.usefixtures("priced")
def test_the_estimate_sees_the_one_set_that_takes_most_of_the_time():
    table = [*({"n_agents": 9, "beta": beta} for beta in range(100)), {"n_agents": 16_000_000}]
    seconds = dry_run.estimate_scan(read_spec({"table": table}), None).core_seconds
    assert seconds == pytest.approx(16_000_900, rel=0.2)  # allows two of 12 draws to miss it


@pytest.mark.usefixtures("priced")
@pytest.mark.parametrize(
    "changes",
    [
        {"R": [3.5, 4.5]},
        {"R": [4.5, 4, 3.5, 3.5], "beta": [0.5, 1]},
        {"R": [3.5, 4]},
        {"beta": 1},
        {"network": ["moved.csv", "path.csv"]},
        {"network": "path.csv"},
        {"agent_type": ["rational", Narrow]},
        {"agent_type": "bounded"},
    ],
)
def test_a_dry_run_finds_in_a_folder_what_the_scan_finds(changes, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    nx.write_edgelist(nx.cycle_graph(16), "ring.csv", delimiter=",", data=False)
    nx.write_edgelist(nx.path_graph(16), "path.csv", delimiter=",", data=False)
    shutil.copy("ring.csv", "moved.csv")
    before = scan(small(parameters={"network": "ring.csv"}), "out", **HERE)
    spec = small(replicates=3, parameters={"network": "ring.csv"} | changes)

    found = outcome(lambda: dry_run.estimate_scan(read_spec(spec), tmp_path / "out"))
    after = outcome(lambda: scan(spec, tmp_path / "out", **HERE))
    if isinstance(after, str):
        assert found == after
    else:
        runs = after.seed.nunique()
        assert found[1:] == pytest.approx((runs, len(before), 16 * (runs - len(before))))


@pytest.mark.parametrize(("start", "stop", "count"), [(1, 2**-40, 41), (1e-9, 7.5, 2001)])
def test_a_log_range_has_the_values_of_exact_powers(start, stop, count):
    first, ratio = Decimal(repr(start)), Decimal(repr(stop)) / Decimal(repr(start))
    powers = [first * ratio ** (Decimal(step) / (count - 1)) for step in range(1, count - 1)]
    expected = [start, *(float(f"{power:.12g}") for power in powers), stop]
    assert list(Range(start, stop, count, is_log=True, is_whole=False)) == expected
