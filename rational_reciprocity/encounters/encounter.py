"""What every game must provide."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..checks import match_name, signature_of
from ..parameters.own import parameters_in
from ..parameters.parameter import HoldsValues
from .players import Players


class Encounter(HoldsValues):
    """Any game. Subclass it, write `play`, and give the class to the model as its `game`.

    It is played in pairs, unless it has a `group_size`, which may be a number or a Parameter.
    Its Parameters are keywords of the model, and it reads them as attributes. Among them may be
    R, S, T and P. The model builds it anew after each `update`, so it should keep no state.
    """

    # Whether its best replies may fail to settle. If so, the data get the column "unsettled".
    counts_unsettled = False

    def __init_subclass__(cls, **options: Any) -> None:
        super().__init_subclass__(**options)
        if not takes_any_keyword(cls.__init__):
            raise ValueError(
                f"The model builds {cls.__name__} from its Parameters. Declare those in place of "
                "its __init__, or let that take **values and pass them to super().__init__."
            )

    def __init__(self, **values: Any) -> None:
        declared = parameters_in(type(self))
        given = {match_name(name, declared, "parameter"): value for name, value in values.items()}
        for name, parameter in declared.items():
            vars(self)[name] = parameter.check(given.get(name, parameter.default))

    def play(self, players: Players, rng: np.random.Generator) -> tuple[ArrayLike, ArrayLike]:
        """Play many games of one size, and return the payoffs and the levels of cooperation.

        Both have a row for each game and a column for each seat, like `players["delta"]`. A level
        lies from 0 to 1. Take all luck from `rng`, and return what was drawn, not its expectation.
        """
        raise ValueError(f"{type(self).__name__} needs a method play(self, players, rng).")

    def describe(self, seat: int, level: float) -> str:
        """What a player did, in a few words, for the lab and for `reciprocity game`."""
        if level == 0:
            return "does not cooperate"
        if level == 1:
            return "cooperates"
        return f"cooperates by {level:.3g}"

    def __repr__(self) -> str:
        values = (f"{name}={getattr(self, name)!r}" for name in parameters_in(type(self)))
        return f"{type(self).__name__}({', '.join(values)})"


def takes_any_keyword(function: Callable[..., None]) -> bool:
    arguments = signature_of(function).parameters.values()
    return any(argument.kind is argument.VAR_KEYWORD for argument in arguments)
