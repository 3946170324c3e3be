"""Mutants and residents as users give them: a δ, traits by name, a class, or a class and traits."""

from collections.abc import Iterable, Mapping
from typing import Any

from ..agents import AGENT_CLASSES
from ..checks import match_name, show
from ..parameters import Mix
from ..parameters.invasion import Genotype
from ..theory.genotypes import read_genotypes

MAX_TYPES = 12  # every pair needs its trials, and its arrows in the diagram
_NAMES_A_CLASS = type | str | Mix


def read_type(what: str, given: object, agent_type: object) -> Genotype:
    """The class is `agent_type`, unless `given` names one. Traits left out are at their start."""
    if isinstance(given, _NAMES_A_CLASS):
        agent_type, given = given, {}
    elif (
        isinstance(given, tuple | list) and len(given) == 2 and isinstance(given[0], _NAMES_A_CLASS)
    ):
        agent_type, given = given
    cls = _class_of(agent_type)
    traits = read_genotypes(cls, what, given)
    if any(values.ndim for values in traits.values()):
        raise ValueError(
            f"{what} is one type, not {show(given)}. Give a δ, traits by name, a class or "
            "(class, traits). For several types, use fixation_matrix."
        )
    return cls, {name: float(value) for name, value in traits.items()}


def read_types(given: Any, agent_type: object) -> dict[str, Genotype]:
    """The types by name. A mapping's keys are the names, and otherwise the traits give them."""
    is_list = isinstance(given, Iterable) and not isinstance(given, str)
    listed = list(given.values() if isinstance(given, Mapping) else given) if is_list else []
    if not 2 <= len(listed) <= MAX_TYPES:
        raise ValueError(f"types must list from 2 to {MAX_TYPES} types, but is {show(given)}.")
    types = [read_type(f"types[{k}]", each, agent_type) for k, each in enumerate(listed)]
    names = list(map(str, given) if isinstance(given, Mapping) else map(name_of, types))
    for name in names:
        if names.count(name) > 1:
            raise ValueError(f"{name} is among the types twice. Leave one out.")
    return dict(zip(names, types, strict=True))


def name_of(genotype: Genotype) -> str:
    cls, traits = genotype
    if cls is AGENT_CLASSES["bounded"]:
        return "cooperator" if traits["cooperates"] else "defector"
    values = ", ".join(f"{'δ' if n == 'delta' else n} = {x:.12g}" for n, x in traits.items())
    return values if cls is AGENT_CLASSES["rational"] else f"{cls.__name__}({values})"


def _class_of(agent_type: object) -> type:
    if isinstance(agent_type, Mix):
        raise ValueError(
            f"A trial starts from one mutant among residents, not from {agent_type}. Give its "
            "classes as the mutant and the resident, or as the types."
        )
    if isinstance(agent_type, type):
        return agent_type
    return AGENT_CLASSES[match_name(agent_type, AGENT_CLASSES, "agent type", "Or give a class.")]
