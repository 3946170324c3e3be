"""Give each run a new copy of the user's code, as it was when the scan began."""

import contextlib
import functools
import io
import pickle
import sys
import traceback
from collections.abc import Callable
from enum import Enum
from operator import methodcaller
from pathlib import Path
from types import CodeType, FunctionType, GetSetDescriptorType, MemberDescriptorType, ModuleType
from typing import Any

import cloudpickle

from .owners import Owners, global_generators

CACHED_FUNCTION = type(functools.cache(len))
_NOT_COPIED = ("__builtins__", "__loader__", "__spec__")  # among the members of a module
_MODULE_BASICS = ("__name__", "__package__", "__file__")


class Snapshot:
    """Classes and functions, pickled together so that their copies still share their globals.

    If they cannot be copied completely, `problem` says why, and this process uses the originals.
    The packages that define `classes` count as the user's code, and are copied too.
    """

    def __init__(self, contents: object, classes: list[type]) -> None:
        self._contents = contents
        self._data = b""
        self.problem: str | None = None
        owners = Owners(classes)
        files = {name: owners.file_of(module) for name, module in list(sys.modules.items())}
        user_files = {name: file for name, file in files.items() if file}
        # A library installed from a checkout looks like the user's code, and may not pickle.
        # So the second attempt copies only the modules near the classes.
        for modules in (list(user_files), _nearby_modules(classes, user_files)):
            try:
                self._data, self.problem = _pickle(contents, modules, owners)
                break
            except Exception as error:  # pickling runs the user's code
                self.problem = _explain(error)

    def check(self, what: str, unit: str, uses_workers: bool) -> str | None:
        """Refuse code that cannot reach the workers. Returns a warning if it cannot be copied.

        In the messages, `what` names the code, and `unit` is "run" or "trial".
        """
        if uses_workers and not self._data:
            raise ValueError(
                f"{what} cannot be sent to a worker: {self.problem}, or use one worker."
            )
        if not self.problem:
            return None
        risk = f"{what} cannot be copied for each {unit}, so one {unit} may affect the next"
        return f"{risk}: {self.problem}."

    def open(self) -> Any:
        """A new copy of the contents, or the originals if there is a `problem`."""
        return self._contents if self.problem else pickle.loads(self._data)

    def __getstate__(self) -> dict[str, object]:
        # A worker has no originals, so it uses a copy even if there is a problem.
        return {"_data": self._data, "problem": None}


def _explain(error: Exception) -> str:
    """Why the code could not be pickled, and the fix."""
    for frame in traceback.extract_tb(error.__traceback__):
        if frame.name == "__annotate__":  # Python 3.14 evaluates annotations in this function.
            return (
                f"the annotation in line {frame.lineno} of {frame.filename} cannot be evaluated "
                f"({error}), and cloudpickle needs it. Put it in quotes, or begin that file with "
                "`from __future__ import annotations`"
            )
    return f"{error}. Keep open files, locks and the like out of your classes and their globals"


def _nearby_modules(classes: list[type], files: dict[str, Path]) -> list[str]:
    """The modules in the working folder and in those of the classes."""
    class_modules = {base.__module__ for cls in classes for base in cls.__mro__} & files.keys()
    folders = {Path.cwd(), *(files[name].resolve().parent for name in class_modules)}
    return [name for name, file in files.items() if folders & set(file.resolve().parents)]


def _pickle(contents: object, modules: list[str], owners: Owners) -> tuple[bytes, str | None]:
    """Pickle the contents, with these modules by value and not by name.

    Returns the pickle, and the first problem that `Owners.dynamic_lookup` found in its functions.
    """
    file = io.BytesIO()
    pickler = _Copier(file, owners)
    with contextlib.ExitStack() as undo:
        for name in set(modules) - cloudpickle.list_registry_pickle_by_value():
            module = sys.modules[name]
            if module.__name__ == name:  # It is not listed under a second name.
                cloudpickle.register_pickle_by_value(module)
                undo.callback(cloudpickle.unregister_pickle_by_value, module)
        pickler.dump(contents)
    pickle.loads(file.getvalue())  # some objects fail only when they are unpickled
    return file.getvalue(), pickler.dynamic_lookup


class _Copier(cloudpickle.Pickler):
    """cloudpickle, except that each load gives new classes that behave just like the originals.

    The methods return what `__reduce__` does: a function that rebuilds the value, its arguments,
    and perhaps a state to set afterwards.
    """

    def __init__(self, file: io.BytesIO, owners: Owners) -> None:
        super().__init__(file)
        self.dynamic_lookup: str | None = None
        self._owners = owners
        self._module_stubs: dict[int, _Call] = {}
        self._generators = {id(rng): name for name, rng in global_generators().items()}

    def reducer_override(self, value: Any) -> Any:
        if id(value) in self._generators:  # a copy would give every run the same draws
            return _global_generator, (self._generators[id(value)],)
        if isinstance(value, CACHED_FUNCTION) and self._owners.owns(value.__module__):
            return _cached, (value.__wrapped__, value.cache_parameters())
        if isinstance(value, functools.cached_property):  # it holds a lock on Python 3.11
            return type(value), (value.func,), {"attrname": value.attrname}
        if isinstance(value, CodeType):  # errors should name the file, which cloudpickle drops
            make, arguments = self.dispatch_table[CodeType](value)
            restore_file_name = methodcaller("replace", co_filename=value.co_filename)
            return restore_file_name, (_Call(make, *arguments),)
        if isinstance(value, ModuleType) and self._is_copied(value):
            state = {name: item for name, item in vars(value).items() if name not in _NOT_COPIED}
            return _identity, (self._module_stub(vars(value)),), state
        reduced = super().reducer_override(value)
        has_state = reduced is not NotImplemented and len(reduced) > 2
        if not has_state:  # It is pickled by its name.
            return reduced
        if isinstance(value, type):
            return self._reduce_class(value, *reduced)
        return self._reduce_function(value, *reduced)

    def _reduce_class(
        self, cls: type, make: object, arguments: Any, state: Any, *rest: object
    ) -> object:
        """Amend cloudpickle's way to rebuild a class."""
        # With a tracking id, each load would reuse one class object and overwrite its members.
        *definition, _tracking_id, extra = arguments
        arguments = (*definition, None, extra)
        if not issubclass(cls, Enum):
            # cloudpickle sorts the members, though the order of the traits affects a history. It
            # also drops those that equal a base's, such as a repeated `traits_only = True`.
            pickled_members, *other_state = state
            members = {
                name: pickled_members.get(name, member)
                for name, member in vars(cls).items()
                if not isinstance(member, GetSetDescriptorType | MemberDescriptorType)
                and name != "__annotate_func__"
            }
            state = (members, *other_state)
        return make, arguments, state, *rest

    def _reduce_function(
        self, function: FunctionType, make: object, arguments: Any, *rest: object
    ) -> object:
        """Amend cloudpickle's way to rebuild a function, so that its globals are a new module's."""
        if self._owners.owns(function.__globals__.get("__name__")):
            self.dynamic_lookup = self.dynamic_lookup or self._owners.dynamic_lookup(function)
        code, _globals, *others = arguments
        new_globals = _Call(vars, self._module_stub(function.__globals__))
        return make, (code, new_globals, *others), *rest

    def _module_stub(self, namespace: dict[str, object]) -> "_Call":
        """An object that unpickles as a new module. All users of one namespace get the same one."""
        basics = {name: namespace[name] for name in _MODULE_BASICS if name in namespace}
        return self._module_stubs.setdefault(id(namespace), _Call(_new_module, basics))

    def _is_copied(self, module: ModuleType) -> bool:
        if "__file__" in vars(module) and module.__file__:
            return module.__name__ in cloudpickle.list_registry_pickle_by_value()
        return self._owners.owns_module(module)


class _Call:
    """Unpickles as the result of calling the function."""

    def __init__(self, function: Callable[..., object], *arguments: object) -> None:
        self._call = function, arguments

    def __reduce__(self) -> tuple[object, ...]:
        return self._call


def _new_module(basics: dict[str, object]) -> ModuleType:
    module = ModuleType("")
    vars(module).update(basics)
    return module


def _identity(value: object) -> object:
    return value


def _cached(function: Callable[..., object], options: dict[str, Any]) -> object:
    return functools.lru_cache(**options)(function)


def _global_generator(name: str) -> object:
    return global_generators()[name]
