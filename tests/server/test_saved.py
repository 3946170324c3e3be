"""What the lab of an earlier release stored still gives the same run."""

import io
from pathlib import Path

import pandas as pd
import pytest

from rational_reciprocity.cli import main

from .conftest import Desk

SAVED = Path(__file__).with_name("saved")  # never edited; a link and a CSV of each run
VIEWS = {
    "well_mixed_0.2.0": {"colouring": "delta", "speed": 10},
    "lattice_0.2.0": {"colouring": None, "speed": 60},
}


@pytest.mark.parametrize("name", VIEWS)
def test_a_saved_link_gives_the_run_that_was_downloaded_with_it(name):
    desk, link = Desk(), (SAVED / f"{name}.link").read_text().strip()
    assert link.startswith("v=2&")
    assert desk.do("open", link)["view"] == VIEWS[name]
    assert desk.arrive("replay")["message"] == ""
    saved = pd.read_csv(SAVED / f"{name}.csv")
    again = pd.read_csv(io.BytesIO(desk.do("csv")["file"]["content"]))
    assert list(again)[: len(saved.columns)] == list(saved)  # no column has moved
    same = saved.columns.drop("recipe.start")  # which names the version that wrote it
    pd.testing.assert_frame_equal(again[same], saved[same], rtol=1e-12, atol=0)


@pytest.mark.parametrize("name", VIEWS)
def test_the_shell_repeats_a_saved_download(name, capsys):
    path = SAVED / f"{name}.csv"
    assert main(["repeat", str(path)]) == 0
    assert f"in {len(pd.read_csv(path))} saved rows" in capsys.readouterr().out
