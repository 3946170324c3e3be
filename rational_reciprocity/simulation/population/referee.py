"""The referee of the paper's game: it holds the rules and the random draws of one generation."""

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

# The kernels play bounded agents as if their action, 0 or 1, were a δ. Under these incentive lines
# an agent with δ = 0 always defects, and one with δ = 1 always cooperates: the gain
# from cooperating has a slope of 1, and starts at −0.5 against both C and D.
_BOUNDED_LINES = (1.0, -0.5, -0.5, 0.0, 0.0)


@lru_cache
def _terms_for(*payoffs: float) -> tuple[Game, Floats, IncentiveLines]:
    game = Game(*payoffs)
    return game, np.array(payoffs), incentive_lines(game)


def terms_of(parameters: Parameters, genome: Genome) -> tuple[Game, Floats, IncentiveLines]:
    """The game, its four payoffs, and the incentive lines of the paper's agents in it."""
    terms = _terms_for(parameters.R, parameters.S, parameters.T, parameters.P)
    if genome.strategy == "delta":
        return terms
    game, table, _ = terms
    return game, table, _BOUNDED_LINES


class Referee:
    """Agent objects ask it what they see and how to act. Kernels are given its fields.

    Each draw is a hash of `key` and the two players' places, so asking twice gives one answer.
    Two agents that play twice in a round must draw twice. The pairing then gives them draw ids,
    which are hashed instead. The engine puts those of the present game in `draw_ids`.
    """

    __slots__ = ("draw_ids", "game", "key", "lines", "perception", "pure_rule", "table")

    def __init__(self, parameters: Parameters, key: int, population: Population) -> None:
        self.key = key
        # `table` holds R, S, T and P, and `lines` are the incentive lines.
        self.game, self.table, self.lines = terms_of(parameters, population.genome)
        rule = RULES.index(parameters.equilibrium)
        # `pure_rule` is None for the mixed equilibrium, and `perception` is None if δ is seen
        # exactly. These are the paper's settings, and the kernels compile to faster code for None.
        self.pure_rule = None if rule == MIXED else rule
        self.draw_ids: dict[tuple[int, int], tuple[int, int]] = {}
        self.perception: play.Perception | None = None
        noise = parameters.perception_noise
        recognition = parameters.recognition
        if noise or recognition < 1:
            mean_delta = population.census(self.lines)[0] if recognition < 1 else 0.0
            low, high = population.delta_range
            self.perception = (noise, recognition, mean_delta, low, high)

    @property
    def rule(self) -> int:
        return MIXED if self.pure_rule is None else self.pure_rule

    def perceive(self, agent: int, opponent: int, shown: float) -> float:
        """What `agent` makes of the δ that `opponent` shows."""
        if self.perception is None:
            return shown
        agent, opponent = self.draw_ids.get((agent, opponent), (agent, opponent))
        return play.perceive(self.key, agent, opponent, float(check_delta(shown)), self.perception)

    def solve(self, agent: int, opponent: int, mine: Incentives, theirs: Incentives) -> float:
        """The probability that `agent` cooperates, in the equilibrium of these incentives.

        A coin may choose between two pure equilibria. The player with the lower draw id leads.
        """
        if self.pure_rule is None:
            return equilibrium_choice(mine, theirs, MIXED, 0.0, False)
        agent, opponent = self.draw_ids.get((agent, opponent), (agent, opponent))
        coin = play.coin(self.key, agent, opponent)
        return equilibrium_choice(mine, theirs, self.pure_rule, coin, agent < opponent)
