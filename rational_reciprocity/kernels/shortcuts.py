"""Compiles kernels faster than Numba does by itself, through Numba's private names.

Numba optimises every function and makes machine code of it, and then does both again within each
caller. Here a function is only translated to LLVM's language, once for each set of argument types.
Just the kernels that Python calls are optimised and made into machine code.
"""

# Numba's type stubs leave out its private names.
# mypy: disable-error-code="attr-defined, override, call-arg, assignment, misc"

import copy
import gc
from collections.abc import Callable
from functools import cache

from numba.core import codegen, compiler, environment, registry, types, typing

Types = tuple[types.Type, ...]


class _Unoptimised(codegen.JITCodeLibrary):
    """Holds a translated function, until it is linked into a kernel."""

    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalized = True


class Kernel(registry.CPUDispatcher):
    """Numba asks `get_call_template` and `get_overload` when another kernel calls this one."""

    def __init__(self, function: Callable[..., object], **options: bool | str) -> None:
        super().__init__(function, targetoptions=options | {"nopython": True})
        self._translate = cache(self._translation)
        self._compiler._compile_core = self._compile_for_python

    def get_call_template(self, args: Types, kws: dict[str, types.Type]) -> tuple[object, ...]:
        parameters, args = self._compiler.fold_argument_types(args, kws)
        signature = self._translate(tuple(map(_plain, args))).signature
        return typing.make_concrete_template(self.__name__, self, [signature]), parameters, args, {}

    def get_overload(self, args: Types) -> object:
        return self._translate(tuple(args)).fndesc

    def _translation(self, args: Types) -> compiler.CompileResult:
        flags, context = compiler.Flags(), self.targetctx
        self.targetdescr.options.parse_as_flags(flags, self.targetoptions)
        flags.no_compile = flags.no_cpython_wrapper = True
        library = _Unoptimised(context.codegen(), self.__name__)
        body = compiler.compile_extra(
            self.typingctx, context, self.py_func, args, None, flags, {}, library
        )
        context.insert_user_function(body.fndesc, body.fndesc, [library])
        return body

    def _compile_for_python(self, args: Types, return_type: None) -> compiler.CompileResult:
        was_collecting = gc.isenabled()
        gc.disable()  # It would search the many lasting objects of a translation again and again.
        try:
            body = self._translate(tuple(args))
        finally:
            if was_collecting:
                gc.enable()
        # Saved callers hold the body's environment, which lacks the constants of the Python entry.
        context, fndesc = body.target_context, copy.copy(body.fndesc)
        fndesc.env_name += "_for_python"
        env = environment.Environment.from_fndesc(fndesc)
        library = context.codegen().create_library(self.__name__)
        library.enable_object_caching()
        library.add_linking_library(body.library)
        with context.push_code_library(library):
            context.create_cpython_wrapper(library, fndesc, env, body.call_helper, release_gil=True)
        entry = context.get_executable(library, fndesc, env)
        return body._replace(library=library, entry_point=entry, fndesc=fndesc, environment=env)


def _plain(kind: types.Type) -> types.Type:
    """Numba gives each constant a type of its own, and would translate a function for each."""
    if isinstance(kind, types.Tuple):
        return types.BaseTuple.from_types([_plain(item) for item in kind])
    return types.unliteral(kind)
