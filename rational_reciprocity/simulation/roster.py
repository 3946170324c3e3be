"""The agent objects. Each stands for one place in the population, and is made when asked for."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from threading import get_ident
from typing import Any

import mesa

from ..checks import Unavailable
from ..parameters.sizes import check_object_count
from . import mesa_internals
from .genome import CLASS
from .grid import build_grid
from .members import claim_own_parameters
from .namesakes import namesakes_of
from .overrides import LIFE, all_traits_only, changes_of
from .pairings import Pairing
from .players import Player
from .population import Population
from .structures import Structure

# What an agent holds unless it keeps state.
ATTRIBUTES = (
    "model",
    "unique_id",
    "pos",
    "index",
    "_place",
    "_roster",
    "_population",
    "_overrides",
)


class Roster:
    """Makes the agent objects and Mesa's grid, at no cost to a run that needs neither."""

    def __init__(self, population: Population, structure: Structure) -> None:
        self.model, self.population, self.structure = population.model, population, structure
        self._classes = population.genome.classes
        self.hooks = [_hooks_of(cls, type(self.model)) for cls in self._classes]  # by class
        self.overrides = frozenset().union(*self.hooks)
        claim_own_parameters(self.model)
        self._activities = [name for name in ("step", "advance") if name in self.overrides]
        self._players: list[Any] = []
        self._making, self._newest = False, None
        self._dealt: Any = None  # in a Mix, the array of classes that the objects last followed
        self._under_way: Pairing | None = None
        self.thread: int | None = None  # the one in which the agents last played
        self._grid: Any = None
        self._layers: list[Any] = []

    def __getstate__(self) -> dict[str, Any]:
        """A copy makes a new grid. Copying one that was used overflows Python's stack."""
        layers = self._layers or mesa_internals.property_layers(self._grid)
        return vars(self) | {"_grid": None, "_layers": layers}

    @property
    def players(self) -> list[Any]:
        """The agents in the order of the arrays, which shuffling `model.agents` does not change."""
        if len(self._players) < self.population.n_agents and not self._making:
            check_object_count(self.population.n_agents, "agent objects")
            self._making = True
            try:
                for position in self.population.classes[len(self._players) :].tolist():
                    self._players.append(self._classes[position](self.model))
            finally:
                self._making = False
                if self._newest not in self._players[-1:]:  # Ctrl-C left it half made
                    with suppress(KeyError):
                        self.model.deregister_agent(self._newest)
            mesa_internals.list_classes(self.model, self._classes)
            mesa_internals.release(self.model)
        if self._dealt is not self.population.values.get(CLASS) and not self._making:
            self._follow_classes()
        return self._players

    @property
    def made(self) -> list[Any]:
        """The same, or none if nobody has asked for them yet."""
        return self._players and self.players

    def newborn(self, place: int) -> Any:
        """The object at a place that has been refilled on its own."""
        agent = self.players[place]
        position = 0 if self._dealt is None else int(self._dealt[place])
        if self._dealt is not None and type(agent) is not self._classes[position]:
            self._change_class(agent, position)
        return agent

    def everyone(self) -> list[Any]:
        if self._making:
            raise Unavailable("The other agents do not exist yet. Look at them after __init__.")
        return self.players

    def make_custom_agents(self) -> None:
        """A class's own constructor may set traits, so it has to run before the first games."""
        if self.overrides & LIFE or not all_traits_only(self.population.genome.agent_type):
            self.everyone()

    def admit(self, agent: Any) -> None:
        if not self._making:
            raise ValueError("The model makes its own agents. Pass your class as agent_type.")
        place = getattr(agent, "_place", len(self._players))
        agent.index, agent._roster, agent._population = place, self, self.population
        agent._place, agent._overrides = place, self._hooks_for(agent)
        self._newest = agent

    def activate(self) -> None:
        if self._players and self._dealt is not self.population.values.get(CLASS):
            self._follow_classes()  # for whoever has kept an agent
        for method in self._activities:
            self.agents.do(method)

    @property
    def agents(self) -> Any:
        """Mesa's AgentSet of all agents."""
        return self._from_mesa("agents")

    @property
    def agents_by_type(self) -> Any:
        """Mesa's AgentSet for each class of agent."""
        return self._from_mesa("agents_by_type")

    @property
    def agent_types(self) -> list[type]:
        """The classes of the agents."""
        return list(self._classes)

    @contextmanager
    def playing(self, pairing: Pairing) -> Iterator[None]:
        try:
            self._under_way, self.thread = pairing, get_ident()
            yield
        finally:
            self._under_way = None

    @property
    def pairing(self) -> Pairing:
        """Of the round that is being played, or else of the last one."""
        last = self.population.round
        pairing = self._under_way or (last and last.pairing) or self.structure
        if not isinstance(pairing, Pairing):
            raise Unavailable("Nobody has a partner before the first round. Call play() first.")
        return pairing

    @property
    def has_grid(self) -> bool:
        return self._grid is not None

    @property
    def grid(self) -> Any:
        """Mesa's discrete space, with one agent fixed in each cell. Made when first asked for."""
        if self._grid is None:
            grid = build_grid(self.model, self.structure, self._layers)
            for agent in self.everyone():
                grid[self._coordinate(agent)].add_agent(agent)
            self._grid, self._layers = grid, []
        return self._grid

    def cell_of(self, agent: Player) -> Any:
        self.everyone()  # refuses an agent's constructor before a grid is built in vain
        return self.grid[self._coordinate(agent)]

    def _hooks_for(self, agent: Any) -> frozenset[str]:
        """A class's `__new__` may have made an object of another one."""
        cls = type(agent)
        return self.hooks[self._classes.index(cls)] if cls in self._classes else self.overrides

    def _follow_classes(self) -> None:
        population, dealt = self.population, self.population.values[CLASS]
        for agent, position in zip(self._players, population.classes.tolist(), strict=True):
            if type(agent) is not self._classes[position]:
                self._change_class(agent, position)
        self._dealt = dealt

    def _change_class(self, agent: Any, position: int) -> None:
        """Where an offspring of another class has taken a place, its object starts afresh."""
        for name in vars(agent).keys() - ATTRIBUTES:
            del vars(agent)[name]
        mesa_internals.change_class(self.model, agent, self._classes[position])
        agent._overrides = self.hooks[position]
        if "__init__" in agent._overrides:
            self._construct_again(agent)

    def _construct_again(self, agent: Any) -> None:
        """The traits that its constructor sets are for the start. Now it has inherited them."""
        saved, unique_id, self._making = self.population.save(), agent.unique_id, True
        try:
            agent.__init__(self.model)
        finally:
            agent.unique_id, self._making = unique_id, False
            self.population.restore(saved)
            mesa_internals.release(self.model)

    def _coordinate(self, agent: Player) -> Any:
        width = self.model.parameters.width
        return divmod(agent.index, width) if width else agent.index

    def _from_mesa(self, name: str) -> Any:
        if not self._making:
            self.everyone()
        return getattr(mesa.Model, name).__get__(self.model)


def _hooks_of(agent_class: type, model_class: type) -> frozenset[str]:
    changed = changes_of(agent_class)
    namesakes = namesakes_of(agent_class, changed, model_class)
    for notice in filter(None, namesakes.values()):
        warnings.warn(notice, stacklevel=2)
    return frozenset(changed - namesakes.keys())
