"""Reads the genotypes that users give, and asks the agents' class about them."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING

import numpy as np

from ..checks import check_actions, check_array, check_number, match_name, show
from ..kernels.play import Floats, Integers, outcome_matrix
from ..parameters import Parameters
from ..simulation.hooks.traits import Switch, Trait, is_constant
from .scope import agent_kind, declared_start, traits_in

if TYPE_CHECKING:
    from ..simulation.engines.genotype_table import GenotypeTable

TraitArrays = dict[str, Floats]  # Some genotypes, as an array of values for each trait's name.

MAX_GENOTYPES = 160_000  # A user's class is asked about each genotype, in Python.


def check_trait_values(trait: Trait, what: str, values: object) -> Floats:
    """Check a user's values of one trait. Here and below, `what` names the argument in errors."""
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
    """Check that `values` maps traits to values, and spell its keys as the class does."""
    if not isinstance(values, Mapping):
        example = {list(traits)[-1]: 1}
        raise ValueError(f"{what} maps traits to values, as in {example}. It is {show(values)}.")
    return {match_name(name, traits, "trait"): value for name, value in values.items()}


def check_fixed(traits: Mapping[str, Trait], fixed: object) -> dict[str, float]:
    """Check the argument `fixed`, which is None or gives one number for each of some traits."""
    values = {} if fixed is None else by_trait(traits, "fixed", fixed)
    return {
        name: check_number(f"fixed[{name!r}]", value, traits[name].low, traits[name].high)
        for name, value in values.items()
    }


def read_genotypes(agent_type: str | type, what: str, given: object) -> TraitArrays:
    """Read values of δ, or a mapping from traits to values, into arrays of one shape.

    A trait that is left out has its initial value.
    """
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
        argument = f"{what}[{name!r}]" if is_named else what
        arrays.append(check_trait_values(trait, argument, values.get(name, trait.initial)))
    try:
        return dict(zip(traits, np.broadcast_arrays(*arrays), strict=True))
    except ValueError:
        shapes = " and ".join(str(array.shape) for array in arrays if array.ndim)
        raise ValueError(f"The arrays of {what} have shapes {shapes}. Make them match.") from None


def shape_of(genotypes: TraitArrays) -> tuple[int, ...]:
    return next(iter(genotypes.values())).shape


def genotype_table(parameters: Parameters, genotypes: TraitArrays) -> GenotypeTable | RationalTable:
    """The costs, personalities and outcomes in the 2×2 game of a flat list of genotypes."""
    agent_type = parameters.agent_type
    if agent_kind(agent_type) == "rational":
        return RationalTable(parameters, genotypes["delta"])
    count = shape_of(genotypes)[0]
    if count > MAX_GENOTYPES:
        raise ValueError(f"{count:,} genotypes are too many. Give at most {MAX_GENOTYPES:,}.")
    # These imports load Mesa, which the theory of the paper's agents does not need.
    from ..agents import AGENT_CLASSES
    from ..simulation.engines.genotype_table import GenotypeTable

    return GenotypeTable(parameters, AGENT_CLASSES.get(agent_type, agent_type), genotypes)


def distinct_genotypes(
    mutants: TraitArrays, residents: TraitArrays
) -> tuple[TraitArrays, Integers, Integers]:
    """List each genotype once. Also return the index in that list of each mutant and resident."""
    both = {name: np.append(mutants[name], residents[name]) for name in mutants}
    # After each trait, two genotypes share an index if they agree in all traits so far.
    indices = np.zeros(shape_of(both), np.int64)
    for values in both.values():
        distinct_values, ranks = np.unique(values, return_inverse=True)
        combined = indices * len(distinct_values) + ranks
        _, examples, indices = np.unique(combined, return_index=True, return_inverse=True)
    genotypes = {name: values[examples] for name, values in both.items()}
    n_mutants = np.prod(shape_of(mutants), dtype=int)
    mutant_indices = indices[:n_mutants].reshape(shape_of(mutants))
    resident_indices = indices[n_mutants:].reshape(shape_of(residents))
    return genotypes, mutant_indices, resident_indices


class RationalTable:
    """A `GenotypeTable` of the paper's rational agents, which needs no Mesa."""

    asks_pairs = False  # True in a table that has to ask a class about each pair, in Python.

    def __init__(self, parameters: Parameters, deltas: Floats) -> None:
        self._game = parameters.resolved_game
        self._rule = parameters.equilibrium
        self._deltas = deltas
        self.costs = np.zeros(len(deltas))
        self.personalities = self._game.personality_codes(deltas)

    def outcomes(self, players: Integers, opponents: Integers) -> Floats:
        """The chances of CC, CD, DC and DD (the player's action first), along a new last axis."""
        deltas = self._deltas
        rows, row_of = np.unique(players, return_inverse=True)
        columns, column_of = np.unique(opponents, return_inverse=True)
        # The compiled table is faster, unless it would have more entries than were asked for.
        if rows.size * columns.size > np.broadcast(players, opponents).size:
            return self._game.outcome_probabilities(deltas[players], deltas[opponents], self._rule)
        table = outcome_matrix(self._game, deltas[rows], deltas[columns], self._rule)
        return table[row_of.reshape(players.shape), column_of.reshape(opponents.shape)]
