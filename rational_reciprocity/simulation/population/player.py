"""The base class of all agents, whose payoff and traits live in the population's arrays."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any, NamedTuple

import mesa

from ..compat import OptionalProperty, prefer_mixins
from ..hooks.stand_ins import not_in_stand_ins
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
    # A stand-in lacks these four. If a class reads one there, the error uses these words for it.
    index: int = not_in_stand_ins("its place, self.index")  # in the model's arrays
    pos: Any = not_in_stand_ins("its place, self.pos")
    unique_id: int = not_in_stand_ins("self.unique_id")
    _roster: Roster = not_in_stand_ins("its neighbours, its last games or its cell")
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
        players = self._roster.everyone()
        games = self._roster.pairing.games_of(self.index)
        places = dict.fromkeys(opponent for opponent, _, _ in games)  # each once, in order
        return [players[place] for place in places]

    @OptionalProperty
    def last_games(self) -> list[PlayedGame]:
        """Its games in the last finished round. There are none while the first is played.

        Each has `opponent`, `cooperated`, `opponent_cooperated` and `payoff`. The `opponent` is
        a place, where an offspring may since have replaced the agent that played.
        """
        players = self._roster.players
        last = self._population.round
        games = last.games_of(self.index) if last else []
        return [
            PlayedGame(players[opponent], cooperated, opponent_cooperated, payoff)
            for opponent, cooperated, opponent_cooperated, payoff in games
        ]

    @property
    def cell(self) -> Any:
        """Its cell in `model.grid`, unless it was given one of another space."""
        return vars(self)["cell"] if "cell" in vars(self) else self._roster.cell_of(self)

    @cell.setter
    def cell(self, cell: Any) -> None:
        has_grid = hasattr(self, "_roster") and self._roster.has_grid
        is_on_models_grid = has_grid and "cell" not in vars(self)
        leaves_models_grid = cell is None and is_on_models_grid
        if isinstance(cell, FixedCell) or leaves_models_grid:
            if cell is not self.cell:
                refuse_move()
        else:  # The cell belongs to a space of the user's own.
            self.__dict__["cell"] = cell

    def move_to(self, cell: Any) -> None:
        """Move within a space of your own. An agent's cell in `model.grid` is fixed."""
        self.cell = cell

    def remove(self) -> None:
        """Raise an error, because the population has a fixed size."""
        raise ValueError("The population has a fixed size. Set an agent's traits to replace it.")
