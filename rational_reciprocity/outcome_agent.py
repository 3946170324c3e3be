"""A rational agent whose preference is over the whole outcome: payoffs, moves and roles."""

from functools import lru_cache
from typing import Any, NoReturn

import numpy as np
from numpy.typing import ArrayLike

from .agents import RationalAgent
from .encounters.outcomes import PossibleOutcomes, outcomes_of_table
from .games import Game
from .parameters.coverage import left_out
from .simulation.hooks.game_outcome import GameOutcome
from .simulation.hooks.valuation import Valuer, ValuesOutcomes

_ONLY_GENOTYPE = np.zeros(1, np.int32)


class OutcomeAgent(RationalAgent, ValuesOutcomes):
    """Subclass it, and write `value` in place of `utility`. It needs no `traits_only = True`."""

    traits_only = True

    def __init_subclass__(cls, **options: Any) -> None:
        super().__init_subclass__(**options)
        for name in "utility", "subjective_payoffs":
            if getattr(cls, name) is not getattr(OutcomeAgent, name):
                raise ValueError(
                    f"{cls.__name__} has a {name} of its own, but an OutcomeAgent goes by its "
                    f"value(self, outcome) alone. Delete {name}, or subclass RationalAgent."
                )
        cls.traits_only = cls.traits_only  # Only a promise in a class's own body covers its code.

    def __setattr__(self, name: str, new: object) -> None:
        """Refuse to hide a constant of the class, which is what `value` would go on reading."""
        cls = type(self)
        constant = new if hasattr(OutcomeAgent, name) else getattr(cls, name, new)
        if constant is not new and not hasattr(constant, "__set__"):
            raise ValueError(
                f"{name} is set on one agent, but {cls.__name__}.value would still read "
                f"{cls.__name__}.{name}. If it differs between agents, make it a Trait."
            )
        super().__setattr__(name, new)

    def value(self, outcome: GameOutcome) -> ArrayLike:
        """What each outcome is worth to this agent.

        `outcome` has `payoff`, `other_payoff`, `action`, `other_action`, `role`, `group_size`,
        `opponent` and `payoff_if(action, other_action)`. Many outcomes and agents are asked about
        at once, so the payoffs, the moves and the agent's traits are arrays. Write `np.where` in
        place of `if`.
        """
        raise ValueError(f"{type(self).__name__} needs a method value(self, outcome).")

    def utility(self, own: float, other: float, delta: float) -> NoReturn:
        """Raise an error, because two payoffs do not say what an outcome is worth to it."""
        raise ValueError(f"{type(self).__name__} has value(self, outcome) in place of a utility.")

    def _utilities(self, delta: float) -> tuple[float, ...]:
        """What CC, CD, DC and DD are worth to it in the paper's game, if its δ were `delta`."""
        game = self.model.referee.game
        if not isinstance(game, Game):
            raise left_out(self.model.parameters.game, "personalities")

        arrays = self._population.values
        names = [name for name in arrays if name != "payoff"]
        traits = {name: np.array([arrays[name].item(self._place)]) for name in names}
        valuer = Valuer(type(self), self.model, traits)
        if delta != self.delta:
            valuer.assume_delta(delta)
        return tuple(valuer.values(_ONLY_GENOTYPE, _outcomes_of(game))[0].tolist())


@lru_cache
def _outcomes_of(game: Game) -> PossibleOutcomes:
    payoffs = np.array([[game.R, game.S], [game.T, game.P]], np.float64)
    moves = ("C", "D")
    return outcomes_of_table(payoffs, payoffs.T, moves, moves, chooses_row=True, role=0)
