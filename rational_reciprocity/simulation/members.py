"""Attributes of the model that stand for a parameter, or for a member of one of its parts."""

import functools
from collections.abc import Callable, Collection
from operator import attrgetter
from typing import Any, TypeVar

from ..parameters import PARAMETERS, Parameter

Class = TypeVar("Class", bound=type)


def member_of(part: str, member: Any) -> Any:
    """A property or a method of the part that the model keeps under this name."""
    if not isinstance(member, property):

        @functools.wraps(member)
        def call(model: Any, *args: Any, **kwargs: Any) -> Any:
            return member(getattr(model, part), *args, **kwargs)

        return call

    def write(model: Any, value: Any) -> None:
        member.__set__(getattr(model, part), value)

    read = attrgetter(f"{part}.{member.fget.__name__}")  # type: ignore[union-attr]
    return property(read, member.fset and write, doc=member.__doc__)


class OptionalProperty:
    """A read-only property that gives way if a subclass sets an attribute of the same name."""

    def __init__(self, read: Callable[[Any], Any], doc: str | None = None) -> None:
        self._read, self.__doc__ = read, doc or read.__doc__

    def __get__(self, instance: Any, owner: type | None = None) -> Any:
        return self if instance is None else self._read(instance)


def optional_member_of(part: str, member: Any) -> Any:
    return OptionalProperty(member_of(part, member).fget, member.__doc__)


def parameters_as_attributes(model_class: Class) -> Class:
    """`model.R` reads the parameter, and `model.R = 3` calls `update`."""
    for name, spec in PARAMETERS.items():
        own = vars(model_class).get(name)  # one that tells what is in use, not what was asked for
        read = own.fget if own else attrgetter(f"parameters.{name}")
        setattr(model_class, name, property(read, functools.partial(_update, name), doc=spec.help))
    return model_class


def _update(name: str, model: Any, value: Any) -> None:
    model.update(**{name: value})


def show_own_parameters(model: Any, names: Collection[str]) -> None:
    """The model's class cannot know those of its agents, so they are ordinary attributes."""
    own = model.parameters.own
    vars(model).update({name: own[name] for name in names if name in own})


def adopt_assignments(model: Any) -> None:
    """Let `model.price = 2` be an `update` too, from the next games on."""
    own = model.parameters.own
    if changes := {name: new for name in own if (new := getattr(model, name)) is not own[name]}:
        try:
            if any(new != own[name] for name, new in changes.items()):
                model.update(**changes)
        finally:
            show_own_parameters(model, own)


def claim_own_parameters(model: Any) -> None:
    for name in model.parameters.own:
        if hasattr(model, name) and not isinstance(getattr(type(model), name, None), Parameter):
            raise ValueError(f"The model already has an attribute {name}. Rename that parameter.")
    show_own_parameters(model, model.parameters.own)
