"""The rules and the random draws of one generation's encounters."""

from functools import lru_cache

import numpy as np

from ...games import Game
from ...games.equilibria import MIXED, RULES, IncentiveLines, Incentives, equilibrium_choice
from ...games.incentives import incentive_lines
from ...kernels import play
from ...kernels.play import Floats
from ...parameters import Parameters
from ..hooks.answers import check_delta
from .genome import Genome
from .state import Population

# To the kernels, a fixed action of 0 or 1 is a δ below or above both thresholds.
_BOUNDED_LINES = (1.0, -0.5, -0.5, 0.0, 0.0)


@lru_cache
def _game(*payoffs: float) -> tuple[Game, Floats, IncentiveLines]:
    game = Game(*payoffs)
    return game, np.array(payoffs), incentive_lines(game)


def terms_of(parameters: Parameters, genome: Genome) -> tuple[Game, Floats, IncentiveLines]:
    """The game, its four payoffs, and the incentives of the paper's agents in it."""
    terms = _game(parameters.R, parameters.S, parameters.T, parameters.P)
    return terms if genome.strategy == "delta" else (*terms[:2], _BOUNDED_LINES)


class Referee:
    """Agent objects ask it what they see and how to act. Kernels are given its fields.

    Each draw is a hash of `key` and the two players' places, so asking twice gives one answer.
    Where a pairing has `aliases` for those places, the referee holds those of the present game.
    """

    __slots__ = ("aliases", "game", "key", "lines", "perception", "pure_rule", "table")

    def __init__(self, parameters: Parameters, key: int, population: Population) -> None:
        self.key = key
        self.game, self.table, self.lines = terms_of(parameters, population.genome)
        rule = RULES.index(parameters.equilibrium)
        self.pure_rule = None if rule == MIXED else rule
        self.aliases: dict[tuple[int, int], tuple[int, int]] = {}
        self.perception: play.Perception | None = None
        noise, recognition = parameters.perception_noise, parameters.recognition
        if noise or recognition < 1:
            mean = population.census(self.lines)[0] if recognition < 1 else 0.0
            self.perception = noise, recognition, mean, *population.delta_range

    @property
    def rule(self) -> int:
        return MIXED if self.pure_rule is None else self.pure_rule

    def perceive(self, agent: int, opponent: int, shown: float) -> float:
        """What `agent` makes of the δ that `opponent` shows."""
        if self.perception is None:
            return shown
        agent, opponent = self.aliases.get((agent, opponent), (agent, opponent))
        return play.perceive(self.key, agent, opponent, float(check_delta(shown)), self.perception)

    def solve(self, agent: int, opponent: int, mine: Incentives, theirs: Incentives) -> float:
        """The probability that `agent` cooperates, once it has seen the pair's coin."""
        if self.pure_rule is None:
            return equilibrium_choice(mine, theirs, MIXED, 0.0, False)
        agent, opponent = self.aliases.get((agent, opponent), (agent, opponent))
        coin = play.coin(self.key, agent, opponent)
        return equilibrium_choice(mine, theirs, self.pure_rule, coin, agent < opponent)
