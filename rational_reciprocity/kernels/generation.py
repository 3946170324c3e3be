"""A whole generation in one call, for each structure.

A call from Python costs about as much as a hundred agents do. These kernels add no rule of their
own: they call the other kernels in the model's order. From the old generation's `deltas` and
`payoffs`, each fills in the new one's δ (`offspring`), payoffs (`totals`) and `outcomes`.

They draw the parents by the paper's rule, unless these are `given`.

`terms` is one array, since tuples are slow to pass: R, S, T and P, the mutation's kind, rate and
standard deviation, and the incentive lines.
"""

import numpy as np
from numpy import int32

from . import counting, heredity, lattice, network, play, well_mixed
from .jit import kernel
from .machine import widen
from .play import Floats, Indices, Outcomes

Counts = tuple[counting.Census, counting.OutcomeCounts]


@kernel
def on_lattice(
    spans: Indices, offspring: Floats, totals: Floats, outcomes: Outcomes,
    deltas: Floats, payoffs: Floats, key: int, beta: float | None, terms: Floats,
    given: Indices | None,
) -> Counts:  # fmt: skip
    n = len(deltas)
    parents = np.empty(n, int32) if given is None else given
    if given is None:
        lattice.choose_in_proportion(spans, parents, payoffs, key, beta)
    type_codes, census = _breed(offspring, deltas, parents, key, terms)
    lattice.play(spans, outcomes, type_codes, key)
    lattice.score(spans, totals, outcomes, terms)
    return census, counting.count_outcomes(outcomes, 2 * n)


@kernel
def when_well_mixed(
    levels: Floats, offspring: Floats, totals: Floats, outcomes: Outcomes,
    deltas: Floats, payoffs: Floats, key: int, beta: float | None, terms: Floats,
    given: Indices | None,
) -> Counts:  # fmt: skip
    n, games = len(deltas), len(outcomes)
    pool, second = np.empty(n, int32), np.empty(games, int32)
    parents = np.empty(n, int32) if given is None else given
    if given is None:
        well_mixed.choose_parents(parents, np.empty(4 * n, int32), payoffs, levels, key, beta)
    type_codes, census = _breed(offspring, deltas, parents, key, terms)
    well_mixed.pair_up(pool, second, key)
    play.play_by_type(outcomes, pool[:games], second, type_codes, key, None)
    well_mixed.score(totals, pool[:games], second, outcomes, terms)
    return census, counting.count_outcomes(outcomes, n // 2)


@kernel
def on_network(
    blocks: Indices, candidates: Indices, first: Indices, second: Indices,
    offspring: Floats, totals: Floats, outcomes: Outcomes,
    deltas: Floats, payoffs: Floats, key: int, beta: float | None, terms: Floats,
    given: Indices | None,
) -> Counts:  # fmt: skip
    if given is not None:
        parents = given
    else:
        parents = network.choose_parents(blocks, candidates, payoffs, key, beta)
    type_codes, census = _breed(offspring, deltas, parents, key, terms)
    play.play_by_type(outcomes, first, second, type_codes, key, None)
    network.score(totals, first, second, outcomes, terms)
    return census, counting.count_outcomes(outcomes, len(outcomes))


@kernel
def _breed(
    offspring: Floats, deltas: Floats, parents: Indices, key: int, terms: Floats
) -> tuple[Indices, counting.Census]:
    """Fill in the newborns' δ, inherited and then mutated. Return their type codes and census."""
    n, lines = len(deltas), (terms[7], terms[8], terms[9], terms[10], terms[11])
    heredity.copy_from_parents((0, n), offspring, deltas, parents)
    kind, rate, sd = widen(terms[4]), terms[5], terms[6]
    heredity.mutate(offspring, key, 0, 0.0, 1.0, kind, rate, sd, 1.0, None, 0)
    type_codes = np.empty(n, int32)
    play.encode_types((0, n), type_codes, offspring, lines)
    return type_codes, counting.census((0, n), offspring, lines)[0]
