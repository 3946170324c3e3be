import re
import sys
from pathlib import Path

import numpy as np
import pytest

from rational_reciprocity import load_scan, scan
from rational_reciprocity.batch.store.database import open_store
from rational_reciprocity.batch.tables.figure import draw_scan
from rational_reciprocity.batch.tables.rows import Tables

from .conftest import small, snapshot

EXAMPLES = Path(__file__).parents[2] / "examples"
QUICK = ("--generations", 4, "--burn-in", 2, "--workers", 1)


def draw(folder, spec):
    scan(spec, folder, workers=1, progress=False, plot=False)
    with open_store(folder) as store:
        return draw_scan(Tables(store, store.manifest())), load_scan(folder).summary


@pytest.mark.slow
def test_a_quick_scan_needs_no_file(tmp_path, reciprocity):
    varied = ("--vary", "r=3:5:3", "--vary", "structure=lattice, Well-Mixed")
    status, printed, errors = reciprocity(
        "scan", *varied, "--replicates", 2, "--n-agents", 9, *QUICK, "--out", tmp_path
    )
    assert status == 0
    assert "12 new" in printed
    assert "12/12 runs" in errors
    assert "left" in errors
    assert (tmp_path / "plot.png").read_bytes().startswith(b"\x89PNG")
    assert list(load_scan(tmp_path).summary.R) == [3, 3, 4, 4, 5, 5]


@pytest.mark.slow
@pytest.mark.parametrize("file", sorted(EXAMPLES.glob("scans/*.toml")), ids=lambda path: path.stem)
def test_the_examples_run_and_flags_override_them(tmp_path, reciprocity, file):
    flags = ("--replicates", 1, "--collect-every", 2, *QUICK, "--out", tmp_path)
    assert reciprocity("scan", file, *flags)[0] == 0
    runs = load_scan(tmp_path).runs
    assert len(runs) >= 6
    assert set(runs.generations) == {4}
    assert (tmp_path / "plot.png").exists()


def test_network_flags_reach_the_reader(tmp_path, reciprocity):
    (tmp_path / "class.csv").write_text("year;pupil;pal\n1;A;B\n2;b;C\n")
    words = ("scan", "--network", tmp_path / "class.csv", *QUICK, "--out", tmp_path / "out")
    assert "--network-columns" in reciprocity(*words)[2]
    assert reciprocity(*words, "--network-columns", "pupil,3", "--network-case", "ignore")[0] == 0
    (row,) = load_scan(tmp_path / "out").runs.itertuples()
    assert row.n_agents == 3
    assert (tmp_path / "out" / row.structure).exists()


def test_a_dry_run_counts_and_estimates_and_writes_nothing(tmp_path, reciprocity):
    words = ("scan", "--vary", "R=3:5:3", "--n-agents", 9, *QUICK, "--out", tmp_path)
    reciprocity(*words)
    before = snapshot(tmp_path)
    status, printed, _ = reciprocity(*words, "--replicates", 1000, "--dry-run")
    assert status == 0
    assert "Runs: 3,000" in printed
    assert "Already stored: 3\n" in printed
    assert float(re.search(r"Estimate: ([\d.]+)", printed)[1]) > 0
    assert snapshot(tmp_path) == before


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ([], "Say what to scan"),
        (["--vary", "R"], "NAME=VALUES"),
        (["--vary", "R=3:5"], "start:stop:count"),
        (["--vary", "R=3:5:0.1"], "number of values"),
        (["--vary", "betta=1,2"], "Did you mean 'beta'"),
        (["--vary", "R=1,2", "-R", "3"], "given twice"),
        (["--vary", "R=1,2", "--workers", "0"], "workers must be"),
        (["--vary", "R=1,2", "--workers", "2", "--scheduler", "x"], "Leave workers out"),
        (["--vary", "R=1,2", "--record", "serie"], "Did you mean 'series'"),
        (["--vary", "R=1,2", "--network-header", "no"], "needs --network"),
        (["--vary", "R=1:2:2000", "--replicates", "2000"], "4,000,000 runs"),
        (["missing.toml"], "Cannot read missing.toml"),
    ],
)
def test_bad_input_gets_one_line_and_leaves_no_folder(
    tmp_path, reciprocity, monkeypatch, words, message
):
    monkeypatch.setattr("rational_reciprocity.batch.runs.pools._connect", pytest.fail)
    status, _, errors = reciprocity("scan", *words, "--out", tmp_path / "out")
    assert status == 2
    assert message in errors
    assert errors.count("\n") == 1
    assert not (tmp_path / "out").exists()


def test_one_number_is_drawn_as_lines_with_bands(tmp_path):
    parameters = {"R": 4.5, "beta": [10, 0.1, 1], "agent_type": ["rational", "bounded"]}
    figure, summary = draw(tmp_path, small(parameters=parameters))
    ax, rows = figure.axes[0], summary.query("agent_type == 'bounded'").sort_values("beta")
    assert (ax.get_xlabel(), ax.get_xscale()) == ("beta", "log")
    assert ax.lines[1].get_xydata() == pytest.approx(rows[["beta", "cooperation"]].to_numpy())
    band = ax.collections[1].get_paths()[0].vertices[:, 1]
    assert band.max() == pytest.approx(rows.cooperation_high.max())
    assert [text.get_text() for text in figure.legends[0].texts] == ["rational", "bounded"]


def test_two_numbers_are_drawn_as_a_heat_map(tmp_path):
    figure, summary = draw(tmp_path, small(parameters={"beta": [2, 0, 1]}))
    expected = summary.pivot(index="beta", columns="R", values="cooperation").to_numpy()
    assert np.array(figure.axes[0].collections[0].get_array()) == pytest.approx(expected)


def test_a_table_that_is_no_grid_is_drawn_by_its_labels(tmp_path):
    table = EXAMPLES / "scans" / "games.csv"
    spec = {"table": table, "generations": 4, "parameters": {"n_agents": 16}}
    figure, summary = draw(tmp_path / "points", spec)
    assert [text.get_text() for text in figure.axes[0].get_yticklabels()] == list(summary.label)
    spec["parameters"]["beta"] = [1, 2]
    figure, _ = draw(tmp_path / "lines", spec)
    assert [text.get_text() for text in figure.legends[0].texts] == list(summary.label)


def test_labels_are_drawn_as_plain_text(tmp_path):
    table = [{"label": r"$\oops$", "game": "snowdrift"}, {"label": "b"}]
    figure, summary = draw(tmp_path, small(table=table, parameters={"R": 4}))
    figure.savefig(tmp_path / "drawn.png")
    assert figure.axes[0].lines[0].get_xdata() == pytest.approx(summary.cooperation.to_numpy())


@pytest.mark.slow
def test_the_batch_run_example_finds_the_transition(start):
    printed, errors = start(sys.executable, EXAMPLES / "batch_run.py").communicate(timeout=300)
    cooperation = {row.split()[0]: float(row.split()[1]) for row in printed.splitlines()[2:]}
    assert cooperation["3.5"] < 0.1 < 0.5 < cooperation["4.5"], errors
