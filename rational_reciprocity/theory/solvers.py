"""Chooses the solver for a game. No other part of the theory looks at the kind of game."""

from ..parameters import Parameters
from ..parameters.games import GameKind, description_of
from .encounter_solver import EncounterSolver
from .grid import Limits
from .solver import Solver
from .two_by_two_solver import TwoByTwoSolver

_SOLVERS: dict[GameKind, type[Solver]] = {
    "two_by_two": TwoByTwoSolver,
    "encounter": EncounterSolver,
}


def solver_for(parameters: Parameters) -> Solver:
    return _SOLVERS[description_of(parameters.game).kind](parameters)


def limits_for(parameters: Parameters) -> Limits:
    """How large a grid the replicator dynamics can take for this game and class."""
    return solver_for(parameters).limits()
