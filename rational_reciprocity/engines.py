"""The two ways to play a generation's games, and the choice between them."""

import inspect
from collections.abc import Sequence
from typing import Any

import numpy as np

from .agents import BoundedAgent, RationalAgent
from .checks import check_number
from .kernels import play
from .kernels.parallel import each_part, ranges
from .kernels.play import Floats, Outcomes
from .referee import Referee
from .structures import Structure

AGENT_CLASSES: dict[str, type] = {"rational": RationalAgent, "bounded": BoundedAgent}

# The kernels do what these members do. Replace one, and the kernels no longer speak for the class.
_BEHAVIOUR = (
    "__init__", "step", "advance", "delta", "cooperates", "payoff", "utility", "displayed_delta",
    "perceived_delta", "cooperation_probability", "personality", "_incentives",
)  # fmt: skip
_ORIGINALS = {
    base: {name: inspect.getattr_static(base, name) for name in _BEHAVIOUR if hasattr(base, name)}
    for base in AGENT_CLASSES.values()
}


def overrides_of(agent_class: type) -> set[str]:
    """The names of the behaviour that this class changes."""
    for base, originals in _ORIGINALS.items():
        if issubclass(agent_class, base):
            return {
                name
                for name, original in originals.items()
                if inspect.getattr_static(agent_class, name) is not original
            }
    raise ValueError(
        f"agent_type {agent_class.__name__} must be a subclass of RationalAgent or BoundedAgent."
    )


def choose_engine(wanted: str, agent_class: type) -> str:
    """Resolve "auto", and refuse whatever would ignore an override."""
    overrides, name = overrides_of(agent_class), agent_class.__name__
    if "payoff" in overrides:
        raise ValueError(
            f"{name} overrides payoff, but selection reads model.payoffs. "
            "Set self.payoff in a step method instead."
        )
    if wanted == "compiled" and overrides:
        raise ValueError(
            f"{name} overrides {', '.join(sorted(overrides))}, which the compiled engine cannot "
            "run. Use engine='auto' or 'agents'."
        )
    return "agents" if overrides or wanted == "agents" else "compiled"


def play_compiled(structure: Structure, referee: Referee, deltas: Floats, threads: int) -> Outcomes:
    """Apply the rules to the array of δ."""
    if referee.pure_rule is None and referee.perception is None:
        stances = np.empty(len(deltas), np.int32)
        each_part(play.take_stances, ranges(len(deltas)), threads, stances, deltas, referee.lines)
        return structure.play(stances, referee.key)

    first, second = structure.pairs(referee.key)
    outcomes = np.empty(len(first), np.uint8)
    terms = referee.key, referee.lines, referee.pure_rule, referee.perception
    each_part(
        play.play_by_rules, ranges(len(first)), threads, outcomes, first, second, deltas, *terms
    )
    return outcomes


def play_agents(structure: Structure, referee: Referee, agents: Sequence[Any]) -> Outcomes:
    """Ask both agents of every pair how likely they are to cooperate, then draw their actions."""
    first, second = structure.pairs(referee.key)
    ones, others = ([agents[index] for index in side.tolist()] for side in (first, second))
    return play.act(first, second, _ask(ones, others), _ask(others, ones), referee.key)


def _ask(agents: list[Any], opponents: list[Any]) -> Floats:
    answers = [a.cooperation_probability(b) for a, b in zip(agents, opponents, strict=True)]
    try:
        chances = np.array(answers, dtype=np.float64)
        if chances.ndim == 1 and ((chances >= 0) & (chances <= 1)).all():
            return chances
    except (TypeError, ValueError):
        pass
    what = f"What {type(agents[0]).__name__}.cooperation_probability returns"
    return np.array([check_number(what, answer, 0, 1) for answer in answers])
