"""What the page needs to know of the classes that are running."""

import math
from typing import Any

from ..agents import AGENT_CLASSES
from ..model import ReciprocityModel
from ..parameters import Mix, classes_of
from ..simulation.overrides import PREFERENCES, overrides_of
from ..simulation.traits import Switch, traits_of
from ..theory.scope import agent_kind
from .labels import in_words, name_of

Span = tuple[float, float]


def agent_classes(agent_type: Any) -> tuple[type, ...]:
    return classes_of(agent_type) or (AGENT_CLASSES[agent_type],)


def is_mix(model: ReciprocityModel) -> bool:
    return isinstance(model.parameters.agent_type, Mix)


def is_altruistic(cls: type) -> bool:
    """Whether it values outcomes as the paper's agents do, so that their thresholds hold."""
    return PREFERENCES.isdisjoint(overrides_of(cls))


def describe_run(model: ReciprocityModel) -> str:
    """The owner's classes in a few words. Empty for the paper's agents in the paper's model."""
    agent_type, names = model.parameters.agent_type, []
    if is_mix(model) or agent_kind(agent_type) not in AGENT_CLASSES:
        names.append(name_of(agent_type))
    if type(model) is not ReciprocityModel:
        names.append(f"the model {type(model).__name__}")
    return " in ".join(names)


def trait_spans(*classes: type) -> dict[str, Span]:
    """Each trait of these classes, δ first, with a range that holds it in all of them."""
    spans: dict[str, Span] = {}
    for cls in classes:
        for name, trait in traits_of(cls).items():
            low, high = spans.get(name, (trait.low, trait.high))
            spans[name] = min(low, trait.low), max(high, trait.high)
    return dict(sorted(spans.items(), key=lambda item: item[0] != "delta"))


def trait_label(name: str) -> str:
    return {"delta": "δ", "cooperates": "Action"}.get(name) or in_words(name)


def trait_sliders(*classes: type) -> list[dict[str, Any]]:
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
