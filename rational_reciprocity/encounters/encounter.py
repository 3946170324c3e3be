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

    counts_unsettled = False  # whether best replies may fail to settle, and so need that column

    def __init_subclass__(cls, **options: Any) -> None:
        super().__init_subclass__(**options)
        if not takes_any_keyword(cls.__init__):
            raise ValueError(
                f"The model builds {cls.__name__} from its Parameters. Declare those in place of "
                "its __init__, or let that take **values and pass them to super().__init__."
            )

    def __init__(self, **values: Any) -> None:
        declared = parameters_in(type(self))
        given = {match_name(name, declared, "parameter"): v for name, v in values.items()}
        for name, spec in declared.items():
            vars(self)[name] = spec.check(given.get(name, spec.default))

    def play(self, players: Players, rng: np.random.Generator) -> tuple[ArrayLike, ArrayLike]:
        """Play many games of one size, and return the payoffs and the levels of cooperation.

        Both have a row for each game and a column for each seat, like `players["delta"]`. A level
        lies from 0 to 1. Take all luck from `rng`, and return what was drawn, not its expectation.
        """
        raise ValueError(f"{type(self).__name__} needs a method play(self, players, rng).")

    def describe(self, seat: int, level: float) -> str:
        """What a player did, in a few words, for the lab and for `reciprocity game`."""
        return {0: "does not cooperate", 1: "cooperates"}.get(level, f"cooperates by {level:.3g}")  # type: ignore[call-overload]

    def __repr__(self) -> str:
        values = (f"{name}={getattr(self, name)!r}" for name in parameters_in(type(self)))
        return f"{type(self).__name__}({', '.join(values)})"


def takes_any_keyword(function: Callable[..., None]) -> bool:
    arguments = signature_of(function).parameters.values()
    return any(each.kind is each.VAR_KEYWORD for each in arguments)
