"""Tell the user's code from the libraries that every worker has installed."""

import dis
import importlib.util
import random
import sys
from collections.abc import Iterable, Iterator
from pathlib import Path
from types import CodeType, FunctionType, ModuleType
from typing import Any

import numpy as np

PACKAGE = __name__.partition(".")[0]
_SHARED_PACKAGES = {PACKAGE, "mesa", *sys.stdlib_module_names}
_DYNAMIC_LOOKUPS = ("eval", "exec", "globals", "__import__", "import_module")


class Owners:
    """Tells which modules are the user's. To "own" a module means that it is the user's.

    An installed package is normally a library. It is the user's if it defines one of `classes`, or
    a base of one, and that class inherits from a class of rational-reciprocity.
    """

    def __init__(self, classes: Iterable[type] = ()) -> None:
        bases = [base for cls in classes for base in cls.__mro__]
        self._packages = {_package(base.__module__) for base in bases if _extends_package(base)}

    def file_of(self, module: object) -> Path | None:
        """The module's source file, if it is the user's."""
        if not isinstance(module, ModuleType):
            return None
        file = vars(module).get("__file__") or ""
        return Path(file) if self._is_own_file(module.__name__, file) else None

    def owns_module(self, module: object) -> bool:
        if not isinstance(module, ModuleType):
            return False
        if module.__name__ == "__main__" or module.__name__ not in sys.modules:
            return True
        if vars(module).get("__file__") is None:  # a folder of modules without an __init__.py
            return any(self.file_of(member) for member in vars(module).values())
        return self.file_of(module) is not None

    def owns(self, module_name: str | None) -> bool:
        """Whether what was defined under this module name is the user's."""
        module = sys.modules.get(module_name or "")
        return module is None or self.owns_module(module)

    def dynamic_lookup(self, function: FunctionType) -> str | None:
        """Find an import or a call such as `eval` that hides which code the function uses.

        Returns a message with advice for the user, or None if the function has neither.
        """
        for code in within(function.__code__):
            instructions = list(dis.get_instructions(code))
            for index, instruction in enumerate(instructions):
                name = instruction.argval
                if instruction.opname == "IMPORT_NAME":
                    # The number of leading dots is loaded two instructions before the import.
                    is_relative = instructions[index - 2].argval != 0
                    if is_relative or self._would_own(name):
                        return (
                            f"{function.__qualname__} imports {name or 'a module'} as it runs. "
                            "Move the import to the top of the file"
                        )
                elif name in _DYNAMIC_LOOKUPS:
                    # A method called `eval` is harmless, but `importlib.import_module` is not.
                    is_global = instruction.opname == "LOAD_GLOBAL"
                    if is_global or "import" in name:
                        return f"{function.__qualname__} calls {name}. Use plain names instead"
        return None

    def _would_own(self, module_name: str) -> bool:
        """Whether a module is the user's, found out without importing it."""
        package = _package(module_name)
        if package in sys.modules:
            return self.owns(package)
        spec = importlib.util.find_spec(package)
        return spec is not None and self._is_own_file(package, spec.origin or "")

    def _is_own_file(self, module_name: str, file: str) -> bool:
        package = _package(module_name)
        is_installed = "site-packages" in file or "dist-packages" in file
        is_library = package in _SHARED_PACKAGES or (is_installed and package not in self._packages)
        return file.endswith(".py") and not is_library


def global_generators() -> dict[str, object]:
    """The generators behind `random.random` and `numpy.random.rand`, one for each process."""
    functions: dict[str, Any] = {"random": random.random, "numpy.random": np.random.rand}
    return {name: function.__self__ for name, function in functions.items()}


def within(code: CodeType) -> Iterator[CodeType]:
    """The code, and that of the functions and comprehensions inside it."""
    yield code
    for inner in code.co_consts:
        if isinstance(inner, CodeType):
            yield from within(inner)


def _extends_package(cls: type) -> bool:
    return any(_package(base.__module__) == PACKAGE for base in cls.__mro__)


def _package(module_name: str) -> str:
    return module_name.partition(".")[0]
