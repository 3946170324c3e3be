"""Which of the model's settings, and which agent classes, the theory covers."""

from collections.abc import Collection, Iterator, Mapping
from typing import Any

import numpy as np

from ..encounters import ContinuousGame, SequentialGame
from ..parameters import AgentType, Mix, Parameters, check_values, own_parameters
from ..parameters.coverage import THEORY, left_out, not_covered
from ..parameters.games import encounter_of, name_of_game
from ..parameters.sizes import is_graph
from ..simulation.hooks.overrides import LIFE_CYCLE, is_traits_only, known_base, overrides_of
from ..simulation.hooks.traits import Switch, Trait, is_constant, traits_of

GAME = ("game", "R", "S", "T", "P")
SELECTION = ("fitness", "beta", "equilibrium", "assortment")
MAX_VARYING = 2
_ASSUMPTIONS = {
    "structure": "the population is well mixed",
    "perception_noise": "δ is seen exactly",
    "recognition": "δ is always seen",
    "replacement_rate": "all are replaced each generation",
    "update_rule": "parents are drawn in proportion to fitness",
    "updating": "all places are refilled at once",
}
_PLAIN = "agents are plain rational or bounded ones"

Start = str | float | np.ndarray  # of a trait: "uniform", a number or a sample
Assumption = tuple[str, str, str]  # in words, then the name and value of the parameter at fault


def caveats(parameters: Parameters) -> list[str]:
    """One sentence for each setting that the replicator dynamics leave out; none if they apply."""
    return [as_sentence(*each) for each in unmet_assumptions(parameters)]


def unmet_assumptions(parameters: Parameters) -> Iterator[Assumption]:
    """Each assumption that fails, with the name and value of the parameter at fault."""
    yield from _unmet_by_settings(parameters)
    if not _covers_game(parameters.game):
        yield "the game is 2×2, in turns or continuous", "game", name_of_game(parameters.game)
    agent_type, kind = parameters.agent_type, agent_kind(parameters.agent_type)
    if not can_be_asked(agent_type):
        lives = LIFE_CYCLE & overrides_in(agent_type)
        which = f" with no {min(lives)} of its own" if lives else ""
        yield f"{_PLAIN}, or of one traits_only class{which}", "agent_type", kind
    elif not covers_class(agent_type, parameters.initial_delta):
        yield f"{_PLAIN}, or vary in at most two traits", "agent_type", kind
    for name, value in parameters_of_model(parameters).items():
        yield "the model adds no rules of its own", name, str(value)


def _unmet_by_settings(parameters: Parameters) -> Iterator[Assumption]:
    names = not_covered(THEORY, parameters)
    if agent_kind(parameters.agent_type) == "bounded":  # They never look at their opponent.
        names = [name for name in names if name not in ("perception_noise", "recognition")]
    for name in (*(n for n in _ASSUMPTIONS if n in names), *sorted(set(names) - {*_ASSUMPTIONS})):
        value = getattr(parameters, name)
        text = "a network" if is_graph(value) else f"{value:g}" if type(value) is float else value
        yield _ASSUMPTIONS.get(name, f"{name} is as in the paper"), name, str(text)


def _covers_game(game: object) -> bool:
    """A game with a `play` of its own may draw any luck, whose chances the theory cannot know."""
    encounter = encounter_of(game)
    return encounter is None or encounter.play in (SequentialGame.play, ContinuousGame.play)


def as_sentence(assumption: str, name: str, value: str) -> str:
    return f"The replicator dynamics assume that {assumption}, but {name} is {value}."


def covered_parameters(values: dict[str, Any], used: Collection[str]) -> Parameters:
    """Check `values`, and refuse those that a calculation from `used` would have to ignore."""
    if "rng" in values or "seed" in values:
        raise ValueError("This calculation draws no random numbers. Leave the seed out.")
    values = check_values(values)
    agent_type = values.get("agent_type", "rational")
    _check_class(agent_type)
    if not _covers_game(game := values.get("game")):
        raise left_out(game, "the theory")
    known = (*used, *_ASSUMPTIONS, "agent_type", *own_parameters(agent_type, game=game))
    for name in values:
        if name not in known:
            raise ValueError(
                f"{name} has no meaning in this calculation for an infinite population. "
                "Leave it out, or run ReciprocityModel."
            )
    parameters = Parameters.create(**{"structure": "well_mixed"} | values)
    if reasons := [as_sentence(*each) for each in _unmet_by_settings(parameters)]:
        raise ValueError(f"{' '.join(reasons)} Run ReciprocityModel for such a setting.")
    return parameters


def parameters_of_model(parameters: Parameters) -> dict[str, object]:
    """The values of the parameters that a subclass of the model declares."""
    others = own_parameters(parameters.agent_type, game=parameters.game)
    return {name: value for name, value in parameters.own.items() if name not in others}


# Agent classes


def covers_class(agent_type: AgentType, initial_delta: Start | None = None) -> bool:
    """Whether the replicator dynamics can be solved for these agents."""
    if isinstance(agent_type, Mix):
        return False
    return can_be_asked(agent_type) and count_varying(agent_type, initial_delta) <= MAX_VARYING


def count_varying(agent_type: str | type, initial_delta: Start | None) -> int:
    starts = {} if initial_delta is None else {"delta": initial_delta}
    return len(varying_traits(traits_in(agent_type), starts))


def can_be_asked(agent_type: AgentType) -> bool:
    """Whether it is one class, whose behaviour follows from traits, parameters and the game."""
    if isinstance(agent_type, str | Mix):
        return isinstance(agent_type, str)
    overrides = overrides_in(agent_type)
    return not overrides or (is_traits_only(agent_type) and LIFE_CYCLE.isdisjoint(overrides))


def _check_class(agent_type: AgentType) -> None:
    if isinstance(agent_type, Mix):
        raise ValueError(
            f"The theory is of one class, but agent_type is {agent_type}. Give one of them, or "
            "run ReciprocityModel with the Mix."
        )
    if unseen := LIFE_CYCLE & overrides_in(agent_type):
        raise ValueError(
            f"The theory has no agents whose {min(unseen)} it could call, but agent_type is "
            f"{agent_kind(agent_type)}. Write a traits_only class, with starts in its Traits and "
            "costs in fitness_cost, or run ReciprocityModel."
        )
    if not can_be_asked(agent_type):
        raise ValueError(
            f"The theory needs a class that promises traits_only, but agent_type is "
            f"{agent_kind(agent_type)}. If its behaviour follows from the two agents' traits, the "
            "parameters and the game, write traits_only = True in it. If not, run ReciprocityModel."
        )


def agent_kind(agent_type: AgentType) -> str:
    """The word "rational" or "bounded", or else a user's class or Mix in words."""
    if isinstance(agent_type, str | Mix):
        return str(agent_type)
    from ..agents import BoundedAgent, RationalAgent  # This loads Mesa, which names do not need.

    known: dict[type, str] = {RationalAgent: "rational", BoundedAgent: "bounded"}
    return known.get(agent_type, f"the class {agent_type.__name__}")


def is_built_in(agent_type: AgentType) -> bool:
    return agent_kind(agent_type) in ("rational", "bounded")


def overrides_in(agent_type: AgentType) -> set[str]:
    """The hooks that one class changes. The set is empty for the built-in agents and a Mix."""
    if isinstance(agent_type, type) and not is_built_in(agent_type):
        return overrides_of(agent_type)
    return set()


def traits_in(agent_type: str | type) -> dict[str, Trait]:
    """The traits of a class or its name. The first is δ, or a bounded agent's action."""
    if isinstance(agent_type, str):
        return {"delta": Trait()} if agent_type == "rational" else {"cooperates": Switch()}
    return traits_of(known_base(agent_type)) | traits_of(agent_type)


def declared_start(trait: Trait) -> float | str:
    return "uniform" if isinstance(trait, Switch) and not is_constant(trait) else trait.initial


def varying_traits(traits: Mapping[str, Trait], starts: Mapping[str, Start]) -> list[str]:
    """The names of all traits but those that start at one value and never mutate."""

    def varies(name: str, trait: Trait) -> bool:
        start = starts.get(name, declared_start(trait))
        is_spread = isinstance(start, str) or np.ptp(start) > 0
        return trait.mutation_rate != 0 or (is_spread and not is_constant(trait))

    return [name for name, trait in traits.items() if varies(name, trait)]
