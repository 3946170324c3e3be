"""The ways in which a game can end, as the player in one role sees them."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from numbers import Real
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..checks import show
from ..kernels.play import Floats

PayoffIf = Callable[[ArrayLike, ArrayLike], Floats]


@dataclass(slots=True)
class PossibleOutcomes:
    """Some outcomes that players are asked to value.

    Each array has a column for each outcome, though `other_action` may have one for all. It has a
    row for each player, or is flat if it is the same for all. A user's Encounter tells only the
    payoffs, so the moves may be None.
    """

    payoff: Floats
    other_payoff: Floats
    action: np.ndarray | None = None
    other_action: np.ndarray | None = None
    role: int = 0
    payoff_if: PayoffIf | None = None
    group_size: int = 2
    listed_moves: tuple[Any, ...] | None = None  # of both roles, if the game lists its moves

    def of_players(self, rows: NDArray[np.intp]) -> "PossibleOutcomes":
        """The outcomes of only some of the players."""

        def pick(values: np.ndarray) -> np.ndarray:
            return values[rows] if values.ndim == 2 else values

        return self._picked_by(pick)

    def only(self, column: int) -> "PossibleOutcomes":
        """Just one outcome for each player."""

        def pick(values: np.ndarray) -> np.ndarray:
            is_same_for_all = values.shape[-1] == 1
            return values if is_same_for_all else values[..., column : column + 1]

        return self._picked_by(pick)

    def _picked_by(self, pick: Callable[[np.ndarray], np.ndarray]) -> "PossibleOutcomes":
        action = None if self.action is None else pick(self.action)
        other_action = None if self.other_action is None else pick(self.other_action)
        return replace(
            self,
            payoff=pick(self.payoff),
            other_payoff=pick(self.other_payoff),
            action=action,
            other_action=other_action,
        )


def outcomes_of_table(
    payoffs: Floats,
    other_payoffs: Floats,
    row_moves: Sequence[Any],
    column_moves: Sequence[Any],
    *,
    chooses_row: bool,
    role: int,
    group_size: int = 2,
) -> PossibleOutcomes:
    """The cells of a table, row after row, for a player who gets `payoffs`."""
    rows = _as_array(row_moves)
    columns = _as_array(column_moves)
    row_of_cell = np.repeat(rows, len(columns))
    column_of_cell = np.tile(columns, len(rows))
    if chooses_row:
        action = row_of_cell
        other_action = column_of_cell
        payoff_if = _PayoffLookup(payoffs, rows, columns)
    else:
        action = column_of_cell
        other_action = row_of_cell
        payoff_if = _PayoffLookup(payoffs.T, columns, rows)
    return PossibleOutcomes(
        payoffs.flatten(),
        other_payoffs.flatten(),
        action,
        other_action,
        role,
        payoff_if,
        group_size,
        listed_moves=(*rows.tolist(), *columns.tolist()),
    )


class _PayoffLookup:
    """`payoff_if` for a table that has a row for each of the player's own moves."""

    def __init__(self, payoffs: Floats, moves: np.ndarray, other_moves: np.ndarray) -> None:
        self._payoffs = payoffs
        self._moves = _MoveFinder(moves, "action")
        self._other_moves = _MoveFinder(other_moves, "other_action")

    def __call__(self, action: ArrayLike, other_action: ArrayLike) -> Floats:
        rows = self._moves.positions_of(action)
        columns = self._other_moves.positions_of(other_action)
        return self._payoffs[rows, columns]


class _MoveFinder:
    """Finds moves in a game's list of them. `argument` is their name in `payoff_if`."""

    def __init__(self, moves: np.ndarray, argument: str) -> None:
        self._moves = moves
        self._argument = argument
        self._order = None if moves.dtype == object else moves.argsort(kind="stable")

    def positions_of(self, wanted: Any) -> NDArray[np.intp]:
        moves = wanted if isinstance(wanted, np.ndarray) else _as_array([wanted]).reshape(())
        if self._order is not None and _are_alike(moves, self._moves):
            ranks = self._moves.searchsorted(moves, sorter=self._order)
            positions = self._order.take(ranks, mode="clip")
            if (self._moves[positions] == moves).all():
                return positions
        # This slow way finds moves of any type, and names the first one that is missing.
        listed = self._moves.tolist()
        found = [self._position_in(listed, move) for move in moves.ravel().tolist()]
        return np.array(found, np.intp).reshape(moves.shape)

    def _position_in(self, listed: list[Any], move: object) -> int:
        if move not in listed:
            raise ValueError(
                f"outcome.payoff_if got {show(move)} as its {self._argument}, which must be one "
                f"of {show(listed)} here."
            )
        return listed.index(move)


def _as_array(moves: Sequence[Any]) -> np.ndarray:
    """A flat array of the moves. NumPy alone would turn a number among names into text."""
    are_numbers = all(isinstance(move, Real) for move in moves)
    are_names = all(type(move) in (str, np.str_) for move in moves)
    if are_numbers or are_names:
        return np.array(moves)
    return np.fromiter(moves, object, len(moves))


def _are_alike(first: np.ndarray, second: np.ndarray) -> bool:
    """Whether both hold text or both hold numbers, so that NumPy can order them together."""
    kinds = {first.dtype.kind, second.dtype.kind}
    return kinds == {"U"} or kinds <= set("biuf")
