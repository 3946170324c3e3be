"""Checks on what a user's hooks return.

The engines call these for every agent. So each begins with a quick test that a good answer passes,
and only then runs the slow check that words the error.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from ...checks import check_number, missing_return, show
from ...kernels.play import Floats
from ...parameters.games import MAX_PAYOFF

if TYPE_CHECKING:
    from ...agents import RationalAgent
    from ..population.player import Player


def check_chances(answers: list[Any], agents: Sequence[Player]) -> Floats:
    """Check what these agents' `cooperation_probability` returned, and return it as an array."""
    try:
        chances = np.array(answers, dtype=np.float64)
        if chances.ndim == 1 and ((chances >= 0) & (chances <= 1)).all():
            return chances
    except (TypeError, ValueError):
        pass
    checked = []
    for agent, answer in zip(agents, answers, strict=True):
        what = f"What {type(agent).__name__}.cooperation_probability returns"
        checked.append(_check(what, answer, 0, 1))
    return np.array(checked)


def cost_of(agent: Player) -> float:
    """The agent's checked `fitness_cost`, or 0 if the model is not to call that hook."""
    if "fitness_cost" not in agent._overrides:
        return 0.0
    cost = agent.fitness_cost()
    if isinstance(cost, float) and abs(cost) <= MAX_PAYOFF:
        return cost
    what = f"What {type(agent).__name__}.fitness_cost returns"
    return _check(what, cost, -MAX_PAYOFF, MAX_PAYOFF)


def check_delta(delta: Any) -> float:
    """Return `delta` if it is a number. Only a user's hook can have made it anything else."""
    try:
        if not math.isnan(delta):
            return delta
    except TypeError:
        pass
    return _check("What displayed_delta or perceived_delta returns", delta)


def utilities_of(agent: RationalAgent, delta: float) -> tuple[float, ...]:
    """What R, S, T and P are worth to the agent, by its `subjective_payoffs` or its `utility`."""
    check_delta(delta)
    if "subjective_payoffs" not in agent._overrides:
        R, S, T, P = utilities = agent._utilities(delta)
        try:
            if not math.isnan((R - T) + (S - P)):  # The incentives are these two differences.
                return utilities
        except TypeError:
            pass
        what = f"What {type(agent).__name__}.utility returns"
        return tuple(_check(what, value) for value in utilities)

    table = agent.subjective_payoffs(delta)
    try:
        (R, S), (T, P) = np.asarray(table, np.float64).tolist()
        if math.isfinite(R + S + T + P):
            return R, S, T, P
    except (TypeError, ValueError):
        pass
    raise ValueError(
        f"{type(agent).__name__}.subjective_payoffs must return 2×2 finite numbers, with its own "
        f"C and D as the rows, not {show(table)}.{missing_return(table)}"
    )


def _check(what: str, answer: object, low: float = -math.inf, high: float = math.inf) -> float:
    try:
        return check_number(what, answer, low, high)
    except ValueError as error:
        raise ValueError(f"{error}{missing_return(answer)}") from None
