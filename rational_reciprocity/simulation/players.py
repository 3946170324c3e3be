"""The agent objects. Each stands for one place in the population, and is made when asked for."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from threading import get_ident
from typing import Any, NamedTuple

import mesa

from ..checks import Unavailable
from ..parameters.sizes import check_object_count
from . import mesa_internals
from .grid import FixedCell, build_grid, refuse_move
from .members import OptionalProperty
from .overrides import overrides_of
from .pairings import Pairing
from .population import Population
from .structures import Structure


class PlayedGame(NamedTuple):
    """One game, as one of its players saw it."""

    opponent: Any
    cooperated: bool
    opponent_cooperated: bool
    payoff: float


class Player(mesa.Agent):
    """A Mesa agent that keeps its place, generation after generation."""

    model: Any
    index: int  # its place in the model's arrays
    _roster: Roster
    _population: Population

    def __init__(self, model: Any) -> None:
        super().__init__(model)
        self.pos = self._roster.structure.position(self.index)

    def __init_subclass__(cls, **options: Any) -> None:
        """A mixin's member, such as the `cell` of Mesa's HasCell, wins over ours in any order."""
        super().__init_subclass__(**options)
        for name in ("neighbors", "last_games", "cell", "move_to"):
            found = [vars(base)[name] for base in cls.__mro__ if name in vars(base)]
            if len(found) > 1 and found[0] is vars(Player)[name]:
                setattr(cls, name, found[1])

    @property
    def payoff(self) -> float:
        """The objective payoff from the last round of games. Selection acts on it."""
        return self._population.values["payoff"].item(self.index)

    @payoff.setter
    def payoff(self, value: float) -> None:
        self._population.write("payoff", self.index, value)

    @OptionalProperty
    def neighbors(self) -> list[Any]:
        """The agents that it plays in this generation."""
        players, games = self._roster.everyone(), self._roster.pairing.games_of(self.index)
        return list({opponent: players[opponent] for opponent, _, _ in games}.values())

    @OptionalProperty
    def last_games(self) -> list[PlayedGame]:
        """Its games in the last finished round. There are none while the first is played."""
        last, players = self._population.round, self._roster.players
        games = last.games_of(self.index) if last else []
        return [PlayedGame(players[game[0]], *game[1:]) for game in games]

    @property
    def cell(self) -> Any:
        """Its cell in `model.grid`, unless it was given one of another space."""
        return vars(self)["cell"] if "cell" in vars(self) else self._roster.cell_of(self)

    @cell.setter
    def cell(self, cell: Any) -> None:
        placed = "cell" not in vars(self) and hasattr(self, "_roster") and self._roster.has_grid
        if not isinstance(cell, FixedCell) and not (cell is None and placed):
            self.__dict__["cell"] = cell
        elif cell is not self.cell:
            refuse_move()

    def move_to(self, cell: Any) -> None:
        self.cell = cell

    def remove(self) -> None:
        raise ValueError("The population has a fixed size. Set an agent's traits to replace it.")


class Roster:
    """Makes the agent objects and Mesa's grid, at no cost to a run that needs neither."""

    def __init__(self, population: Population, structure: Structure) -> None:
        self.model, self.population, self.structure = population.model, population, structure
        self.overrides = overrides_of(population.agent_class)
        self._activities = [name for name in ("step", "advance") if name in self.overrides]
        self._players: list[Any] = []
        self._making, self._newest = False, None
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
                while len(self._players) < self.population.n_agents:
                    self._players.append(self.population.agent_class(self.model))
            finally:
                self._making = False
                if self._newest not in self._players[-1:]:  # Ctrl-C left it half made
                    with suppress(KeyError):
                        self.model.deregister_agent(self._newest)
            mesa_internals.release(self.model)
        return self._players

    def everyone(self) -> list[Any]:
        if self._making:
            raise Unavailable("The other agents do not exist yet. Look at them after __init__.")
        return self.players

    def make_custom_agents(self) -> None:
        """A class's own constructor may set traits, so it has to run before the first games."""
        if self.overrides:
            self.everyone()

    def admit(self, agent: Any) -> None:
        if not self._making:
            raise ValueError("The model makes its own agents. Pass your class as agent_type.")
        agent.index, agent._roster, agent._population = len(self._players), self, self.population
        self._newest = agent

    def activate(self) -> None:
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
        return [self.population.agent_class]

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

    def _coordinate(self, agent: Player) -> Any:
        width = self.model.parameters.width
        return divmod(agent.index, width) if width else agent.index

    def _from_mesa(self, name: str) -> Any:
        if not self._making:
            self.everyone()
        return getattr(mesa.Model, name).__get__(self.model)
