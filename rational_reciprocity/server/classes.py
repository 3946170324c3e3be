"""Describe the agent classes of a run, and their traits, for the page."""

import math

from ..agents import AGENT_CLASSES
from ..model import ReciprocityModel
from ..plots.colourings import is_mix, trait_spans
from ..simulation.hooks.overrides import PREFERENCES, overrides_of
from ..simulation.hooks.traits import Switch, traits_of
from ..theory.scope import agent_kind
from .labels import in_words, name_of


def is_altruistic(cls: type) -> bool:
    """Whether a class values outcomes as the paper's agents do, and so has their δ_C and δ_D."""
    return PREFERENCES.isdisjoint(overrides_of(cls))


def describe_user_classes(model: ReciprocityModel) -> str:
    """Name the user's classes that are running. The text is empty if there are none."""
    agent_type = model.parameters.agent_type
    names = []
    if is_mix(model) or agent_kind(agent_type) not in AGENT_CLASSES:
        names.append(name_of(agent_type))
    if type(model) is not ReciprocityModel:
        names.append(f"the model {type(model).__name__}")
    return " in ".join(names)


def trait_label(name: str) -> str:
    return {"delta": "δ", "cooperates": "Action"}.get(name) or in_words(name)


def trait_sliders(*classes: type) -> list[dict[str, object]]:
    """How the page lets a visitor set each trait of these classes."""
    switches = set()
    for cls in classes:
        switches |= {name for name, trait in traits_of(cls).items() if isinstance(trait, Switch)}
    sliders = []
    for name, (low, high) in trait_spans(*classes).items():
        slider = {"name": name, "label": trait_label(name), "low": low, "high": high}
        slider.update(switch=name in switches, step=10.0 ** step_exponent(low, high))
        sliders.append(slider)
    return sliders


def step_exponent(low: float, high: float) -> int:
    """The power of ten that divides a slider from `low` to `high` into 100 to 999 steps."""
    return math.floor(math.log10(high - low)) - 2


def describe_traits(traits: dict[str, float]) -> str:
    """Traits as text, such as "δ = 0.190, mask = 0.500". A fixed action is left out."""
    parts = []
    for name, value in traits.items():
        if name != "cooperates":
            symbol = "δ" if name == "delta" else name
            parts.append(f"{symbol} = {value:.3f}".replace("-", "−"))
    return ", ".join(parts)
