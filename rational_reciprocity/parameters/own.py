"""Finds the parameters that a user's classes or an Encounter declare, and their range of δ."""

import math
from collections.abc import Collection
from dataclasses import replace
from numbers import Real
from typing import Any

from ..checks import is_spelling_of
from .columns import COLUMNS
from .games import PAYOFF_NAMES
from .mix import classes_of
from .parameter import HoldsValues, Parameter

_MAX_DECLARED = 100
_OUR_PACKAGE = __name__.partition(".")[0]
HOW_TO_ADD = "A class of your own adds one by declaring it as a Parameter."
# No parameter may have these names: the model's other keywords and attributes, and commands' flags.
_RESERVED = """
    rng seed scenario model model_reporters agent_reporters agenttype_reporters tables generations
    burn_in out force network network_header network_columns network_case network_encoding vary
    replicates record workers scheduler dry_run quiet host port no_browser root_path allow_origin
    help h own parameters generation changes running steps time random referee datacollector
    unique_id initial_actions mutant resident types trials precision max_generations progress plot
    movie colour_by network_format network_sheet game_values resolved_game
"""


def is_users(cls: type) -> bool:
    """Whether a class is neither Mesa's nor ours."""
    return is_users_module(cls.__module__)


def is_users_module(name: str | None) -> bool:
    package = (name or "").partition(".")[0]
    return package not in (_OUR_PACKAGE, "mesa")


def parameters_in(cls: type) -> dict[str, Parameter]:
    """The Parameters that one class declares or inherits."""
    members: dict[str, object] = {}
    for base in reversed(cls.__mro__):
        members.update(vars(base))
    return {name: spec for name, spec in members.items() if isinstance(spec, Parameter)}


def find_parameters(classes: Collection[type], built_in: Collection[str]) -> dict[str, Parameter]:
    """The parameters that these classes declare. Two may share one, if they declare it alike."""
    declared: dict[str, Parameter] = {}
    first_declared_at: dict[str, str] = {}
    for cls in classes:
        for name, spec in parameters_in(cls).items():
            if name in PAYOFF_NAMES and issubclass(cls, HoldsValues):
                continue  # An Encounter that declares R, S, T or P uses the built-in parameter.
            where = f"{cls.__name__}.{name}"
            # The names differ if a Parameter is bound to two names, or set after the class's body.
            if spec.name != name or name.startswith("_") or not name.isidentifier():
                raise ValueError(
                    f"{where} needs a Parameter() of its own in the class's body, and a name "
                    "that does not start with an underscore."
                )
            if name not in declared:
                taken = [*built_in, *_reserved_names(cls, name), *declared]
                _check_name_is_free(where, name, taken)
                declared[name] = spec
                first_declared_at[name] = where
            elif replace(spec, help="") != replace(declared[name], help=""):
                raise ValueError(
                    f"{first_declared_at[name]} and {where} differ in their default or range, but "
                    "one keyword would set both. Rename one, or declare them alike."
                )
            if len(declared) > _MAX_DECLARED:
                raise ValueError(
                    f"{where} is one parameter too many. The limit is {_MAX_DECLARED}."
                )
    return declared


def _reserved_names(cls: type, name: str) -> list[str]:
    """The names, other than those of parameters, that the class's parameter `name` must avoid."""
    reserved = [*_RESERVED.split(), *COLUMNS]
    for base in cls.__mro__:
        members = vars(base)
        if not is_users(base) and name in members and not isinstance(members[name], Parameter):
            reserved.append(name)  # The parameter would hide a member of ours or of Mesa's.
    if issubclass(cls, HoldsValues):
        reserved.append("unsettled")  # a column that an Encounter may have
    return reserved


def _check_name_is_free(where: str, name: str, taken: list[str]) -> None:
    """Keywords and flags ignore case and underscores, so a name must differ in more than those."""
    for other in taken:
        if is_spelling_of(name, other):
            raise ValueError(f"The parameter {where} could be taken for {other}. Rename it.")


def delta_traits(agent_type: object) -> list[Any]:
    """The Trait `delta` of each class that has one."""
    members = (getattr(cls, "delta", None) for cls in classes_of(agent_type))
    # This layer cannot import Trait, so it knows one by its attribute `initial`.
    return [member for member in members if hasattr(member, "initial")]


def delta_range(agent_type: object) -> tuple[float, float]:
    """The range for bins and axes of δ: 0 to 1, widened to hold the δ of every class."""
    ends = [0.0, 1.0]
    for trait in delta_traits(agent_type):
        ends += [trait.low, trait.high]
    for cls in classes_of(agent_type):
        delta = getattr(cls, "delta", None)
        if isinstance(delta, Real) and math.isfinite(delta):  # The class has fixed its δ.
            ends.append(float(delta))
    return min(ends), max(ends)
