"""The terms of one generation's encounters."""

from .equilibria import MIXED, RULES, IncentiveLines, Incentives, equilibrium_choice
from .kernels import play
from .parameters import Parameters


class Referee:
    """Holds the rules and the luck of a generation. Agent objects ask it; kernels get its fields.

    All luck is a hash of `key` and the two players' places, so asking twice gives one answer.
    """

    __slots__ = ("key", "lines", "perception", "pure_rule")

    def __init__(
        self, parameters: Parameters, lines: IncentiveLines, key: int, mean_delta: float
    ) -> None:
        self.key, self.lines = key, lines
        rule = RULES.index(parameters.equilibrium)
        self.pure_rule = None if rule == MIXED else rule
        noise, recognition = parameters.perception_noise, parameters.recognition
        sees_exactly = noise == 0 and recognition == 1
        self.perception = None if sees_exactly else (noise, recognition, mean_delta)

    def perceive(self, agent: int, opponent: int, shown: float) -> float:
        """What `agent` makes of the δ that `opponent` shows."""
        if self.perception is None:
            return shown
        return play.perceive(self.key, agent, opponent, float(shown), self.perception)

    def solve(self, agent: int, opponent: int, mine: Incentives, theirs: Incentives) -> float:
        """The probability that `agent` cooperates, once it has seen the pair's coin."""
        if self.pure_rule is None:
            return equilibrium_choice(mine, theirs, MIXED, 0.0, False)
        coin = play.coin(self.key, agent, opponent)
        return equilibrium_choice(mine, theirs, self.pure_rule, coin, agent < opponent)
