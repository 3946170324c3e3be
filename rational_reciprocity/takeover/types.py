"""Reads a mutant or a resident as users give it: a δ, traits, a class, or a class and traits."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any, TypeGuard

from ..agents import AGENT_CLASSES
from ..checks import match_name, show
from ..parameters import Mix
from ..parameters.invasion import Genotype
from ..theory.genotypes import read_genotypes

MAX_TYPES = 12  # Every pair of types needs its own trials, and its own arrows in a plot.
_NAMES_A_CLASS = type | str | Mix


def read_type(label: str, given: object, agent_type: object) -> Genotype:
    """The genotype that `given` describes. `label` is what an error message calls it.

    Its class is `agent_type`, unless `given` names one. A trait left out has its initial value.
    """
    if isinstance(given, _NAMES_A_CLASS):
        agent_type = given
        given = {}
    elif _is_class_and_traits(given):
        agent_type, given = given
    cls = _class_of(agent_type)
    traits = read_genotypes(cls, label, given)
    if any(values.ndim for values in traits.values()):
        raise ValueError(
            f"{label} is one type, not {show(given)}. Give a δ, traits by name, a class or "
            "(class, traits). For several types, use fixation_matrix."
        )
    return cls, {name: float(value) for name, value in traits.items()}


def read_types(given: Any, agent_type: object) -> dict[str, Genotype]:
    """The types by name. A mapping's keys are the names, and otherwise the traits give them."""
    entries = []
    if isinstance(given, Mapping):
        entries = list(given.values())
    elif isinstance(given, Iterable) and not isinstance(given, str):
        entries = list(given)
    if not 2 <= len(entries) <= MAX_TYPES:
        raise ValueError(f"types must list from 2 to {MAX_TYPES} types, but is {show(given)}.")
    types = [read_type(f"types[{index}]", entry, agent_type) for index, entry in enumerate(entries)]
    if isinstance(given, Mapping):
        names = [str(name) for name in given]
    else:
        names = [name_of(genotype) for genotype in types]
    for name in names:
        if names.count(name) > 1:
            raise ValueError(f"{name} is among the types twice. Leave one out.")
    return dict(zip(names, types, strict=True))


def name_of(genotype: Genotype) -> str:
    """A type's name in the results, such as "δ = 0.2", "defector" or "Masked(δ = 0, mask = 1)"."""
    cls, traits = genotype
    if cls is AGENT_CLASSES["bounded"]:
        return "cooperator" if traits["cooperates"] else "defector"
    symbols = {"delta": "δ"}
    values = ", ".join(
        f"{symbols.get(name, name)} = {value:.12g}" for name, value in traits.items()
    )
    return values if cls is AGENT_CLASSES["rational"] else f"{cls.__name__}({values})"


def _is_class_and_traits(given: object) -> TypeGuard[Sequence[object]]:
    if not isinstance(given, tuple | list):
        return False
    return len(given) == 2 and isinstance(given[0], _NAMES_A_CLASS)


def _class_of(agent_type: object) -> type:
    if isinstance(agent_type, Mix):
        raise ValueError(
            f"A trial starts from one mutant among residents, not from {agent_type}. Give its "
            "classes as the mutant and the resident, or as the types."
        )
    if isinstance(agent_type, type):
        return agent_type
    return AGENT_CLASSES[match_name(agent_type, AGENT_CLASSES, "agent type", "Or give a class.")]
