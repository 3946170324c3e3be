"""How kernels are compiled. None may use fastmath, whose results depend on the processor."""

import functools
import inspect
import logging
from collections.abc import Callable
from typing import Any, TypeVar

import numba
from numba.core import event, types
from numba.extending import overload_method

from .cache import FOLDER, KernelCache

# With NumPy's error model a division needs no test for zero, so its loop can be vectorised.
_OPTIONS = {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}
_INLINE = {"forceinline": True, "no_cpython_wrapper": True}
_compile: Any = functools.partial(numba.njit, **_OPTIONS)
_method_names: set[str] = set()

Class = TypeVar("Class", bound=type)


def require_compiler() -> None:
    """Numba and NumPy differ in how integers wrap and widen, and in when floats are rounded."""
    if numba.config.DISABLE_JIT:  # type: ignore[attr-defined]
        raise ValueError(
            "The model cannot run with NUMBA_DISABLE_JIT set: its random draws rely on Numba's "
            "machine arithmetic, and plain Python would give a seed another history. Unset it. "
            'To step through your agents in a debugger, use engine="agents".'
        )


def kernel(function: Callable[..., Any], counts_references: bool = True) -> Any:
    """Compile a loop on its first call, and keep the machine code on disk."""
    compiled = _compile(function, _nrt=counts_references)
    if FOLDER:
        compiled._cache = KernelCache(function)
    return compiled


def lean_kernel(function: Callable[..., Any]) -> Any:
    """A kernel that can make no array, and so hands arrays on without counting references."""
    return kernel(function, counts_references=False)


def inline(function: Callable[..., Any]) -> Any:
    """Compile a small function into the kernels that call it."""
    return _compile(function, **_INLINE)


def with_methods(cls: Class) -> Class:
    """Let kernels call the methods of a NamedTuple. A kernel is compiled anew for each class.

    Methods of one name must take the same arguments.
    """
    for name, member in vars(cls).items():
        if inspect.isfunction(member) and name[0] != "_" and name not in _method_names:
            _method_names.add(name)
            options: Any = {"strict": False, "jit_options": _OPTIONS | _INLINE}
            overload_method(types.BaseNamedTuple, name, **options)(_finder_like(member))
    return cls


def _finder_like(method: Callable[..., Any]) -> Callable[..., Any]:
    @functools.wraps(method)  # Numba reads its signature
    def find(self: Any, *args: Any) -> Any:
        return getattr(self.instance_class, method.__name__, None)

    return find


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
