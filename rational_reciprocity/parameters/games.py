"""What the package knows about the game that the parameter `game` names.

There are two kinds of game: the paper's 2×2 `Game`, and any `Encounter`. They share no base class,
and users subclass the second. So what other modules need to know of either is kept apart, in a
`GameDescription`. Ask `description_of(game)`, in place of testing the game's kind.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Collection, Mapping
from itertools import takewhile
from typing import TYPE_CHECKING, Any, Literal

from ..checks import check_number
from ..games import PRESETS, Game
from .columns import SHARES

if TYPE_CHECKING:
    from .declarations import Parameters

# The presets of `encounters/`, named here so that listing the games does not load Numba.
ENCOUNTERS = (
    "sequential_dilemma",
    "trust",
    "ultimatum",
    "public_goods",
    "investment",
    "travellers_dilemma",
    "optional_dilemma",
    "inspection",
)
PAYOFF_NAMES = ("R", "S", "T", "P")
MAX_PAYOFF = 1e100  # This keeps sums over games, times β, finite.
USUAL_GROUP_SIZE = 5
MAX_GROUP_SIZE = 2_000

GameKind = Literal["two_by_two", "encounter"]


class GameDescription(ABC):
    """The parameters, columns, colourings and seats of one game, and what it covers."""

    # A layer that has separate code for each kind looks that code up by this, in one place.
    kind: GameKind
    # The classes that declare the game's own Parameters. The paper's game has none.
    classes: tuple[type, ...]
    # The names of the game's parameters, whether built in or its own.
    parameter_names: tuple[str, ...]
    # The columns of data that it has beside `columns.MEANS`, which every game has.
    columns: tuple[str, ...]
    # The ways to colour its population, beside those that every game has.
    colourings: tuple[str, ...]
    # What one agent's cooperation is called in a picture.
    cooperation_title: str
    # The built-in parameters that have no meaning in this game.
    parameters_left_out: tuple[str, ...]
    # Whether it plays any agent class, whichever methods that overrides.
    covers_every_agent: bool
    # Whether the replicator dynamics and invasion fitness can be worked out for it.
    has_theory: bool
    # Whether pairs who do not see each other's preferences play a Bayesian equilibrium.
    has_bayesian_play: bool
    # Whether it is played as a MatrixGame is, by a draw from the chances of a table's cells.
    draws_actions: bool
    # Whether it refuses bounded agents and a group_size, as the families for two players do.
    # The paper's game also takes bounded agents, so there this is False.
    is_for_two_rational_players: bool

    def __init__(self, game: Any) -> None:
        self.game = game
        self.name = name_of_game(game)

    def values(self, parameters: Parameters) -> dict[str, Any]:
        """The values of the game's parameters."""
        return {name: getattr(parameters, name) for name in self.parameter_names}

    def can_change_to(self, game: object) -> bool:
        """Whether a run can switch to that game. Both must have the same parameters and columns."""
        return description_of(game).classes == self.classes

    @abstractmethod
    def payoffs(self, given: Mapping[str, Any]) -> dict[str, float | None]:
        """R, S, T and P: as `given`, or else as the game has them. One that it lacks is None."""

    @abstractmethod
    def is_replaced_by(self, given: Collection[str]) -> bool:
        """Whether the choice of this game has no effect once these parameters are given."""

    @abstractmethod
    def seats(self, parameters: Parameters) -> int | None:
        """The number of players in a group, or None if the game is played in pairs."""

    @abstractmethod
    def build(self, parameters: Parameters) -> Any:
        """The Game or the Encounter that is played, with the values of its parameters."""

    @abstractmethod
    def check_settings(self, parameters: Parameters) -> None:
        """Raise an error if the model has a setting that this game does not cover."""


class TwoByTwoDescription(GameDescription):
    """The paper's game, which is given by its four payoffs and covers every setting."""

    kind = "two_by_two"
    classes = ()
    parameter_names = PAYOFF_NAMES
    columns = tuple(SHARES)
    colourings = ("personality",)
    cooperation_title = "Share of its games in which it cooperated"
    parameters_left_out = ()
    covers_every_agent = True
    has_theory = True
    has_bayesian_play = False
    draws_actions = False
    is_for_two_rational_players = False

    def payoffs(self, given: Mapping[str, Any]) -> dict[str, float | None]:
        game = PRESETS[self.game] if isinstance(self.game, str) else self.game
        payoffs: dict[str, float | None] = {}
        for name in PAYOFF_NAMES:
            if given[name] is None:
                payoffs[name] = check_number(name, getattr(game, name), -MAX_PAYOFF, MAX_PAYOFF)
            else:
                payoffs[name] = given[name]
        return payoffs

    def is_replaced_by(self, given: Collection[str]) -> bool:
        return all(name in given for name in PAYOFF_NAMES)

    def seats(self, parameters: Parameters) -> None:
        return None

    def build(self, parameters: Parameters) -> Game:
        return Game(**self.values(parameters))

    def check_settings(self, parameters: Parameters) -> None:
        pass


def description_of(game: object) -> GameDescription:
    """Describe a preset's name, a Game or a subclass of Encounter.

    None means that no game was given. It is described as a 2×2 game, but `payoffs` fails for it.
    `Parameters.create` fills in the default game's name before it calls `payoffs`.
    """
    is_encounter = isinstance(game, type) or (isinstance(game, str) and game in ENCOUNTERS)
    if not is_encounter:
        return TwoByTwoDescription(game)
    from ..encounters.description import EncounterDescription  # This loads Numba, which is slow.

    return EncounterDescription(game)


def seats_of(parameters: Parameters) -> int | None:
    """The number of players in a group, or None if the game is played in pairs."""
    return description_of(parameters.game).seats(parameters)


def name_of_game(game: object) -> str:
    return game.__name__ if isinstance(game, type) else str(game)


def summary_of(game: object) -> str:
    """The first paragraph of an Encounter's docstring, in one line. It is empty if it has none."""
    lines = (game.__doc__ or "").strip().splitlines()
    paragraph = " ".join(line.strip() for line in takewhile(str.strip, lines))
    return f"{paragraph}." if paragraph[-1:].isalnum() else paragraph
