"""Keeps compiled kernels on disk. A file that is lost or damaged only costs a recompile.

Numba compiles a variant of a function for each set of argument types. Its own cache lists them in
one index, which it rewrites without a lock, so two processes can mix up their variants. Here each
variant has a file of its own, named after its types, the processor and Numba's settings. Processes
that write the same file therefore write the same code.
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

# Numba's settings with one of these words in their names do not affect the machine code. They are
# ignored, since the workers of a scan differ in some of them.
_HARMLESS = "CACHE", "THREAD", "CUDA", "YAML"


def _digest(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()[:16]


def _folder() -> str:
    """A folder named after the sources and the compiler, or "" if it could not be written.

    A change in any source gives a new folder, since a kernel holds code from other files too.
    """
    here = Path(__file__).parent
    sources = [*sorted(here.glob("*.py")), here.parent / "games" / "equilibria.py"]
    tools = f"{sys.implementation.cache_tag} {numba.__version__} {np.__version__}".encode()
    base = os.environ.get("NUMBA_CACHE_DIR") or platformdirs.user_cache_dir("rational-reciprocity")
    source_code = b"".join(path.read_bytes() for path in sources)
    folder = Path(base, _digest(tools + source_code)).absolute()
    nearest_existing = next(filter(os.path.exists, [folder, *folder.parents]), "")
    can_write = os.path.isdir(nearest_existing) and os.access(nearest_existing, os.W_OK)
    return str(folder) if can_write else ""


FOLDER = _folder()  # It is made when the first kernel is saved.


class KernelCache:
    """Replaces Numba's cache for one function. Numba calls the methods, with the types in `sig`.

    They use private names of Numba. If a later version lacks one, the kernel is compiled anew.
    """

    cache_path = FOLDER  # Numba reads it.

    def __init__(self, function: Callable[..., object]) -> None:
        module = function.__module__.split(".")[-1]
        self._name = f"{module}.{function.__name__}"

    def load_overload(self, sig: object, context: Any) -> object:
        """The saved variant, or None, which makes Numba compile it."""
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
            # Dynamic globals are memory addresses, which are valid only in this process.
            if FOLDER and not result.library.has_dynamic_globals:
                Path(FOLDER).mkdir(parents=True, exist_ok=True)
                data = numba.core.serialize.dumps(result._reduce())
                contents = pickle.dumps((_digest(data), data))
                _write(self._path(sig, result.target_context), contents)
        except Exception as error:
            reason = error.strerror if isinstance(error, OSError) else error
            _say_once(f"Compiled code cannot be kept in {FOLDER}: {reason}. The run goes on.")

    def _path(self, sig: object, context: Any) -> Path:
        processor = context.codegen().magic_tuple()
        variant = repr((sig, processor, _numbas_settings()))
        return Path(FOLDER or os.devnull, f"{self._name}-{_digest(variant.encode())}.nbi")


def _numbas_settings() -> list[tuple[str, object]]:
    """All settings that might change the machine code, as NUMBA_BOUNDSCHECK does."""
    settings = vars(numba.config)
    names = sorted(name for name in settings if name.isupper())
    return [(name, settings[name]) for name in names if not any(word in name for word in _HARMLESS)]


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
