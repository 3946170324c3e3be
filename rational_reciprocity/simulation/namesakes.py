"""A class may use the name of a hook for something of its own. That keeps its meaning."""

import inspect
from collections.abc import Collection, Iterator
from typing import Any

from ..parameters.own import is_users
from ..parameters.stages import names_in

_ARGUMENTS = {"fitness_cost": ("self",), "subjective_payoffs": ("self", "delta")}


def namesakes_of(
    agent_class: type, overridden: Collection[str], model_class: type = object
) -> dict[str, str]:
    """The overridden names that are no hooks, each with any notice for their author."""
    found = {}
    for name in _ARGUMENTS.keys() & overridden:
        member, where = inspect.getattr_static(agent_class, name), f"{agent_class.__name__}.{name}"
        users = [*_methods_naming(name, agent_class), *_methods_naming(name, model_class)]
        payers = [user for user in users if {"payoff", "payoffs"} & names_in(user.__code__)]
        if not _takes(agent_class, member, _ARGUMENTS[name]):
            usual = f"def {name}({', '.join(_ARGUMENTS[name])})"
            unused = f"The model does not use {where}, because it is not written as `{usual}`."
            found[name] = "" if users else unused
        elif name == "fitness_cost" and (payers := [p for p in payers if p.__name__ != name]):
            found[name] = (
                f"{payers[0].__qualname__} seems to charge {where} itself, so the model does not. "
                "To have it charged in every round, take it out of that method."
            )
    return found


def may_assign(cls: type, name: str) -> bool:
    """Whether a user's class has code that could give its objects an attribute of this name."""
    return any(any(_methods_naming(each, cls)) for each in (name, "setattr"))


def _takes(cls: type, member: Any, arguments: tuple[str, ...]) -> bool:
    method = member.__get__(object.__new__(cls)) if _is_method(member) else None
    try:
        inspect.signature(method).bind(*arguments[1:])  # type: ignore[arg-type]
    except (TypeError, ValueError):
        return False
    return True


def _is_method(member: Any) -> bool:
    bindable = callable(member) and hasattr(member, "__get__")
    return bindable or type(member).__name__ in ("classmethod", "partialmethod")


def _methods_naming(name: str, cls: type) -> Iterator[Any]:
    for base in cls.__mro__:
        if is_users(base):
            for member in vars(base).values():
                if inspect.isfunction(member) and name in names_in(member.__code__):
                    yield member
