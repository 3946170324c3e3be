"""Rational agents evolve altruism and so solve social dilemmas: a Mesa model."""

import sys
from importlib import import_module
from typing import TYPE_CHECKING, Any

from .spelling import spell_symbols

if TYPE_CHECKING:
    from .agents import BoundedAgent, RationalAgent
    from .batch import load_scan, scan
    from .encounters import ContinuousGame, Encounter, GroupGame, MatrixGame, SequentialGame
    from .files import read_network
    from .games import Game, Personality
    from .model import ReciprocityModel
    from .outcome_agent import OutcomeAgent
    from .parameters import Mix, Parameter
    from .simulation.hooks.traits import Trait
    from .takeover import fixation, fixation_matrix
    from .theory import replicator

__version__ = "0.3.0"

# Results and messages speak of δ. Scripts print them, and that must not fail on a stream whose
# code page lacks the letter. A Unicode stream is left as it is.
spell_symbols(sys.stdout)
spell_symbols(sys.stderr)

__all__ = [
    "BoundedAgent",
    "ContinuousGame",
    "Encounter",
    "Game",
    "GroupGame",
    "MatrixGame",
    "Mix",
    "OutcomeAgent",
    "Parameter",
    "Personality",
    "RationalAgent",
    "ReciprocityModel",
    "SequentialGame",
    "Trait",
    "fixation",
    "fixation_matrix",
    "load_scan",
    "read_network",
    "replicator",
    "scan",
]

# Imported on first use, so that `reciprocity --help` does not wait for Mesa and Numba.
_HOMES = {
    "BoundedAgent": "agents",
    "ContinuousGame": "encounters",
    "Encounter": "encounters",
    "Game": "games",
    "GroupGame": "encounters",
    "MatrixGame": "encounters",
    "Mix": "parameters",
    "OutcomeAgent": "outcome_agent",
    "Parameter": "parameters",
    "Personality": "games",
    "RationalAgent": "agents",
    "ReciprocityModel": "model",
    "SequentialGame": "encounters",
    "Trait": "simulation.hooks.traits",
    "fixation": "takeover",
    "fixation_matrix": "takeover",
    "load_scan": "batch",
    "read_network": "files",
    "replicator": "theory",
    "scan": "batch",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f".{_HOMES[name]}", __name__), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
