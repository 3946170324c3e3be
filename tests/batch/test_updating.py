"""The update rule, its timing and assortment as axes of a scan."""

import shutil
import tomllib

import pytest
from pandas.testing import assert_frame_equal

from rational_reciprocity import load_scan, scan
from rational_reciprocity.batch import dry_run

from .conftest import HERE, read_spec, small
from .test_results import MEASURES, VERSION_1

TIMINGS = ["synchronous", "asynchronous"]
USUAL = "update_rule == 'proportional' and updating == 'synchronous' and assortment == 0"


def test_they_are_axes_and_their_defaults_change_no_run(tmp_path, assert_commands_repeat):
    world = {"structure": "well_mixed", "R": 4.5}
    axes = {"update_rule": ["proportional", "best"], "updating": TIMINGS, "assortment": [0, 0.5]}
    runs = scan(small(replicates=1, parameters=world | axes), tmp_path, workers=1, progress=False)
    assert runs.seed.nunique() == 8
    assert (tmp_path / "plot.png").exists()
    assert_commands_repeat(tmp_path)

    without = scan(small(replicates=1, parameters=world), **HERE)
    columns = ["seed", *MEASURES]
    assert_frame_equal(runs.query(USUAL)[columns], without[columns], check_exact=True)


def test_a_released_folder_takes_another_rule(tmp_path, monkeypatch):
    monkeypatch.chdir(folder := shutil.copytree(VERSION_1, tmp_path / "old"))
    old, spec = load_scan(folder).runs, tomllib.loads((folder / "scan.toml").read_text())
    spec["parameters"] |= {"update_rule": ["proportional", "fermi"], "assortment": 0}
    assert dry_run.estimate_scan(read_spec(spec), folder)[:3] == (8, 8, 4)
    kept = scan(spec, folder, **HERE).query(USUAL).reset_index()
    assert_frame_equal(kept[["seed", *MEASURES]], old[["seed", *MEASURES]], check_exact=True)


def test_assortment_on_a_lattice_is_refused_before_anything_runs(tmp_path):
    crossed = {"structure": ["well_mixed", "lattice"], "assortment": [0, 0.3]}
    with pytest.raises(ValueError, match=r"structure = lattice, assortment = 0\.3: .*are fixed"):
        scan(small(parameters=crossed), tmp_path / "out", **HERE)
    assert not (tmp_path / "out").exists()


def test_the_estimate_prices_the_missing_runs_of_each_timing(tmp_path, monkeypatch):
    price = dict(zip(TIMINGS, (1, 10), strict=True))
    monkeypatch.setattr(dry_run, "_time_run", lambda _, run: price[run.parameters["updating"]])
    scan(small(), tmp_path, **HERE)
    both = read_spec(small(replicates=3, parameters={"updating": TIMINGS}))
    assert dry_run.estimate_scan(both, tmp_path).core_seconds == 2 * 1 + 6 * 10

    table = [*({"beta": beta} for beta in range(500)), {"updating": "asynchronous"}]
    assert dry_run.estimate_scan(read_spec(small(table=table)), None).core_seconds == 4 * 510
