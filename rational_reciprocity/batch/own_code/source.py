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


def syntax_of(code: CodeType) -> ast.AST | None:
    """The syntax tree, if the source is still that of the running code."""
    with contextlib.suppress(OSError, SyntaxError):
        codes, functions = _read("".join(inspect.findsource(code)[0]))
        found = [node for node in functions if _place(node) == (code.co_name, code.co_firstlineno)]
        if code in codes and len(found) == 1:  # a line can hold two lambdas
            function = copy.deepcopy(found[0])
            for node in ast.walk(function):
                if isinstance(node, ast.FunctionDef) and ast.get_docstring(node) is not None:
                    del node.body[0]
            return function
    return None


def spell_syntax(node: object) -> str:
    """The same text on every Python, which neither `ast.unparse` nor `ast.dump` gives."""
    if isinstance(node, ast.Constant):
        return ascii(node.value)
    if isinstance(node, ast.JoinedStr):  # Some versions add empty strings to an f-string.
        return "f" + spell_syntax([v for v in node.values if getattr(v, "value", None) != ""])
    if isinstance(node, ast.AST):  # A newer Python has more fields, which older code leaves empty.
        fields = [(name, value) for name, value in ast.iter_fields(node) if value]
        return f"{type(node).__name__}{spell_syntax(fields)}"
    if isinstance(node, list | tuple):
        return f"({', '.join(map(spell_syntax, node))})"
    return ascii(node)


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
