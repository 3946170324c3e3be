"""The games that have a name. Each docstring's first paragraph is shown."""

from typing import Any

import numpy as np

from ..kernels.play import Floats, Indices
from ..parameters.parameter import Parameter
from .action_range import ActionRange, Bools
from .continuous import ContinuousGame
from .encounter import Encounter
from .groups import GroupGame
from .matrix_presets import Inspection, OptionalDilemma, TravellersDilemma
from .players import Preferences
from .sequential import SequentialGame


class SequentialDilemma(SequentialGame):
    """The Prisoner's Dilemma in turns: the follower has seen the leader's move."""

    R = Parameter(4.1)
    S = Parameter(0.0)
    T = Parameter(5.0)
    P = Parameter(1.0)
    first = second = ("D", "C")

    def payoffs(self, first: str, second: str) -> tuple[float, float]:
        paid = {"CC": self.R, "CD": self.S, "DC": self.T, "DD": self.P}
        return paid[first + second], paid[second + first]


class Trust(SequentialGame):
    """The leader keeps 1 or sends it. What is sent grows, and the follower may return a share."""

    multiplier = Parameter(3.0, low=0, help="what the sent unit grows to")
    returned = Parameter(0.5, 0, 1, "the share that an honest follower returns")
    first = ("keep", "send")
    second = ("keep", "return")

    def payoffs(self, first: str, second: str) -> tuple[float, float]:
        if first == "keep":
            return 1, 0
        share = self.returned if second == "return" else 0
        return share * self.multiplier, (1 - share) * self.multiplier


class Ultimatum(SequentialGame):
    """The leader offers some tenths of a pie. If the follower rejects them, both get nothing."""

    pie = Parameter(5.0, low=0, help="what there is to divide")
    first = tuple(tenths / 10 for tenths in range(11))
    second = ("reject", "accept")

    def payoffs(self, first: float, second: str) -> tuple[float, float]:
        if second != "accept":
            return 0, 0
        return (1 - first) * self.pie, first * self.pie


class PublicGoods(GroupGame):
    """Each cooperator pays 1 into a pot, which grows and is shared by the whole group."""

    multiplier = Parameter(3.0, low=0, help="what the first contribution grows to")
    synergy = Parameter(1.1, low=0, help="a payment is worth this many times the one before")

    def payoff(self, cooperates: bool, others: int, size: int) -> float:
        pot = 0.0
        for _ in range(others + cooperates):
            pot = 1 + self.synergy * pot
        return self.multiplier / size * pot - cooperates


class Investment(ContinuousGame):
    """Each invests from 0 to 4, which raises or lowers the return on the other's investment.

    After Bester and Güth (1998), "Is altruism evolutionarily stable?".
    """

    spillover = Parameter(0.5, -1, 1, "how much the other's investment adds to one's return")
    low, high = 0, 4

    def payoff(self, own: Any, other: Any) -> Any:
        return own * (self.spillover * other + 4 - own)

    def _reply(
        self,
        action_range: ActionRange,
        preferences: Preferences,
        genotypes: Indices,
        opponents: Indices,
        old: Floats,
        other: Floats,
    ) -> tuple[Floats, Bools]:
        if not has_closed_form(self, preferences):
            return super()._reply(action_range, preferences, genotypes, opponents, old, other)
        new = best_investments(self, preferences.deltas(genotypes), other)
        return new, action_range.are_apart(old, new)


def has_closed_form(game: object, preferences: Preferences) -> bool:
    """Whether `best_investments` gives the best replies, so that they need no search."""
    return preferences.are_altruists and type(game) is Investment


def best_investments(game: Any, deltas: Floats, other: Floats) -> Floats:
    """The best replies of the paper's agents in the investment game.

    Below δ = 1, the utility is a parabola with its top at 2 + spillover × other / (2 (1 − δ)).
    From δ = 1 on, one of the two ends of the range is best.
    """
    spilled = game.spillover * other
    own_weight = 1 - deltas
    from_middle = np.where(spilled > 0, 2.0, -2.0)
    np.divide(spilled, 2 * own_weight, out=from_middle, where=own_weight > 0)
    within_range = np.minimum(np.maximum(from_middle, -2), 2)
    return 2 + within_range


PRESETS: dict[str, type[Encounter]] = {
    "sequential_dilemma": SequentialDilemma,
    "trust": Trust,
    "ultimatum": Ultimatum,
    "public_goods": PublicGoods,
    "investment": Investment,
    "travellers_dilemma": TravellersDilemma,
    "optional_dilemma": OptionalDilemma,
    "inspection": Inspection,
}
