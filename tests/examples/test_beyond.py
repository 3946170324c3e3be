"""The scan files and the figure script behind docs/beyond.md."""

import subprocess
import sys
import tomllib

import numpy as np
import pytest
from beyond.late_masks import DearMimic, LateMasks
from matplotlib.image import imread

from rational_reciprocity import ReciprocityModel, scan

from .conftest import ROOT

BEYOND = ROOT / "examples" / "beyond"


def draw(results):
    command = [sys.executable, BEYOND / "figures.py", results, results / "figures"]
    return subprocess.run(command, capture_output=True, text=True)


@pytest.mark.slow
def test_the_figures_follow_from_the_scan_files(tmp_path, monkeypatch):
    monkeypatch.chdir(BEYOND)  # the files name classes from there
    refusal = draw(tmp_path)
    assert refusal.returncode == 2
    assert "noise holds no scan" in refusal.stderr

    for path in BEYOND.glob("*.toml"):
        spec = tomllib.loads(path.read_text(encoding="utf-8"))
        spec |= {"generations": 20, "burn_in": 10, "replicates": 2}
        spec["parameters"]["n_agents"] = 36
        runs = scan(spec, tmp_path / path.stem, workers=1, progress=False, plot=False)
        assert runs.error.isna().all()
    assert draw(tmp_path).returncode == 0
    drawn = sorted((tmp_path / "figures").iterdir())
    published = sorted((ROOT / "docs" / "images").glob("beyond*"))
    assert [path.name for path in drawn] == [path.name for path in published]
    assert all(imread(path)[..., :3].std() > 0.05 for path in drawn)


@pytest.mark.slow
def test_noise_harms_cooperation_more_than_missing_recognition():
    table = [{}, {"recognition": 0.5}, {"perception_noise": 0.1}]
    parameters = {"R": 4.5, "structure": "well_mixed", "n_agents": 2_500, "collect_every": 10}
    spec = {"generations": 6_000, "replicates": 3, "table": table, "parameters": parameters}
    runs = scan(spec, workers=1, progress=False)
    exact, half_seen, noisy = runs.groupby("parameter_set").cooperation.mean()
    assert min(exact, half_seen) > 0.7
    assert noisy < 0.1


def test_until_masks_come_the_history_is_that_of_the_papers_agents():
    world = {"n_agents": 400, "mutation_rate": 0.05, "R": 4.5, "rng": 1}
    honest = ReciprocityModel(**world)
    masked = LateMasks(agent_type=DearMimic, price=1_000, honest_until=30, **world)
    for model in (honest, masked):
        model.run(30)
    np.testing.assert_array_equal(masked.deltas, honest.deltas)
    np.testing.assert_array_equal(masked.payoffs, honest.payoffs)
    masked.step()
    assert (masked.traits["mask"] != masked.deltas).any()
