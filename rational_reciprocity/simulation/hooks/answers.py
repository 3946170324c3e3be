"""Checks on what a user's hooks return."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from ...checks import check_number, show
from ...kernels.play import Floats
from ...parameters.declarations import MAX_PAYOFF

if TYPE_CHECKING:
    from ...agents import RationalAgent
    from ..population.player import Player


def check_chances(answers: list[Any], agents: Sequence[Player]) -> Floats:
    """What these agents' `cooperation_probability` returned, if all are probabilities."""
    try:
        chances = np.array(answers, dtype=np.float64)
        if chances.ndim == 1 and ((chances >= 0) & (chances <= 1)).all():
            return chances
    except (TypeError, ValueError):
        pass
    what = "What {}.cooperation_probability returns".format
    asked = zip(agents, answers, strict=True)
    return np.array([check_number(what(type(agent).__name__), p, 0, 1) for agent, p in asked])


def cost_of(agent: Player) -> float:
    if "fitness_cost" not in agent._overrides:
        return 0.0
    cost = agent.fitness_cost()
    if isinstance(cost, float) and abs(cost) <= MAX_PAYOFF:
        return cost
    what = f"What {type(agent).__name__}.fitness_cost returns"
    return check_number(what, cost, -MAX_PAYOFF, MAX_PAYOFF)


def felt_by(agent: RationalAgent, delta: float) -> tuple[float, ...]:
    """What R, S, T and P are worth to the agent, by its `subjective_payoffs` or its `utility`."""
    if "subjective_payoffs" not in agent._overrides:
        R, S, T, P = felt = agent._utilities(delta)
        if math.isnan((R - T) + (S - P)):
            raise ValueError(f"{type(agent).__name__}.utility must return finite numbers.")
        return felt
    table = agent.subjective_payoffs(delta)
    try:
        (R, S), (T, P) = np.asarray(table, np.float64).tolist()
        if math.isfinite(R + S + T + P):
            return R, S, T, P
    except (TypeError, ValueError):
        pass
    raise ValueError(
        f"{type(agent).__name__}.subjective_payoffs must return 2×2 finite numbers, with its own "
        f"C and D as the rows, not {show(table)}."
    )
