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
    file: Path | None  # a folder of modules has none
    code: bytes | None

    def is_edited(self) -> bool:
        return _read(self.file) != self.code


_helpers: dict[str, _Helper] = {}  # those that are in sys.modules, by name
_helpers_of: dict[str, list[_Helper]] = {}  # for each imported file, those that it may have used


def import_file(source: str) -> ModuleType:
    path = Path(source).resolve()
    code = Path(source).read_bytes()
    # Named after its place and content, the module hides no other, and an edit is picked up.
    digest = hashlib.sha256(bytes(path) + code).hexdigest()[:12]
    name = f"{Path(source).stem.replace('.', '_')}_{digest}"
    if name not in sys.modules or any(each.is_edited() for each in _helpers_of.get(name, ())):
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
    """Search this folder too. It comes last, so that no file in it hides a library."""
    if any(each.folder != folder or each.is_edited() for each in _helpers.values()):
        while _helpers:
            sys.modules.pop(_helpers.popitem()[0], None)
    before, skipped_bytecode = set(sys.modules), sys.dont_write_bytecode
    sys.path.append(str(folder))
    # Cached bytecode would miss an edit that is made within a second and keeps the file's size.
    sys.dont_write_bytecode = True
    importlib.invalidate_caches()
    try:
        yield
    finally:
        sys.dont_write_bytecode = skipped_bytecode
        del sys.path[-1 - sys.path[::-1].index(str(folder))]
        for name in sys.modules.keys() - before:
            file = getattr(sys.modules[name], "__file__", None)
            home = folder / name.partition(".")[0]
            places = [file] if file else list(getattr(sys.modules[name], "__path__", ()))
            if any(home in (Path(p).with_suffix(""), *Path(p).parents) for p in places):
                _helpers[name] = _Helper(folder, file and Path(file), _read(file and Path(file)))


def _read(file: Path | None) -> bytes | None:
    return file.read_bytes() if file and file.is_file() else None
