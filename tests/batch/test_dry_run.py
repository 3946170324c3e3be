"""A dry run builds few sets, yet counts and refuses as the scan itself does."""

import shutil
from decimal import Decimal

import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from rational_reciprocity import Game, Parameter, RationalAgent, Trait, scan
from rational_reciprocity.batch.dry_run import estimate
from rational_reciprocity.batch.dry_run.outline import Outline
from rational_reciprocity.batch.plan import sets
from rational_reciprocity.batch.plan.sets import all_sets
from rational_reciprocity.batch.read.axes import Range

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


@settings(max_examples=250, derandomize=True, deadline=None)
@given(specs())
def test_the_outline_has_the_sets_and_the_first_error_of_the_scan(source):
    if isinstance(spec := outcome(lambda: read_spec(source)), str):
        return

    def from_outline():
        outline = Outline(spec)
        outline.examples()
        return [outline.set_at(point).digest for point in outline.distinct]

    assert outcome(from_outline) == outcome(lambda: [*{each.digest: 0 for each in all_sets(spec)}])


@pytest.fixture
def priced(monkeypatch):
    """A run takes a second for each agent."""
    monkeypatch.setattr(estimate, "_time_run", lambda _, run: run.parameters["n_agents"])


@pytest.mark.usefixtures("priced")
def test_a_million_sets_are_counted_and_checked_without_being_built(monkeypatch):
    built, digest = [], sets.set_digest  # every set that is built gets one
    monkeypatch.setattr(sets, "set_digest", lambda *given: built.append(1) or digest(*given))
    grid = {"n_agents": 9, "R": "3:5:1000", "beta": "0:1:1000"}
    assert estimate.estimate_scan(read_spec({"parameters": grid}), None) == pytest.approx(
        (10**6, 10**6, 0, 9e6)
    )
    one_bad = grid | {"R": "5:-0.001:500", "fitness": ["exponential", "linear"]}
    with pytest.raises(ValueError, match=r"at R = -0\.001, beta = 0\.0, fitness = linear: Linear"):
        estimate.estimate_scan(read_spec({"parameters": one_bad}), None)
    assert 0 < len(built) < 50


@pytest.mark.usefixtures("priced")
def test_the_estimate_sees_the_one_set_that_takes_most_of_the_time():
    table = [*({"n_agents": 9, "beta": beta} for beta in range(100)), {"n_agents": 16_000_000}]
    seconds = estimate.estimate_scan(read_spec({"table": table}), None).core_seconds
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

    found = outcome(lambda: estimate.estimate_scan(read_spec(spec), tmp_path / "out"))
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
