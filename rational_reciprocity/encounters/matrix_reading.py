"""Reads the actions and the tables that a MatrixGame declares, and names what is wrong in them."""

import re
from collections.abc import Sequence
from numbers import Real
from typing import Any, NamedTuple

import numpy as np

from ..checks import show
from ..kernels.play import Floats
from ..kernels.vertices import MAX_ACTIONS
from ..parameters.games import MAX_PAYOFF
from ..parameters.parameter import Parameter
from .payoff_tables import as_payoffs

_LISTS = (list, tuple, range)
# Names that are given to a second table by mistake.
_SECOND_TABLE = re.compile(r"(?i)second_?(tab|pay|mat)\w*|table_?(2|b|second)")


class Matrices(NamedTuple):
    """What a game declares. In both tables, the first role's action is the row."""

    actions: tuple[Any, ...]
    second_actions: tuple[Any, ...]
    table: Floats
    second_table: Floats | None  # None in a symmetric game


def read_matrices(game: object) -> Matrices:
    name = type(game).__name__
    actions = _as_actions(f"{name}.actions", _read(game, "actions"))
    second_actions = _read(game, "second_actions")
    second_table = _read(game, "second_table")

    if second_actions is None:
        second_actions = actions
    elif second_table is None:
        raise ValueError(
            f"{name} has second_actions, but no second_table. Add the second role's payoffs as "
            "second_table, or delete second_actions if the game is symmetric."
        )
    else:
        second_actions = _as_actions(f"{name}.second_actions", second_actions)

    table = _as_table(f"{name}.table", _read(game, "table"), actions, second_actions)
    if second_table is not None:
        second_table = _as_table(f"{name}.second_table", second_table, actions, second_actions)
    return Matrices(actions, second_actions, table, second_table)


def first_difference(one: Matrices, other: Matrices) -> str | None:
    """The attribute, or the cell, in which two readings of a game differ."""
    for name, before, now in zip(Matrices._fields, one, other, strict=True):
        if isinstance(before, np.ndarray) and isinstance(now, np.ndarray):
            if (before != now).any():
                row, column = np.argwhere(before != now)[0]
                return f"{name}[{row}][{column}]"
        elif type(before) is not type(now) or before != now:
            return name
    return None


def refuse_misspelt_second_table(game: object) -> None:
    """Without this, such a game would be played as a symmetric one."""
    if _read(game, "second_table") is not None:
        return
    name = type(game).__name__
    for holder in game, *type(game).__mro__:
        for attribute, member in vars(holder).items():
            is_like_a_table = isinstance(member, (*_LISTS, np.ndarray, property))
            if is_like_a_table and _SECOND_TABLE.fullmatch(attribute):
                raise ValueError(
                    f"{name}.{attribute} is not played. If it has the second role's "
                    "payoffs, name it second_table. If not, let its name start with an underscore."
                )


def _read(game: object, attribute: str) -> Any:
    name = f"{type(game).__name__}.{attribute}"
    if not hasattr(type(game), attribute) and attribute not in vars(game):
        return None
    try:
        value = getattr(game, attribute)
    except Exception as error:
        raise ValueError(f"{name} raised {error!r}.") from error
    if callable(value):
        raise ValueError(f"{name} is a method. Write @property on the line above it.")
    if hasattr(value, "to_numpy"):  # The labels of pandas might be in another order than `actions`.
        raise ValueError(
            f"{name} is an object of pandas, whose labels would be ignored. Put it in the order "
            "of the actions, and add .to_numpy()."
        )
    if value is None and isinstance(getattr(type(game), attribute, None), property):
        raise ValueError(f"{name} is None. Does that property lack a `return`?")
    return _as_list(value)


def _as_list(value: Any) -> Any:
    return value.tolist() if isinstance(value, np.ndarray) else value


def _as_actions(name: str, actions: Any) -> tuple[Any, ...]:
    if not isinstance(actions, _LISTS) or not actions:
        found = "missing" if actions is None else show(actions)
        raise ValueError(
            f"{name} must list the actions, the least cooperative first, as in "
            f'("defect", "cooperate"). It is {found}.'
        )
    if len(actions) > MAX_ACTIONS:
        raise ValueError(
            f"{name} lists {len(actions):,} actions, and the limit is {MAX_ACTIONS}. List fewer."
        )
    for position, action in enumerate(actions):
        if not isinstance(action, str) and not _is_finite_number(action):
            raise ValueError(
                f"{name}[{position}] is {show(action)}. An action must be a name or a finite "
                f"number.{_hint_for_parameter(action)}"
            )
        if action in actions[:position]:
            raise ValueError(f"{name} lists {show(action)} twice. List each action once.")
    return tuple(actions)


def _is_finite_number(action: Any) -> bool:
    return isinstance(action, Real) and as_payoffs(action, ()) is not None


def _as_table(name: str, table: Any, rows: Sequence[Any], columns: Sequence[Any]) -> Floats:
    payoffs = as_payoffs(table, (len(rows), len(columns))) if isinstance(table, _LISTS) else None
    if payoffs is not None:
        return payoffs

    wanted = (
        f"It must be {len(rows)} × {len(columns)}: a row for each of the actions {show(rows)}, "
        f"with a payoff against each of {show(columns)}."
    )
    if not isinstance(table, _LISTS):
        raise ValueError(f"{name} is {'missing' if table is None else show(table)}. {wanted}")
    if len(table) != len(rows):
        raise ValueError(f"{name} has length {len(table):,}. {wanted}")
    for row, cells in enumerate(map(_as_list, table)):
        if not isinstance(cells, _LISTS):
            raise ValueError(f"{name} has {show(cells)} in place of row {row}. {wanted}")
        if len(cells) != len(columns):
            raise ValueError(f"{name} has length {len(cells):,} in row {row}. {wanted}")
        for column, cell in enumerate(map(_as_list, cells)):
            place = f"{name}[{row}][{column}], for {rows[row]!r} and {columns[column]!r},"
            _check_cell(place, cell)
    raise ValueError(f"{name} is {show(table)}. {wanted}")


def _check_cell(place: str, cell: Any) -> None:
    if isinstance(cell, _LISTS) and len(cell) == 2:
        raise ValueError(
            f"{place} is {show(cell)}, but a cell holds one player's payoff. Put the first role's "
            "payoffs in table, and the second's in second_table. A symmetric game needs only table."
        )
    if as_payoffs(cell, ()) is None:
        raise ValueError(
            f"{place} is {show(cell)}. It must be one number, from {-MAX_PAYOFF:g} to "
            f"{MAX_PAYOFF:g}.{_hint_for_parameter(cell)}"
        )


def _hint_for_parameter(value: Any) -> str:
    if isinstance(value, Parameter):
        return " To use a Parameter, write a @property that reads it from self."
    return ""
