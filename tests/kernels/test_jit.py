"""The kernels leave a user's Numba code and process alone, and outlive Numba's private names."""

import gc
import importlib
import inspect
import os
import pkgutil
import subprocess
import sys
from collections import namedtuple

import numba
import numpy as np
import pytest

from rational_reciprocity import kernels
from rational_reciprocity.kernels import jit, selection
from rational_reciprocity.parameters import UPDATE_RULES

MODULES = [f"{kernels.__name__}.{each.name}" for each in pkgutil.iter_modules(kernels.__path__)]
for module in MODULES:
    importlib.import_module(module)
METHODS = sorted(
    {
        name
        for cls in jit._classes
        for name, member in vars(cls).items()
        if name[0] != "_" and inspect.isfunction(inspect.unwrap(member))
    }
)


def python(code, **environment):
    command = [sys.executable, "-c", code]
    done = subprocess.run(command, env=os.environ | environment, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return done.stdout


@pytest.mark.parametrize("first", [0, 0.0], ids=["mixed types", "one type"])
def test_a_users_fields_may_have_the_names_of_our_methods(first):
    assert {"cost", "size", "choose"} < set(METHODS)
    values = (first, *map(float, range(1, len(METHODS))))
    read = eval(f"lambda terms: ({', '.join(f'terms.{name}' for name in METHODS)})")
    assert numba.njit(read)(namedtuple("Terms", METHODS)(*values)) == values


def test_the_methods_of_a_users_class_are_not_compiled():
    class Own(namedtuple("Own", "a b")):
        def size(self):
            return 1

    with pytest.raises(numba.TypingError, match="Unknown attribute 'size'"):
        numba.njit(lambda own: own.size())(Own(1, 2.0))


OWN_METHODS = """
from numba import types
from numba.extending import overload_method

for name in {names}:
    overload_method(types.{key}, name)(lambda self: lambda self: self[0] + 1)
"""
OURS = "from rational_reciprocity import ReciprocityModel\n"
BOTH_WORK = """
import collections, numba, numpy as np
from rational_reciprocity.kernels import places, players

call = eval("lambda own: [" + ", ".join(f"own.{{name}}()" for name in {names}) + "]")
print(set(numba.njit(call)(collections.namedtuple("Own", "a b")(1, 2.0))))
use_ours = numba.njit(lambda torus, known: (torus.around(4).member(2), known.cost(0)))
print(use_ours(places.make_torus(3, 3), players.ByObject(np.zeros(1, np.int32))))
"""


@pytest.mark.slow
@pytest.mark.parametrize("key", ["BaseNamedTuple", "NamedTuple"])
@pytest.mark.parametrize("order", [(OWN_METHODS, OURS), (OURS, OWN_METHODS)], ids=["own", "ours"])
def test_a_users_overloads_may_have_the_names_of_our_methods(key, order):
    code = "".join([*order, BOTH_WORK]).format(names=METHODS, key=key)
    assert python(code) == "{2}\n(7, 0.0)\n"


IMPORT = f"""
import importlib, tracemalloc
from numba.core import event

tracemalloc.start()
for module in {MODULES}:
    importlib.import_module(module)
now, peak = tracemalloc.get_traced_memory()
print(peak - now < 2**23, not any(event._registered.values()))
"""


@pytest.mark.slow
def test_importing_makes_no_folder_frees_no_large_block_and_adds_no_listener(tmp_path):
    assert python(IMPORT, NUMBA_CACHE_DIR=str(tmp_path / "cache")) == "True True\n"
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("is_on", [True, False])
def test_compiling_leaves_the_garbage_collector_as_it_was(is_on):
    (gc.enable if is_on else gc.disable)()
    try:
        with pytest.raises(numba.TypingError):
            jit.kernel(lambda value: value.unknown)(1.0)
        assert gc.isenabled() == is_on
    finally:
        gc.enable()


LATER_NUMBA = """
import sys
from unittest import mock

import numba
from numba.core import compiler, options

numba.version_info = numba.version_info._replace(short=(0, 99))
sys.modules["rational_reciprocity.kernels.shortcuts"] = None
del compiler.CompileResult._reduce, compiler.CompileResult._rebuild
with mock.patch.object(options, "DefaultOptions", object):
    from rational_reciprocity.kernels import jit
assert not jit._LEAN
"""
HISTORY = """
from rational_reciprocity import ReciprocityModel

model = ReciprocityModel(n_agents=100, initial_delta="uniform", updating="asynchronous", rng=1)
model.run(5)
print(model.deltas.tolist(), model.payoffs.tolist())
"""


@pytest.mark.slow
def test_a_numba_without_its_private_names_gives_the_same_history(tmp_path):
    assert python(LATER_NUMBA + HISTORY, NUMBA_CACHE_DIR=str(tmp_path)) == python(HISTORY)
    assert not list(tmp_path.rglob("*.nbi"))


@pytest.mark.skipif(jit._compile is numba.njit, reason="This Numba does not get the shortcuts.")
def test_a_function_is_translated_once_for_python_for_kernels_and_for_constants(monkeypatch):
    monkeypatch.setattr(jit.KernelCache, "save_overload", lambda *_: None)
    length = jit.lean_kernel(lambda part: part[1] - part[0])
    caller = jit.lean_kernel(lambda n: length((0, n)) + length((1, 3)) + length((n, n)))
    assert (length((2, 5)), caller(np.int64(7))) == (3, 9)
    assert length._translate.cache_info().misses == 1


CALLER_FIRST = """
import numpy as np
from rational_reciprocity.kernels import jit

@jit.kernel
def make(n):
    return np.zeros(n, np.int32)

@jit.kernel
def count(n):
    return len(make(n))

print(count(2), make(2), sum(make.stats.cache_hits.values()))
"""


@pytest.mark.slow
def test_a_saved_kernel_returns_its_array_after_a_saved_caller_was_loaded(tmp_path):
    runs = [python(CALLER_FIRST, NUMBA_CACHE_DIR=str(tmp_path)) for _ in range(2)]
    assert runs == ["2 [0 0] 0\n", "2 [0 0] 1\n"]


def test_the_kernels_cover_every_update_rule():
    assert tuple(selection.RULE_NUMBERS) == UPDATE_RULES
