"""Which of the model's settings, and which agent classes, the theory covers."""

from collections.abc import Collection, Iterator, Mapping
from typing import Any

import numpy as np

from ..parameters import Mix, Parameters, check_values, own_parameters
from ..simulation.overrides import LIFE, is_traits_only, known_base, overrides_of
from ..simulation.traits import Switch, Trait, traits_of

GAME = ("game", "R", "S", "T", "P")
SELECTION = ("fitness", "beta", "equilibrium", "assortment")
MAX_VARYING = 2
UPDATING = ("update_rule", "updating")
# These are taken only to say why any value but the paper's is not covered.
_ASSUMED = ("structure", "perception_noise", "recognition", "replacement_rate", *UPDATING)
_PLAIN = "agents are plain rational or bounded ones"

Assumption = tuple[str, str, str]  # in words, then the name and value of the parameter at fault


def caveats(parameters: Parameters) -> list[str]:
    """One sentence for each setting that the replicator dynamics leave out; none if they apply."""
    return [_sentence(*each) for each in unmet_assumptions(parameters)]


def unmet_assumptions(parameters: Parameters) -> Iterator[Assumption]:
    """Each assumption that fails, with the name and value of the parameter at fault."""
    yield from _unmet_by_settings(parameters)
    agent_type, kind = parameters.agent_type, agent_kind(parameters.agent_type)
    if not can_be_asked(agent_type):
        lives = not isinstance(agent_type, Mix) and LIFE & overrides_in(agent_type)
        which = f" with no {min(lives)} of its own" if lives else ""
        yield f"{_PLAIN}, or of one traits_only class{which}", "agent_type", kind
    elif not covers_class(agent_type, parameters.initial_delta):
        yield f"{_PLAIN}, or vary in at most two traits", "agent_type", kind
    for name, value in parameters_of_model(parameters).items():
        yield "the model adds no rules of its own", name, str(value)


def _unmet_by_settings(parameters: Parameters) -> Iterator[Assumption]:
    structure = parameters.structure if isinstance(parameters.structure, str) else "a network"
    if structure != "well_mixed":
        yield "the population is well mixed", "structure", structure
    if agent_kind(parameters.agent_type) != "bounded":  # they never look at their opponent
        if noise := parameters.perception_noise:
            yield "δ is seen exactly", "perception_noise", f"{noise:g}"
        if (recognition := parameters.recognition) < 1:
            yield "δ is always seen", "recognition", f"{recognition:g}"
    if (rate := parameters.replacement_rate) < 1:
        yield "all are replaced each generation", "replacement_rate", f"{rate:g}"
    # Among infinitely many candidates it makes no difference whether the occupant is one.
    if parameters.update_rule not in ("proportional", "death_birth"):
        yield "parents are drawn in proportion to fitness", "update_rule", parameters.update_rule
    if parameters.updating != "synchronous":
        yield "all places are refilled at once", "updating", parameters.updating


def _sentence(assumption: str, name: str, value: str) -> str:
    return f"The replicator dynamics assume that {assumption}, but {name} is {value}."


def updating_in(sentences: Collection[str]) -> list[str]:
    """The rule and the timing that some caveats are about, as in "update_rule is fermi"."""
    settings = (sentence.rpartition(", but ")[2].removesuffix(".") for sentence in sentences)
    return [setting for setting in settings if setting.split()[0] in UPDATING]


def covered_parameters(values: dict[str, Any], used: Collection[str]) -> Parameters:
    """Check `values`, and refuse those that a calculation from `used` would have to ignore."""
    if "rng" in values or "seed" in values:
        raise ValueError("This calculation draws no random numbers. Leave the seed out.")
    values = check_values(values)
    agent_type = values.get("agent_type", "rational")
    _check_class(agent_type)
    known = (*used, *_ASSUMED, "agent_type", *own_parameters(agent_type))
    for name in values:
        if name not in known:
            raise ValueError(
                f"{name} has no meaning in this calculation for an infinite population. "
                "Leave it out, or run ReciprocityModel."
            )
    parameters = Parameters.create(**{"structure": "well_mixed"} | values)
    if reasons := [_sentence(*each) for each in _unmet_by_settings(parameters)]:
        raise ValueError(f"{' '.join(reasons)} Run ReciprocityModel for such a setting.")
    return parameters


def parameters_of_model(parameters: Parameters) -> dict[str, Any]:
    """The values of the parameters that a subclass of the model declares."""
    of_agents = own_parameters(parameters.agent_type)
    return {name: value for name, value in parameters.own.items() if name not in of_agents}


# Agent classes


def covers_class(agent_type: Any, initial_delta: Any = None) -> bool:
    """Whether the replicator dynamics can be solved for these agents."""
    return can_be_asked(agent_type) and count_varying(agent_type, initial_delta) <= MAX_VARYING


def count_varying(agent_type: Any, initial_delta: Any) -> int:
    starts = {} if initial_delta is None else {"delta": initial_delta}
    return len(varying_traits(traits_in(agent_type), starts))


def can_be_asked(agent_type: Any) -> bool:
    """Whether it is one class, whose behaviour follows from traits, parameters and the game."""
    if isinstance(agent_type, Mix):
        return False
    overrides = overrides_in(agent_type)
    return not overrides or (is_traits_only(agent_type) and LIFE.isdisjoint(overrides))


def _check_class(agent_type: Any) -> None:
    if isinstance(agent_type, Mix):
        raise ValueError(
            f"The theory is of one class, but agent_type is {agent_type}. Give one of them, or "
            "run ReciprocityModel with the Mix."
        )
    if unseen := LIFE & overrides_in(agent_type):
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


def agent_kind(agent_type: Any) -> str:
    """The word "rational" or "bounded", or else a user's class or Mix in words."""
    if isinstance(agent_type, str | Mix):
        return str(agent_type)
    from ..agents import BoundedAgent, RationalAgent  # only a class is worth loading Mesa for

    known: dict[type, str] = {RationalAgent: "rational", BoundedAgent: "bounded"}
    return known.get(agent_type, f"the class {agent_type.__name__}")


def is_built_in(agent_type: Any) -> bool:
    return agent_kind(agent_type) in ("rational", "bounded")


def overrides_in(agent_type: Any) -> set[str]:
    """The behaviour that a class changes. A name changes none."""
    return set() if is_built_in(agent_type) else overrides_of(agent_type)


def traits_in(agent_type: Any) -> dict[str, Trait]:
    """The traits of a class or its name. The first is δ, or a bounded agent's action."""
    if isinstance(agent_type, str):
        return {"delta": Trait()} if agent_type == "rational" else {"cooperates": Switch()}
    return traits_of(known_base(agent_type)) | traits_of(agent_type)


def declared_start(trait: Trait) -> float | str:
    return "uniform" if isinstance(trait, Switch) else trait.initial


def varying_traits(traits: Mapping[str, Trait], starts: Mapping[str, Any]) -> list[str]:
    """All but those that start at one value and never mutate."""

    def varies(name: str, trait: Trait) -> bool:
        start = starts.get(name, declared_start(trait))
        return trait.mutation_rate != 0 or isinstance(start, str) or np.ptp(start) > 0

    return [name for name, trait in traits.items() if varies(name, trait)]
