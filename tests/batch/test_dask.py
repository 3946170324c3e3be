"""Scans on a real `dask scheduler` and real `dask worker`s, all on loopback."""

import json
import os
import signal
import socket
import subprocess
import sys
import threading

import networkx as nx
import pytest
from pandas.testing import assert_frame_equal

from rational_reciprocity import load_scan, scan
from rational_reciprocity.batch.runs import pools

from ..conftest import wait_until
from .conftest import COMMAND, posix_only, small
from .test_agent_classes import SOURCE
from .test_copies import forgetful_classes
from .test_models import FILE, Taxed, rich

distributed = pytest.importorskip("distributed")
pytestmark = [pytest.mark.slow, posix_only]


@pytest.fixture
def cluster(tmp_path_factory, start):
    """Start a scheduler and workers in a folder of their own. Returns it and its address."""
    folder = tmp_path_factory.mktemp("cluster")
    file = folder / "scheduler.json"
    local = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]

    def dask(*words, **options):
        words = sys.executable, "-m", "dask", *words, *local
        return start(*words, cwd=folder, stderr=subprocess.DEVNULL, **options)

    def launch(workers, threads=1, env=None):
        scheduler = dask("scheduler", "--port", 0, "--scheduler-file", file)
        wait_until(lambda: file.exists() and file.read_text().endswith("}"))
        address = json.loads(file.read_text())["address"]
        for _ in range(workers):
            dask("worker", address, "--no-nanny", "--nthreads", threads, env=env)
        return scheduler, address

    return launch


def test_a_client_gives_the_local_table_without_a_shared_disk(cluster, tmp_path, monkeypatch):
    # The class needs a module beside it, and the workers can import neither.
    (tmp_path / "envy_helpers.py").write_text("def gap(own, other):\n    return abs(own - other)\n")
    (tmp_path / "envy_agents.py").write_text(SOURCE + "from envy_helpers import gap\n")
    monkeypatch.syspath_prepend(tmp_path)
    from envy_agents import Envious

    for file in tmp_path.glob("*.py"):
        file.unlink()
    parameters = {"agent_type": [Envious, "rational"], "structure": ["lattice", nx.star_graph(15)]}
    spec = small(record=["series"], parameters=parameters)
    _, address = cluster(workers=1, threads=2)
    with distributed.Client(address, set_as_default=False) as client:
        runs = scan(spec, tmp_path / "dask", client=client, plot=False)
        assert client.status == "running"
        with monkeypatch.context() as patch:
            patch.setattr(pools, "__version__", "0.0.0")
            with pytest.raises(OSError, match=r"Install rational-reciprocity 0\.0\.0"):
                scan(spec, tmp_path / "other", client=client)
    assert runs.mean_envy.count() == 8
    assert_frame_equal(runs, scan(spec, tmp_path / "local", workers=1, plot=False))
    for name in ("runs.csv", "series.parquet"):
        assert (tmp_path / "dask" / name).read_bytes() == (tmp_path / "local" / name).read_bytes()


def test_the_threads_of_a_worker_share_no_class(cluster):
    classes = forgetful_classes()
    parameters = {"n_agents": 9, "agent_type": classes}
    spec = {"generations": 1, "burn_in": 0, "replicates": 20, "parameters": parameters}
    own = small(model=Taxed, model_reporters={"rich": rich}, parameters={"tax": [0, 0.5]})
    _, address = cluster(workers=1, threads=4)
    with distributed.Client(address, set_as_default=False) as client:
        for asked, cooperation in ((0, 1), (1000, 0), (0, 1)):
            classes[0].book["asked"] = asked
            runs = scan(spec, client=client)
            assert list(runs.cooperation) == [cooperation] * 20 + [1] * 80
        assert_frame_equal(scan(own, client=client), scan(own, workers=1))


def test_a_notebooks_model_runs_on_a_cluster_and_goes_on_locally(cluster, tmp_path):
    from nbclient import NotebookClient
    from nbformat import v4

    _, address = cluster(workers=1, threads=2)
    cells = [
        FILE,
        f"from rational_reciprocity import scan\nspec = {small(parameters={'tax': [0, 1]})}",
        "spec |= {'model': Taxed, 'model_reporters': {'spread': lambda model: spread(model)}}",
        f"scan(spec, 'out', client={address!r}, plot=False)",
        "model = Taxed(n_agents=9)\nscan(spec | {'replicates': 3}, 'out', workers=2, plot=False)",
    ]
    notebook = v4.new_notebook(cells=list(map(v4.new_code_cell, cells)))
    NotebookClient(notebook, timeout=180, resources={"metadata": {"path": tmp_path}}).execute()
    (tmp_path / "taxes.py").write_text(FILE)
    code = {"model": f"{tmp_path}/taxes.py:Taxed"}
    code["model_reporters"] = {"spread": f"{tmp_path}/taxes.py:spread"}
    expected = scan(small(replicates=3, parameters={"tax": [0, 1]}, **code), workers=1)
    assert expected.spread.notna().all()
    assert_frame_equal(load_scan(tmp_path / "out").runs, expected)


def test_a_dead_worker_loses_nothing(cluster, gated, start):
    _, address = cluster(workers=2, env=gated.env)
    process = start(*COMMAND, *gated.words, "--scheduler", address)
    os.kill(gated.waiting_worker(), signal.SIGKILL)
    gated.open_gate()
    assert process.wait(timeout=180) == 0
    assert gated.table() == gated.expected


def test_ctrl_c_leaves_the_cluster_ready_to_go_on(cluster, gated, start, reciprocity):
    _, address = cluster(workers=1, threads=2, env=gated.env)
    process = start(*COMMAND, *gated.words, "--scheduler", address)
    gated.waiting_worker()
    process.send_signal(signal.SIGINT)
    _, errors = process.communicate(timeout=180)
    assert process.returncode == 130
    assert "Traceback" not in errors, errors
    gated.open_gate()
    assert reciprocity(*gated.words, "--scheduler", address)[0] == 0
    assert gated.table() == gated.expected


def test_ctrl_c_is_heard_while_a_finished_batch_is_released(cluster, tmp_path, monkeypatch):
    _, address = cluster(workers=1)
    release, presses = distributed.Future.release, [KeyboardInterrupt]

    def interrupted_once(future):
        release(future)
        if presses and threading.current_thread() is threading.main_thread():
            raise presses.pop()

    monkeypatch.setattr(distributed.Future, "release", interrupted_once)
    with pytest.raises(KeyboardInterrupt):
        scan(small(), tmp_path / "out", client=address, plot=False)


@pytest.mark.parametrize(("presses", "calls_finished"), [(1, 1), (2, 0)])
def test_ctrl_c_waits_for_a_call_into_dask_unless_pressed_twice(
    cluster, tmp_path, monkeypatch, request, presses, calls_finished
):
    _, address = cluster(workers=1)
    before = signal.signal(signal.SIGINT, signal.default_int_handler)  # a CI job may ignore it
    request.addfinalizer(lambda: signal.signal(signal.SIGINT, before))
    result, finished = distributed.Future.result, []

    def interrupted(future):
        for _ in range(presses):
            signal.raise_signal(signal.SIGINT)
        finished.append(result(future))
        return finished[-1]

    monkeypatch.setattr(distributed.Future, "result", interrupted)
    with pytest.raises(KeyboardInterrupt):
        scan(small(), tmp_path / "out", client=address, plot=False)
    assert len(finished) == calls_finished
    assert signal.getsignal(signal.SIGINT) is signal.default_int_handler


def test_a_dead_scheduler_stops_the_scan_and_it_goes_on_locally(cluster, gated, start, reciprocity):
    scheduler, address = cluster(workers=2, env=gated.env)
    process = start(*COMMAND, *gated.words, "--scheduler", address)
    gated.waiting_worker()
    scheduler.kill()
    _, errors = process.communicate(timeout=180)
    assert process.returncode == 2
    assert "connection to the Dask scheduler was lost" in errors
    assert "Traceback" not in errors, errors
    assert reciprocity(*gated.words, "--workers", 1)[0] == 0
    assert gated.table() == gated.expected


def test_a_scheduler_that_does_not_answer_is_named(tmp_path, monkeypatch):
    monkeypatch.setattr(pools, "CONNECT_SECONDS", 0.5)
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{closed.getsockname()[1]}"
        with pytest.raises(ConnectionError, match="No Dask scheduler answers"):
            scan(small(), tmp_path / "out", client=address)
    assert not (tmp_path / "out").exists()
