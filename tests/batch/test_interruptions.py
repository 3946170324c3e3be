import errno
import json
import os
import signal
import sys
from pathlib import Path

import psutil
import pytest

from rational_reciprocity import load_scan, scan

from ..conftest import wait_until
from .conftest import COMMAND, TROUBLEMAKERS, posix_only, small, snapshot, stored_runs

pytestmark = posix_only


def has_ended(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def assert_resumes(gated, reciprocity):
    stored = stored_runs(gated.out)
    assert 0 < stored < 12
    assert not json.loads((gated.out / "manifest.json").read_text())["complete"]
    status, printed, _ = reciprocity(*gated.words, "--workers", 1)
    assert status == 0
    assert f"{12 - stored} new, {stored} already stored" in printed
    assert gated.table() == gated.expected


@pytest.mark.slow
@pytest.mark.versions
@pytest.mark.parametrize("workers", [pytest.param(1, marks=pytest.mark.slow), 2])
def test_ctrl_c(gated, start, reciprocity, workers):
    process = start(*COMMAND, *gated.words, "--workers", workers, env=gated.env)
    worker = psutil.Process(gated.waiting_worker())
    os.killpg(process.pid, signal.SIGINT)  # a terminal sends it to the workers too
    _, errors = process.communicate(timeout=60)
    assert process.returncode == 130
    assert "The same command goes on" in errors
    assert "Traceback" not in errors
    assert has_ended(worker)
    assert_resumes(gated, reciprocity)


@pytest.mark.slow
@pytest.mark.versions
def test_kill_9_frees_the_folder_and_leaves_no_worker(gated, start, reciprocity):
    process = start(*COMMAND, *gated.words, "--workers", 2, env=gated.env)
    worker = psutil.Process(gated.waiting_worker())
    process.kill()
    process.wait()
    assert_resumes(gated, reciprocity)
    wait_until(lambda: has_ended(worker), seconds=30)


@pytest.mark.slow
def test_a_folder_in_use_is_refused_untouched(gated, start, reciprocity):
    process = start(*COMMAND, *gated.words, "--workers", 1, env=gated.env)
    gated.waiting_worker()
    before = snapshot(gated.out)
    status, _, errors = reciprocity(*gated.words)
    assert status == 2
    assert "in use by another scan" in errors
    assert snapshot(gated.out) == before
    gated.open_gate()
    assert process.wait(timeout=180) == 0
    assert gated.table() == gated.expected


@pytest.mark.slow
def test_a_dead_worker_is_replaced(gated, start):
    process = start(*COMMAND, *gated.words, "--workers", 2, env=gated.env)
    os.kill(gated.waiting_worker(), signal.SIGKILL)
    gated.open_gate()
    assert process.wait(timeout=180) == 0
    assert gated.table() == gated.expected


@pytest.mark.slow
def test_only_the_run_that_kills_its_worker_fails():
    parameters = {"R": [3, 5, 3.5, 4], "agent_type": f"{TROUBLEMAKERS}:Crasher"}
    runs = scan(small(replicates=1, parameters=parameters), workers=2, progress=False)
    assert list(runs.cooperation.isna()) == [False, True, False, False]
    assert "worker died" in runs.error[1]


@pytest.mark.slow
@pytest.mark.parametrize(("sabotage", "status"), [("kill", -9), ("full", 2), ("torn", -25)])
def test_a_scan_that_breaks_at_any_moment_ends_the_same(tmp_path, start, sabotage, status):
    process = start(sys.executable, Path(__file__).with_name("sabotage.py"), sabotage, tmp_path)
    printed, errors = process.communicate(timeout=600)
    assert process.returncode == 0, errors
    statuses, stored = zip(*json.loads(printed), strict=True)
    assert set(statuses) == {status}
    assert 0 in stored
    assert any(0 < count < 12 for count in stored)

    def files(folder):
        return {path.name: data for path, data in snapshot(folder).items()} | {"scan.sqlite": None}

    for moment in range(len(statuses)):
        assert files(tmp_path / str(moment)) == files(tmp_path / "undisturbed")


def test_a_disk_that_fills_during_the_export_keeps_the_old_table(tmp_path, monkeypatch):
    scan(small(), tmp_path, workers=1, plot=False)
    old = (tmp_path / "runs.csv").read_text()
    synced = []

    def fsync(descriptor):
        synced.append(descriptor)
        if len(synced) > 1:  # the manifest is first
            raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    with monkeypatch.context() as patch:
        patch.setattr(os, "fsync", fsync)
        with pytest.raises(OSError, match=r"runs\.csv: No space left"):
            scan(small(replicates=3), tmp_path, workers=1, plot=False)
    assert (tmp_path / "runs.csv").read_text() == old
    assert not list(tmp_path.glob(".*"))
    assert stored_runs(tmp_path) == 6


def test_a_failing_run_is_recorded_and_tried_again(tmp_path, reciprocity, monkeypatch):
    words = ["scan", "--vary", "R=5,3", "--n-agents", 9, "--generations", 2, "--workers", 1]
    words += ["--agent-type", f"{TROUBLEMAKERS}:Complainer", "--record=series", "--out", tmp_path]
    monkeypatch.setenv("COMPLAIN", "yes")
    status, printed, _ = reciprocity(*words)
    results = load_scan(tmp_path)
    assert (status, "1 failed" in printed) == (1, True)
    assert results.runs.error[0].startswith("RuntimeError: too generous (troublemakers.py, line")
    assert list(results.summary.replicates) == [0, 1]
    assert set(results.series.R) == {3}

    monkeypatch.delenv("COMPLAIN")
    status, printed, _ = reciprocity(*words)
    assert (status, "1 new, 1 already stored, 0 failed" in printed) == (0, True)
