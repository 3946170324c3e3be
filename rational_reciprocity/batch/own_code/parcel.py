"""Give each run a new copy of the user's code, as it was when the scan began."""

import contextlib
import functools
import io
import pickle
import sys
from collections.abc import Callable
from enum import Enum
from pathlib import Path
from types import CodeType, FunctionType, GetSetDescriptorType, MemberDescriptorType, ModuleType
from typing import Any

import cloudpickle

from .owners import Owners, global_generators

CACHED_FUNCTION = type(functools.cache(len))


class Parcel:
    """Classes and functions, packed together so that their copies still share their globals.

    `problem` says why there can be no whole copy. This process then uses the originals.
    """

    def __init__(self, contents: Any, classes: list[type]) -> None:
        self._contents, self._data = contents, b""
        self.problem: str | None = None
        owners = Owners(classes)
        files = {name: owners.file_of(module) for name, module in list(sys.modules.items())}
        own = {name: file for name, file in files.items() if file}
        # A library that is installed from a checkout looks like the user's, and may not pack.
        for modules in (list(own), _beside(classes, own)):
            try:
                self._data, self.problem = _pack(contents, modules, owners)
                break
            except Exception as error:  # pickling runs the user's code
                self.problem = (
                    f"{error}. Keep open files, locks and the like out of your classes and "
                    "their globals"
                )

    @property
    def can_travel(self) -> bool:
        return bool(self._data)

    def open(self) -> Any:
        return self._contents if self.problem else pickle.loads(self._data)

    def __getstate__(self) -> dict[str, Any]:
        return {"_data": self._data, "problem": None}


def _beside(classes: list[type], files: dict[str, Path]) -> list[str]:
    """The modules in the working folder and in those of the classes."""
    homes = {base.__module__ for cls in classes for base in cls.__mro__} & files.keys()
    folders = {Path.cwd(), *(files[name].resolve().parent for name in homes)}
    return [name for name, file in files.items() if folders & set(file.resolve().parents)]


def _pack(contents: Any, modules: list[str], owners: Owners) -> tuple[bytes, str | None]:
    file = io.BytesIO()
    pickler = _Copier(file, owners)
    with contextlib.ExitStack() as undo:
        for name in set(modules) - cloudpickle.list_registry_pickle_by_value():
            if (module := sys.modules[name]).__name__ == name:
                cloudpickle.register_pickle_by_value(module)
                undo.callback(cloudpickle.unregister_pickle_by_value, module)
        pickler.dump(contents)
    pickle.loads(file.getvalue())  # some objects fail only on arrival
    return file.getvalue(), pickler.hidden_use


class _Copier(cloudpickle.Pickler):
    """cloudpickle, except that each load gives new classes that behave just like the originals."""

    def __init__(self, file: io.BytesIO, owners: Owners) -> None:
        super().__init__(file)
        self.hidden_use: str | None = None
        self._owners = owners
        self._blanks: dict[int, _Call] = {}
        self._generators = {id(each): name for name, each in global_generators().items()}

    def reducer_override(self, value: Any) -> Any:
        if id(value) in self._generators:  # a copy would give every run the same draws
            return _global_generator, (self._generators[id(value)],)
        if isinstance(value, CACHED_FUNCTION) and self._owners.owns(value.__module__):
            return _cached, (value.__wrapped__, value.cache_parameters())
        if isinstance(value, functools.cached_property):  # it holds a lock on Python 3.11
            return type(value), (value.func,), {"attrname": value.attrname}
        if isinstance(value, CodeType):  # errors should name the file, which cloudpickle drops
            make, arguments = self.dispatch_table[CodeType](value)
            return _placed, (_Call(make, *arguments), value.co_filename)
        if isinstance(value, ModuleType) and self._is_copied(value):
            state = {name: member for name, member in vars(value).items() if _travels(name)}
            return _same, (self._blank(vars(value)),), state
        recipe = super().reducer_override(value)
        if recipe is NotImplemented or not recipe[2:]:  # it goes by its name
            return recipe
        return (self._class if isinstance(value, type) else self._function)(value, *recipe)

    def _class(self, cls: type, make: Any, arguments: Any, state: Any, *rest: Any) -> Any:
        # Given its tracking id, cloudpickle would rewrite the one class object that it keeps.
        arguments = (*arguments[:-2], None, arguments[-1])
        if not issubclass(cls, Enum):
            # It also sorts the members, though the order of the traits shapes a history, and
            # drops those that equal a base's, such as a renewed `traits_only = True`.
            members = {
                name: state[0].get(name, member)
                for name, member in vars(cls).items()
                if not isinstance(member, GetSetDescriptorType | MemberDescriptorType)
                and name != "__annotate_func__"
            }
            state = (members, *state[1:])
        return make, arguments, state, *rest

    def _function(self, function: FunctionType, make: Any, arguments: Any, *rest: Any) -> Any:
        if self._owners.owns(function.__globals__.get("__name__")):
            self.hidden_use = self.hidden_use or self._owners.hidden_use(function)
        code, _, *others = arguments
        return make, (code, _Call(vars, self._blank(function.__globals__)), *others), *rest

    def _blank(self, namespace: dict[str, Any]) -> "_Call":
        """One new module for each of the old, so that it and its functions share their globals."""
        basics = {
            n: namespace[n] for n in ("__name__", "__package__", "__file__") if n in namespace
        }
        return self._blanks.setdefault(id(namespace), _Call(_new_module, basics))

    def _is_copied(self, module: ModuleType) -> bool:
        if "__file__" in vars(module) and module.__file__:
            return module.__name__ in cloudpickle.list_registry_pickle_by_value()
        return self._owners.owns_module(module)


class _Call:
    """Arrives as the result of a call."""

    def __init__(self, function: Callable[..., Any], *arguments: Any) -> None:
        self._recipe = function, arguments

    def __reduce__(self) -> tuple[Any, ...]:
        return self._recipe


def _travels(name: str) -> bool:
    return name not in ("__builtins__", "__loader__", "__spec__")


def _new_module(basics: dict[str, Any]) -> ModuleType:
    module = ModuleType("")
    vars(module).update(basics)
    return module


def _same(value: Any) -> Any:
    return value


def _placed(code: CodeType, file: str) -> CodeType:
    return code.replace(co_filename=file)


def _cached(function: Callable[..., Any], options: dict[str, Any]) -> Any:
    return functools.lru_cache(**options)(function)


def _global_generator(name: str) -> Any:
    return global_generators()[name]
