import csv
import json
import shlex
import shutil
import sqlite3
import sys
import tomllib
from contextlib import closing
from pathlib import Path

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from pandas.testing import assert_frame_equal
from scipy import stats

from rational_reciprocity import Game, ReciprocityModel, load_scan, scan
from rational_reciprocity.batch.check.settings import RECORDINGS
from rational_reciprocity.batch.runs import worker
from rational_reciprocity.parameters.columns import COLUMNS

from .conftest import HERE, small, snapshot

MEASURES = list(COLUMNS)
VERSION_1 = Path(__file__).parent / "version_1"
RELEASE_0_2_0 = Path(__file__).parent / "release_0_2_0"


def read_exactly(path):
    return pd.read_csv(path, engine="pyarrow")  # pandas' own parser can be off in the last digit


@pytest.fixture(scope="module")
def results(tmp_path_factory):
    folder = tmp_path_factory.mktemp("results")
    parameters = {"collect_every": 3, "n_bins": 4, "agent_type": ["rational", "bounded"]}
    scan(small(replicates=3, record=RECORDINGS, parameters=parameters), folder, **HERE)
    return load_scan(folder)


@pytest.fixture
def built(monkeypatch):
    """The runs for which a model is built from now on."""
    seen, build = [], worker.build_model
    monkeypatch.setattr(worker, "build_model", lambda s, run: seen.append(run) or build(s, run))
    return seen


def test_every_table_agrees_with_a_model_run_by_hand(results):
    row = results.runs.query("R == 4.5 and agent_type == 'rational'").iloc[1]
    extras = {"collect_distribution": True, "collect_reciprocity": True, "n_bins": 4}
    model = ReciprocityModel(R=4.5, n_agents=16, mutation_rate=0.2, rng=row.seed, **extras)
    model.run(20)
    data = model.datacollector.get_model_vars_dataframe().loc[::3]
    late = data.loc[[12, 15, 18]]
    series, mean, history, given = (getattr(results, kind) for kind in RECORDINGS)
    series, mean, history, given = (t[t.run == row.run] for t in (series, mean, history, given))

    assert list(row[MEASURES]) == pytest.approx(list(late[MEASURES].mean()))
    assert_frame_equal(series.set_index("generation")[MEASURES], data[MEASURES].astype(float))
    assert list(mean.delta) == [0.125, 0.375, 0.625, 0.875]
    assert list(mean.share) == pytest.approx(np.mean(list(late.delta_distribution), axis=0))
    shares = history.pivot(index="generation", columns="delta", values="share")
    assert shares.loc[data.index].to_numpy().tolist() == np.stack(data.delta_distribution).tolist()
    games = np.stack(late.games_by_delta)
    assert list(given.games) == list(games.sum(axis=0))
    for side in ("cooperation_given", "cooperation_received"):
        acts = np.nansum(np.stack(late[side]) * games, axis=0)
        assert list((given[side] * given.games).fillna(0)) == pytest.approx(acts)


def test_the_summary_has_student_intervals(results):
    assert list(results.summary.replicates) == [3] * 4
    for number, runs in results.runs.groupby("parameter_set"):
        row, values = results.summary.iloc[number], runs.cooperation
        assert (row.cooperation, row.cooperation_sd) == pytest.approx((values.mean(), values.std()))
        interval = stats.ttest_1samp(values, 0).confidence_interval(0.95)
        assert (row.cooperation_low, row.cooperation_high) == pytest.approx(tuple(interval))
    assert list(results.summary.mean_delta.isna()) == [False, True, False, True]


def test_the_files_hold_what_load_scan_gives(results):
    for name in ("runs", "summary"):
        read = read_exactly(results.folder / f"{name}.csv")
        frame = getattr(results, name).drop(columns="error", errors="ignore")
        assert_frame_equal(read[frame.columns], frame, check_exact=True)
    for kind in RECORDINGS:
        assert_frame_equal(
            pd.read_parquet(results.folder / f"{kind}.parquet"), getattr(results, kind)
        )
    manifest = json.loads((results.folder / "manifest.json").read_text())
    assert manifest == results.manifest | {"complete": True}
    assert manifest["format_version"] == 1
    assert manifest["versions"][0]["numpy"] == np.__version__


def test_the_manifest_is_enough_to_repeat_the_scan(results, tmp_path):
    assert_frame_equal(scan(results.manifest["specification"], tmp_path, **HERE), results.runs)


def test_reciprocity_run_repeats_a_row_exactly(tmp_path, reciprocity):
    table = [
        {"game": "snowdrift", "structure": "small_world", "n_agents": 20, "perception_noise": 0.2},
        {"game": Game(3, -1, 4, 0), "width": 3, "height": 5, "replacement_rate": 0.5},
        {"structure": nx.karate_club_graph(), "recognition": 0.5, "payoff_mode": "mean"},
    ]
    parameters = {"initial_delta": "uniform", "collect_every": 2}
    runs = scan({"generations": 30, "table": table, "parameters": parameters}, tmp_path, **HERE)
    for run in runs.run:
        out = tmp_path / f"{run}.csv"
        assert reciprocity(*shlex.split(load_scan(tmp_path).command(run))[1:], "--out", out)[0] == 0
        data = read_exactly(out).query("generation >= 15")
        assert list(data[MEASURES].mean()) == list(runs.loc[run, MEASURES])


def test_workers_order_and_engine_do_not_change_results():
    plain = scan(small(), **HERE)
    assert plain.seed.is_unique
    assert plain.mean_delta.is_unique
    assert_frame_equal(scan(small(), workers=2, progress=False), plain, check_exact=True)
    other = scan(small(parameters={"R": [4.5, 1, 3.5], "engine": "agents"}), **HERE)
    columns = ["R", "replicate", "seed", *MEASURES]
    assert len(plain[columns].merge(other[columns])) == len(plain)
    assert set(scan(small(seed=8), **HERE).seed).isdisjoint(plain.seed)


def test_extending_a_scan_computes_only_what_is_new(tmp_path, built):
    scan(small(), tmp_path, **HERE)
    before = load_scan(tmp_path)
    larger = small(replicates=3, parameters={"R": [3, 3.5, 4.5], "beta": [0.5, 1]})
    built.clear()
    extended = scan(larger, tmp_path, **HERE)
    assert len(built) == 18 - 4
    scan(larger, tmp_path, **HERE)
    assert len(built) == 18 - 4
    assert_frame_equal(extended, scan(larger, **HERE))
    with pytest.raises(ValueError, match="Call load_scan again"):
        _ = before.runs


def test_a_set_that_is_listed_twice_runs_once(built):
    runs = scan(small(table=[{"label": "a"}, {"label": "b", "beta": 0.5}]), **HERE)
    assert len(built) == 4
    assert list(runs.query("label == 'a'").seed) == list(runs.query("label == 'b'").seed)


def test_a_delta_for_each_agent_is_used_and_kept(tmp_path):
    deltas = np.linspace(0, 0.5, 16)
    spec = small(generations=0, parameters={"initial_delta": [deltas, 1, "uniform"]})
    runs = scan(spec | {"record": ["series"]}, tmp_path, **HERE)
    assert list(runs.mean_delta[[0, 2]]) == pytest.approx([0.25, 1])
    assert list(np.loadtxt(tmp_path / runs.initial_delta[0])) == list(deltas)
    assert load_scan(tmp_path).series.initial_delta.nunique() == 3


@pytest.mark.parametrize(
    ("changes", "reason"),
    [
        ({"seed": 8}, "their seed is 7, not 8"),
        ({"generations": 30}, "their generations is 20, not 30"),
        ({"burn_in": 3}, "their burn_in is 10, not 3"),
        ({"replicates": 1}, "they have 2 replicates"),
        ({"record": ["series"]}, "their record"),
        ({"parameters": {"collect_every": 2}}, "their collect_every"),
        ({"parameters": {"R": [3.5, 4]}}, "leaves out those with R = 4.5"),
        ({"parameters": {"beta": 1}}, "leaves out those with beta = 0.5"),
    ],
)
def test_a_folder_that_is_not_extended_is_refused_untouched(tmp_path, changes, reason):
    scan(small(), tmp_path, **HERE)
    (tmp_path / "scan.lock").unlink(missing_ok=True)
    before = snapshot(tmp_path)
    with pytest.raises(ValueError, match=reason):
        scan(small(**changes), tmp_path, **HERE)
    assert snapshot(tmp_path) == before


@pytest.mark.parametrize(
    ("name", "reason"), [("runs.csv", "would be overwritten"), ("scan.sqlite", "damaged")]
)
def test_other_files_are_never_overwritten(tmp_path, name, reason):
    (tmp_path / name).write_text("a year of work\n" * 100)
    before = snapshot(tmp_path)
    with pytest.raises(ValueError, match=reason):
        scan(small(), tmp_path, **HERE)
    assert snapshot(tmp_path) == before


def test_a_bad_last_set_stops_the_scan_before_its_first_run(tmp_path, built):
    with pytest.raises(ValueError, match="square"):
        scan(small(parameters={"n_agents": [16, 17]}), tmp_path / "out", **HERE)
    assert not built
    assert not (tmp_path / "out").exists()


def test_text_does_not_become_a_formula(tmp_path):
    labels = ["=1+1", "+1", "-x", "@SUM(A1)", "\t=1", 'plain, "text"']
    table = [{"label": label, "S": -1} for label in labels]
    runs = scan(small(replicates=1, table=table, parameters={"R": 4}), tmp_path, **HERE)
    assert runs.label[0] == "=1+1"
    for name in ("runs.csv", "summary.csv"):
        rows = list(csv.DictReader((tmp_path / name).read_text().splitlines()))
        assert [row["label"][0] for row in rows] == [*"'''''", "p"]
        assert {row["S"] for row in rows} == {"-1.0"}


def test_a_version_1_folder_loads_and_resumes(tmp_path, built):
    """The folder was written by the first release. Never write it again to make this pass."""
    folder = shutil.copytree(VERSION_1, tmp_path / "old")
    old = load_scan(folder)
    written = read_exactly(folder / "runs.csv")
    columns = ["R", "structure", "replicate", "seed", *MEASURES]
    assert_frame_equal(old.runs[columns], written[columns], check_exact=True)
    for kind in RECORDINGS:
        assert_frame_equal(getattr(old, kind), pd.read_parquet(folder / f"{kind}.parquet"))

    assert scan(folder / "scan.toml", folder, **HERE).seed.equals(written.seed)
    assert not built
    (folder / "scan.toml").write_text(
        (folder / "scan.toml").read_text().replace("replicates = 1", "replicates = 2")
    )
    resumed = scan(folder / "scan.toml", folder, **HERE)
    assert len(built) == len(written)
    assert resumed.query("replicate == 0")[columns].to_numpy().tolist() == (
        written[columns].to_numpy().tolist()
    )
    fresh = scan(folder / "scan.toml", tmp_path / "new", **HERE)
    fresh = fresh.astype({"last_generation": float})  # The old runs have none.
    assert_frame_equal(resumed.query("replicate == 1"), fresh.query("replicate == 1"))


@pytest.fixture
def folder_of_0_2_0(tmp_path, monkeypatch):
    """A copy of a folder that release 0.2.0 wrote. Never write it again to make a test pass."""
    folder = shutil.copytree(RELEASE_0_2_0, tmp_path / "old")
    monkeypatch.syspath_prepend(folder)  # the scan names its class by module, so it has no path
    yield folder
    sys.modules.pop("masked_agents", None)


def test_a_folder_of_0_2_0_opens_whole(folder_of_0_2_0):
    old = load_scan(folder_of_0_2_0)
    assert old.varied == ["agent_type", "price", "update_rule"]
    for name in ("runs", "summary"):
        written = read_exactly(folder_of_0_2_0 / f"{name}.csv").dropna(axis=1, how="all")
        loaded = getattr(old, name).dropna(axis=1, how="all")
        assert_frame_equal(loaded[written.columns], written, check_exact=True)
    for kind in RECORDINGS:
        assert_frame_equal(getattr(old, kind), pd.read_parquet(folder_of_0_2_0 / f"{kind}.parquet"))
    assert "masked_agents" not in sys.modules


@pytest.mark.slow
def test_the_commands_of_a_folder_of_0_2_0_repeat_its_runs(folder_of_0_2_0, assert_commands_repeat):
    assert_commands_repeat(folder_of_0_2_0)


def test_a_folder_of_0_2_0_can_be_extended(folder_of_0_2_0, tmp_path, built):
    old = load_scan(folder_of_0_2_0).runs
    spec = tomllib.loads((folder_of_0_2_0 / "scan.toml").read_text())
    assert_frame_equal(scan(spec, folder_of_0_2_0, **HERE), old, check_exact=True)
    assert not built

    spec["replicates"] = 2
    spec["parameters"]["update_rule"].append("best")
    extended = scan(spec, folder_of_0_2_0, **HERE)
    assert (len(old), len(built), len(extended)) == (8, 16, 24)
    kept = extended.query("replicate == 0 and update_rule != 'best'").reset_index(drop=True)
    columns = old.columns.drop(["run", "parameter_set"])
    assert_frame_equal(kept[columns], old[columns], check_exact=True)
    fresh = scan(spec, tmp_path / "new", **HERE)
    assert extended.last_generation.isna().sum() == len(old)  # That release kept no counts.
    assert_frame_equal(extended.loc[:, :"error"], fresh.loc[:, :"error"])


@pytest.mark.parametrize(("old", "new"), [("0.01", "0.02"), ("FLOOR +", "FLOOR -")])
def test_an_edited_cost_does_not_extend_a_folder_of_0_2_0(folder_of_0_2_0, old, new):
    file = folder_of_0_2_0 / "masked_agents.py"
    file.write_text(file.read_text().replace(old, new))
    with pytest.raises(ValueError, match="code of Masked has changed since they ran"):
        scan(folder_of_0_2_0 / "scan.toml", folder_of_0_2_0, **HERE)


def test_a_newer_format_is_refused(tmp_path):
    scan(small(), tmp_path, **HERE)
    with closing(sqlite3.connect(tmp_path / "scan.sqlite")) as database:
        database.execute("PRAGMA user_version = 2")
    with pytest.raises(ValueError, match="Upgrade"):
        load_scan(tmp_path)


def test_asking_for_what_is_not_there_says_so(tmp_path):
    with pytest.raises(ValueError, match="holds no scan"):
        load_scan(tmp_path)
    with pytest.raises(ValueError, match="need a folder"):
        scan(small(record="series"))
    scan(small(), tmp_path, **HERE)
    with pytest.raises(ValueError, match="did not record series"):
        _ = load_scan(tmp_path).series
    with pytest.raises(ValueError, match="no run 4"):
        load_scan(tmp_path).command(4)
