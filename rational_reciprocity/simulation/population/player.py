"""What every agent object has: a place in the population, and a view from there."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any, NamedTuple

import mesa

from ..compat import OptionalProperty, prefer_mixins
from ..hooks.stand_ins import only_in_place
from ..space.grid import FixedCell, refuse_move
from .state import Population

if TYPE_CHECKING:
    from ...games import Personality
    from ...model import ReciprocityModel
    from .roster import Roster


class PlayedGame(NamedTuple):
    """One game, as one of its players saw it."""

    opponent: Player
    cooperated: bool
    opponent_cooperated: bool
    payoff: float


class Player(mesa.Agent):
    """A Mesa agent that keeps its place, generation after generation."""

    traits_only = False  # A subclass may promise this; see agents.py.
    model: ReciprocityModel
    index: int = only_in_place("its place, self.index")  # in the model's arrays
    pos: Any = only_in_place("its place, self.pos")
    unique_id: int = only_in_place("self.unique_id")
    _roster: Roster = only_in_place("its neighbours, its last games or its cell")
    _population: Population
    _place: int  # the same as `index`, but a stand-in has it too
    _overrides: frozenset[str]  # the hooks that its class changes

    if TYPE_CHECKING:  # Both RationalAgent and BoundedAgent define these.

        @property
        def personality(self) -> Personality: ...
        def cooperation_probability(self, opponent: Any) -> float: ...
        def fitness_cost(self) -> float: ...

    def __init__(self, model: ReciprocityModel) -> None:
        """The model makes one agent for each place. To use your class, pass it as `agent_type`."""
        super().__init__(model)
        self.pos = self._roster.structure.position(self.index)

    def __init_subclass__(cls, **options: Any) -> None:
        super().__init_subclass__(**options)
        prefer_mixins(cls, Player)

    @property
    def payoff(self) -> float:
        """The objective payoff from the last round of games. Selection acts on it."""
        return self._population.values["payoff"].item(self._place)

    @payoff.setter
    def payoff(self, value: float) -> None:
        self._population.write("payoff", self._place, value)

    @OptionalProperty
    def neighbors(self) -> list[Player]:
        """The agents that it plays in this generation."""
        players, games = self._roster.everyone(), self._roster.pairing.games_of(self.index)
        return list({opponent: players[opponent] for opponent, _, _ in games}.values())

    @OptionalProperty
    def last_games(self) -> list[PlayedGame]:
        """Its games in the last finished round. There are none while the first is played.

        Each has `opponent`, `cooperated`, `opponent_cooperated` and `payoff`. The `opponent` is
        a place, where an offspring may since have replaced the agent that played.
        """
        players, last = self._roster.players, self._population.round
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
        """Move within a space of your own. An agent's cell in `model.grid` is fixed."""
        self.cell = cell

    def remove(self) -> None:
        """Raise an error, because the population has a fixed size."""
        raise ValueError("The population has a fixed size. Set an agent's traits to replace it.")
