"""The replicator-mutator step, on a grid of genotypes whose rows and columns are two traits.

Genotypes that behave alike in every encounter share a *kind*. Outcomes are ordered CC, CD, DC, DD,
with the opponent's action first. `encounters` says how kinds play, in one of two ways:

- `outcomes[j, 4 * k + o]` is the chance of outcome o when kind k meets an opponent of kind j.
- If that table is empty, a player's action follows from its personality, `codes[k]`, and
  `offers[j, c]` is the chance that personality c cooperates with kind j. No pair is then visited.
"""

import numpy as np
from numpy.typing import NDArray

from .jit import kernel, lean_kernel
from .play import Floats

Kinds = NDArray[np.intp]
Encounters = tuple[Floats, Kinds, Floats]  # outcomes, codes and offers


@kernel
def advance(
    grid: Floats, kinds: Kinds, encounters: Encounters, assortment: float, payoffs: Floats,
    costs: Floats, linear: bool, beta: float, rates: Floats, steps: tuple[Floats, Floats],
    traits: Floats, record: Floats,
) -> None:  # fmt: skip
    """Describe the shares in `grid` in each row of `record`, and move them on after each.

    `rates` and `steps` are those of the two traits' mutations. A row of `record` takes the
    cooperation, the mean payoff before costs, and the mean of each column of `traits`.
    """
    shares, n_kinds = grid.reshape(-1), len(encounters[0]) or len(encounters[1])
    weights, best = np.empty((len(shares), 4)), np.nan
    for row in record:
        masses = np.zeros(n_kinds)
        for i, share in enumerate(shares):
            masses[kinds[i]] += share
        chances = assorted_chances(masses, encounters, assortment)
        played = mix(masses, chances)

        row[0], row[1] = played[0] + played[2], 0.0
        for o in range(4):
            row[1] += played[o] * payoffs[o]
        for column, mean in enumerate(mix(shares, traits)):
            row[2 + column] = mean

        now = 0.0 if linear else _best(shares, kinds, chances, payoffs, costs)
        if now != best:
            best = now
            _weigh(weights, payoffs, costs, linear, beta, best)
        _select(shares, kinds, chances, weights)
        mutate_grid(grid, rates, steps)


@kernel
def mutate_grid(grid: Floats, rates: Floats, steps: tuple[Floats, Floats]) -> None:
    for line in grid:
        _mutate(line, rates[1], steps[1])
    if rates[0]:
        for line in grid.T:
            _mutate(line, rates[0], steps[0])


@kernel
def assorted_chances(masses: Floats, encounters: Encounters, assortment: float) -> Floats:
    """`chances_against`, when a share of the games is against a copy of oneself instead."""
    chances = chances_against(masses, encounters)
    if not assortment:
        return chances
    outcomes, codes, offers = encounters
    for k in range(len(chances)):
        for o in range(4):
            if len(outcomes):
                with_copy = outcomes[k, 4 * k + o]
            else:
                p = offers[k, codes[k]]
                with_copy = (p if o < 2 else 1 - p) * (1 - p if o % 2 else p)
            chances[k, o] = (1 - assortment) * chances[k, o] + assortment * with_copy
    return chances


@kernel
def chances_against(masses: Floats, encounters: Encounters) -> Floats:
    """Each kind's chance of each outcome, against opponents whose kinds have these shares."""
    outcomes, codes, offers = encounters
    if len(outcomes):
        return mix(masses, outcomes).reshape(-1, 4)

    met = np.zeros((4, 4, 2))  # [own personality, the opponent's, own action]
    for j, mass in enumerate(masses):
        for own in range(4):
            met[own, codes[j], 0] += mass * offers[j, own]
            met[own, codes[j], 1] += mass * (1 - offers[j, own])
    chances = np.zeros((len(masses), 4))
    for k, own in enumerate(codes):
        for action in range(2):
            helped = refused = 0.0
            for other in range(4):
                helped += met[own, other, action] * offers[k, other]
                refused += met[own, other, action] * (1 - offers[k, other])
            chances[k, action], chances[k, 2 + action] = helped, refused
    return chances


@kernel
def _best(shares: Floats, kinds: Kinds, chances: Floats, payoffs: Floats, costs: Floats) -> float:
    """The highest net payoff that anyone earns."""
    highest, best = np.full(len(chances), -np.inf), -np.inf
    for k in range(len(chances)):
        for o in range(4):
            if chances[k, o] > 0 and payoffs[o] > highest[k]:
                highest[k] = payoffs[o]
    for i, share in enumerate(shares):
        if share > 0 and highest[kinds[i]] - costs[i] > best:
            best = highest[kinds[i]] - costs[i]
    return best


@lean_kernel
def _weigh(
    weights: Floats, payoffs: Floats, costs: Floats, linear: bool, beta: float, best: float
) -> None:
    """Fill in each genotype's weight after each outcome. Relative to `best`, no β overflows."""
    for i, cost in enumerate(costs):
        for o, payoff in enumerate(payoffs):
            if i and cost == costs[i - 1]:
                weights[i, o] = weights[i - 1, o]
            else:
                net = payoff - cost
                weights[i, o] = net if linear else np.exp(beta * min(net - best, 0.0))


@kernel
def _select(shares: Floats, kinds: Kinds, chances: Floats, weights: Floats) -> None:
    """Replace each genotype's share of the population by its share of the parents."""
    parents, total = np.zeros(len(shares)), 0.0
    for i, share in enumerate(shares):
        fitness, kind = 0.0, kinds[i]
        for o in range(4):
            fitness += weights[i, o] * chances[kind, o]
        parents[i] = share * fitness
        total += parents[i]
    if total > 0:  # or else nobody earned anything, and nobody is preferred
        for i in range(len(shares)):
            shares[i] = parents[i] / total


@kernel
def _mutate(shares: Floats, rate: float, steps: Floats) -> None:
    """Mutate the trait along one line. `steps[parent, child]` is empty if mutation is uniform."""
    mutants, total = mix(shares[: len(steps)], steps), 0.0
    for share in shares:
        total += share
    for i, share in enumerate(shares):
        shares[i] = (1 - rate) * share + rate * (mutants[i] if len(steps) else total / len(shares))


@kernel
def mix(weights: Floats, rows: Floats) -> Floats:
    """`weights @ rows` without BLAS, whose threads stall when every core runs its own job."""
    total = np.zeros(rows.shape[1])
    for i, weight in enumerate(weights):
        for j in range(len(total)):
            total[j] += weight * rows[i, j]
    return total
