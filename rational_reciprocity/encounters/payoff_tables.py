"""Asks a game for its payoffs once, keeps them in a table, and checks that they do not change.

Each family of games has its own class of `Table`, and gets it through `table_of`. A table
is made when it is first needed, by which time the game's `__init__` has set all its attributes.
"""

import math
import weakref
from collections.abc import Callable, Hashable, Sequence
from contextlib import suppress
from itertools import product
from typing import Any, Protocol, TypeVar

import numpy as np

from ..checks import are_identical, missing_return, show
from ..kernels.play import Floats
from ..parameters.games import MAX_PAYOFF
from ..parameters.own import is_users

Calls = Sequence[tuple[Any, ...]]  # the arguments of each call
_SPOT_CHECKS = 16  # how many payoffs are asked for again whenever a table is used


class Table(Protocol):
    """What `table_of` needs in order to notice that a game has changed."""

    constants: dict[str, object]  # from `constants_of`

    def is_like(self, earlier: Any) -> bool:
        """Whether an earlier table of the same game says the same."""

    def spot_check(self, game: object) -> None:
        """Raise an error if the game is seen to pay something else."""


class PayoffTable:
    """What a method of the game returns for each of the calls. Each answer has this `shape`."""

    def __init__(
        self, game: object, method: str, calls: Calls, shape: tuple[int, ...] = ()
    ) -> None:
        name = type(game).__name__
        if not callable(getattr(game, method, None)):
            raise ValueError(f"{name} needs a method {method}.")
        self.payoffs = ask_payoffs(game, method, calls, shape)
        repeated = ask_payoffs(game, method, calls, shape)
        differing = np.nonzero(self.payoffs != repeated)[0]
        if len(differing):
            raise has_luck(f"{name}.{method}{calls[differing[0]]}")
        self.constants = constants_of(game)
        self._method = method
        self._calls = calls
        self._checks_made = 0

    def is_like(self, earlier: "PayoffTable") -> bool:
        return np.array_equal(self.payoffs, earlier.payoffs)

    def spot_check(self, game: object) -> None:
        """Ask again for a few payoffs from all over the table, and for others next time.

        This finds what `constants` cannot show, such as an edit of a list or of a global variable.
        """
        stride = math.ceil(len(self._calls) / _SPOT_CHECKS)
        first = self._checks_made % stride
        chosen = slice(first, None, stride)
        calls = self._calls[chosen]
        answers = ask_payoffs(game, self._method, calls, self.payoffs.shape[1:])
        differing = np.nonzero(answers != self.payoffs[chosen])[0]
        if len(differing):
            call = f"{type(game).__name__}.{self._method}{calls[differing[0]]}"
            raise has_changed(f"What {call} pays")
        self._checks_made += 1


AnyTable = TypeVar("AnyTable", bound=Table)

# The tables of each game, by its id. They are kept here, to leave all its attributes to the user.
_tables: dict[int, dict[Hashable, Any]] = {}


def table_of(game: object, make: Callable[..., AnyTable], *arguments: Hashable) -> AnyTable:
    """The table `make(game, *arguments)`. Raises an error if the game now pays something else."""
    if id(game) not in _tables:
        _tables[id(game)] = {}
        weakref.finalize(game, _tables.pop, id(game), None)
    tables = _tables[id(game)]
    key = (make, *arguments)

    if key not in tables:
        tables[key] = make(game, *arguments)
        return tables[key]

    table = tables[key]
    changed = _changed_names(table.constants, constants_of(game))
    if changed:  # An attribute was assigned to. That is harmless if the payoffs are the same.
        renewed = make(game, *arguments)
        if not renewed.is_like(table):
            raise has_changed(" or ".join(f"{type(game).__name__}.{name}" for name in changed))
        tables[key] = renewed
    elif is_users(type(game)):
        table.spot_check(game)
    return tables[key]


def ask_payoffs(game: object, method: str, calls: Calls, shape: tuple[int, ...] = ()) -> Floats:
    """What the game's method returns for each tuple of arguments. A fault names the call."""
    name = f"{type(game).__name__}.{method}"
    function = getattr(game, method)
    answers = []
    for arguments in calls:
        try:
            answers.append(function(*arguments))
        except Exception as error:
            raise ValueError(f"{name}{arguments} raised {error!r}.") from error
    payoffs = as_payoffs(answers, (len(calls), *shape))
    if payoffs is not None:
        return payoffs

    wrong = next(k for k, answer in enumerate(answers) if as_payoffs(answer, shape) is None)
    wanted = "two numbers, the leader's payoff and the follower's" if shape else "one number"
    raise ValueError(
        f"{name}{calls[wrong]} returned {show(answers[wrong])}. It must return {wanted}, from "
        f"{-MAX_PAYOFF:g} to {MAX_PAYOFF:g}.{missing_return(answers[wrong])}"
    )


def as_payoffs(values: object, shape: tuple[int, ...]) -> Floats | None:
    """The values as an array, or None unless they are payoffs of this shape."""
    with suppress(TypeError, ValueError, OverflowError):
        array = np.asarray(values)
        # These kinds are bools, integers, floats, and objects such as Fractions, but not text.
        if array.dtype.kind in "biufO" and array.shape == shape:
            array = array.astype(np.float64, copy=False)
            if array.min() >= -MAX_PAYOFF and array.max() <= MAX_PAYOFF:
                return array
    return None


def constants_of(game: object) -> dict[str, object]:
    """The public attributes of the game and of its classes, methods included."""
    members: dict[str, object] = {}
    classes = type(game).__mro__[:-1]  # The last one is `object`, which has no public name.
    for holder in (*reversed(classes), game):
        members.update(vars(holder))
    return {name: member for name, member in members.items() if name[0] != "_"}


def _changed_names(before: dict[str, object], now: dict[str, object]) -> list[str]:
    """The names that were added, deleted, or bound to another object."""
    if are_identical(before.values(), now.values()):
        return []  # This is the usual case, and much faster to test than the line below.
    return sorted(name for name in before | now if before.get(name) is not now.get(name))


def levels_of_cells(n_rows: int, n_columns: int) -> Floats:
    """The two players' levels in each cell of a table of their moves, row after row."""
    first_levels = np.linspace(0, 1, n_rows)
    second_levels = np.linspace(0, 1, n_columns)
    return np.array(list(product(first_levels, second_levels)))


def has_luck(what: str) -> ValueError:
    return ValueError(
        f"{what} gave two different answers. For a game with luck, subclass Encounter and draw "
        "from its rng."
    )


def has_changed(what: str) -> ValueError:
    return ValueError(
        f"{what} has changed since the game was first played, but its payoffs are worked out only "
        "once. Declare what varies as a Parameter of the game, and change it with model.update()."
    )
