"""A population's classes and traits, and the ways to colour it, for the lab and the figures."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .. import palette
from ..agents import AGENT_CLASSES
from ..games import PERSONALITIES
from ..model import ReciprocityModel
from ..parameters import Mix, classes_of
from ..parameters.games import description_of
from ..simulation.compat import built_in
from ..simulation.hooks.traits import traits_of
from .common import Span


class Categories(NamedTuple):
    """A colouring by category. `values` has each agent's index into `names` and `colours`."""

    values: np.ndarray
    names: tuple[str, ...]
    colours: list[str]


class Ramp(NamedTuple):
    """A colouring on a colour map. `values` has each agent's number, or NaN if it has none."""

    values: np.ndarray
    low: float
    high: float
    colourmap: str
    missing: str  # What the legend says about a NaN.


def agent_classes(agent_type: str | type | Mix) -> tuple[type, ...]:
    """The classes of a Mix, or the one class that `agent_type` is or names."""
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
    return {name: spans[name] for name in _delta_first(spans)}


def spans_of(model: ReciprocityModel) -> dict[str, Span]:
    return trait_spans(*agent_classes(model.parameters.agent_type))


def colourings_of(model: ReciprocityModel) -> list[str]:
    """The name of each way to colour this population, the lab's default first."""
    of_class = ["class"] if is_mix(model) else []
    of_game = description_of(model.parameters.game).colourings
    traits = _delta_first(name for name in model.traits if name != "cooperates")
    return [*of_class, *of_game, *traits, "cooperation", "payoff"]


def colour_agents(model: ReciprocityModel, by: str) -> Categories | Ramp:
    """The agents' values and their colours, for one of the names from `colourings_of`."""
    if by == "class":
        names = model.parameters.agent_type.names
        # `built_in` reads the model's attribute, even if a subclass has reused its name.
        return Categories(built_in(model, "classes"), names, palette.mix_colours(len(names)))
    if by == "personality":
        colours = [palette.PERSONALITY_COLOURS[personality] for personality in PERSONALITIES]
        return Categories(model.personalities, tuple(map(str, PERSONALITIES)), colours)
    if by == "cooperation":
        return Ramp(model.cooperation_rates, 0, 1, palette.COOPERATION_COLOURMAP, "no games")
    if by == "payoff":
        return Ramp(model.payoffs, *_payoff_range(model), palette.DENSITY_COLOURMAP, "no games")
    return Ramp(model.traits[by], *spans_of(model)[by], palette.DELTA_COLOURMAP, "has none")


def line_up(model: ReciprocityModel, every: int = 1) -> NDArray[np.intp]:
    """The places of one in `every` agents, sorted by class, then δ, then action.

    A well-mixed population has no layout of its own, so it is drawn in this order.
    """
    traits = model.traits
    sort_keys = [traits[name] for name in ("cooperates", "delta") if name in traits]
    if is_mix(model):
        sort_keys.append(built_in(model, "classes"))
    return every * np.lexsort([values[::every] for values in sort_keys])  # The last key leads.


def _delta_first(names: Iterable[str]) -> list[str]:
    return sorted(names, key=lambda name: name != "delta")


def _payoff_range(model: ReciprocityModel) -> tuple[float, float]:
    """What an agent with the median number of games can earn, widened to all actual payoffs."""
    last_round = built_in(model, "last_round")
    games_by_mode = {"mean": 1, "sum": np.median(last_round.pairing.games_per_agent)}
    # `table` has R, S, T and P, or for an Encounter the lowest and highest payoff of its games.
    possible = (games_by_mode[model.parameters.payoff_mode] * last_round.table).tolist()
    return min(*possible, model.payoffs.min()), max(*possible, model.payoffs.max())
