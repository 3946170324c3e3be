"""The ways to play a generation's games: by kernels, agent objects or remembered answers."""

from ...parameters.games import encounter_of
from ...parameters.sizes import check_object_count
from ..hooks.overrides import choose_engine, needs_answers, warn_of_unforeseen_actions
from ..population.roster import Roster
from .compiled import KernelEngine
from .encounters import EncounterEngine
from .engine import Engine, Personalities, Stages
from .objects import ObjectEngine
from .remembered import MemoryEngine

__all__ = ["Engine", "Personalities", "build_engine"]


def build_engine(roster: Roster, stages: Stages) -> Engine:
    """`stages` are the model's own reproduce, mutate and play."""
    agent_type = roster.population.genome.agent_type
    name = choose_engine(roster.model.parameters.engine, agent_type)
    if name == "agents":
        check_object_count(roster.population.n_agents, "the agents engine")
    if encounter_of(roster.model.parameters.game):
        return EncounterEngine(roster, name, stages)
    warn_of_unforeseen_actions(agent_type)
    if name == "agents":
        return ObjectEngine(roster, name, stages)
    return (MemoryEngine if needs_answers(agent_type) else KernelEngine)(roster, name, stages)
