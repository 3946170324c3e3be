"""Import a user's Python file, which may import the modules that lie beside it."""

import hashlib
import importlib
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from types import ModuleType
from typing import NamedTuple


class _Helper(NamedTuple):
    """A module that was found only because it lies beside a user's file."""

    folder: Path
    file: Path | None  # None for a package without an __init__.py
    code: bytes | None  # the file's content when it was imported

    def is_edited(self) -> bool:
        return _read(self.file) != self.code


_helpers: dict[str, _Helper] = {}  # the helpers that are in sys.modules, by module name
_helpers_of: dict[str, list[_Helper]] = {}  # the helpers that each user's module may have used


def import_file(source: str) -> ModuleType:
    """Import the file, or reuse its module if neither the file nor a helper has been edited."""
    path = Path(source).resolve()
    code = Path(source).read_bytes()
    # A name made from the path and the content hides no other module, and changes with each edit.
    digest = hashlib.sha256(bytes(path) + code).hexdigest()[:12]
    name = f"{Path(source).stem.replace('.', '_')}_{digest}"
    if name not in sys.modules or any(helper.is_edited() for helper in _helpers_of.get(name, ())):
        module = sys.modules[name] = ModuleType(name)
        module.__file__ = str(path)
        try:
            with _importing_from(path.parent):
                exec(compile(code, module.__file__, "exec"), vars(module))
        except BaseException:
            del sys.modules[name]
            raise
        _helpers_of[name] = list(_helpers.values())
    return sys.modules[name]


@contextmanager
def _importing_from(folder: Path) -> Iterator[None]:
    """Let imports search this folder too. It comes last, so that no file in it hides a library."""
    if any(helper.folder != folder or helper.is_edited() for helper in _helpers.values()):
        # Helpers may import each other, so all of them are forgotten together.
        while _helpers:
            name, _ = _helpers.popitem()
            sys.modules.pop(name, None)
    modules_before = set(sys.modules)
    skipped_bytecode = sys.dont_write_bytecode
    sys.path.append(str(folder))
    # Cached bytecode would miss an edit that is made within a second and keeps the file's size.
    sys.dont_write_bytecode = True
    importlib.invalidate_caches()
    try:
        yield
    finally:
        sys.dont_write_bytecode = skipped_bytecode
        n_later_entries = sys.path[::-1].index(str(folder))  # the user's code may have added some
        del sys.path[-1 - n_later_entries]
        for name in sys.modules.keys() - modules_before:
            _record_if_helper(name, folder)


def _record_if_helper(name: str, folder: Path) -> None:
    """Add a newly imported module to `_helpers` if it was found in this folder."""
    module = sys.modules[name]
    file = getattr(module, "__file__", None)
    locations = [file] if file else list(getattr(module, "__path__", ()))
    # The module a.b is a helper if it lies under folder/a, and the module a if it is folder/a.py.
    expected = folder / name.partition(".")[0]
    if any(expected in (path.with_suffix(""), *path.parents) for path in map(Path, locations)):
        file_path = Path(file) if file else None
        _helpers[name] = _Helper(folder, file_path, _read(file_path))


def _read(file: Path | None) -> bytes | None:
    return file.read_bytes() if file and file.is_file() else None
