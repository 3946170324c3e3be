"""Symmetric two-player games, as agents with altruism δ see them."""

from __future__ import annotations

import itertools
import math
from dataclasses import dataclass, replace
from enum import StrEnum
from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..checks import check_array, check_number, match_name
from .equilibria import RULES, equilibrium_choice, incentives_at, personality_code
from .explanations import explain
from .incentives import as_typed, incentive_lines


class Personality(StrEnum):
    """What an agent would do against a cooperator and against a defector."""

    UNCONDITIONAL_COOPERATOR = "unconditional_cooperator"
    CONDITIONAL_COOPERATOR = "conditional_cooperator"  # does as the opponent does
    CONDITIONAL_DEFECTOR = "conditional_defector"  # does the opposite
    UNCONDITIONAL_DEFECTOR = "unconditional_defector"


PERSONALITIES = tuple(Personality)


class GameClass(StrEnum):
    """The kind of problem that a game poses to selfish players."""

    DOMINANCE = "dominance"
    ANTI_COORDINATION = "anti_coordination"
    COORDINATION = "coordination"
    HARMONY = "harmony"


@dataclass(frozen=True)
class Game:
    """Payoffs: R if both cooperate, S if only I do, T if only you do, P if neither does.

    The methods describe the paper's agents, whose δ is from 0 to 1. The thresholds `delta_c` and
    `delta_d` may lie outside that range.
    """

    R: float
    S: float
    T: float
    P: float

    def __post_init__(self) -> None:
        for name in "RSTP":
            object.__setattr__(self, name, check_number(name, getattr(self, name)))

    @staticmethod
    def preset(name: str, **payoffs: float) -> Game:
        """One of the paper's games, with any of R, S, T and P changed."""
        changed = {match_name(key, "RSTP", "payoff"): value for key, value in payoffs.items()}
        return replace(PRESETS[match_name(name, PRESETS, "game")], **changed)

    @property
    def delta_c(self) -> float | None:
        """The δ that is indifferent against a cooperator. None if T = S."""
        R, S, T, _ = as_typed(self)
        return _ratio(T - R, T - S)

    @property
    def delta_d(self) -> float | None:
        """The δ that is indifferent against a defector. None if T = S."""
        _, S, T, P = as_typed(self)
        return _ratio(P - S, T - S)

    @property
    def game_class(self) -> GameClass:
        """The kind of game that selfish players face. It is "harmony" if R > T and S > P,
        "coordination" if only R > T, "anti_coordination" if only S > P, and else "dominance".
        """
        if self.R > self.T:
            return GameClass.HARMONY if self.S > self.P else GameClass.COORDINATION
        return GameClass.ANTI_COORDINATION if self.S > self.P else GameClass.DOMINANCE

    def subjective_payoffs(self, delta: float) -> NDArray[np.float64]:
        """How this δ values each outcome. Rows: its own C, D. Columns: the opponent's."""
        delta = check_number("delta", delta, 0, 1)
        sucker = (1 - delta) * self.S + delta * self.T
        temptation = (1 - delta) * self.T + delta * self.S
        return np.array([[self.R, sucker], [temptation, self.P]])

    def personality(self, delta: float) -> Personality:
        """The personality of an agent with this δ."""
        return PERSONALITIES[self.personality_codes(check_number("delta", delta, 0, 1))]

    def personality_codes(self, deltas: ArrayLike) -> Any:
        """For each δ, the position of its personality in `list(Personality)`."""
        values: Any = check_array("delta", deltas)
        g, h, _ = incentives_at(incentive_lines(self), values)
        return personality_code(g, h)

    def personality_ranges(self) -> list[tuple[Personality, float, float]]:
        """The stretches of [0, 1] with one personality each, as (personality, low, high)."""
        thresholds = self.delta_c, self.delta_d
        cuts = {cut for cut in thresholds if cut is not None and 0 < cut < 1}
        stretches = itertools.pairwise(sorted({0.0, 1.0, *cuts}))
        return [(self.personality((low + high) / 2), low, high) for low, high in stretches]

    def cooperation_probability(
        self, delta: ArrayLike, opponent_delta: ArrayLike, equilibrium: str = "mixed"
    ) -> Any:
        """The probability that `delta` cooperates with `opponent_delta`. Arrays broadcast."""
        return self._choice(delta, opponent_delta, equilibrium, coin=0.5, leads=True)

    def outcome_probabilities(
        self, delta: ArrayLike, opponent_delta: ArrayLike, equilibrium: str = "mixed"
    ) -> NDArray[np.float64]:
        """The probabilities of CC, CD, DC and DD (own action first), along a new last axis."""
        outcomes = []
        for coin in (0.0, 1.0):
            p = self._choice(delta, opponent_delta, equilibrium, coin, leads=True)
            q = self._choice(opponent_delta, delta, equilibrium, coin, leads=False)
            chances = [p * q, p * (1 - q), (1 - p) * q, (1 - p) * (1 - q)]
            outcomes.append(np.stack(chances, axis=-1))
        return np.mean(outcomes, axis=0)

    def explain(self, delta: float, opponent_delta: float, equilibrium: str = "mixed") -> str:
        """One sentence on what players A (`delta`) and B (`opponent_delta`) do, and why."""
        rule = match_name(equilibrium, RULES, "equilibrium")
        chances = self.outcome_probabilities(delta, opponent_delta, rule)
        return explain(self.personality(delta), self.personality(opponent_delta), chances, rule)

    def _choice(self, own: ArrayLike, other: ArrayLike, rule: str, coin: float, leads: bool) -> Any:
        """Apply `equilibrium_choice` to two δ, or to two arrays of them."""
        rule_number = RULES.index(match_name(rule, RULES, "equilibrium"))
        lines = incentive_lines(self)

        def choose(mine: float, theirs: float) -> float:
            incentives = incentives_at(lines, mine), incentives_at(lines, theirs)
            return equilibrium_choice(*incentives, rule_number, coin, leads)

        deltas = check_array("delta", own), check_array("opponent_delta", other)
        result = np.vectorize(choose, otypes=[float])(*deltas)
        return result if result.ndim else float(result)


def _ratio(top: Fraction, bottom: Fraction) -> float | None:
    """The quotient as a float, which is infinite if it is too large. None if `bottom` is 0."""
    if not bottom:
        return None
    try:
        return float(top / bottom)
    except OverflowError:
        return math.inf if top * bottom > 0 else -math.inf


PRESETS = {
    "prisoners_dilemma": Game(R=4.1, S=0, T=5, P=1),
    "snowdrift": Game(R=3, S=1, T=5, P=0),
    "stag_hunt": Game(R=3, S=0, T=2, P=1),
}
