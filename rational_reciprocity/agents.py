"""The agents: rational ones, and the boundedly rational baseline.

To change how agents behave, subclass `RationalAgent`, override one method and pass the class to
the model as `agent_type`. If its behaviour follows from the two agents' traits, the game and the
parameters, say `traits_only = True` in it: it is then asked once about each new set of traits.
"""

from __future__ import annotations

import math

import numpy as np

from .games import PERSONALITIES, Personality
from .games.equilibria import Incentives, incentives_at, personality_code
from .games.incentives import incentives_from
from .simulation.compat import OptionalProperty
from .simulation.hooks.answers import check_delta, utilities_of
from .simulation.hooks.overrides import known_to_kernels
from .simulation.hooks.traits import Switch, Trait
from .simulation.population.player import Player


@known_to_kernels
class RationalAgent(Player):
    """Plays a Nash equilibrium of the game as it feels it (Salahshour and Couzin, 2025).

    It inherits no action, only `delta`: the weight that it gives to the opponent's payoff.
    """

    delta = Trait(initial=0.0, low=0.0, high=1.0)

    def utility(self, own: float, other: float, delta: float) -> float:
        """What an outcome is worth to this agent, if its altruism is `delta`.

        δ is an argument because opponents ask this too, with the δ that they believe it has.
        """
        return (1 - delta) * own + delta * other

    def subjective_payoffs(self, delta: float) -> np.ndarray:
        """Its utilities as a 2×2 table. Rows are its own C and D, and columns the opponent's."""
        reward, sucker, temptation, punishment = self._utilities(delta)
        return np.array([[reward, sucker], [temptation, punishment]], dtype=float)

    @property
    def displayed_delta(self) -> float:
        """The δ that others can see. In the paper it is the true one."""
        return self.delta

    def perceived_delta(self, opponent: RationalAgent) -> float:
        """What this agent takes the opponent's δ to be, in this generation's encounter."""
        return self.model.referee.perceive(self._place, opponent._place, opponent.displayed_delta)

    def cooperation_probability(self, opponent: RationalAgent) -> float:
        """Its probability of playing C, in the Nash equilibrium of the two agents' utilities."""
        mine = self._incentives(self.delta)
        theirs = opponent._incentives(self.perceived_delta(opponent))
        return self.model.referee.solve(self._place, opponent._place, mine, theirs)

    def fitness_cost(self) -> float:
        """What is taken off its payoff after each round. In the paper, nothing."""
        return 0.0

    @property
    def personality(self) -> Personality:
        """Whether it would cooperate with a cooperator, and whether with a defector."""
        gain_against_c, gain_against_d, _ = self._incentives(self.delta)
        return PERSONALITIES[personality_code(gain_against_c, gain_against_d)]

    def _utilities(self, delta: float) -> tuple[float, ...]:
        """What the outcomes CC, CD, DC and DD are worth to it."""
        game = self.model.referee.game
        value = self.utility
        R, S, T, P = game.R, game.S, game.T, game.P
        return value(R, R, delta), value(S, T, delta), value(T, S, delta), value(P, P, delta)

    def _incentives(self, delta: float) -> Incentives:
        """Its gains from cooperating: against C, against D, and between the pure equilibria."""
        if type(self).utility is _PAPERS_UTILITY and "subjective_payoffs" not in self._overrides:
            return incentives_at(self.model.referee.lines, check_delta(delta))  # in closed form
        return incentives_from(self.model.referee.game, delta, utilities_of(self, delta))


_PAPERS_UTILITY = RationalAgent.utility


@known_to_kernels
class BoundedAgent(Player):
    """The paper's baseline: it inherits an action, `cooperates`, and plays it against everyone."""

    cooperates = Switch()

    @property
    def delta(self) -> float:
        """NaN, because a bounded agent has no δ."""
        return math.nan

    @OptionalProperty
    def displayed_delta(self) -> float:
        """In a Mix, others see 1 for a cooperator and 0 for a defector."""
        return float(self.cooperates)

    def cooperation_probability(self, opponent: BoundedAgent) -> float:
        """1 for a cooperator and 0 for a defector, whoever the opponent is."""
        return 1.0 if self.cooperates else 0.0

    def fitness_cost(self) -> float:
        return 0.0

    @property
    def personality(self) -> Personality:
        if self.cooperates:
            return Personality.UNCONDITIONAL_COOPERATOR
        return Personality.UNCONDITIONAL_DEFECTOR

    def _incentives(self, delta: float) -> Incentives:
        """To a rational opponent, its action is a dominant one."""
        gain = 1.0 if self.cooperates else -1.0
        return gain, gain, 0.0


AGENT_CLASSES: dict[str, type] = {"rational": RationalAgent, "bounded": BoundedAgent}
