"""A run that is continued need not ask its class everything again. Any other run does."""

import operator
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np

from ..parameters import Parameters
from .encounters import Encounters, still_hold
from .grid import Grid, all_genotypes
from .scope import is_built_in
from .trajectory import Trajectory

_ASKED: WeakKeyDictionary[Trajectory, tuple[list[Any], Encounters]] = WeakKeyDictionary()


def remember(trajectory: Trajectory, parameters: Parameters, encounters: Encounters) -> None:
    """For as long as the trajectory lives."""
    if not is_built_in(parameters.agent_type):
        _ASKED[trajectory] = _members(parameters.agent_type), encounters


def recall(earlier: Any, parameters: Parameters, grid: Grid) -> Encounters | None:
    """The encounters of an earlier run, if parameters, grid and class are as they were then."""
    if not isinstance(earlier, Trajectory) or earlier not in _ASKED:
        return None
    (members, encounters), now = _ASKED[earlier], _members(parameters.agent_type)
    is_same = (
        earlier.parameters == parameters
        and all(map(np.array_equal, earlier.grids.values(), grid.values.values()))
        and len(members) == len(now)
        and all(map(operator.is_, members, now))
        and still_hold(encounters, parameters, all_genotypes(grid.values))  # it may read a global
    )
    return encounters if is_same else None


def _members(agent_type: Any) -> list[Any]:
    ancestors = getattr(agent_type, "__mro__", ())
    return [member for ancestor in ancestors for member in vars(ancestor).values()]
