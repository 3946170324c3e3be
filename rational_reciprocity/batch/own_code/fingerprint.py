"""A hash of a class or a function, and of all the user's code and values that it uses.

Comments, docstrings, layout, loggers, the version of Python and the place where it was defined do
not count.
"""

import ast
import collections
import contextlib
import copyreg
import dataclasses
import enum
import functools
import hashlib
import inspect
import logging
import pickle
import re
import sys
import threading
from collections.abc import Collection, Iterator, Mapping
from pathlib import PurePath
from types import FunctionType, GetSetDescriptorType, MemberDescriptorType, MethodType, ModuleType
from typing import Any, NamedTuple

import numpy as np

from ...games import Game
from ...parameters import Parameter
from ...simulation.hooks.traits import Switch, Trait
from .owners import Owners, global_generators
from .snapshot import CACHED_FUNCTION
from .source import bytecode_of, globals_used, spell_syntax, syntax_of

_ATOMS = (bool, int, float, complex, str, type(None), type(...), type(NotImplemented))
_STATELESS = (
    type(threading.Lock()), type(threading.RLock()), GetSetDescriptorType, MemberDescriptorType
)  # fmt: skip
_BOOKKEEPING = ("_abc_impl", "__annotate_func__", "_datasets")  # Python and Mesa 3.5 add these
_CLASS_MAKERS = collections.__file__, dataclasses.__file__, enum.__file__


class Fingerprint(NamedTuple):
    digest: str
    problem: str | None  # why the code cannot be compared, and the fix
    unrecorded: str | None  # a member that the fingerprints of release 0.1.0 did not cover


def fingerprint(value: object, owners: Owners, as_in_0_2_0: bool = False) -> Fingerprint:
    """The hash of release 0.2.0 also changed with a logger's name and with the Python."""
    walk = _Walk(owners, as_in_0_2_0)
    try:
        walk.add(value)
    except RecursionError:
        return Fingerprint("", f"{walk.place} is nested too deeply. Use a flatter value", None)
    except _Incomparable as error:
        return Fingerprint("", str(error), None)
    return Fingerprint(walk.hash.hexdigest()[:16], None, walk.unrecorded)


class _Incomparable(Exception):
    pass


class _Walk:
    """Feeds a value, and all that it refers to, into one hash."""

    def __init__(self, owners: Owners, as_in_0_2_0: bool) -> None:
        self.owners, self.hash, self.as_in_0_2_0 = owners, hashlib.sha256(), as_in_0_2_0
        self.place = "it"  # the name of the member that is being read
        self.unrecorded: str | None = None
        self._seen: dict[int, tuple[int, object]] = {}  # holding a value keeps its id from reuse
        streams = {"stdout": sys.stdout, "stderr": sys.stderr}
        self._process_objects = {id(v): name for name, v in (global_generators() | streams).items()}

    def add(self, value: Any) -> None:
        if self.place.count(".") > 1 or not self._was_recorded(value):  # as in helpers.inner.GAP
            self.unrecorded = self.unrecorded or self.place
        if type(value) in _ATOMS:
            self._write(repr(value))
        elif type(value) in (bytes, bytearray):
            self._write(f"bytes {hashlib.sha256(value).hexdigest()}")
        elif type(value) is tuple:
            self._add_all("tuple", value)
        elif id(value) in self._seen:
            self._write(f"again {self._seen[id(value)][0]}")
        else:
            self._seen[id(value)] = len(self._seen), value
            self._add_new(value)

    def _add_new(self, value: object) -> None:
        if name := self._library_name(value):
            self._write(f"library {name}")
        elif not self.as_in_0_2_0 and (parts := _portable_parts(value)) is not None:
            self._add_all("portable", parts)
        elif isinstance(value, type):
            self._add_class(value)
        elif isinstance(value, FunctionType):
            self._add_function(value)
        elif isinstance(value, ModuleType):
            self._add_members(vars(value))
        elif (parts := _parts_of(value)) is not None:
            self._add_all(type(value).__name__, parts)
        elif isinstance(value, set | frozenset):  # its order differs from process to process
            self._add_all("set", [type(value), *sorted(value, key=self._digest_of)])
        else:
            self._add_all("object", self._recipe(value))

    def _add_class(self, cls: type) -> None:
        self._write(f"class {cls.__name__}")
        self._add_all("bases", [type(cls), *cls.__bases__])
        traits = tuple(name for name, member in vars(cls).items() if isinstance(member, Trait))
        self.add(traits)  # their order shapes a history
        self._add_members(vars(cls) if self.as_in_0_2_0 else _written_members(cls))

    def _add_function(self, function: FunctionType) -> None:
        code, used = function.__code__, dict(vars(function))
        for name, cell in zip(code.co_freevars, function.__closure__ or (), strict=True):
            with contextlib.suppress(ValueError):  # the cell is empty
                used[name] = cell.cell_contents
        defaults = function.__defaults__, function.__kwdefaults__
        if not self.owners.owns(function.__globals__.get("__name__")):
            # A library made this function, and may have wrapped one of the user's in it.
            self._add_all(f"made by {code.co_qualname}", [defaults, *used.items()])
        elif problem := self.owners.dynamic_lookup(function):
            raise _Incomparable(problem)
        else:
            spell = ast.unparse if self.as_in_0_2_0 else spell_syntax
            self._write(spell(tree) if (tree := syntax_of(code)) else bytecode_of(code))
            used[f"a default of {function.__name__}"] = defaults
            self._add_members(dict(self._globals_of(function)) | used)

    def _globals_of(self, function: FunctionType) -> Iterator[tuple[str, object]]:
        """Of `helpers.gap`, only `gap` counts, and not the rest of that module."""
        for name, *attributes in globals_used(function.__code__):
            if name in function.__globals__:
                value = function.__globals__[name]
                for attribute in attributes:
                    if not (self.owners.owns_module(value) and attribute in vars(value)):
                        break
                    name, value = f"{name}.{attribute}", vars(value)[attribute]
                yield name, value

    def _add_members(self, members: Mapping[str, object]) -> None:
        for name, member in sorted(members.items()):
            if not _is_bookkeeping(name, member):
                self.place = name
                self._write(f"{name} =")
                self.add(member)
        self._write("end")

    def _add_all(self, kind: str, values: Collection[object]) -> None:
        self._write(f"{kind} of {len(values)}")
        place = self.place
        for value in values:
            self.place = place
            self.add(value)

    def _recipe(self, value: object) -> list[object]:
        """What pickle would rebuild an object from: an array, a dataclass, a partial, any other."""
        try:
            reduce = copyreg.dispatch_table.get(type(value))
            recipe: Any = reduce(value) if reduce else value.__reduce_ex__(4)
            if isinstance(recipe, str) and pickle.dumps(value):  # it is found under this name
                return [recipe, type(value), getattr(value, "__dict__", None)]
        except Exception as error:  # pickling runs the user's code
            raise _Incomparable(
                f"{self.place} holds a {type(value).__name__}, which cannot be compared. "
                "Keep it out of the class and its globals"
            ) from error
        return [list(part) if isinstance(part, Iterator) else part for part in recipe]

    def _library_name(self, value: Any) -> str | None:
        """The name of a value that is not the user's, and so counts by its name alone."""
        if id(value) in self._process_objects:
            return self._process_objects[id(value)]
        if isinstance(value, ModuleType):
            return None if self.owners.owns_module(value) else value.__name__
        if isinstance(value, np.ufunc) and not value.__name__.endswith("(vectorized)"):
            return value.__name__  # only some versions of NumPy give it a module
        if not callable(value):
            return None
        with contextlib.suppress(Exception):  # any object may have been given a __getattr__
            name = getattr(value, "__qualname__", None) or value.__name__
            home = value.__module__
            if not self.owners.owns(home) and (
                (isinstance(value, type) and not _is_generated(value))
                or functools.reduce(getattr, name.split("."), sys.modules[home]) is value
            ):
                return f"{home.partition('.')[0]} {name}"  # releases move things within a package
        return None

    def _was_recorded(self, value: Any) -> bool:
        """Whether the fingerprints of release 0.1.0 covered a value of this kind."""
        if isinstance(value, bool | int | float | str | Game | None) or type(value) is tuple:
            return True
        if self._library_name(value):  # an import, as against `squash = math.tanh`
            is_imported = self.place.rpartition(".")[2] == getattr(value, "__name__", None)
            return is_imported or isinstance(value, type | ModuleType)
        if isinstance(value, type | FunctionType):
            is_wrapper = hasattr(value, "__wrapped__") or hasattr(value, "func")
            return Owners().owns(value.__module__) and not is_wrapper
        if isinstance(value, property):
            return value.fset is None
        if type(value) in (Trait, Switch):
            return value.mutation_rate is None
        wrappers = staticmethod, classmethod, functools.cached_property, CACHED_FUNCTION
        return isinstance(value, wrappers)

    def _digest_of(self, value: object) -> str:
        if type(value) in _ATOMS:
            return repr(value)
        aside = _Walk(self.owners, self.as_in_0_2_0)
        aside.place, aside._seen = self.place, dict(self._seen)
        aside.add(value)
        return aside.hash.hexdigest()

    def _write(self, text: str) -> None:
        self.hash.update(text.encode(errors="backslashreplace") + b"\0")


def _parts_of(value: Any) -> list[object] | None:
    """The parts to hash, for the kinds that pickle refuses or fills with irrelevant detail."""
    if type(value) is list:
        return value
    if type(value) in (dict, type(vars(object))):
        return list(value.items())
    if isinstance(value, property):
        return [value.fget, value.fset, value.fdel]
    if isinstance(value, MethodType):
        return [value.__func__, value.__self__]
    if isinstance(value, functools.cached_property):
        return [value.func]
    is_compiled = type(value).__module__.startswith("numba") and hasattr(value, "__wrapped__")
    if is_compiled or isinstance(value, staticmethod | classmethod | CACHED_FUNCTION):
        return [value.__wrapped__]
    if isinstance(value, Parameter):
        return [value.default, value.low, value.high, value.choices, value.live]
    if type(value) in (Trait, Switch):
        return [value.initial, value.low, value.high, value.mutation_rate]
    if isinstance(value, Game):
        return [value.R, value.S, value.T, value.P]
    return [] if isinstance(value, _STATELESS) else None


def _portable_parts(value: object) -> list[object] | None:
    """The parts to hash, for the kinds whose pickles differ between files or between Pythons."""
    if isinstance(value, PurePath):
        return [value.as_posix()]
    if isinstance(value, enum.Enum):
        return [type(value), value.name, value.value]
    return [] if type(value) in (logging.Logger, logging.RootLogger) else None


def _written_members(cls: type) -> dict[str, object]:
    """The members, without those that a dataclass, a namedtuple or an Enum makes for itself."""
    members = dict(vars(cls))
    if isinstance(cls, enum.EnumType):
        named: Mapping[str, enum.Enum] = cls.__members__
        made: dict[str, object] = {name: each.value for name, each in named.items()}
    elif dataclasses.is_dataclass(cls):
        fields = dataclasses.fields(cls)
        made = {"fields": [(f.name, f.default, f.default_factory) for f in fields]}
    elif issubclass(cls, tuple) and "_fields" in members:
        made = {"fields": (members["_fields"], members["_field_defaults"])}
        members = {n: member for n, member in members.items() if n not in members["_fields"]}
    else:
        return members
    return {n: m for n, m in members.items() if not _is_made_by_python(n, m)} | made


def _is_made_by_python(name: str, member: Any) -> bool:
    function = inspect.unwrap(getattr(member, "__func__", member))
    if not isinstance(function, FunctionType):
        return bool(re.fullmatch(r"_[^_].*[^_]_|__new_member__", name))  # Enum reserves these.
    return (
        function.__code__.co_filename in _CLASS_MAKERS
        or function.__code__.co_qualname.startswith("__create_fn__")  # a dataclass's
        or function.__globals__.get("__name__", "").startswith("namedtuple_")
    )


def _is_generated(cls: type) -> bool:
    """`dataclasses.make_dataclass` and its like leave their own module's name on a class."""
    return cls.__module__ in ("types", "abc") and not hasattr(
        sys.modules[cls.__module__], cls.__name__
    )


def _is_bookkeeping(name: str, member: object) -> bool:
    is_special = name.startswith("__") and name.endswith("__")
    return name in _BOOKKEEPING or (is_special and not callable(member))
