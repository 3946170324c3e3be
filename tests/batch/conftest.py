import contextlib
import os
import shlex
import signal
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest

from rational_reciprocity import load_scan
from rational_reciprocity.batch.check.spec import check_spec
from rational_reciprocity.batch.read.entries import Entries
from rational_reciprocity.cli import main

from ..conftest import wait_until

COMMAND = [sys.executable, "-m", "rational_reciprocity"]
TROUBLEMAKERS = Path(__file__).with_name("troublemakers.py")
HERE = {"workers": 1, "progress": False, "plot": False}
posix_only = pytest.mark.skipif(os.name != "posix", reason="uses POSIX signals or limits")


def small(**changes):
    """A quick scan with enough mutation to make every run different."""
    parameters = {"n_agents": 16, "mutation_rate": 0.2, "R": [3.5, 4.5]}
    parameters |= changes.pop("parameters", {})
    return {"generations": 20, "replicates": 2, "seed": 7, "parameters": parameters} | changes


def read_spec(source):
    return check_spec(Entries(source))


def snapshot(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def stored_runs(folder):
    try:
        return len(load_scan(folder).runs)
    except ValueError:  # the scan has not begun
        return 0


@pytest.fixture
def reciprocity(capsys):
    """Run a command in this process. Returns its exit status, its output and its errors."""

    def run(*words):
        capsys.readouterr()
        status = main([str(word) for word in words])
        return status, *capsys.readouterr()

    return run


@pytest.fixture
def assert_commands_repeat(reciprocity, tmp_path_factory, monkeypatch):
    """Check every row of a scan against its command, typed in another folder."""

    def check(folder):
        results = load_scan(folder)
        monkeypatch.chdir(tmp_path_factory.mktemp("elsewhere"))
        for row in results.runs.to_dict("records"):
            words = shlex.split(results.command(row["run"]))[1:]
            status, _, errors = reciprocity(*words, "--out", "run.csv", "--force")
            assert status == 0, errors
            means = pd.read_csv("run.csv", index_col="generation").loc[row["burn_in"] :].mean()
            assert dict(means) == pytest.approx({n: row[n] for n in means.index}, nan_ok=True)

    return check


@pytest.fixture
def start():
    """Start processes, each in a group of its own, and end them after the test."""
    started = []

    def start(*words, **options):
        options = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE} | options
        # A background job ignores Ctrl-C, and would pass that on.
        options["preexec_fn"] = lambda: signal.signal(signal.SIGINT, signal.SIG_DFL)
        process = subprocess.Popen(map(str, words), text=True, start_new_session=True, **options)
        started.append(process)
        return process

    yield start
    for process in started:
        with contextlib.suppress(ProcessLookupError):
            os.killpg(process.pid, signal.SIGKILL)
        process.communicate()


class GatedScan:
    """A scan whose second half waits until `open_gate`, and the table that it should end with."""

    def __init__(self, folder, reciprocity):
        self.out, self.gate = folder / "out", folder / "gate"
        self.words = ["scan", "--vary", "R=3:5:4", "--replicates", 3, "--generations", 10]
        self.words += ["--n-agents", 16, "--mutation-rate", 0.2]
        self.words += ["--agent-type", f"{TROUBLEMAKERS}:Waiter", "--quiet"]
        assert reciprocity(*self.words, "--workers", 1, "--out", folder / "undisturbed")[0] == 0
        self.expected = (folder / "undisturbed" / "runs.csv").read_text()
        self.words += ["--out", self.out]
        self.gate.mkdir()
        self.env = os.environ | {"GATE": str(self.gate)}

    def waiting_worker(self):
        """The id of a worker that is in the middle of a run, once some runs are stored."""
        wait_until(lambda: stored_runs(self.out))
        return int(wait_until(lambda: next(self.gate.iterdir(), None)).name)

    def open_gate(self):
        self.gate.rename(self.gate.with_name("opened"))

    def table(self):
        return (self.out / "runs.csv").read_text()


@pytest.fixture
def gated(tmp_path, reciprocity):
    return GatedScan(tmp_path, reciprocity)
