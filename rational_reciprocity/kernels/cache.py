"""Compiled code on disk. Whatever happens to it, the cost is a recompile.

Numba lists all variants of a function in one index, which it rewrites without a lock: two
processes can file one's code under the other's types. Here each variant has files of its own,
named after its types and its processor, so all who write a file write the same.
"""

import hashlib
import logging
import os
import pickle
import sys
import tempfile
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any

import numba
import numpy as np
import platformdirs
from numba.core import caching, compiler, serialize


def _digest(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()[:16]


def _folder() -> str:
    """A writable folder named after the sources and the compiler, or "" if there is none.

    Numba notices a change only in a kernel's own file, not in the functions that it inlines.
    """
    here = Path(__file__).parent
    sources = [*sorted(here.glob("*.py")), here.parent / "games" / "equilibria.py"]
    tools = f"{sys.implementation.cache_tag} {numba.__version__} {np.__version__}".encode()
    base = os.environ.get("NUMBA_CACHE_DIR") or platformdirs.user_cache_dir("rational-reciprocity")
    folder = Path(base, _digest(b"".join([tools, *map(Path.read_bytes, sources)])))
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError:
        return ""
    return str(folder)


FOLDER = _folder()


class KernelCache(caching.NullCache):
    """Takes the place of Numba's cache for one function."""

    def __init__(self, function: Callable[..., Any]) -> None:
        self._name = f"{function.__module__.rpartition('.')[2]}.{function.__name__}"

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        target_context.refresh()
        key, file = self._entry(sig, target_context.codegen())
        try:
            digest, data = file.load(key)
            if digest == _digest(data):  # damaged machine code would crash, or compute nonsense
                return compiler.CompileResult._rebuild(target_context, *pickle.loads(data))
        except Exception:  # missing, or damaged in any way
            pass
        return None

    def save_overload(self, sig: Any, cres: Any) -> None:
        if cres.library.has_dynamic_globals:  # it holds addresses in this process
            return
        key, file = self._entry(sig, cres.codegen)
        data = serialize.dumps(cres._reduce())
        try:
            file.flush()  # the old index may be what was damaged
            file.save(key, (_digest(data), data))
        except OSError as error:
            _say_once(f"Compiled code cannot be kept in {FOLDER}: {error.strerror}.")

    def _entry(self, sig: Any, codegen: Any) -> tuple[str, Any]:
        key = repr((sig, codegen.magic_tuple()))
        return key, caching.IndexDataCacheFile(FOLDER, f"{self._name}-{_digest(key.encode())}", "")


@cache
def _say_once(message: str) -> None:
    logging.getLogger(__name__).warning("%s The run goes on.", message)
