"""A population's classes and traits, and the ways to colour it, for the lab and the figures."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .. import palette
from ..agents import AGENT_CLASSES
from ..games import PERSONALITIES
from ..model import ReciprocityModel
from ..parameters import Mix, classes_of
from ..parameters.games import has_personalities
from ..simulation.compat import built_in
from ..simulation.hooks.traits import traits_of
from .common import Span


class Kinds(NamedTuple):
    """Each agent's kind, as a position among the names and their colours."""

    values: np.ndarray
    names: tuple[str, ...]
    colours: list[str]


class Ramp(NamedTuple):
    """Each agent's number on a colour map, or NaN for the reason in `missing`."""

    values: np.ndarray
    low: float
    high: float
    colourmap: str
    missing: str


def agent_classes(agent_type: str | type | Mix) -> tuple[type, ...]:
    return classes_of(AGENT_CLASSES[agent_type] if isinstance(agent_type, str) else agent_type)


def is_mix(model: ReciprocityModel) -> bool:
    return isinstance(model.parameters.agent_type, Mix)


def trait_spans(*classes: type) -> dict[str, Span]:
    """Each trait of these classes, δ first, with a range that holds it in all of them."""
    spans: dict[str, Span] = {}
    for cls in classes:
        for name, trait in traits_of(cls).items():
            low, high = spans.get(name, (trait.low, trait.high))
            spans[name] = min(low, trait.low), max(high, trait.high)
    return dict(sorted(spans.items(), key=lambda item: item[0] != "delta"))


def spans_of(model: ReciprocityModel) -> dict[str, Span]:
    return trait_spans(*agent_classes(model.parameters.agent_type))


def colourings_of(model: ReciprocityModel) -> list[str]:
    """The name of each way to colour this population, the lab's default first."""
    traits = sorted((name for name in model.traits if name != "cooperates"), key="delta".__ne__)
    first = ["class"] if is_mix(model) else []
    first += ["personality"] if has_personalities(model.parameters.game) else []
    return [*first, *traits, "cooperation", "payoff"]


def colour_agents(model: ReciprocityModel, by: str) -> Kinds | Ramp:
    if by == "class":
        names = model.parameters.agent_type.names
        return Kinds(built_in(model, "classes"), names, palette.mix_colours(len(names)))
    if by == "personality":
        colours = [palette.PERSONALITY_COLOURS[kind] for kind in PERSONALITIES]
        return Kinds(model.personalities, tuple(map(str, PERSONALITIES)), colours)
    if by == "cooperation":
        return Ramp(model.cooperation_rates, 0, 1, palette.COOPERATION_COLOURMAP, "no games")
    if by == "payoff":
        return Ramp(model.payoffs, *_payoff_range(model), palette.DENSITY_COLOURMAP, "no games")
    return Ramp(model.traits[by], *spans_of(model)[by], palette.DELTA_COLOURMAP, "has none")


def line_up(model: ReciprocityModel, every: int = 1) -> NDArray[np.intp]:
    """A well-mixed population has no places, so it lines up by class, δ and action."""
    traits = model.traits
    keys = [traits[name] for name in ("cooperates", "delta") if name in traits]
    keys += [built_in(model, "classes")] if is_mix(model) else []
    return every * np.lexsort([key[::every] for key in keys])


def _payoff_range(model: ReciprocityModel) -> tuple[float, float]:
    """What a typical agent can earn, widened to what hubs do earn."""
    played, mode = built_in(model, "last_round"), model.parameters.payoff_mode
    games = {"mean": 1, "sum": np.median(played.pairing.games_per_agent)}[mode]
    possible = (games * played.table).tolist()
    return min(*possible, model.payoffs.min()), max(*possible, model.payoffs.max())
