"""What a function says, without its comments, its layout and its place."""

import ast
import contextlib
import copy
import dis
import inspect
from collections.abc import Iterator
from functools import lru_cache
from types import CodeType

from .owners import within


def source_of(code: CodeType) -> str | None:
    """The source, which is the same on every Python, if it is still that of the running code."""
    with contextlib.suppress(OSError, SyntaxError):
        codes, functions = _read("".join(inspect.findsource(code)[0]))
        found = [node for node in functions if _place(node) == (code.co_name, code.co_firstlineno)]
        if code in codes and len(found) == 1:  # a line can hold two lambdas
            function = copy.deepcopy(found[0])
            for node in ast.walk(function):
                if isinstance(node, ast.FunctionDef) and ast.get_docstring(node) is not None:
                    del node.body[0]
            return ast.unparse(function)
    return None


def bytecode_of(code: CodeType) -> str:
    """Stands in for the source of code that was typed at a prompt, or whose file was edited."""
    names = code.co_names, code.co_varnames, code.co_freevars
    constants = [_spell(constant) for constant in code.co_consts]
    return repr((code.co_code, code.co_exceptiontable, code.co_argcount, names, constants))


def _spell(constant: object) -> str:
    if isinstance(constant, CodeType):
        return bytecode_of(constant)
    return repr(sorted(map(repr, constant)) if isinstance(constant, frozenset) else constant)


def globals_used(code: CodeType) -> Iterator[list[str]]:
    """Each global that the code reads, with the attributes that follow: ["helpers", "gap"]."""
    for each in within(code):
        path: list[str] = []
        for step in dis.get_instructions(each):
            if path and step.opname in ("LOAD_ATTR", "LOAD_METHOD"):
                path.append(step.argval)
            elif step.opname != "EXTENDED_ARG":
                if path:
                    yield path
                path = [step.argval] if step.opname in ("LOAD_GLOBAL", "LOAD_NAME") else []


@lru_cache(maxsize=8)
def _read(text: str) -> tuple[set[CodeType], list[ast.FunctionDef | ast.Lambda]]:
    codes = set(within(compile(text, "", "exec", dont_inherit=True)))
    nodes = ast.walk(ast.parse(text))
    return codes, [node for node in nodes if isinstance(node, ast.FunctionDef | ast.Lambda)]


def _place(node: ast.FunctionDef | ast.Lambda) -> tuple[str, int]:
    if isinstance(node, ast.Lambda):
        return "<lambda>", node.lineno
    return node.name, min([node.lineno, *(each.lineno for each in node.decorator_list)])
