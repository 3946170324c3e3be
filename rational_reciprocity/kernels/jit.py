"""The decorators that compile kernels: `kernel`, `lean_kernel`, `inline` and `with_methods`.

No kernel may use Numba's fastmath, whose results depend on the processor.
"""

import functools
import inspect
from collections.abc import Callable, Sequence
from typing import Any, TypeVar

import numba
from numba.core import options, types
from numba.core.typing.templates import AttributeTemplate, Signature
from numba.extending import infer_getattr, register_model

from .cache import KernelCache

# With NumPy's error model a division needs no test for zero, so its loop can be vectorised.
_OPTIONS = {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}
# Numba's private option `_nrt` says whether a function counts its references to arrays.
_LEAN = {"_nrt": False} if hasattr(options.DefaultOptions, "_nrt") else {}
_INLINE: dict[str, Any] = _OPTIONS | _LEAN | {"forceinline": True, "no_cpython_wrapper": True}
_classes: set[type] = set()  # those marked `with_methods`

TupleClass = TypeVar("TupleClass", bound=type)

# The versions of Numba that get the faster compiler of `shortcuts.py`. Others use `numba.njit`.
_TESTED = [(0, minor) for minor in range(61, 69)]
_compile: Callable[..., Any] = numba.njit
if numba.version_info.short in _TESTED and not numba.config.DISABLE_JIT:  # type: ignore[attr-defined]
    from .shortcuts import Kernel as _compile


def require_compiler() -> None:
    """Refuse to run kernels as plain Python, whose integers wrap and floats round differently."""
    if numba.config.DISABLE_JIT:  # type: ignore[attr-defined]
        raise ValueError(
            "The model cannot run with NUMBA_DISABLE_JIT set: its random draws rely on Numba's "
            "machine arithmetic, and plain Python would give a seed another history. Unset it. "
            'To step through your agents in a debugger, use engine="agents".'
        )


def kernel(function: Callable[..., Any], counts_references: bool = True) -> Any:
    """Compile a loop on its first call, and keep the machine code on disk."""
    counting_option = {"_nrt": counts_references} if _LEAN else {}
    compiled = _compile(function, **_OPTIONS, **counting_option)
    compiled._cache = KernelCache(function)
    return compiled


def lean_kernel(function: Callable[..., Any]) -> Any:
    """A kernel that makes and returns no array, and so need not count references to arrays."""
    return kernel(function, counts_references=False)


@functools.cache
def inline(function: Callable[..., Any]) -> Any:
    """Compile a small function into the kernels that call it. It is lean, like `lean_kernel`."""
    return _compile(function, **_INLINE)


def inline_optimised(function: Callable[..., Any]) -> Any:
    """Like `inline`, but optimised on its own first. That compiles slower, and may run faster."""
    return numba.njit(function, **_INLINE)


def with_methods(cls: TupleClass) -> TupleClass:
    """Let kernels call the methods of a NamedTuple. A kernel is compiled anew for each class.

    The methods are `inline`. Mark one with `@kernel` if it makes an array, or if it returns one to
    a kernel that is not lean.
    """
    _classes.add(cls)
    return cls


# The rest of this file makes `with_methods` work. Numba compiles `owner.method(...)` in two steps:
# it asks `_OurMethods` for the attribute, and asks the `_Method` that it gets how to make the call.


class _Method(types.BoundFunction):
    """To Numba, `owner.method(...)` is a call of `function` with the owner as first argument."""

    def __init__(self, function: Callable[..., Any], owner: types.Type) -> None:
        super().__init__(type("Template", (), {"key": function}), owner)
        self.function = numba.typeof(function)

    def get_call_type(self, context: object, args: Sequence[types.Type], kws: object) -> Signature:
        return self.function.get_call_type(context, (self.this, *args), kws).as_method()

    def get_impl_key(self, sig: Signature) -> object:
        return self.function.get_impl_key(sig)


class _OurMethods(AttributeTemplate):
    """Finds the methods of our own classes. `overload_method` would claim every namedtuple's."""

    def generic_resolve(self, owner: types.NamedTuple, name: str) -> _Method | None:  # type: ignore[override]
        if owner.instance_class not in _classes or name in owner.fields:
            return None
        method = getattr(owner.instance_class, name)
        return _Method(inline(method) if inspect.isfunction(method) else method, owner)


# In machine code, a bound method is stored as just its owner, which Numba calls `this`.
register_model(_Method)(lambda models, method: models[method.this])
# Register a subclass of `_OurMethods` for each of Numba's two types of named tuple. With these
# exact types and this target, Numba asks ours before it asks anyone's `overload_method`.
for _tuple_type in (types.NamedTuple, types.NamedUniTuple):
    _attributes = {"key": _tuple_type, "metadata": {"target": "cpu"}}
    infer_getattr(type("OurMethods", (_OurMethods,), _attributes))
