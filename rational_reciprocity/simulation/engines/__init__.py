"""The engines, which work out how a generation's games end.

The paper's game has three, which share `two_by_two.py`:

- `compiled.py` plays the paper's agents with kernels alone.
- `objects.py` asks any agent objects about every game.
- `remembered.py` asks traits_only classes once about each genotype, and remembers the answers.

`encounters.py` plays every other game.
"""

from collections.abc import Callable

from ...parameters.games import GameKind, description_of
from ...parameters.sizes import check_object_count
from ..hooks.overrides import (
    choose_engine,
    needs_answers,
    warn_of_unforeseen_actions,
    warn_of_unused_value,
)
from ..population.roster import Roster
from .compiled import KernelEngine
from .encounters import EncounterEngine
from .engine import Engine, Personalities, Stages
from .objects import ObjectEngine
from .remembered import MemoryEngine

__all__ = ["Engine", "Personalities", "build_engine"]


def build_engine(roster: Roster, stages: Stages) -> Engine:
    """The engine for the model's game and agents. `stages` are the built-in ones."""
    parameters = roster.model.parameters
    name = choose_engine(parameters.engine, roster.population.genome.agent_type)
    if name == "agents":
        check_object_count(roster.population.n_agents, "the agents engine")
    warn_of_unused_value(parameters.agent_type)
    build = _BUILDERS[description_of(parameters.game).kind]
    return build(roster, name, stages)


def _build_two_by_two_engine(roster: Roster, name: str, stages: Stages) -> Engine:
    agent_type = roster.population.genome.agent_type
    warn_of_unforeseen_actions(agent_type)
    if name == "agents":
        return ObjectEngine(roster, name, stages)
    if needs_answers(agent_type):
        return MemoryEngine(roster, name, stages)
    return KernelEngine(roster, name, stages)


_BUILDERS: dict[GameKind, Callable[[Roster, str, Stages], Engine]] = {
    "two_by_two": _build_two_by_two_engine,
    "encounter": EncounterEngine,
}
