"""The `outcome` that an OutcomeAgent's `value` is given."""

import warnings
from collections.abc import Collection, Mapping
from numbers import Real
from textwrap import shorten
from typing import Any, NoReturn

import numpy as np
from numpy.typing import ArrayLike

from ...checks import show
from ...encounters.outcomes import PossibleOutcomes
from ...kernels.play import Floats, Indices

_MAX_LISTED = 200  # A warning lists so many characters of a game's moves.


class OpponentWasRead(BaseException):
    """`value` has asked for an opponent that was not given. `except Exception` cannot hide it."""


class OpponentTraits:
    """The traits of each outcome's opponent, as attributes. One that its class lacks is NaN.

    `hidden` names the traits that some class replaces by code, so that their arrays are not used.
    Each of the `genotypes` is the opponent in `n_outcomes` outcomes.
    """

    def __init__(
        self,
        traits: Mapping[str, Floats],
        hidden: Collection[str],
        genotypes: Indices,
        n_outcomes: int,
    ) -> None:
        self._traits = traits
        self._hidden = hidden
        self._genotypes = genotypes
        self._n_outcomes = n_outcomes

    def __getattr__(self, name: str) -> Floats:
        if name.startswith("_"):
            raise AttributeError(name)
        if name not in self._traits:
            raise AttributeError(
                f"outcome.opponent has no trait {name}. It has: {', '.join(self._traits)}."
            )
        if name in self._hidden:
            raise ValueError(
                f"outcome.opponent.{name} is not known, because a class works out its {name} in "
                "code. Read the traits from which that follows."
            )
        return self._traits[name].take(self._genotypes).repeat(self._n_outcomes)


class ListedMoves(np.ndarray):
    """An array of moves that warns if it is compared with something that no move can equal."""

    listed: tuple[Any, ...] | None = None  # An array that is computed from this one has None.

    def __eq__(self, other: object) -> Any:
        # A number that is no move may be a threshold, so it is a slip only beside names.
        is_checked = isinstance(other, str) or (isinstance(other, Real) and self.dtype.kind == "U")
        if is_checked and self.listed and other not in self.listed:
            distinct = dict.fromkeys(map(show, self.listed))
            warnings.warn(
                f"No move of this game is {other!r}, so a comparison with it is always false. The "
                f"moves are {shorten(', '.join(distinct), _MAX_LISTED)}.",
                stacklevel=2,
            )
        if self.dtype == object and isinstance(other, tuple):  # It is one move, and not several.
            other = np.fromiter([other], object)
        return np.asarray(self) == other

    def __ne__(self, other: object) -> Any:
        return ~(self == other)


class RoleNumber(np.int64):
    """0 or 1. With a plain int, `~(role == 0)` would be −1 or −2, which both count as true."""

    __hash__ = np.int64.__hash__

    def __eq__(self, other: object) -> Any:
        if isinstance(other, str):
            raise ValueError(
                f"outcome.role is compared with {other!r}, but it is a number: 0 for the leader "
                "or the first role, and 1 for the other."
            )
        return np.int64(self) == other

    def __ne__(self, other: object) -> Any:
        return ~(self == other)


class GameOutcome:
    """Many outcomes at once. Each array is flat, and has an item for each of them.

    An attribute gives a new array each time, so `value` may change it in place.
    """

    __slots__ = ("_opponents", "_outcomes", "_shape")

    def __init__(
        self, outcomes: PossibleOutcomes, n_players: int, opponents: OpponentTraits | None
    ) -> None:
        self._outcomes = outcomes
        self._shape = (n_players, outcomes.payoff.shape[-1])
        self._opponents = opponents

    @property
    def payoff(self) -> Floats:
        """The agent's material payoff."""
        return self._flat(self._outcomes.payoff)

    @property
    def other_payoff(self) -> Floats:
        """The opponent's material payoff, or in a group the mean of the others'."""
        return self._flat(self._outcomes.other_payoff)

    @property
    def action(self) -> np.ndarray:
        """The agent's move, as the game lists it. In a group, 1 is to cooperate and 0 to defect."""
        return self._moves("action")

    @property
    def other_action(self) -> np.ndarray:
        """The opponent's move, or in a group how many of the others cooperate."""
        return self._moves("other_action")

    @property
    def role(self) -> RoleNumber:
        """1 for the follower or the second role, and otherwise 0. It is the same for all items."""
        return RoleNumber(self._told("role"))

    @property
    def group_size(self) -> int:
        """The number of players, which is 2 outside groups. It is the same for all items."""
        return self._told("group_size")

    @property
    def opponent(self) -> OpponentTraits:
        """The opponent's traits, as in `outcome.opponent.delta`."""
        if self._opponents is None:
            raise OpponentWasRead
        return self._opponents

    def payoff_if(self, action: ArrayLike, other_action: ArrayLike) -> Floats:
        """What the agent would earn in its role from these moves."""
        return self._told("payoff_if")(action, other_action)

    def __getattr__(self, name: str) -> NoReturn:
        known = [each for each in vars(GameOutcome) if not each.startswith("_")]
        raise AttributeError(f"An outcome has no {name}. It has: {', '.join(known)}.")

    def _moves(self, name: str) -> np.ndarray:
        moves = self._flat(self._told(name))
        if self._outcomes.listed_moves is None:
            return moves
        checked = moves.view(ListedMoves)
        checked.listed = self._outcomes.listed_moves
        return checked

    def _told(self, name: str) -> Any:
        """Something about the moves, which only the built-in families tell."""
        if self._outcomes.payoff_if is None:
            raise ValueError(
                f"outcome.{name} is not known in a game that calls players.utility, which tells "
                "only the two payoffs. Use those, or write the game in one of the four families."
            )
        return getattr(self._outcomes, name)

    def _flat(self, values: np.ndarray) -> np.ndarray:
        if values.shape == self._shape:
            return values.flatten()
        spread = np.empty(self._shape, values.dtype)
        spread[:] = values
        return spread.ravel()
