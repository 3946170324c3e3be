"""The agents: rational ones, and the boundedly rational baseline.

To change how agents behave, subclass `RationalAgent`, override one method and pass the class to
the model as `agent_type`.
"""

from __future__ import annotations

import math

from .games import PERSONALITIES, Personality
from .games.equilibria import Incentives, incentives_at, personality_code
from .games.incentives import incentives_from
from .simulation.overrides import known_to_kernels
from .simulation.players import Player
from .simulation.traits import Switch, Trait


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

    @property
    def displayed_delta(self) -> float:
        """The δ that others can see. In the paper it is the true one."""
        return self.delta

    def perceived_delta(self, opponent: RationalAgent) -> float:
        """What this agent takes the opponent's δ to be, in this generation's encounter."""
        return self.model.referee.perceive(self.index, opponent.index, opponent.displayed_delta)

    def cooperation_probability(self, opponent: RationalAgent) -> float:
        """Solve the game between the two utilities, and return this agent's part in it."""
        mine = self._incentives(self.delta)
        theirs = opponent._incentives(self.perceived_delta(opponent))
        return self.model.referee.solve(self.index, opponent.index, mine, theirs)

    @property
    def personality(self) -> Personality:
        """Whether it would cooperate with a cooperator, and whether with a defector."""
        g, h, _ = self._incentives(self.delta)
        return PERSONALITIES[personality_code(g, h)]

    def _incentives(self, delta: float) -> Incentives:
        """Its gains from cooperating: against C, against D, and between the pure equilibria."""
        if type(self).utility is _PAPERS_UTILITY:  # its closed form is quicker
            return incentives_at(self.model.referee.lines, delta)

        game = self.model.referee.game
        reward = self.utility(game.R, game.R, delta)
        sucker = self.utility(game.S, game.T, delta)
        temptation = self.utility(game.T, game.S, delta)
        punishment = self.utility(game.P, game.P, delta)
        if math.isnan((reward - temptation) + (sucker - punishment)):
            raise ValueError(f"{type(self).__name__}.utility must return finite numbers.")
        return incentives_from(game, delta, (reward, sucker, temptation, punishment))


_PAPERS_UTILITY = RationalAgent.utility


@known_to_kernels
class BoundedAgent(Player):
    """The paper's baseline: it inherits an action and plays it against everyone."""

    cooperates = Switch()

    @property
    def delta(self) -> float:
        """NaN: it weighs no payoffs."""
        return math.nan

    def cooperation_probability(self, opponent: BoundedAgent) -> float:
        return 1.0 if self.cooperates else 0.0

    @property
    def personality(self) -> Personality:
        if self.cooperates:
            return Personality.UNCONDITIONAL_COOPERATOR
        return Personality.UNCONDITIONAL_DEFECTOR


AGENT_CLASSES: dict[str, type] = {"rational": RationalAgent, "bounded": BoundedAgent}
