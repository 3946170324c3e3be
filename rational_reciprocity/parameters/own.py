"""What a user's classes add to the parameters, or change in them."""

import math
from collections.abc import Collection
from dataclasses import replace
from numbers import Real
from typing import Any

from ..checks import squash
from .columns import COLUMNS
from .mix import classes_of
from .parameter import HoldsValues, Parameter

MAX_OWN = 100
HOW_TO_ADD = "A class of your own adds one by declaring it as a Parameter."
# The model's other keywords, and the commands' own flags.
_RESERVED = """
    rng seed scenario model model_reporters agent_reporters agenttype_reporters tables generations
    burn_in out force network network_header network_columns network_case network_encoding vary
    replicates record workers scheduler dry_run quiet host port no_browser root_path allow_origin
    help h own parameters generation changes running steps time random referee datacollector
    unique_id initial_actions mutant resident types trials precision max_generations progress plot
    movie colour_by network_format network_sheet
"""


def is_users(cls: type) -> bool:
    """Whether a class is neither Mesa's nor ours."""
    return is_users_module(cls.__module__)


def is_users_module(name: str | None) -> bool:
    return (name or "").partition(".")[0] not in (__name__.partition(".")[0], "mesa")


def parameters_in(cls: type) -> dict[str, Parameter]:
    """The Parameters that one class declares or inherits."""
    members = {name: each for base in cls.__mro__[::-1] for name, each in vars(base).items()}
    return {name: spec for name, spec in members.items() if isinstance(spec, Parameter)}


def find_parameters(classes: Collection[type], built_in: Collection[str]) -> dict[str, Parameter]:
    """The parameters that these classes declare. Two may share one, if they declare it alike."""
    found: dict[str, Parameter] = {}
    owners: dict[str, str] = {}
    for cls in classes:
        for name, spec in parameters_in(cls).items():
            if name in ("R", "S", "T", "P") and issubclass(cls, HoldsValues):
                continue  # A game may take these from the model.
            where = f"{cls.__name__}.{name}"
            if spec.name != name or name.startswith("_") or not name.isidentifier():
                raise ValueError(
                    f"{where} needs a Parameter() of its own in the class's body, and a name "
                    "that does not start with an underscore."
                )
            if name not in found:
                ours = (vars(base) for base in cls.__mro__ if not is_users(base))
                hidden = [name for each in ours if not isinstance(each.get(name, spec), Parameter)]
                taken = [*built_in, *_RESERVED.split(), *COLUMNS, *hidden]
                taken += ["unsettled"] if issubclass(cls, HoldsValues) else []
                _check_free(where, name, [*taken, *found])
            elif replace(spec, help="") != replace(found[name], help=""):
                raise ValueError(
                    f"{owners[name]} and {where} differ in their default or range, but one "
                    "keyword would set both. Rename one, or declare them alike."
                )
            found.setdefault(name, spec)
            owners.setdefault(name, where)
            if len(found) > MAX_OWN:
                raise ValueError(f"{where} is one parameter too many. The limit is {MAX_OWN}.")
    return found


def _check_free(where: str, name: str, taken: list[str]) -> None:
    """Keywords and flags forgive case and underscores, so a name must differ in more."""
    for other in taken:
        if squash(other) == squash(name):
            raise ValueError(f"The parameter {where} could be taken for {other}. Rename it.")


def delta_traits(agent_type: object) -> list[Any]:
    """The Trait `delta` of each class that has one."""
    traits = (getattr(cls, "delta", None) for cls in classes_of(agent_type))
    return [trait for trait in traits if hasattr(trait, "initial")]


def delta_range(agent_type: object) -> tuple[float, float]:
    """What bins and axes of δ span: 0 to 1, widened to hold the δ of every class."""
    ends = [0.0, 1.0, *(end for t in delta_traits(agent_type) for end in (t.low, t.high))]
    members = (getattr(cls, "delta", None) for cls in classes_of(agent_type))
    ends += [float(each) for each in members if isinstance(each, Real) and math.isfinite(each)]
    return min(ends), max(ends)
