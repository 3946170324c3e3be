"""The roles in a game, and the columns of data that say what each role did, in the game's units.

A family of games reports each move as a level. That is the move's position in its list, scaled to
run from 0 to 1, or the action's position between `low` and `high`. A `Role` turns levels back.
"""

import math
from collections.abc import Callable, Sequence
from decimal import Decimal
from enum import Enum
from numbers import Number, Real
from typing import Any, NamedTuple

import numpy as np

from ..kernels.play import Floats
from ..parameters.columns import MoveColumn
from .continuous import ContinuousGame
from .groups import GroupGame
from .matrix import MatrixGame, PayoffMatrices
from .payoff_tables import table_of
from .sequential import SequentialGame

MAX_NAMED_MOVES = 20  # A role with more gets no columns.


class Role(NamedTuple):
    """The players who choose from the same moves, and the columns that describe their choices."""

    seat: int | None  # None if the players in all seats have this role
    columns: tuple[MoveColumn, ...]
    # What each move is worth in each column, indexed [column, move]. The two "moves" of a
    # continuous game are the ends of its range.
    worth: Floats

    @property
    def n_moves(self) -> int:
        return self.worth.shape[1]

    def means(self, shares: Floats) -> list[float]:
        """Each column's value, if the moves are made by these shares of the role's players."""
        # A matrix product would add in an order that depends on the processor.
        return (self.worth * shares).sum(axis=1).tolist()


def play_of(game: object) -> object:
    """The function that plays this game, for comparing with a family's `play`. It may be None."""
    return getattr(getattr(game, "play", None), "__func__", None)


def roles_of(game: Any) -> tuple[Role, ...]:
    """Those roles of a game that have columns. `game` is the object that is played.

    Only a family's own `play` is known to report moves as levels. Any other game has no roles.
    """
    read_roles = _ROLE_READERS.get(play_of(game))
    roles = read_roles(game) if read_roles else []
    return tuple(role for role in roles if role.columns)


def _roles_in_turns(game: SequentialGame) -> list[Role]:
    return [_role("leader", 0, game.first), _role("follower", 1, game.second)]


def _roles_in_groups(game: GroupGame) -> list[Role]:
    return [_role("", None, ("defect", "cooperate"))]


def _roles_on_a_range(game: ContinuousGame) -> list[Role]:
    return [_role("", None, (float(game.low), float(game.high)))]


def _roles_in_a_matrix(game: MatrixGame) -> list[Role]:
    matrices = table_of(game, PayoffMatrices)
    if matrices.is_symmetric:
        return [_role("", None, matrices.first_actions)]
    return [_role("first", 0, matrices.first_actions), _role("second", 1, matrices.second_actions)]


_ROLE_READERS: dict[object, Callable[[Any], list[Role]]] = {
    SequentialGame.play: _roles_in_turns,
    GroupGame.play: _roles_in_groups,
    ContinuousGame.play: _roles_on_a_range,
    MatrixGame.play: _roles_in_a_matrix,
}


def _role(name: str, seat: int | None, listed: Sequence[Any]) -> Role:
    """A role with the mean of its moves if all are numbers, and else with the share of each."""
    moves = listed.tolist() if isinstance(listed, np.ndarray) else listed
    if all(map(_is_finite_number, moves)):
        return Role(seat, (MoveColumn(name),), np.array([moves], np.float64))

    texts = _texts_of(moves)
    distinct = list(dict.fromkeys(texts))  # A move that is listed twice has one column.
    if len(distinct) > MAX_NAMED_MOVES:
        distinct = []
    columns = tuple(MoveColumn(name, text) for text in distinct)
    is_counted = [[text == counted for text in texts] for counted in distinct]
    return Role(seat, columns, np.array(is_counted, np.float64))


def _is_finite_number(move: Any) -> bool:
    if isinstance(move, bool | Enum):  # These are names, though Python can add some of them.
        return False
    try:
        return isinstance(move, Real | Decimal) and math.isfinite(move)
    except OverflowError:  # an integer beyond all floats
        return False


def _texts_of(moves: Sequence[Any]) -> list[str]:
    """How each move is written in its column's name. Empty if the moves cannot be written.

    A move is written plainly if that tells all apart, and if a table's heading can hold each text.
    Otherwise all are written as in Python, so that 1 and "1" become 1 and '1'.
    """
    if not all(map(_has_lasting_text, moves)):
        return []
    plain = [move.name if isinstance(move, Enum) else move for move in moves]
    texts = [str(move) for move in plain]
    literals = [repr(str(move)) if isinstance(move, str) else repr(move) for move in moves]
    are_told_apart = len(set(texts)) == len(set(literals))
    if are_told_apart and all(map(_fits_heading, texts)):
        return texts
    return literals


def _has_lasting_text(move: object) -> bool:
    """Whether the move reads the same in every run. Another object's text may be its address."""
    if isinstance(move, tuple | list):
        return all(map(_has_lasting_text, move))
    return move is None or isinstance(move, str | Number | Enum | np.bool_)


def _fits_heading(text: str) -> bool:
    return bool(text) and text.isprintable() and text == text.strip()
