"""Makes and keeps the agent objects, one for each place in the population.

The kernels need no objects, so none is made until a user or an engine asks for them.
"""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from threading import get_ident
from typing import Any

import mesa
from mesa.agent import AgentSet
from mesa.discrete_space import Cell, DiscreteSpace

from ...checks import Unavailable
from ...kernels.play import Floats
from ...parameters.own import is_users
from ...parameters.sizes import check_object_count
from .. import mesa_internals
from ..attributes import add_own_parameters
from ..compat import OwnCharging
from ..hooks.overrides import LIFE_CYCLE, all_traits_only, overrides_of
from ..space.grid import build_grid
from ..space.pairings import Pairing
from ..space.structures import Structure
from .genome import CLASS
from .player import Player
from .state import Population

# The attributes that every agent object has. Any other one is state of the user's.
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
        self.model = population.model
        self.population = population
        self.structure = structure
        self._classes = population.genome.classes
        self.charging = OwnCharging(self)  # for programs that subtract fitness_cost themselves
        # The hooks that each class overrides, and those that any class does.
        self.hooks = [self.charging.usable_hooks(cls, overrides_of(cls)) for cls in self._classes]
        self.overrides = frozenset().union(*self.hooks)
        add_own_parameters(self.model)
        self._activities = [name for name in ("step", "advance") if name in self.overrides]
        self._may_have_costs = any(map(is_users, self._classes))

        self._players: list[Player] = []
        self._making = False  # whether an agent's constructor is running
        self._newest: Player | None = None  # the agent that Mesa registered last
        # In a Mix, the population's array of classes as it was when the objects last matched it.
        self._matched_classes: Floats | None = None

        self._pairing_in_play: Pairing | None = None
        self.thread: int | None = None  # the thread in which the agents last played

        self._grid: DiscreteSpace | None = None
        self._layers: list[Any] = []  # a copied grid's property layers, until it is made again

    def __getstate__(self) -> dict[str, Any]:
        """A copy makes a new grid. Copying one that was used overflows Python's stack."""
        layers = self._layers or mesa_internals.property_layers(self._grid)
        return vars(self) | {"_grid": None, "_layers": layers}

    @property
    def players(self) -> list[Player]:
        """The agents in the order of the arrays, which shuffling `model.agents` does not change."""
        if self._making:
            return self._players
        if len(self._players) < self.population.n_agents:
            self._make_missing_agents()
        if self._matched_classes is not self.population.values.get(CLASS):
            self._match_classes()
        return self._players

    @property
    def made(self) -> list[Player]:
        """The agents, or an empty list if nobody has asked for them yet."""
        return self.players if self._players else []

    def newborn(self, place: int) -> Player:
        """The object at a place that asynchronous updating has just refilled."""
        agent = self.players[place]
        if self._matched_classes is not None:  # The kernel has written into this array.
            position = int(self._matched_classes[place])
            if type(agent) is not self._classes[position]:
                self._change_class(agent, position)
        return agent

    def everyone(self) -> list[Player]:
        """The same as `players`, but an error while they are still being made."""
        if self._making:
            raise Unavailable("The other agents do not exist yet. Look at them after __init__.")
        return self.players

    def make_custom_agents(self) -> None:
        """A class's own constructor may set traits, so it has to run before the first games."""
        has_life_cycle = not LIFE_CYCLE.isdisjoint(self.overrides)
        if has_life_cycle or not all_traits_only(self.population.genome.agent_type):
            self.everyone()

    def admit(self, agent: Player) -> None:
        """Give a new agent its place. Mesa's `Agent.__init__` leads here."""
        if not self._making:
            raise ValueError("The model makes its own agents. Pass your class as agent_type.")
        place = getattr(agent, "_place", len(self._players))  # `_construct_again` keeps the place.
        agent.index = place
        agent._roster = self
        agent._population = self.population
        agent._place = place
        agent._overrides = self._hooks_for(agent)
        self._newest = agent

    def check_step(self) -> None:
        """Refuse a step that edited the graph or the sets of agents, or charged a cost twice."""
        self.structure.check_graph()
        if self._players:
            self._check_agent_sets()
        if self._may_have_costs:
            self.charging.check_step()

    def activate(self) -> None:
        """Call the agents' own `step`, and then their `advance`."""
        if self._players and self._matched_classes is not self.population.values.get(CLASS):
            self._match_classes()  # The user may hold an agent whose class has changed.
        for method in self._activities:
            self.agents.do(method)

    @property
    def agents(self) -> AgentSet:
        """Mesa's AgentSet of all agents."""
        return self._from_mesa("agents")

    @property
    def agents_by_type(self) -> dict[type, AgentSet]:
        """Mesa's AgentSet for each class of agent."""
        return self._from_mesa("agents_by_type")

    @property
    def agent_types(self) -> list[type]:
        """The classes of the agents."""
        return list(self._classes)

    @contextmanager
    def playing(self, pairing: Pairing) -> Iterator[None]:
        """While these games are played, an agent's `neighbors` are its opponents in them."""
        try:
            self._pairing_in_play = pairing
            self.thread = get_ident()
            yield
        finally:
            self._pairing_in_play = None

    @property
    def pairing(self) -> Pairing:
        """The pairing of the round that is being played, or else of the last one."""
        if self._pairing_in_play is not None:
            return self._pairing_in_play
        if self.population.round is not None:
            return self.population.round.pairing
        if isinstance(self.structure, Pairing):  # A lattice or a graph has fixed pairs.
            return self.structure
        raise Unavailable("Nobody has a partner before the first round. Call play() first.")

    @property
    def has_grid(self) -> bool:
        return self._grid is not None

    @property
    def grid(self) -> DiscreteSpace:
        """Mesa's discrete space, with one agent fixed in each cell. Made when first asked for."""
        if self._grid is None:
            grid = build_grid(self.model, self.structure, self._layers)
            for agent in self.everyone():
                grid[self._coordinate(agent)].add_agent(agent)
            self._grid = grid
            self._layers = []
        return self._grid

    def cell_of(self, agent: Player) -> Cell:
        self.everyone()  # This refuses a call from an agent's constructor.
        return self.grid[self._coordinate(agent)]

    def _make_missing_agents(self) -> None:
        check_object_count(self.population.n_agents, "agent objects")
        self._making = True
        try:
            for position in self.population.classes[len(self._players) :].tolist():
                agent_class = self._classes[position]
                self._players.append(agent_class(self.model))
        finally:
            self._making = False
            if self._newest not in self._players[-1:]:  # An error or Ctrl-C left it half made.
                with suppress(KeyError):
                    self.model.deregister_agent(self._newest)
        mesa_internals.list_classes(self.model, self._classes)
        mesa_internals.release(self.model)

    def _hooks_for(self, agent: Player) -> frozenset[str]:
        cls = type(agent)
        if cls not in self._classes:  # A class's `__new__` has made an object of another class.
            return self.overrides
        return self.hooks[self._classes.index(cls)]

    def _match_classes(self) -> None:
        """In a Mix, give each object the class of the agent that now has its place."""
        population = self.population
        classes = population.values[CLASS]
        for agent, position in zip(self._players, population.classes.tolist(), strict=True):
            if type(agent) is not self._classes[position]:
                self._change_class(agent, position)
        self._matched_classes = classes

    def _change_class(self, agent: Player, position: int) -> None:
        """Where an offspring of another class has taken a place, its object starts afresh."""
        for name in vars(agent).keys() - ATTRIBUTES:
            del vars(agent)[name]
        mesa_internals.change_class(self.model, agent, self._classes[position])
        agent._overrides = self.hooks[position]
        if "__init__" in agent._overrides:
            self._construct_again(agent)

    def _construct_again(self, agent: Player) -> None:
        """Run the agent's `__init__`, but keep the traits that it has inherited."""
        saved = self.population.save()
        unique_id = agent.unique_id
        self._making = True
        try:
            type(agent).__init__(agent, self.model)
        finally:
            agent.unique_id = unique_id
            self._making = False
            self.population.restore(saved)
            mesa_internals.release(self.model)

    def _coordinate(self, agent: Player) -> Any:
        """The agent's cell: (row, column) on a lattice, and its index on a graph."""
        width = self.model.parameters.width
        return divmod(agent.index, width) if width else agent.index

    def _from_mesa(self, name: str) -> Any:
        """The value of a property of `mesa.Model`, once the agents that it lists exist."""
        if not self._making:
            self.everyone()
            self._check_agent_sets()
        return getattr(mesa.Model, name).__get__(self.model)

    def _check_agent_sets(self) -> None:
        """Put back any agent that was taken out of Mesa's sets, and refuse that edit."""
        everyone = mesa.Model.agents.fget(self.model)
        by_type = mesa.Model.agents_by_type.fget(self.model)
        n_by_type = sum(len(agents) for agents in by_type.values())
        if len(everyone) == n_by_type == len(self._players):
            return
        for agents in (everyone, *by_type.values()):
            agents.select(lambda agent: False, inplace=True)
        for agent in self._players:
            everyone.add(agent)
            by_type[type(agent)].add(agent)
        raise ValueError(
            "model.agents or agents_by_type was edited, but the population has a fixed size and "
            "everyone plays. The edit is undone. Use select without inplace=True, and choose who "
            "plays with play(pairs)."
        )
