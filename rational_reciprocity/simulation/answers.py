"""Checks on what a user's hooks return."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from ..checks import check_number, show
from ..kernels.play import Floats
from ..parameters.declarations import MAX_PAYOFF


def check_chances(answers: list[Any], agents: Sequence[Any]) -> Floats:
    try:
        chances = np.array(answers, dtype=np.float64)
        if chances.ndim == 1 and ((chances >= 0) & (chances <= 1)).all():
            return chances
    except (TypeError, ValueError):
        pass
    what = "What {}.cooperation_probability returns".format
    asked = zip(agents, answers, strict=True)
    return np.array([check_number(what(type(agent).__name__), p, 0, 1) for agent, p in asked])


def cost_of(agent: Any) -> float:
    if "fitness_cost" not in agent._overrides:
        return 0.0
    cost = agent.fitness_cost()
    if isinstance(cost, float) and abs(cost) <= MAX_PAYOFF:
        return cost
    what = f"What {type(agent).__name__}.fitness_cost returns"
    return check_number(what, cost, -MAX_PAYOFF, MAX_PAYOFF)


def felt_by(agent: Any, delta: float) -> tuple[float, ...]:
    """What R, S, T and P are worth to it: from its `subjective_payoffs`, or else its `utility`."""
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
