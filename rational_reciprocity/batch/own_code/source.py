"""Turn a function into text for `fingerprint`, without its comments, layout and location.

Stored fingerprints depend on these texts, so they must not change.
"""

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
    """The syntax tree without docstrings, if the source is still that of the running code."""
    with contextlib.suppress(OSError, SyntaxError):
        lines, _ = inspect.findsource(code)
        code_objects, functions = _parse_file("".join(lines))
        name_and_line = code.co_name, code.co_firstlineno
        matches = [node for node in functions if _name_and_line(node) == name_and_line]
        if code in code_objects and len(matches) == 1:  # a line can hold two lambdas
            function = copy.deepcopy(matches[0])
            for node in ast.walk(function):
                if isinstance(node, ast.FunctionDef) and ast.get_docstring(node) is not None:
                    del node.body[0]
            return function
    return None


def spell_syntax(node: object) -> str:
    """A tree as text that is the same on every Python, unlike `ast.unparse` and `ast.dump`."""
    if isinstance(node, ast.Constant):
        return ascii(node.value)
    if isinstance(node, ast.JoinedStr):  # Some versions add empty strings to an f-string.
        parts = [part for part in node.values if getattr(part, "value", None) != ""]
        return "f" + spell_syntax(parts)
    if isinstance(node, ast.AST):  # A newer Python has more fields, which older code leaves empty.
        fields = [(name, value) for name, value in ast.iter_fields(node) if value]
        return f"{type(node).__name__}{spell_syntax(fields)}"
    if isinstance(node, list | tuple):
        return f"({', '.join(map(spell_syntax, node))})"
    return ascii(node)


def bytecode_of(code: CodeType) -> str:
    """Stands in for the source of code that was typed at a prompt, or whose file was edited."""
    names = code.co_names, code.co_varnames, code.co_freevars
    constants = [_spell_constant(constant) for constant in code.co_consts]
    return repr((code.co_code, code.co_exceptiontable, code.co_argcount, names, constants))


def _spell_constant(constant: object) -> str:
    if isinstance(constant, CodeType):
        return bytecode_of(constant)
    if isinstance(constant, frozenset):  # Its order differs from process to process.
        return repr(sorted(map(repr, constant)))
    return repr(constant)


def globals_used(code: CodeType) -> Iterator[list[str]]:
    """Each global that the code reads, with the attributes that follow: ["helpers", "gap"]."""
    for block in within(code):
        path: list[str] = []
        for instruction in dis.get_instructions(block):
            if path and instruction.opname in ("LOAD_ATTR", "LOAD_METHOD"):
                path.append(instruction.argval)
            elif instruction.opname != "EXTENDED_ARG":
                if path:
                    yield path
                is_global = instruction.opname in ("LOAD_GLOBAL", "LOAD_NAME")
                path = [instruction.argval] if is_global else []


@lru_cache(maxsize=8)
def _parse_file(text: str) -> tuple[set[CodeType], list[ast.FunctionDef | ast.Lambda]]:
    """All the code objects that a file compiles to, and the syntax trees of its functions."""
    code_objects = set(within(compile(text, "", "exec", dont_inherit=True)))
    nodes = ast.walk(ast.parse(text))
    return code_objects, [node for node in nodes if isinstance(node, ast.FunctionDef | ast.Lambda)]


def _name_and_line(node: ast.FunctionDef | ast.Lambda) -> tuple[str, int]:
    if isinstance(node, ast.Lambda):
        return "<lambda>", node.lineno
    decorator_lines = [decorator.lineno for decorator in node.decorator_list]
    return node.name, min([node.lineno, *decorator_lines])
