"""Runs that stop early, and values that are missing."""

import json
import sqlite3
from contextlib import closing

import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure

from rational_reciprocity import ReciprocityModel, load_scan, plots, scan
from rational_reciprocity.batch.store.database import open_store
from rational_reciprocity.batch.tables.figure import draw_scan
from rational_reciprocity.batch.tables.rows import Tables

from .conftest import HERE

PARAMETERS = {
    "n_agents": 16, "structure": "well_mixed", "mutation_rate": 0, "initial_delta": "uniform",
    "R": 4.5,
}  # fmt: skip
SPEC = {"generations": 40, "replicates": 30, "parameters": PARAMETERS}


class StopsAtFixation(ReciprocityModel):
    def step(self):
        super().step()
        self.running = bool(self.deltas.min() < self.deltas.max())


class Patchy(ReciprocityModel):
    def __init__(self, **parameters):
        super().__init__(model_reporters={"even": even, "never": lambda _: None}, **parameters)


def even(model):
    return None if model.generation % 2 else model.generation


@pytest.mark.parametrize("every", [1, 10])
def test_every_run_counts_and_tells_how_long_it_lasted(tmp_path, caplog, every):
    spec = SPEC | {"model": StopsAtFixation, "record": ["distribution"]}
    runs = scan(spec | {"parameters": PARAMETERS | {"collect_every": every}}, tmp_path, **HERE)
    early = 0
    for run in runs.itertuples():
        model = StopsAtFixation(**PARAMETERS, rng=run.seed)
        model.run(40)
        assert run.last_generation == model.generation
        payoffs = model.datacollector.get_model_vars_dataframe().mean_payoff
        early += model.generation < 20
        rows = payoffs.iloc[-1:] if model.generation < 20 else payoffs.loc[20::every]
        assert run.mean_payoff == pytest.approx(rows.mean())
    assert 0 < early < 30
    assert caplog.text.count(f"{early} did so before the burn-in") == 1

    results = load_scan(tmp_path)
    summary = results.summary.iloc[0]
    assert summary.replicates == summary.cooperation_n == 30
    assert summary.cooperation == pytest.approx(runs.cooperation.sum() / 30)
    assert np.allclose(results.distribution.groupby("run").share.sum(), 1)


def test_an_older_folder_says_that_it_lost_such_runs(tmp_path, caplog):
    runs = scan(SPEC | {"model": StopsAtFixation}, tmp_path, **HERE)
    with closing(sqlite3.connect(tmp_path / "scan.sqlite")) as db, db:  # as 0.2.0 stored them
        for replicate, text in db.execute("SELECT replicate, measures FROM runs").fetchall():
            measures = json.loads(text)
            measures = dict.fromkeys(measures) if measures.pop("run")[0] < 20 else measures
            query = "UPDATE runs SET measures = ? WHERE replicate = ?"
            db.execute(query, (json.dumps(measures), replicate))
    results, lost = load_scan(tmp_path), (runs.last_generation < 20).sum()
    assert f"{lost} of 30 runs stopped before the burn-in, and are in no mean" in caplog.text
    assert results.summary.cooperation_n[0] == 30 - lost
    assert results.runs.last_generation.isna().all()


def test_a_reporters_none_is_counted_in_runs_summary_and_plot(tmp_path, caplog):
    reporters = {"even": even, "high": lambda model: model.seed % 2 or None}
    parameters = PARAMETERS | {"R": [4, 5], "agent_type": "bounded", "initial_delta": 0}
    spec = SPEC | {"model_reporters": reporters, "parameters": parameters, "replicates": 6}
    runs = scan(spec, tmp_path, **HERE)
    assert set(zip(runs.even, runs.even_n, strict=True)) == {(30, 11)}
    assert list(runs.high_n) == list(21 * (runs.seed % 2))
    assert list(load_scan(tmp_path).summary.high_n) == list(runs.groupby("R").high.count())
    assert "even lacks values in 12 of 12 runs" in caplog.text
    assert "mean_delta" not in caplog.text  # It does not apply to bounded agents.
    with open_store(tmp_path) as store:
        assert "even lacks values" in draw_scan(Tables(store, store.manifest())).get_supxlabel()


def test_a_whole_scan_has_no_warning(tmp_path, caplog):
    assert set(scan(SPEC | {"replicates": 2}, tmp_path, **HERE).last_generation) == {40}
    assert not caplog.text


def test_reporters_keep_names_that_the_counts_would_take(tmp_path):
    reporters = {"last_generation": lambda _: 7, "cooperation_n": lambda _: 8}
    runs = scan(SPEC | {"model_reporters": reporters, "replicates": 2}, tmp_path, **HERE)
    assert (runs.last_generation[0], runs.last_generation_[0]) == (7, 40)
    summary = load_scan(tmp_path).summary
    assert (summary.cooperation_n[0], summary.cooperation_n_[0]) == (8, 2)


def test_run_tells_of_how_many_values_a_mean_is(reciprocity):
    words = "run", "--n-agents", 16, "--generations", 40, "--seed", 1, "--model"
    out = " ".join(reciprocity(*words, f"{__name__}:Patchy")[1].split())
    assert "even 30.000000 (of 11 values in 21)" in out
    assert "never nan (of 0 values in 21)" in out
    out = reciprocity(*words, f"{__name__}:StopsAtFixation", "--mutation-rate", 0)[1]
    assert "stopped itself at generation 1." in out


def test_a_curve_tells_of_missing_values_and_of_runs_that_have_stopped():
    def note(table, x):
        return plots.plot_curve(table, x, ax=Figure().subplots()).get_title("right")

    table = pd.DataFrame({"run": [0, 1, 2, 0], "generation": [0, 0, 0, 1], "R": 4})
    table["cooperation"] = [0.1, 0.2, 0.3, 0.4]
    assert note(table, "R") == ""
    assert "each mean has 1 to 3 of its 3" in note(table, "generation")
    assert "each mean has 3 of its 4" in note(table.replace(0.4, np.nan), "R")
