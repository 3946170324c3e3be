"""Compiles kernels faster than Numba does by itself, through Numba's private names.

Numba optimises every function and makes machine code of it, and then does both again within each
caller. Here a function is only translated to LLVM's language, once for each set of argument types.
Just the kernels that Python calls are optimised and made into machine code.

`jit.py` uses `Kernel` in place of `numba.njit`, but only with the versions of Numba that it lists.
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
    """Holds a translated function. It skips Numba's optimising and making of machine code."""

    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalized = True


class Kernel(registry.CPUDispatcher):
    """A compiled function, like the one that `numba.njit` returns."""

    def __init__(self, function: Callable[..., object], **options: bool | str) -> None:
        super().__init__(function, targetoptions=options | {"nopython": True})
        self._translate = cache(self._translation)
        self._compiler._compile_core = self._compile_for_python

    def get_call_template(self, args: Types, kws: dict[str, types.Type]) -> tuple[object, ...]:
        """Numba calls this when another kernel calls this one, to learn the result's type."""
        parameters, args = self._compiler.fold_argument_types(args, kws)
        signature = self._translate(tuple(map(_without_literals, args))).signature
        template = typing.make_concrete_template(self.__name__, self, [signature])
        return template, parameters, args, {}

    def get_overload(self, args: Types) -> object:
        """Numba calls this next, for the key under which `_translation` registered the code."""
        return self._translate(tuple(args)).fndesc

    def _translation(self, args: Types) -> compiler.CompileResult:
        """Translate the function for these argument types, and register it for other kernels."""
        flags = compiler.Flags()
        context = self.targetctx
        self.targetdescr.options.parse_as_flags(flags, self.targetoptions)
        flags.no_compile = flags.no_cpython_wrapper = True
        library = _Unoptimised(context.codegen(), self.__name__)
        body = compiler.compile_extra(
            self.typingctx, context, self.py_func, args, None, flags, {}, library
        )
        context.insert_user_function(body.fndesc, body.fndesc, [library])
        return body

    def _compile_for_python(self, args: Types, return_type: None) -> compiler.CompileResult:
        """Translate the function, add a wrapper that Python can call, and make machine code."""
        # The garbage collector would search a translation's many lasting objects again and again.
        was_collecting = gc.isenabled()
        gc.disable()
        try:
            body = self._translate(tuple(args))
        finally:
            if was_collecting:
                gc.enable()

        # An environment holds the Python objects that compiled code needs. The wrapper's gets a new
        # name, because a calling kernel that is loaded from disk brings an environment that has
        # the body's name but lacks the wrapper's objects.
        context = body.target_context
        fndesc = copy.copy(body.fndesc)
        fndesc.env_name += "_for_python"
        env = environment.Environment.from_fndesc(fndesc)

        library = context.codegen().create_library(self.__name__)
        library.enable_object_caching()
        library.add_linking_library(body.library)
        with context.push_code_library(library):
            context.create_cpython_wrapper(library, fndesc, env, body.call_helper, release_gil=True)
        entry = context.get_executable(library, fndesc, env)
        return body._replace(library=library, entry_point=entry, fndesc=fndesc, environment=env)


def _without_literals(numba_type: types.Type) -> types.Type:
    """Replace each constant's own type by the general one, so that one translation serves all."""
    if isinstance(numba_type, types.Tuple):
        return types.BaseTuple.from_types([_without_literals(item) for item in numba_type])
    return types.unliteral(numba_type)
