"""A hash of a class or a function, and of all the user's code and values that it uses.

Comments, docstrings, layout, loggers, the version of Python and the file of a definition do not
count. A scan resumes only if its fingerprints equal the stored ones, so every text that goes into
the hash, and the order of those texts, must stay as it is.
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
from types import (
    FunctionType,
    GetSetDescriptorType,
    MappingProxyType,
    MemberDescriptorType,
    MethodType,
    ModuleType,
)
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
    type(threading.Lock()),
    type(threading.RLock()),
    GetSetDescriptorType,
    MemberDescriptorType,
)
_BOOKKEEPING = ("_abc_impl", "__annotate_func__", "_datasets")  # Python and Mesa 3.5 add these
_CLASS_MAKERS = collections.__file__, dataclasses.__file__, enum.__file__


class Fingerprint(NamedTuple):
    digest: str
    problem: str | None  # why the code cannot be compared, and the fix
    unrecorded: str | None  # a member that the fingerprints of release 0.1.0 did not cover


def fingerprint(value: object, owners: Owners, as_in_0_2_0: bool = False) -> Fingerprint:
    """Hash a value. `as_in_0_2_0` gives the hash that release 0.2.0 stored.

    That hash also changes with a logger's name and with the version of Python.
    """
    hasher = _Hasher(owners, as_in_0_2_0)
    try:
        hasher.add(value)
    except RecursionError:
        problem = f"{hasher.member_name} is nested too deeply. Use a flatter value"
        return Fingerprint("", problem, None)
    except _Incomparable as error:
        return Fingerprint("", str(error), None)
    return Fingerprint(hasher.hash.hexdigest()[:16], None, hasher.unrecorded)


class _Incomparable(Exception):
    """A value cannot be hashed in a way that would show an edit of it."""


class _Hasher:
    """Feeds a value, and all that it refers to, into one hash, depth first.

    A number or a string counts by its repr, a library's object by its name, a function by its
    syntax and the globals that it uses, a class by its bases and members, and any other object by
    its parts. An object that comes again counts by its number in the order of first visits.
    """

    def __init__(self, owners: Owners, as_in_0_2_0: bool) -> None:
        self.owners = owners
        self.hash = hashlib.sha256()
        self.as_in_0_2_0 = as_in_0_2_0
        self.member_name = "it"  # the member that is being hashed, for messages
        self.unrecorded: str | None = None
        # By id, each object's number and the object. Holding it keeps its id from being reused.
        self._seen: dict[int, tuple[int, object]] = {}
        streams = {"stdout": sys.stdout, "stderr": sys.stderr}
        one_per_process = global_generators() | streams
        self._process_objects = {id(value): name for name, value in one_per_process.items()}

    def add(self, value: Any) -> None:
        # Note the first member that release 0.1.0 did not hash. That has no effect on this hash.
        is_in_submodule = self.member_name.count(".") > 1  # as in helpers.inner.GAP
        if is_in_submodule or not self._was_covered_by_0_1_0(value):
            self.unrecorded = self.unrecorded or self.member_name
        if type(value) in _ATOMS:
            self._write(repr(value))
        elif type(value) in (bytes, bytearray):
            self._write(f"bytes {hashlib.sha256(value).hexdigest()}")
        elif type(value) is tuple:
            self._add_all("tuple", value)
        elif id(value) in self._seen:
            number, _ = self._seen[id(value)]
            self._write(f"again {number}")
        else:
            self._seen[id(value)] = len(self._seen), value
            self._add_new(value)

    def _add_new(self, value: object) -> None:
        if name := self._library_name(value):
            self._write(f"library {name}")
            return
        portable_parts = None if self.as_in_0_2_0 else _portable_parts(value)
        if portable_parts is not None:
            self._add_all("portable", portable_parts)
        elif isinstance(value, type):
            self._add_class(value)
        elif isinstance(value, FunctionType):
            self._add_function(value)
        elif isinstance(value, ModuleType):
            self._add_members(vars(value))
        else:
            parts = _parts_of(value)
            if parts is not None:
                self._add_all(type(value).__name__, parts)
            elif isinstance(value, set | frozenset):  # its order differs from process to process
                self._add_all("set", [type(value), *sorted(value, key=self._digest_of)])
            else:
                self._add_all("object", self._pickled_parts(value))

    def _add_class(self, cls: type) -> None:
        self._write(f"class {cls.__name__}")
        self._add_all("bases", [type(cls), *cls.__bases__])
        traits = tuple(name for name, member in vars(cls).items() if isinstance(member, Trait))
        self.add(traits)  # their order affects a history
        self._add_members(vars(cls) if self.as_in_0_2_0 else _written_members(cls))

    def _add_function(self, function: FunctionType) -> None:
        code = function.__code__
        used = dict(vars(function))
        for name, cell in zip(code.co_freevars, function.__closure__ or (), strict=True):
            with contextlib.suppress(ValueError):  # the cell is empty
                used[name] = cell.cell_contents
        defaults = function.__defaults__, function.__kwdefaults__
        if not self.owners.owns(function.__globals__.get("__name__")):
            # A library made this function, and may have wrapped one of the user's in it.
            self._add_all(f"made by {code.co_qualname}", [defaults, *used.items()])
            return
        if problem := self.owners.dynamic_lookup(function):
            raise _Incomparable(problem)
        spell = ast.unparse if self.as_in_0_2_0 else spell_syntax
        tree = syntax_of(code)
        self._write(spell(tree) if tree else bytecode_of(code))
        used[f"a default of {function.__name__}"] = defaults
        self._add_members(dict(self._globals_of(function)) | used)

    def _globals_of(self, function: FunctionType) -> Iterator[tuple[str, object]]:
        """The globals that a function reads. Of a user's module, only the members read count."""
        for name, *attributes in globals_used(function.__code__):
            if name in function.__globals__:
                value = function.__globals__[name]
                for attribute in attributes:
                    if not (self.owners.owns_module(value) and attribute in vars(value)):
                        break
                    name = f"{name}.{attribute}"
                    value = vars(value)[attribute]
                yield name, value

    def _add_members(self, members: Mapping[str, object]) -> None:
        for name, member in sorted(members.items()):
            if not _is_bookkeeping(name, member):
                self.member_name = name
                self._write(f"{name} =")
                self.add(member)
        self._write("end")

    def _add_all(self, kind: str, values: Collection[object]) -> None:
        self._write(f"{kind} of {len(values)}")
        member_name = self.member_name
        for value in values:
            self.member_name = member_name
            self.add(value)

    def _pickled_parts(self, value: object) -> list[object]:
        """The parts from which pickle would rebuild an object, such as an array or a partial."""
        try:
            reduce = copyreg.dispatch_table.get(type(value))
            recipe: Any = reduce(value) if reduce else value.__reduce_ex__(4)
            # A string is the name of a global. `dumps` raises if that global is not this object.
            if isinstance(recipe, str) and pickle.dumps(value):
                return [recipe, type(value), getattr(value, "__dict__", None)]
        except Exception as error:  # pickling runs the user's code
            raise _Incomparable(
                f"{self.member_name} holds a {type(value).__name__}, which cannot be compared. "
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
            module_name = value.__module__
            if not self.owners.owns(module_name) and _is_defined_in(module_name, name, value):
                # Only the package counts, since its releases move things between its modules.
                package = module_name.partition(".")[0]
                return f"{package} {name}"
        return None

    def _was_covered_by_0_1_0(self, value: Any) -> bool:
        """Whether the fingerprints of release 0.1.0 covered a value of this kind."""
        if isinstance(value, bool | int | float | str | Game | None) or type(value) is tuple:
            return True
        if self._library_name(value):
            # `from math import tanh` was covered, but `squash = math.tanh` was not.
            is_imported = self.member_name.rpartition(".")[2] == getattr(value, "__name__", None)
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
        """A text by which to sort the items of a set. It leaves the main hash as it is."""
        if type(value) in _ATOMS:
            return repr(value)
        separate = _Hasher(self.owners, self.as_in_0_2_0)
        separate.member_name = self.member_name
        separate._seen = dict(self._seen)
        separate.add(value)
        return separate.hash.hexdigest()

    def _write(self, text: str) -> None:
        self.hash.update(text.encode(errors="backslashreplace") + b"\0")


def _parts_of(value: Any) -> list[object] | None:
    """The parts to hash, for the kinds that pickle refuses or fills with irrelevant detail."""
    if type(value) is list:
        return value
    if type(value) in (dict, MappingProxyType):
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
    """The members that the user wrote.

    What a dataclass, a namedtuple or an Enum generates differs between Pythons, so its fields or
    values stand for all of that.
    """
    members = dict(vars(cls))
    if isinstance(cls, enum.EnumType):
        named: Mapping[str, enum.Enum] = cls.__members__
        declared: dict[str, object] = {name: member.value for name, member in named.items()}
    elif dataclasses.is_dataclass(cls):
        fields = dataclasses.fields(cls)
        defaults = [(field.name, field.default, field.default_factory) for field in fields]
        declared = {"fields": defaults}
    elif issubclass(cls, tuple) and "_fields" in members:
        field_names = members["_fields"]
        declared = {"fields": (field_names, members["_field_defaults"])}
        members = {name: member for name, member in members.items() if name not in field_names}
    else:
        return members
    written = {name: item for name, item in members.items() if not _is_made_by_python(name, item)}
    return written | declared


def _is_made_by_python(name: str, member: Any) -> bool:
    function = inspect.unwrap(getattr(member, "__func__", member))
    if not isinstance(function, FunctionType):
        return bool(re.fullmatch(r"_[^_].*[^_]_|__new_member__", name))  # Enum reserves these.
    return (
        function.__code__.co_filename in _CLASS_MAKERS
        or function.__code__.co_qualname.startswith("__create_fn__")  # a dataclass's
        or function.__globals__.get("__name__", "").startswith("namedtuple_")
    )


def _is_defined_in(module_name: str, qualified_name: str, value: object) -> bool:
    """Whether a class or a function really comes from the module that it names as its own."""
    if isinstance(value, type) and not _is_generated(value):
        return True
    return functools.reduce(getattr, qualified_name.split("."), sys.modules[module_name]) is value


def _is_generated(cls: type) -> bool:
    """`dataclasses.make_dataclass` and its like leave their own module's name on a class."""
    module_name = cls.__module__
    return module_name in ("types", "abc") and not hasattr(sys.modules[module_name], cls.__name__)


def _is_bookkeeping(name: str, member: object) -> bool:
    is_special = name.startswith("__") and name.endswith("__")
    return name in _BOOKKEEPING or (is_special and not callable(member))
