"""Makes the model's attributes that forward to a parameter, or to one of the model's parts.

model.py uses these in its class body. A `part` is the name of the attribute in which the model
keeps that part, such as "_measures".
"""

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

ModelClassT = TypeVar("ModelClassT", bound=type)
Arguments = ParamSpec("Arguments")
ReturnT = TypeVar("ReturnT")


def property_of(part: str, member: Any) -> Any:
    """A property for the model that forwards to `member`, which is a property of the part."""

    def write(model: ReciprocityModel, value: object) -> None:
        member.__set__(getattr(model, part), value)

    read = attrgetter(f"{part}.{member.fget.__name__}")
    is_writable = member.fset is not None
    return property(read, write if is_writable else None, doc=member.__doc__)


def optional_property_of(part: str, member: Any) -> Any:
    """Like `property_of`, but a subclass may set an attribute of that name for its own use."""
    return compat.OptionalProperty(property_of(part, member).fget, member.__doc__)


def method_of(
    part: str, method: Callable[Concatenate[Any, Arguments], ReturnT]
) -> Callable[Concatenate[Any, Arguments], ReturnT]:
    """A method for the model that forwards to this method of the part."""

    @functools.wraps(method)
    def call(model: object, /, *args: Arguments.args, **kwargs: Arguments.kwargs) -> ReturnT:
        return method(getattr(model, part), *args, **kwargs)

    return call


def parameters_as_attributes(model_class: ModelClassT) -> ModelClassT:
    """Make `model.R` read the parameter, and `model.R = 3` call `update`."""
    for name, spec in PARAMETERS.items():
        # The model has properties `game` and `engine`, which give what is in use and not what was
        # asked for. Their getters are kept.
        existing = vars(model_class).get(name)
        read = existing.fget if existing else attrgetter(f"parameters.{name}")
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


# `parameters.own` holds the parameters that a user's classes or an Encounter declare. These differ
# from model to model, so they are plain attributes of the instance, and not properties.


def add_own_parameters(model: ReciprocityModel) -> None:
    """Give a new model an attribute for each of these parameters."""
    for name in model.parameters.own:
        is_declared_by_model = isinstance(getattr(type(model), name, None), Parameter)
        if hasattr(model, name) and not is_declared_by_model:
            raise ValueError(f"The model already has an attribute {name}. Rename that parameter.")
    show_own_parameters(model, model.parameters.own)


def show_own_parameters(model: ReciprocityModel, names: Iterable[str]) -> None:
    """Copy these parameters' values to the model's attributes. The names may be spelled loosely."""
    values = model.parameters.own
    if values:
        wanted = {squash(name) for name in names}
        vars(model).update({name: values[name] for name in values if squash(name) in wanted})


def adopt_assignments(model: ReciprocityModel) -> None:
    """Turn an assignment such as `model.price = 2` into an `update`, before a step or a round."""
    in_force = model.parameters.own
    assigned = {}
    for name in in_force:
        value = getattr(model, name)
        if value is not in_force[name]:
            assigned[name] = value
    if not assigned:
        return
    try:
        if any(value != in_force[name] for name, value in assigned.items()):
            model.update(**assigned)
    finally:  # If `update` refuses a value, this puts the old one back.
        show_own_parameters(model, in_force)
