"""A whole generation (reproduce, mutate, play) in one call, for each structure.

A call from Python costs about as much as a hundred agents do, so small populations gain from this.
These kernels add no rule of their own: they call the other kernels in the model's order. Their
first arguments describe the structure, and the others are the same for all three:

- `offspring`, `totals` and `outcomes` are filled with the new generation's δ, payoffs and games.
- `deltas` and `payoffs` are those of the old generation.
- `terms` holds R, S, T and P, the kind, rate and sd of mutations, and the incentive lines. It is
  one array because tuples are slow to pass. The `score` kernels take it as their payoff table.
- `given_parents` is None if the parents are to be drawn by the paper's rule.

Each returns the new generation's mean δ and personalities, and the counts of its outcomes.
"""

import numpy as np
from numpy import int32

from . import counting, heredity, lattice, network, play, well_mixed
from .jit import kernel
from .machine import widen
from .play import Floats, Indices, Outcomes

GenerationCounts = tuple[counting.MeanAndCounts, counting.OutcomeCounts]

_MUTATION_KIND, _MUTATION_RATE, _MUTATION_SD, _LINES = range(4, 8)  # positions in `terms`


@kernel
def on_lattice(
    spans: Indices,
    offspring: Floats,
    totals: Floats,
    outcomes: Outcomes,
    deltas: Floats,
    payoffs: Floats,
    key: int,
    beta: float | None,
    terms: Floats,
    given_parents: Indices | None,
) -> GenerationCounts:
    n = len(deltas)
    parents = np.empty(n, int32) if given_parents is None else given_parents
    if given_parents is None:
        lattice.choose_in_proportion(spans, parents, payoffs, key, beta)
    type_codes, census = _breed(offspring, deltas, parents, key, terms)
    lattice.play(spans, outcomes, type_codes, key)
    lattice.score(spans, totals, outcomes, terms)
    return census, counting.count_outcomes(outcomes, 2 * n)


@kernel
def when_well_mixed(
    old_payoff_table: Floats,
    offspring: Floats,
    totals: Floats,
    outcomes: Outcomes,
    deltas: Floats,
    payoffs: Floats,
    key: int,
    beta: float | None,
    terms: Floats,
    given_parents: Indices | None,
) -> GenerationCounts:
    """`old_payoff_table` has the R, S, T and P from which the old `payoffs` were paid."""
    n = len(deltas)
    n_games = len(outcomes)
    pool = np.empty(n, int32)
    second = np.empty(n_games, int32)
    parents = np.empty(n, int32) if given_parents is None else given_parents
    if given_parents is None:
        members = np.empty(4 * n, int32)
        well_mixed.choose_parents(parents, members, payoffs, old_payoff_table, key, beta)
    type_codes, census = _breed(offspring, deltas, parents, key, terms)
    well_mixed.pair_up(pool, second, key)
    first = pool[:n_games]
    play.play_by_type(outcomes, first, second, type_codes, key, None)
    well_mixed.score(totals, first, second, outcomes, terms)
    return census, counting.count_outcomes(outcomes, n // 2)


@kernel
def on_network(
    blocks: Indices,
    candidates: Indices,
    first: Indices,
    second: Indices,
    offspring: Floats,
    totals: Floats,
    outcomes: Outcomes,
    deltas: Floats,
    payoffs: Floats,
    key: int,
    beta: float | None,
    terms: Floats,
    given_parents: Indices | None,
) -> GenerationCounts:
    if given_parents is not None:
        parents = given_parents
    else:
        parents = network.choose_parents(blocks, candidates, payoffs, key, beta)
    type_codes, census = _breed(offspring, deltas, parents, key, terms)
    play.play_by_type(outcomes, first, second, type_codes, key, None)
    network.score(totals, first, second, outcomes, terms)
    return census, counting.count_outcomes(outcomes, len(outcomes))


@kernel
def _breed(
    offspring: Floats, deltas: Floats, parents: Indices, key: int, terms: Floats
) -> tuple[Indices, counting.MeanAndCounts]:
    """Fill in the newborns' δ, inherited and then mutated. Return their type codes and census."""
    n = len(deltas)
    everyone = (0, n)
    heredity.copy_from_parents(everyone, offspring, deltas, parents)

    kind = widen(terms[_MUTATION_KIND])
    rate = terms[_MUTATION_RATE]
    sd = terms[_MUTATION_SD]
    # δ is trait 0 and runs from 0.0 to 1.0. Every agent is replaced (1.0), and there is no Mix.
    heredity.mutate(offspring, key, 0, 0.0, 1.0, kind, rate, sd, 1.0, None, 0)

    k = _LINES
    lines = (terms[k], terms[k + 1], terms[k + 2], terms[k + 3], terms[k + 4])
    type_codes = np.empty(n, int32)
    play.encode_types(everyone, type_codes, offspring, lines)
    census, _, _ = counting.census(everyone, offspring, lines)
    return type_codes, census
