import pytest

from rational_reciprocity import __version__, load_scan, scan
from rational_reciprocity.batch.check import settings
from rational_reciprocity.batch.store import manifest, resuming

from .conftest import HERE, read_spec, small

QUICK = ("--n-agents", 9, "--generations", 2, "--workers", 1, "--quiet")


def test_generation_0_counts_towards_the_limit_of_rows():
    spec = {"record": "distribution_series", "parameters": {"n_bins": 10_000}}
    read_spec(spec | {"generations": 999})
    with pytest.raises(
        ValueError, match=r"10,010,000 rows .* 10,000,000\. Raise collect_every to 2"
    ):
        read_spec(spec | {"generations": 1000})


@pytest.mark.parametrize("every", [1, 3])
def test_the_longest_run_that_is_allowed_writes_the_limit(every, tmp_path, monkeypatch):
    monkeypatch.setattr(settings, "MAX_DISTRIBUTION_ROWS", 50)
    parameters = {"R": 4, "n_bins": 10, "collect_every": every}
    spec = small(replicates=1, record="distribution_series", parameters=parameters)
    scan(spec | {"generations": 5 * every - 1}, tmp_path, **HERE)
    assert len(load_scan(tmp_path).distribution_series) == 50
    with pytest.raises(ValueError, match=f"60 rows .* to {every + 1} or more"):
        read_spec(spec | {"generations": 5 * every})


def test_going_on_under_another_release_says_so(tmp_path, monkeypatch, reciprocity, caplog):
    def releases_after(*words):
        caplog.clear()
        assert reciprocity("scan", *QUICK, "--out", tmp_path, *words)[0] == 0
        return [each["rational-reciprocity"] for each in load_scan(tmp_path).manifest["versions"]]

    releases_after("--replicates", 1)
    assert releases_after("--replicates", 2) == [__version__]
    assert "made by" not in caplog.text
    for module in (manifest, resuming):
        monkeypatch.setattr(module, "__version__", "9.9")
    for words, makers in [
        ([2], [__version__]),
        ([3, "--dry-run"], [__version__]),
        ([3], [__version__, "9.9"]),
    ]:
        assert releases_after("--replicates", *words) == makers
        assert f"made by rational-reciprocity {__version__}, and this is 9.9" in caplog.text
    releases_after("--replicates", 4)
    assert f"{__version__} and 9.9, and this is 9.9" in caplog.text


def test_a_folder_is_not_named_like_a_file_without_a_word(
    tmp_path, monkeypatch, reciprocity, caplog
):
    monkeypatch.chdir(tmp_path)
    status, _, errors = reciprocity("scan", *QUICK, "--out", "-")
    assert (status, list(tmp_path.iterdir())) == (2, [])
    assert "cannot be piped" in errors
    assert reciprocity("scan", *QUICK, "--out", "runs.csv", "--dry-run")[0] == 0
    assert "runs.csv will be a folder" in caplog.text
