from pathlib import Path

import pandas as pd
import pytest
from filelock import FileLock

from rational_reciprocity.cli import build_parser, main
from rational_reciprocity.paper import reproduction
from rational_reciprocity.paper.catalogue import FIGURES
from rational_reciprocity.paper.claims import CLAIMS, CONTROL


def run(out, *words):
    return main(["reproduce", "--out", str(out), "--workers", "1", *words])


@pytest.mark.slow
@pytest.mark.versions
def test_one_figure_with_its_data_and_then_again_from_the_stored_runs(
    tiny, tmp_path, monkeypatch, capsys
):
    monkeypatch.setattr(reproduction, "QUICK", tiny)
    assert run(tmp_path, "--quick", "--figure", "4") == 0
    assert "smaller than the paper's" in capsys.readouterr().out
    names = {path.name for path in tmp_path.glob("figure*")}
    assert names == {"figure4.png", "figure4.pdf", "figure4a.csv", "figure4b.csv"}
    assert {path.name for path in (tmp_path / "runs").iterdir()} == {"snowdrift", "stag_hunt"}

    data = pd.read_csv(tmp_path / "figure4a.csv")
    assert data["share"].sum() == pytest.approx(2 * tiny.replicates, abs=1e-4)
    assert data["share"][data["delta"] > 0.3].sum() > 2  # towards δ_C = 0.75 and 0.5

    def no_step(self):
        raise AssertionError("a stored run was simulated again")

    monkeypatch.setattr("rational_reciprocity.model.ReciprocityModel.__init__", no_step)
    (tmp_path / "figure4a.csv").unlink()
    assert run(tmp_path, "--quick", "--figure", "4") == 0
    assert pd.read_csv(tmp_path / "figure4a.csv").equals(data)


@pytest.mark.slow
def test_the_quick_run(tmp_path, capsys):
    assert main(["reproduce", "--quick", "--out", str(tmp_path)]) == 0
    assert "smaller than the paper's" in capsys.readouterr().out
    verdicts = pd.read_csv(tmp_path / "claims.csv").groupby("claim")["verdict"].first()
    assert len(verdicts) == len(CLAIMS) + 1
    assert verdicts["1"] == "holds"
    assert verdicts["control"] == "fails"
    assert (tmp_path / "report.html").read_text(encoding="utf-8").count("<img") == len(FIGURES)
    for number in FIGURES:
        assert (tmp_path / f"figure{number}.pdf").read_bytes().startswith(b"%PDF")
        assert not pd.read_csv(tmp_path / f"figure{number}a.csv").empty


def test_the_docs_show_the_current_criteria_and_captions():
    page = (Path(__file__).parents[2] / "docs" / "reproduction.md").read_text(encoding="utf-8")
    texts = [check.criterion for claim in (*CLAIMS, CONTROL) for check in claim.checks]
    texts += [figure.caption for figure in FIGURES.values()]
    assert [text for text in texts if text not in page] == []


def test_the_flag_offers_every_figure():
    assert build_parser().parse_args(["reproduce", "--figure", *map(str, FIGURES)]).figure == [
        *FIGURES
    ]
    with pytest.raises(SystemExit, match="2"):
        main(["reproduce", "--figure", str(len(FIGURES) + 1)])


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("report.html", "mine", "holds other files"),
        ("reproduction.json", '{"format": 1, "size": "full"}', "leave out --quick"),
        ("reproduction.json", '{"format": 2, "size": "quick"}', "another version"),
        ("reproduction.json", "[", "damaged"),
    ],
)
def test_a_folder_that_is_not_for_this_run_is_left_alone(tmp_path, capsys, name, content, message):
    (tmp_path / name).write_text(content)
    assert run(tmp_path, "--quick") == 2
    assert message in capsys.readouterr().err
    assert {path.name: path.read_text() for path in tmp_path.iterdir()} == {name: content}


def test_a_file_is_no_folder(tmp_path, capsys):
    (tmp_path / "file").touch()
    assert run(tmp_path / "file") == 2
    assert "is a file" in capsys.readouterr().err
    assert run(tmp_path / "file" / "below") == 2
    assert "Cannot write to" in capsys.readouterr().err


def test_a_folder_in_use_is_refused(tmp_path, capsys):
    with FileLock(tmp_path / ".lock"):
        assert run(tmp_path) == 2
    assert "Another reproduction" in capsys.readouterr().err
