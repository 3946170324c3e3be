"""Send a user's agent class to workers that cannot import it, and notice when it was edited."""

import ast
import contextlib
import hashlib
import inspect
import sys
import textwrap
from collections.abc import Iterator
from pathlib import Path
from types import CodeType, FunctionType, ModuleType
from typing import Any

import cloudpickle

_PACKAGE = __name__.partition(".")[0]
_SHARED_PACKAGES = {_PACKAGE, "mesa", *sys.stdlib_module_names}


def pickle_class(cls: type) -> bytes:
    """The class with its code, and that of the user's own modules that lie beside it."""
    homes = [sys.modules.get(base.__module__) for base in cls.__mro__]
    folders = {file.parent for module in homes if (file := _own_file(module))} | {Path.cwd()}
    own = {
        module
        for name, module in list(sys.modules.items())
        if (file := _own_file(module))
        and module.__name__ == name
        and not folders.isdisjoint(file.parents)
        and name not in cloudpickle.list_registry_pickle_by_value()
    }
    with contextlib.ExitStack() as undo:
        for module in own:
            cloudpickle.register_pickle_by_value(module)
            undo.callback(cloudpickle.unregister_pickle_by_value, module)
        try:
            return cloudpickle.dumps(cls)
        except Exception as error:  # pickling runs the user's code
            raise ValueError(
                f"{cls.__name__} cannot be sent to a worker: {error}. Keep open files, locks and "
                "the like out of the class and its globals, or use one worker."
            ) from error


def fingerprint(cls: type) -> str:
    """A hash of the class's code and of the constants and functions that the code uses.

    Comments, docstrings, layout and the place where the class was defined do not count.
    """
    return hashlib.sha256("\n".join(_describe(cls, set())).encode()).hexdigest()[:16]


def _describe(value: Any, seen: set[Any]) -> Iterator[str]:
    if isinstance(value, property):
        value = value.fget
    value = getattr(value, "__wrapped__", getattr(value, "func", value))
    if isinstance(value, type | FunctionType):
        if value not in seen and _is_own(value.__module__):
            seen.add(value)
            yield from _describe_code(value, seen)
    elif isinstance(value, bool | int | float | str | None):
        yield repr(value)
    elif isinstance(value, tuple):
        for item in value:
            yield from _describe(item, seen)
    elif type(value).__module__.startswith(_PACKAGE):  # a Trait or a Game
        yield repr([getattr(value, name, None) for name in ("initial", "low", "high", *"RSTP")])


def _describe_code(value: type | FunctionType, seen: set[Any]) -> Iterator[str]:
    if isinstance(value, type):
        yield from _describe(value.__bases__, seen)
        yield from _describe_members(dict(vars(value)), seen)
        return
    code = value.__code__
    yield _source(code)
    yield from _describe(value.__defaults__, seen)
    names = [name for each in _within(code) for name in each.co_names]
    used = {name: value.__globals__[name] for name in names if name in value.__globals__}
    for alias, module in list(used.items()):
        if _own_file(module):  # as in helpers.gap(own, other)
            used |= {f"{alias}.{n}": vars(module)[n] for n in names if n in vars(module)}
    for name, cell in zip(code.co_freevars, value.__closure__ or (), strict=True):
        with contextlib.suppress(ValueError):  # the cell is empty
            used[name] = cell.cell_contents
    yield from _describe_members(used, seen)


def _describe_members(members: dict[str, Any], seen: set[Any]) -> Iterator[str]:
    for name, member in sorted(members.items()):
        is_bookkeeping = name.startswith("__") and not callable(member)
        if not is_bookkeeping and (parts := list(_describe(member, seen))):
            yield from (name, *parts)


def _within(code: CodeType) -> Iterator[CodeType]:
    yield code
    for inner in code.co_consts:
        if isinstance(inner, CodeType):
            yield from _within(inner)


def _source(code: CodeType) -> str:
    """The source, which is the same on every Python, if it is still that of the running code."""
    with contextlib.suppress(OSError, SyntaxError):
        file = "".join(inspect.findsource(code)[0])
        if code in _within(compile(file, code.co_filename, "exec", dont_inherit=True)):
            tree = ast.parse(textwrap.dedent(inspect.getsource(code)))
            for node in ast.walk(tree):
                if isinstance(node, ast.FunctionDef) and ast.get_docstring(node) is not None:
                    del node.body[0]
            return ast.unparse(tree)
    # Typed at a prompt, or the file was edited after its import.
    parts = [(each.co_code, each.co_names, *each.co_consts) for each in _within(code)]
    return repr([x for part in parts for x in part if not isinstance(x, CodeType | frozenset)])


def _is_own(module_name: str | None) -> bool:
    module = sys.modules.get(module_name or "")
    return module is None or module_name == "__main__" or _own_file(module) is not None


def _own_file(module: Any) -> Path | None:
    """The module's source file, unless it is one that every worker has installed."""
    if not isinstance(module, ModuleType):
        return None
    file, package = vars(module).get("__file__") or "", module.__name__.partition(".")[0]
    installed = package in _SHARED_PACKAGES or "site-packages" in file or "dist-packages" in file
    return Path(file).resolve() if file.endswith(".py") and not installed else None
