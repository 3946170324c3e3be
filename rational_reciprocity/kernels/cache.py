"""Compiled code on disk. Whatever happens to it, the only cost is a recompile.

Numba lists all variants of a function in one index, which it rewrites without a lock: two
processes can file one's code under the other's types. Here each variant has a file of its own,
named after its types, its processor and Numba's settings, so all who write a file write the same.
"""

import hashlib
import logging
import os
import pickle
import sys
import uuid
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

import numba
import numpy as np
import platformdirs

# Settings with one of these in their names change no code. A scan's workers differ in some.
_HARMLESS = "CACHE", "THREAD", "CUDA", "YAML"


def _digest(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()[:16]


def _folder() -> str:
    """A folder named after the sources and the compiler, or "" if it could not be written.

    Numba notices a change only in a kernel's own file, not in the functions that it inlines.
    """
    here = Path(__file__).parent
    sources = [*sorted(here.glob("*.py")), here.parent / "games" / "equilibria.py"]
    tools = f"{sys.implementation.cache_tag} {numba.__version__} {np.__version__}".encode()
    base = os.environ.get("NUMBA_CACHE_DIR") or platformdirs.user_cache_dir("rational-reciprocity")
    folder = Path(base, _digest(b"".join([tools, *map(Path.read_bytes, sources)]))).absolute()
    nearest = next(filter(os.path.exists, [folder, *folder.parents]), "")
    return str(folder) if os.path.isdir(nearest) and os.access(nearest, os.W_OK) else ""


FOLDER = _folder()  # It is made when the first kernel is saved.


class KernelCache:
    """Takes the place of Numba's cache for one function, and survives changes in Numba."""

    cache_path = FOLDER  # Numba reads it.

    def __init__(self, function: Callable[..., object]) -> None:
        self._name = f"{function.__module__.rpartition('.')[2]}.{function.__name__}"

    def load_overload(self, sig: object, context: Any) -> object:
        with suppress(Exception):  # The file may be missing, or damaged in any way.
            digest, data = pickle.loads(self._path(sig, context).read_bytes())
            if digest == _digest(data):  # Damaged machine code would crash, or compute nonsense.
                numba.core.runtime.rtsys.initialize(context)
                return numba.core.compiler.CompileResult._rebuild(context, *pickle.loads(data))
        later = "Later runs skip this." if FOLDER else "Set NUMBA_CACHE_DIR to keep the result."
        _say_once(f"Compiling, which takes some seconds. {later}")
        return None

    def save_overload(self, sig: object, result: Any) -> None:
        try:
            if (
                FOLDER and not result.library.has_dynamic_globals
            ):  # These hold only in this process.
                Path(FOLDER).mkdir(parents=True, exist_ok=True)
                data = numba.core.serialize.dumps(result._reduce())
                _write(self._path(sig, result.target_context), pickle.dumps((_digest(data), data)))
        except Exception as error:
            reason = error.strerror if isinstance(error, OSError) else error
            _say_once(f"Compiled code cannot be kept in {FOLDER}: {reason}. The run goes on.")

    def _path(self, sig: object, context: Any) -> Path:
        key = repr((sig, context.codegen().magic_tuple(), _numbas_settings()))
        return Path(FOLDER or os.devnull, f"{self._name}-{_digest(key.encode())}.nbi")


def _numbas_settings() -> list[tuple[str, object]]:
    """All settings that might change the machine code, as NUMBA_BOUNDSCHECK does."""
    settings = sorted(item for item in vars(numba.config).items() if item[0].isupper())
    return [item for item in settings if not any(word in item[0] for word in _HARMLESS)]


def _write(path: Path, data: bytes) -> None:
    """Write the whole file or none of it."""
    draft = path.with_name(uuid.uuid4().hex)
    try:
        draft.write_bytes(data)
        os.replace(draft, path)
    except PermissionError:
        if not path.exists():  # Windows cannot replace a file while another process reads it.
            raise
    finally:
        draft.unlink(missing_ok=True)


@cache
def _say_once(message: str) -> None:
    logging.getLogger(__name__).warning(message)
