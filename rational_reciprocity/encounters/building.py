"""Builds an Encounter from the values of its Parameters, and checks that it has taken them on."""

from typing import Any

from ..checks import show, signature_of
from .action_range import ActionRange
from .continuous import ContinuousGame
from .encounter import Encounter, takes_any_keyword
from .matrix import MatrixGame, PayoffMatrices
from .payoff_tables import table_of
from .sequential import GameTree, SequentialGame


def build_game(cls: type[Encounter], values: dict[str, Any], seats: int | None) -> Encounter:
    """The game with these values. `seats` is the group size that the model will deal, if any."""
    name = cls.__name__
    if not _can_be_built(cls, values):
        raise ValueError(
            f"The model builds {name} from its Parameters, but its __init__ takes other arguments. "
            "Declare each setting as a Parameter. Then delete that __init__, or the @dataclass "
            "that writes it."
        )
    game = cls(**values)

    for parameter, value in values.items():
        if vars(game).get(parameter) != value:
            raise ValueError(
                f"The model has {parameter} = {show(value)}, but {name}.__init__ did not pass that "
                "on. Let it call super().__init__(**values) with the values as they are."
            )
    check_group_size(game, seats)

    # Faulty payoffs are refused now, so that an `update` which leads to them changes nothing.
    if isinstance(game, SequentialGame):
        table_of(game, GameTree)
    if isinstance(game, ContinuousGame):
        table_of(game, ActionRange)
    if isinstance(game, MatrixGame):
        table_of(game, PayoffMatrices)
    return game


def check_group_size(game: Encounter, seats: int | None) -> None:
    """Refuse a `group_size` that was set on the game object. The model reads it from the class."""
    on_object = getattr(game, "group_size", None) or 2
    played = seats or 2
    if on_object != played:
        raise ValueError(
            f"{type(game).__name__}.group_size was set to {show(on_object)}, but its games have "
            f"{played} players. Write `group_size = {show(on_object)}` in the body of the class, "
            "or declare it there as a Parameter."
        )


def _can_be_built(cls: type[Encounter], values: dict[str, Any]) -> bool:
    """Whether `cls(**values)` fits its `__init__`.

    `Encounter.__init_subclass__` checks this too, but before @dataclass has written an `__init__`.
    """
    if values and not takes_any_keyword(cls.__init__):
        return False
    try:
        signature_of(cls.__init__).bind(None, **values)
    except TypeError:  # It needs a further argument.
        return False
    return True
