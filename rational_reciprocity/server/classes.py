"""What the page needs to know of the classes that are running."""

import math

from ..agents import AGENT_CLASSES
from ..model import ReciprocityModel
from ..plots.colourings import is_mix, trait_spans
from ..simulation.hooks.overrides import PREFERENCES, overrides_of
from ..simulation.hooks.traits import Switch, traits_of
from ..theory.scope import agent_kind
from .labels import in_words, name_of


def is_altruistic(cls: type) -> bool:
    """Whether it values outcomes as the paper's agents do, so that their thresholds hold."""
    return PREFERENCES.isdisjoint(overrides_of(cls))


def describe_run(model: ReciprocityModel) -> str:
    """Name the user's classes that are running. The text is empty if there are none."""
    agent_type, names = model.parameters.agent_type, []
    if is_mix(model) or agent_kind(agent_type) not in AGENT_CLASSES:
        names.append(name_of(agent_type))
    if type(model) is not ReciprocityModel:
        names.append(f"the model {type(model).__name__}")
    return " in ".join(names)


def trait_label(name: str) -> str:
    return {"delta": "δ", "cooperates": "Action"}.get(name) or in_words(name)


def trait_sliders(*classes: type) -> list[dict[str, object]]:
    """How the page lets a visitor set each trait of these classes."""
    declared = [item for cls in classes for item in traits_of(cls).items()]
    switches = {name for name, trait in declared if isinstance(trait, Switch)}
    return [
        {"name": name, "label": trait_label(name), "low": low, "high": high}
        | {"switch": name in switches, "step": 10.0 ** (math.floor(math.log10(high - low)) - 2)}
        for name, (low, high) in trait_spans(*classes).items()
    ]


def describe_traits(traits: dict[str, float]) -> str:
    """Such as "δ = 0.190, mask = 0.500"."""
    named = {"δ" if k == "delta" else k: v for k, v in traits.items() if k != "cooperates"}
    return ", ".join(f"{name} = {value:.3f}".replace("-", "−") for name, value in named.items())
