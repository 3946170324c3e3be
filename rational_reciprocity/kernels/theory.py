"""The replicator-mutator step, on a grid of trait values.

Values that behave alike in every encounter share a *kind*, so that the table of outcomes has one
row for all unconditional cooperators, one for all unconditional defectors, and is often small.
"""

from typing import Any

import numpy as np

from .jit import kernel

# Outcomes are ordered CC, CD, DC, DD with the opponent's action first.
_OWN_COOPERATION = (1.0, 0.0, 1.0, 0.0)


@kernel
def advance(
    shares: Any,
    kinds: Any,
    outcomes: Any,
    payoffs: Any,
    linear: bool,
    beta: float,
    mutation_rate: float,
    mutations: Any,
    traits: Any,
    record: Any,
) -> None:
    """Describe `shares` in each row of `record`, and move them on a generation after each.

    `outcomes[j, 4 * k + o]` is the chance of outcome o when kind j meets kind k, and `payoffs[o]`
    is what k then earns. `mutations[parent, child]` is empty if mutation is uniform. A row of
    `record` takes the cooperation, the mean payoff, and the mean of each column of `traits`.
    """
    n_kinds = len(outcomes)
    for row in record:
        masses = np.zeros(n_kinds)
        for value, share in enumerate(shares):
            masses[kinds[value]] += share
        chances = _mix(masses, outcomes).reshape(n_kinds, 4)
        played = _mix(masses, chances)

        row[0] = (played * np.array(_OWN_COOPERATION)).sum()
        row[1] = (played * payoffs).sum()
        row[2:] = _mix(shares, traits)

        weights = payoffs if linear else _exponential_weights(payoffs, played, beta)
        fitness = _mix(weights, chances.T)
        parents = shares * fitness[kinds]
        if parents.sum() == 0:  # nobody earned anything, so nobody is preferred
            parents[:] = shares
        parents /= parents.sum()

        shares[:] = (1 - mutation_rate) * parents
        if len(mutations):
            shares += mutation_rate * _mix(parents, mutations)
        else:
            shares += mutation_rate / len(shares)


@kernel
def _exponential_weights(payoffs: Any, played: Any, beta: float) -> Any:
    """exp(β·payoff) relative to the best outcome that occurs, which no β can overflow or zero."""
    best = payoffs[played > 0].max()
    return np.exp(beta * np.minimum(payoffs - best, 0.0))


@kernel
def _mix(weights: Any, rows: Any) -> Any:
    """`weights @ rows` without BLAS, whose threads stall when every core runs its own job."""
    total = np.zeros(rows.shape[1])
    for i, weight in enumerate(weights):
        for j in range(len(total)):
            total[j] += weight * rows[i, j]
    return total
