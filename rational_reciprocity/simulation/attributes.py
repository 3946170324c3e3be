"""Attributes of the model that stand for a parameter, or for a member of one of its parts."""

from __future__ import annotations

import functools
from collections.abc import Callable, Iterable
from operator import attrgetter
from typing import TYPE_CHECKING, Any, Concatenate, ParamSpec, TypeVar

from ..checks import show, squash
from ..parameters import PARAMETERS, Parameter
from . import compat

if TYPE_CHECKING:
    from ..model import ReciprocityModel

Class = TypeVar("Class", bound=type)
Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")


def property_of(part: str, member: Any) -> Any:
    """Show a property of the part that the model keeps under the name `part`."""

    def write(model: ReciprocityModel, value: object) -> None:
        member.__set__(getattr(model, part), value)

    read = attrgetter(f"{part}.{member.fget.__name__}")
    return property(read, member.fset and write, doc=member.__doc__)


def optional_property_of(part: str, member: Any) -> Any:
    """Like `property_of`, but a subclass may set an attribute of that name for its own use."""
    return compat.OptionalProperty(property_of(part, member).fget, member.__doc__)


def method_of(
    part: str, method: Callable[Concatenate[Any, Arguments], Result]
) -> Callable[Concatenate[Any, Arguments], Result]:
    """Show a method of the part that the model keeps under the name `part`."""

    @functools.wraps(method)
    def call(model: object, /, *args: Arguments.args, **kwargs: Arguments.kwargs) -> Result:
        return method(getattr(model, part), *args, **kwargs)

    return call


def parameters_as_attributes(model_class: Class) -> Class:
    """Make `model.R` read the parameter, and `model.R = 3` call `update`."""
    for name, spec in PARAMETERS.items():
        # The model's `game` and `engine` tell what is in use, and not what was asked for.
        own = vars(model_class).get(name)
        read = own.fget if own else attrgetter(f"parameters.{name}")
        write = functools.partial(_update, name)
        if name in compat.NEW_PARAMETERS:
            read = functools.partial(compat.read_own_or_parameter, name)
            write = functools.partial(compat.write_own_or_parameter, name)
        setattr(model_class, name, property(read, write, doc=spec.help))
    return model_class


def _update(name: str, model: ReciprocityModel, value: object) -> None:
    if not hasattr(model, "parameters"):
        raise ValueError(f"{name} is a parameter. Pass {name}={show(value)} to super().__init__().")
    model.update(**{name: value})


# The model's class cannot know the parameters of its agents, so they are ordinary attributes.


def add_own_parameters(model: ReciprocityModel) -> None:
    for name in model.parameters.own:
        if hasattr(model, name) and not isinstance(getattr(type(model), name, None), Parameter):
            raise ValueError(f"The model already has an attribute {name}. Rename that parameter.")
    show_own_parameters(model, model.parameters.own)


def show_own_parameters(model: ReciprocityModel, names: Iterable[str]) -> None:
    """Set these attributes to the values in force. The names may be spelled loosely."""
    if own := model.parameters.own:
        wanted = set(map(squash, names))
        vars(model).update({name: own[name] for name in own if squash(name) in wanted})


def adopt_assignments(model: ReciprocityModel) -> None:
    """Turn an assignment such as `model.price = 2` into an `update`."""
    own = model.parameters.own
    if changes := {name: new for name in own if (new := getattr(model, name)) is not own[name]}:
        try:
            if any(new != own[name] for name, new in changes.items()):
                model.update(**changes)
        finally:
            show_own_parameters(model, own)
