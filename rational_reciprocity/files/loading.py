"""Find an agent class that was named in the shell or in a scan file."""

import hashlib
import importlib
import sys
from pathlib import Path
from types import ModuleType


def load_agent_type(text: str) -> type:
    """Import the class named by "file.py:Class" or "package.module:Class". This runs its code."""
    source, _, name = text.strip().rpartition(":")
    if not source or not name.isidentifier():
        raise ValueError(f"Cannot find an agent class in {text!r}. Write it as file.py:Class.")
    try:
        module = _import_file(source) if source.endswith(".py") else importlib.import_module(source)
    except Exception as error:  # the user's code may raise anything
        raise ValueError(f"Cannot load {source}: {type(error).__name__}: {error}") from error
    found = getattr(module, name, None)
    if not isinstance(found, type):
        classes = [
            key
            for key, value in vars(module).items()
            if isinstance(value, type) and value.__module__ == module.__name__
        ]
        raise ValueError(f"{source} has no class {name}. It has: {', '.join(classes) or 'none'}.")
    return found


def _import_file(source: str) -> ModuleType:
    path = Path(source).expanduser()
    code = path.read_bytes()
    # Named after its place and content, the module hides no other, and an edit is picked up.
    digest = hashlib.sha256(bytes(path.resolve()) + code).hexdigest()[:12]
    name = f"{path.stem.replace('.', '_')}_{digest}"
    if name not in sys.modules:
        module = sys.modules[name] = ModuleType(name)
        module.__file__ = str(path.resolve())
        try:
            exec(compile(code, module.__file__, "exec"), vars(module))
        except BaseException:
            del sys.modules[name]
            raise
    return sys.modules[name]
