"""How kernels are compiled and cached."""

import functools
import hashlib
import logging
import os
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numba
import platformdirs
from numba.core import event

# With NumPy's error model a division needs no test for zero, so its loop can be vectorised.
_compile: Any = functools.partial(numba.njit, nogil=True, error_model="numpy")


def kernel(function: Callable[..., Any], **options: Any) -> Any:
    """Compile a loop on its first call, and keep the machine code on disk."""
    # Numba reads its cache folder when it decorates; other code keeps its own setting.
    config: Any = numba.config
    users_folder, config.CACHE_DIR = config.CACHE_DIR, _CACHE
    try:
        return _compile(function, cache=bool(_CACHE), no_cfunc_wrapper=True, **options)
    finally:
        config.CACHE_DIR = users_folder


def summing_kernel(function: Callable[..., Any]) -> Any:
    """A kernel that may add in any order, which a vectorised sum of floats needs."""
    return kernel(function, fastmath={"reassoc"})


def inline(function: Callable[..., Any]) -> Any:
    """Compile a small function into the kernels that call it."""
    return _compile(function, forceinline=True, no_cpython_wrapper=True, no_cfunc_wrapper=True)


def _cache_folder() -> str:
    """A writable folder named after the sources, or "" if there is none.

    Numba notices a change only in a kernel's own file, not in the functions that it inlines.
    """
    here = Path(__file__).parent
    sources = [*sorted(here.glob("*.py")), here.parent / "equilibria.py"]
    digest = hashlib.sha256(b"".join(path.read_bytes() for path in sources)).hexdigest()[:16]
    base = os.environ.get("NUMBA_CACHE_DIR") or platformdirs.user_cache_dir("rational-reciprocity")
    folder = Path(base, digest)
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError:
        return ""
    return str(folder)


class _CompileNotice(event.Listener):
    """Explains the pause, once. Loading from the cache does not trigger it."""

    said = False

    def on_start(self, started: event.Event) -> None:
        module = started.data["dispatcher"].py_func.__module__ or ""
        if not self.said and module.startswith(__package__):
            self.said = True
            later = "Later runs skip this." if _CACHE else "Set NUMBA_CACHE_DIR to keep the result."
            logging.getLogger(__name__).warning("Compiling, which takes some seconds. %s", later)

    def on_end(self, ended: event.Event) -> None:
        pass


_CACHE = _cache_folder()
event.register("numba:compile", _CompileNotice())
