"""How kernels are compiled. None may use fastmath, whose results depend on the processor."""

import functools
import logging
from collections.abc import Callable
from typing import Any

import numba
from numba.core import event

from .cache import FOLDER, KernelCache

# With NumPy's error model a division needs no test for zero, so its loop can be vectorised.
_compile: Any = functools.partial(
    numba.njit, nogil=True, error_model="numpy", no_cfunc_wrapper=True
)


def kernel(function: Callable[..., Any]) -> Any:
    """Compile a loop on its first call, and keep the machine code on disk."""
    compiled = _compile(function)
    if FOLDER:
        compiled._cache = KernelCache(function)
    return compiled


def inline(function: Callable[..., Any]) -> Any:
    """Compile a small function into the kernels that call it."""
    return _compile(function, forceinline=True, no_cpython_wrapper=True)


class _CompileNotice(event.Listener):
    """Explains the pause, once. Loading from the cache does not trigger it."""

    said = False

    def on_start(self, started: event.Event) -> None:
        module = started.data["dispatcher"].py_func.__module__ or ""
        if not self.said and module.startswith(__package__):
            self.said = True
            later = "Later runs skip this." if FOLDER else "Set NUMBA_CACHE_DIR to keep the result."
            logging.getLogger(__name__).warning("Compiling, which takes some seconds. %s", later)

    def on_end(self, ended: event.Event) -> None:
        pass


event.register("numba:compile", _CompileNotice())
