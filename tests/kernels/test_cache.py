"""Nothing that happens to the compiled code on disk changes a result."""

import errno
import os
import pickle
import subprocess
import sys
from pathlib import Path

import numba
import numpy as np
import pytest
from numba.core import compiler

from rational_reciprocity.kernels import cache, jit


def scaled(value, factor):
    return value if factor is None else value * factor


@pytest.fixture
def start(tmp_path, monkeypatch):
    """Gives the kernel as a new process would find it, with nothing in memory."""
    monkeypatch.setattr(cache, "FOLDER", str(tmp_path))
    cache._say_once.cache_clear()
    return lambda: jit.kernel(scaled)


def was_loaded(kernel):
    return bool(kernel.stats.cache_hits) and not kernel.stats.cache_misses


def test_a_second_start_loads_each_variant(start):
    for kernel in (start(), start()):
        assert (kernel(3.0, None), kernel(3.0, 2.0)) == (3, 6)
    assert was_loaded(kernel)


def test_two_first_runs_cannot_file_code_under_each_others_types(start, monkeypatch):
    """Both see an empty folder. Then their writes land in the order that does most harm."""
    writes = []
    with monkeypatch.context() as patch:
        patch.setattr(cache, "_write", lambda *args: writes.append(args))
        start()(3.0, None)
        start()(3.0, 2.0)
    for args in [*writes, writes[0]]:
        cache._write(*args)
    later = start()
    assert (later(3.0, 2.0), later(3.0, None)) == (6, 3)
    assert was_loaded(later)


@pytest.mark.parametrize("setting", ["BOUNDSCHECK", "DEBUGINFO_DEFAULT"])
def test_code_from_other_settings_of_numba_is_kept_apart(start, monkeypatch, setting):
    with monkeypatch.context() as patch:
        patch.setattr(numba.config, setting, 1)
        start()(3.0, 2.0)
    usual = start()
    assert (usual(3.0, 2.0), was_loaded(usual)) == (6, False)


def test_a_worker_with_fewer_threads_loads_the_same_code(start, monkeypatch):
    start()(3.0, 2.0)
    monkeypatch.setattr(numba.config, "NUMBA_DEFAULT_NUM_THREADS", 77)
    worker = start()
    assert (worker(3.0, 2.0), was_loaded(worker)) == (6, True)


def test_another_processor_gets_files_of_its_own(start, tmp_path, monkeypatch):
    start()(3.0, 2.0)
    ours = {path: path.read_bytes() for path in tmp_path.iterdir()}
    codegen = type(start().targetctx.codegen())
    monkeypatch.setattr(codegen, "magic_tuple", lambda self: ("x86_64", "another", ""))
    theirs = start()
    assert theirs(3.0, 2.0) == 6
    assert not was_loaded(theirs)
    assert {path: path.read_bytes() for path in ours} == ours
    assert len(list(tmp_path.iterdir())) == 2 * len(ours)


def flip_a_bit(data):
    middle = data.index(b"\x7fELF") + 100 if b"\x7fELF" in data else len(data) // 2
    return data[:middle] + bytes([data[middle] ^ 1]) + data[middle + 1 :]


@pytest.mark.parametrize(
    "damage",
    [lambda _: b"", lambda data: data[: len(data) // 2], lambda _: pickle.dumps(7), flip_a_bit],
)
def test_a_damaged_file_costs_one_recompile(start, tmp_path, damage):
    start()(3.0, 2.0)
    (path,) = tmp_path.iterdir()
    path.write_bytes(damage(path.read_bytes()))
    second, third = start(), start()
    assert second(3.0, 2.0) == third(3.0, 2.0) == 6
    assert (was_loaded(second), was_loaded(third)) == (False, True)


def test_a_full_disk_is_mentioned_and_the_run_goes_on(start, monkeypatch, caplog):
    def refuse(*_):
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    monkeypatch.setattr(os, "replace", refuse)
    kernel = start()
    assert (kernel(3.0, 2.0), kernel(3.0, None)) == (6, 3)
    assert caplog.text.count("cannot be kept") == 1


@pytest.mark.parametrize("is_there", [True, False])
def test_a_file_that_another_process_reads_on_windows_is_no_failure(
    start, tmp_path, monkeypatch, caplog, is_there
):
    def refuse(draft, path):
        if is_there:  # The other process wrote it while this one compiled.
            Path(path).write_bytes(Path(draft).read_bytes())
        raise PermissionError(errno.EACCES, "Access is denied")

    monkeypatch.setattr(os, "replace", refuse)
    assert start()(3.0, 2.0) == 6
    assert ("cannot be kept" in caplog.text) != is_there
    assert len(list(tmp_path.iterdir())) == is_there
    later = start()
    assert later(3.0, 2.0) == 6
    assert was_loaded(later) == is_there


@pytest.mark.parametrize("name", ["_reduce", "_rebuild"])
def test_a_numba_without_a_private_name_only_recompiles(start, monkeypatch, name):
    monkeypatch.delattr(compiler.CompileResult, name)
    first, second = start(), start()
    assert first(3.0, 2.0) == second(3.0, 2.0) == 6
    assert not was_loaded(second)


def test_the_folder_is_made_for_the_first_kernel(start, tmp_path, monkeypatch):
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path / "not" / "yet"))
    monkeypatch.setattr(cache, "FOLDER", cache._folder())
    kernel = start()
    assert not list(tmp_path.iterdir())
    kernel(3.0, 2.0)
    assert len(list(Path(cache.FOLDER).iterdir())) == 1


def test_what_numba_itself_cached_is_not_read(start, tmp_path, monkeypatch):
    """The release used Numba's own files, which may have been mixed up."""
    monkeypatch.setattr(numba.config, "CACHE_DIR", str(tmp_path))
    numba.njit(cache=True)(scaled)(3.0, 2.0)
    for path in list(tmp_path.rglob("*.nb?")):
        (tmp_path / path.name).write_bytes(path.read_bytes())
    kernel = start()
    assert kernel(np.float64(3), 2.0) == 6
    assert not was_loaded(kernel)


HISTORIES = """
from rational_reciprocity import ReciprocityModel

for settings in (
    {"initial_delta": 0.2, "recognition": 0.8, "mutation_rate": 0},
    {"mutation": "gaussian"},
    {"structure": "well_mixed"},
    {"structure": "scale_free", "beta": 20},
    {"n_agents": 90_000, "fitness": "linear"},
    {"perception_noise": 0.1, "recognition": 0.5, "equilibrium": "risk_dominant"},
):
    usual = {"initial_delta": "uniform", "mutation_rate": 0.01, "rng": 1}
    model = ReciprocityModel(**usual | settings)
    model.run(40)
    print(model.datacollector.model_vars, model.deltas.tolist(), model.payoffs.tolist())
"""


@pytest.mark.slow
def test_code_for_this_processor_and_generic_code_agree_to_the_last_bit(tmp_path):
    generic = {"NUMBA_CPU_NAME": "generic", "NUMBA_CACHE_DIR": str(tmp_path)}
    here, there = (
        subprocess.check_output([sys.executable, "-c", HISTORIES], env=os.environ | extra)
        for extra in ({}, generic)
    )
    assert list(Path(tmp_path).rglob("*.nbi"))
    assert len(here.splitlines()) == 6
    assert [a == b for a, b in zip(here.splitlines(), there.splitlines(), strict=True)] == [
        True
    ] * 6
