"""Which settings each way of computing covers.

A parameter that a list leaves out is covered only at its default. So a new parameter or choice is
refused, or takes the general path, until someone has implemented it and added it here.
"""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING

from ..checks import Unavailable
from ..games import Game
from .games import ENCOUNTERS, has_personalities, name_of_game

if TYPE_CHECKING:
    from .declarations import Parameters

# For each parameter, the values that are covered. A class stands for all its instances.
Coverage = Mapping[str, tuple[object, ...]]

_EVERY_VALUE = (object,)
_GAMES_AND_EVOLUTION: Coverage = {
    "game": ("prisoners_dilemma", "snowdrift", "stag_hunt", Game),
    "fitness": ("exponential", "linear"),
    "mutation": ("uniform", "gaussian"),
}
_FREE = (
    "R", "S", "T", "P", "n_agents", "width", "height", "degree", "rewiring", "agent_type",
    "initial_delta", "beta", "mutation_rate", "mutation_sd", "collect_every",
    "collect_distribution", "collect_reciprocity", "n_bins", "engine", "threads",
)  # fmt: skip
_COVERED_BY_ALL: Coverage = {**_GAMES_AND_EVOLUTION, **dict.fromkeys(_FREE, _EVERY_VALUE)}
_EVERY_GAME = (*_GAMES_AND_EVOLUTION["game"], *ENCOUNTERS, type)
_EQUILIBRIA = "mixed", "random_pure", "payoff_dominant", "risk_dominant"

# The model's stages are the general path. They refuse a choice that is not listed. These lists
# are their own, so that a choice which is added here does not reach a shortcut or the theory.
STAGES: Coverage = {
    "game": _EVERY_GAME,
    "fitness": ("exponential", "linear"),
    "mutation": ("uniform", "gaussian"),
    "update_rule": ("proportional", "death_birth", "fermi", "best"),
    "updating": ("synchronous", "asynchronous"),
    "payoff_mode": ("sum", "mean"),
    "equilibrium": ("mixed", "random_pure", "payoff_dominant", "risk_dominant"),
}

# These two are shortcuts. In any other setting the stages run instead.
ONE_CALL: Coverage = {
    **_COVERED_BY_ALL,
    "structure": _EVERY_VALUE,
    "update_rule": ("proportional", "death_birth", "fermi", "best"),
}
COMPILED_TRIALS: Coverage = {
    **ONE_CALL,
    **dict.fromkeys(
        ("assortment", "replacement_rate", "perception_noise", "recognition"), _EVERY_VALUE
    ),
    "updating": ("synchronous", "asynchronous"),
    "payoff_mode": ("sum", "mean"),
    "equilibrium": _EQUILIBRIA,
}

# The theory refuses any other setting, or names it among its caveats.
THEORY: Coverage = {
    **_COVERED_BY_ALL,
    "game": _EVERY_GAME,
    "structure": ("well_mixed",),
    "assortment": _EVERY_VALUE,
    # Among infinitely many candidates it makes no difference whether the occupant is one.
    "update_rule": ("proportional", "death_birth"),
    "payoff_mode": ("sum", "mean"),
    "equilibrium": _EQUILIBRIA,
}

# An Encounter refuses any other setting.
OTHER_GAMES: Coverage = {
    **ONE_CALL,
    **dict.fromkeys(("assortment", "replacement_rate", "update_rule"), _EVERY_VALUE),
    "game": _EVERY_GAME,
    "payoff_mode": ("sum", "mean"),
}
# All that is left out for an Encounter, each with what to do instead.
_USE_UTILITY = "Give the agents a utility, or write the rule into a subclass of Encounter"
LEFT_OUT = {
    "asynchronous updating": "Leave updating out",
    "imperfect perception": "Leave out perception_noise and recognition",
    "a choice of equilibrium rule": "Leave equilibrium out",
    "personalities": "Look at δ and cooperation",
    "last_games": "Read the agent's payoff, or model.cooperation_rates",
    "the hook cooperation_probability": _USE_UTILITY,
    "the hook subjective_payoffs": _USE_UTILITY,
    "the hook personality": _USE_UTILITY,
    "the hook perceived_delta": _USE_UTILITY,
    "the hook displayed_delta": _USE_UTILITY,
    "bounded agents": "Use rational ones, or a game in groups",
    "assortment": "Set it to 0, since it is for games between two players",
    "play(pairs)": "Leave the pairs out, since they are for games between two players",
    "the theory": "Run ReciprocityModel, since the theory is of games in turns and continuous ones",
}
LEFT_OUT_SETTINGS = {
    "updating": "asynchronous updating",
    "equilibrium": "a choice of equilibrium rule",
    **dict.fromkeys(("perception_noise", "recognition"), "imperfect perception"),
}


def left_out(game: object, topic: str) -> Unavailable:
    """The error for something that this game does not have."""
    advice = LEFT_OUT.get(topic, "Leave it out")
    return Unavailable(f"The game {name_of_game(game)} does not work with {topic}. {advice}.")


def not_covered(coverage: Coverage, parameters: Parameters) -> list[str]:
    """The names of the built-in parameters whose values lie outside the coverage."""
    return [
        name
        for name, field in parameters.__dataclass_fields__.items()
        if not _is_among(getattr(parameters, name), coverage.get(name, (field.default,)))
    ]


def check_implemented(parameters: Parameters) -> None:
    """Refuse a choice that the stages would mistake for another."""
    for name, values in STAGES.items():
        if not _is_among(value := getattr(parameters, name), values):
            raise ValueError(
                f"{name} = {value!r} is declared, but the model does not implement it. Implement "
                "it, and add it to STAGES in parameters/coverage.py."
            )
    if not has_personalities(parameters.game):
        for name in not_covered(OTHER_GAMES, parameters):
            raise left_out(parameters.game, LEFT_OUT_SETTINGS.get(name, name))


def _is_among(value: object, covered: tuple[object, ...]) -> bool:
    if covered is _EVERY_VALUE or value in covered:
        return True
    return any(isinstance(each, type) and isinstance(value, each) for each in covered)
