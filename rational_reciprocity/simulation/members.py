"""Attributes of the model that stand for a parameter, or for a member of one of its parts."""

import functools
import logging
from collections.abc import Callable, Collection
from operator import attrgetter
from typing import Any, TypeVar

from ..parameters import PARAMETERS, Parameter
from .namesakes import may_assign

Class = TypeVar("Class", bound=type)

# Parameters that came after the first release, when a subclass was free to use their names.
_GIVE_WAY = ("assortment", "update_rule", "updating")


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


def built_in(model: Any, name: str) -> Any:
    """An optional member of the model, even if a subclass has taken its name."""
    members = (vars(base).get(name) for base in type(model).__mro__)
    return next(each for each in members if isinstance(each, OptionalProperty)).__get__(model)


def parameters_as_attributes(model_class: Class) -> Class:
    """`model.R` reads the parameter, and `model.R = 3` calls `update`."""
    for name, spec in PARAMETERS.items():
        own = vars(model_class).get(name)  # one that tells what is in use, not what was asked for
        read = own.fget if own else attrgetter(f"parameters.{name}")
        write = functools.partial(_update, name)
        if name in _GIVE_WAY:
            read, write = functools.partial(_own_or_read, name), functools.partial(_keep, name)
        setattr(model_class, name, property(read, write, doc=spec.help))
    return model_class


def _update(name: str, model: Any, value: Any) -> None:
    model.update(**{name: value})


def _own_or_read(name: str, model: Any) -> Any:
    return vars(model)[name] if name in vars(model) else getattr(model.parameters, name)


def _keep(name: str, model: Any, value: Any) -> None:
    if name in vars(model) or not hasattr(model, "parameters") or may_assign(type(model), name):
        vars(model)[name] = value
        _say_it_is_own(type(model).__name__, name)
    else:
        _update(name, model, value)


@functools.cache
def _say_it_is_own(model_class: str, name: str) -> None:
    """Through the log, since a program that turns warnings into errors is still right."""
    logging.getLogger(__name__).warning(
        "%s.%s is an attribute of your own, and leaves the model's parameter of that name as it "
        "is. To set the parameter, pass it to the constructor or to update().", model_class, name,
    )  # fmt: skip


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
    for name in _GIVE_WAY:
        if isinstance(getattr(type(model), name, None), str | float | int):
            _say_it_is_own(type(model).__name__, name)
    for name in model.parameters.own:
        if hasattr(model, name) and not isinstance(getattr(type(model), name, None), Parameter):
            raise ValueError(f"The model already has an attribute {name}. Rename that parameter.")
    show_own_parameters(model, model.parameters.own)
