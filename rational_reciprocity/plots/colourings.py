"""The ways to colour a population, which the lab and the figures share."""

from typing import Any, NamedTuple

import numpy as np

from .. import palette
from ..agents import AGENT_CLASSES
from ..games import PERSONALITIES
from ..model import ReciprocityModel
from ..parameters import Mix, classes_of
from ..simulation.members import built_in
from ..simulation.traits import traits_of


class Kinds(NamedTuple):
    """Each agent's kind, as a position among the names and their colours."""

    values: Any
    names: tuple[str, ...]
    colours: list[str]


class Ramp(NamedTuple):
    """Each agent's number on a colour map, or NaN for the reason in `missing`."""

    values: Any
    low: float
    high: float
    colourmap: str
    missing: str


def colourings_of(model: ReciprocityModel) -> list[str]:
    """The name of each way to colour this population."""
    traits = sorted((name for name in model.traits if name != "cooperates"), key="delta".__ne__)
    first = ["class"] if isinstance(model.parameters.agent_type, Mix) else []
    return [*first, "personality", *traits, "cooperation", "payoff"]


def colour_agents(model: ReciprocityModel, by: str) -> Kinds | Ramp:
    if by == "class":
        names = model.parameters.agent_type.names
        return Kinds(built_in(model, "classes"), names, palette.class_colours(len(names)))
    if by == "personality":
        colours = [palette.PERSONALITY_COLOURS[kind] for kind in PERSONALITIES]
        return Kinds(model.personalities, tuple(map(str, PERSONALITIES)), colours)
    if by == "cooperation":
        return Ramp(model.cooperation_rates, 0, 1, palette.COOPERATION_COLOURMAP, "no games")
    if by == "payoff":
        return Ramp(model.payoffs, *_payoff_range(model), palette.DENSITY_COLOURMAP, "no games")
    return Ramp(model.traits[by], *_trait_range(model, by), palette.DELTA_COLOURMAP, "has none")


def line_up(model: ReciprocityModel, every: int = 1) -> Any:
    """A well-mixed population has no places, so it lines up by class, δ and action."""
    traits = model.traits
    keys = [traits[name] for name in ("cooperates", "delta") if name in traits]
    keys += [built_in(model, "classes")] if isinstance(model.parameters.agent_type, Mix) else []
    return every * np.lexsort([key[::every] for key in keys])


def _trait_range(model: ReciprocityModel, name: str) -> tuple[float, float]:
    agent_type = model.parameters.agent_type
    classes = classes_of(AGENT_CLASSES.get(agent_type, agent_type))
    traits = [declared[name] for declared in map(traits_of, classes) if name in declared]
    return min(trait.low for trait in traits), max(trait.high for trait in traits)


def _payoff_range(model: ReciprocityModel) -> tuple[float, float]:
    """What a typical agent can earn, widened to what hubs do earn."""
    p, pairing = model.parameters, built_in(model, "last_round").pairing
    games = 1 if p.payoff_mode == "mean" else np.median(pairing.games_per_agent)
    possible = [games * payoff for payoff in (p.R, p.S, p.T, p.P)]
    return min(*possible, model.payoffs.min()), max(*possible, model.payoffs.max())
