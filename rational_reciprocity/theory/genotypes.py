"""Genotypes as users give them, and what their class says about them.

Genotypes are a mapping from each trait's name to an array of its values.
"""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from ..checks import check_actions, check_array, check_number, match_name, show
from ..kernels.play import outcome_matrix
from ..parameters import Parameters
from ..simulation.hooks.traits import Switch, Trait, is_constant
from .scope import agent_kind, declared_start, traits_in

if TYPE_CHECKING:
    from ..simulation.engines.genotype_table import GenotypeTable

Array = NDArray[np.float64]
Indices = NDArray[np.int64]
Genotypes = dict[str, Array]

MAX_GENOTYPES = 160_000  # a user's class is asked about each in Python


def check_values_of(trait: Trait, what: str, values: object) -> Array:
    array = check_array(what, values, trait.low, trait.high)
    if isinstance(trait, Switch):
        check_actions(what, array)
    if is_constant(trait) and (array != trait.initial).any():
        raise ValueError(
            f"The class holds {trait.name} at {trait.initial:g}, so {what} cannot have another "
            "value. Leave it out, or declare a Trait."
        )
    return array


def by_trait(traits: Mapping[str, Trait], what: str, values: object) -> dict[str, object]:
    """A user's mapping, under the traits' proper names."""
    if not isinstance(values, Mapping):
        example = {list(traits)[-1]: 1}
        raise ValueError(f"{what} maps traits to values, as in {example}. It is {show(values)}.")
    return {match_name(name, traits, "trait"): value for name, value in values.items()}


def check_fixed(traits: Mapping[str, Trait], fixed: object) -> dict[str, float]:
    """One number for each of some traits."""
    return {
        name: check_number(f"fixed[{name!r}]", value, traits[name].low, traits[name].high)
        for name, value in by_trait(traits, "fixed", {} if fixed is None else fixed).items()
    }


def read_genotypes(agent_type: str | type, what: str, given: object) -> Genotypes:
    """From values of δ, or of any traits by name. Those that are left out are at their start."""
    traits = traits_in(agent_type)
    is_named = isinstance(given, Mapping)
    values = by_trait(traits, what, given) if is_named else {next(iter(traits)): given}
    arrays = []
    for name, trait in traits.items():
        if name not in values and declared_start(trait) == "uniform":
            raise ValueError(
                f"The trait {name} starts at random, so it needs a value here. Give one by name, "
                f"as in {{{name!r}: {trait.high:g}}}."
            )
        text = f"{what}[{name!r}]" if is_named else what
        arrays.append(check_values_of(trait, text, values.get(name, trait.initial)))
    try:
        return dict(zip(traits, np.broadcast_arrays(*arrays), strict=True))
    except ValueError:
        shapes = " and ".join(str(array.shape) for array in arrays if array.ndim)
        raise ValueError(f"The arrays of {what} have shapes {shapes}. Make them match.") from None


def shape_of(genotypes: Genotypes) -> tuple[int, ...]:
    return next(iter(genotypes.values())).shape


def table_of(parameters: Parameters, genotypes: Genotypes) -> GenotypeTable | RationalTable:
    """The costs, personalities and encounters of genotypes in flat arrays."""
    agent_type = parameters.agent_type
    if agent_kind(agent_type) == "rational":
        return RationalTable(parameters, genotypes["delta"])
    if (count := shape_of(genotypes)[0]) > MAX_GENOTYPES:
        raise ValueError(f"{count:,} genotypes are too many. Give at most {MAX_GENOTYPES:,}.")
    from ..agents import AGENT_CLASSES  # these load Mesa, which the paper's theory does without
    from ..simulation.engines.genotype_table import GenotypeTable

    return GenotypeTable(parameters, AGENT_CLASSES.get(agent_type, agent_type), genotypes)


def distinct(ones: Genotypes, others: Genotypes) -> tuple[Genotypes, Indices, Indices]:
    """The different genotypes on two sides, and each side as positions among them."""
    both = {name: np.append(ones[name], others[name]) for name in ones}
    numbers = np.zeros(shape_of(both), np.int64)
    for values in both.values():
        levels, level = np.unique(values, return_inverse=True)
        _, first, numbers = np.unique(
            numbers * len(levels) + level, return_index=True, return_inverse=True
        )
    genotypes = {name: values[first] for name, values in both.items()}
    own, other = np.split(numbers, [np.prod(shape_of(ones), dtype=int)])
    return genotypes, own.reshape(shape_of(ones)), other.reshape(shape_of(others))


def check_linear_fitness(p: Parameters, payoffs: Array, costs: Array, occurs: np.ndarray) -> None:
    """Refuse a negative net payoff. `occurs[..., outcome]` says who can earn which payoff."""
    lowest = np.where(occurs, payoffs - costs[..., None], 0).min(initial=0)
    if lowest < 0:
        raise ValueError(
            f"Linear fitness needs payoffs of 0 or more, but {p.agent_type.__name__}."
            f"fitness_cost can leave an agent with {lowest:g}. Add {-lowest:g} to all four "
            "payoffs, or use exponential fitness."
        )


class RationalTable:
    """A `GenotypeTable` of the paper's rational agents, which needs no Mesa."""

    asks_pairs = False

    def __init__(self, parameters: Parameters, deltas: Array) -> None:
        self._game, self._rule = parameters.resolved_game, parameters.equilibrium
        self._deltas, self.costs = deltas, np.zeros(len(deltas))
        self.personalities = self._game.personality_codes(deltas)

    def outcomes(self, own: Indices, other: Indices) -> Array:
        """From the compiled table, when the arrays span a grid."""
        deltas = self._deltas
        rows, row = np.unique(own, return_inverse=True)
        columns, column = np.unique(other, return_inverse=True)
        if rows.size * columns.size > np.broadcast(own, other).size:
            return self._game.outcome_probabilities(deltas[own], deltas[other], self._rule)
        table = outcome_matrix(self._game, deltas[rows], deltas[columns], self._rule)
        return table[row.reshape(own.shape), column.reshape(other.shape)]
