"""The fingerprint that release 0.1.0 stored, which saw only numbers, strings, tuples and code.

It serves to resume that release's folders, so every detail must stay as it is.
"""

import ast
import contextlib
import hashlib
import inspect
import textwrap
from collections.abc import Iterator
from types import CodeType, FunctionType
from typing import Any

from .owners import PACKAGE, Owners, within

_OWNERS = Owners()


def first_fingerprint(cls: type) -> str:
    return hashlib.sha256("\n".join(_describe(cls, set())).encode()).hexdigest()[:16]


def _describe(value: Any, seen: set[Any]) -> Iterator[str]:
    if isinstance(value, property):
        value = value.fget
    value = getattr(value, "__wrapped__", getattr(value, "func", value))
    if isinstance(value, type | FunctionType):
        if value not in seen and _OWNERS.owns(value.__module__):
            seen.add(value)
            yield from _describe_code(value, seen)
    elif isinstance(value, bool | int | float | str | None):
        yield repr(value)
    elif isinstance(value, tuple):
        for item in value:
            yield from _describe(item, seen)
    elif type(value).__module__.startswith(PACKAGE):  # a Trait or a Game
        yield repr([getattr(value, name, None) for name in ("initial", "low", "high", *"RSTP")])


def _describe_code(value: type | FunctionType, seen: set[Any]) -> Iterator[str]:
    if isinstance(value, type):
        yield from _describe(value.__bases__, seen)
        yield from _describe_members(dict(vars(value)), seen)
        return
    code = value.__code__
    yield _source(code)
    yield from _describe(value.__defaults__, seen)
    names = [name for each in within(code) for name in each.co_names]
    used = {name: value.__globals__[name] for name in names if name in value.__globals__}
    for alias, module in list(used.items()):
        if _OWNERS.file_of(module):  # as in helpers.gap(own, other)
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


def _source(code: CodeType) -> str:
    """The source, which is the same on every Python, if it is still that of the running code."""
    with contextlib.suppress(OSError, SyntaxError):
        file = "".join(inspect.findsource(code)[0])
        if code in within(compile(file, code.co_filename, "exec", dont_inherit=True)):
            tree = ast.parse(textwrap.dedent(inspect.getsource(code)))
            for node in ast.walk(tree):
                if isinstance(node, ast.FunctionDef) and ast.get_docstring(node) is not None:
                    del node.body[0]
            return ast.unparse(tree)
    # Typed at a prompt, or the file was edited after its import.
    parts = [(each.co_code, each.co_names, *each.co_consts) for each in within(code)]
    return repr([x for part in parts for x in part if not isinstance(x, CodeType | frozenset)])
