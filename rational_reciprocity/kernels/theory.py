"""The replicator-mutator dynamics of the 2×2 game, for `theory/`.

A population is a grid with the share of each genotype. Its two axes are the values of two traits.

Genotypes that act alike against every opponent, and are treated alike by every opponent, have the
same *behaviour*. Games are worked out only once for each behaviour. Outcomes are ordered CC, CD,
DC, DD, with the opponent's action first. So `payoffs` has R, T, S and P, in that order.
"""

from typing import NamedTuple

import numpy as np

from .jit import kernel, lean_kernel
from .play import Floats, Integers

# The columns of the record that `advance` writes.
COOPERATION_COLUMN, PAYOFF_COLUMN, FIRST_MEAN_COLUMN = range(3)


class PlayTables(NamedTuple):
    """How the behaviours play one another. Either `outcomes` is empty, or the other two are."""

    # [j, 4 * k + o] is the chance of outcome o when behaviour k plays an opponent of behaviour j.
    outcomes: Floats = np.empty((0, 0))
    # The personality of each behaviour, where that alone decides how it treats an opponent.
    personalities: Integers = np.empty(0, np.int64)
    # [j, c] is the chance that a player of personality c cooperates with behaviour j.
    cooperation: Floats = np.empty((0, 0))


@kernel
def advance(
    grid: Floats,
    behaviours: Integers,
    table_arrays: tuple[Floats, Integers, Floats],
    assortment: float,
    payoffs: Floats,
    costs: Floats,
    linear: bool,
    beta: float,
    rates: Floats,
    steps: tuple[Floats, Floats],
    quantities: Floats,
    record: Floats,
) -> None:
    """Advance the shares in `grid` by one generation for each row of `record`.

    `behaviours`, `costs` and `quantities` have a row for each cell of the flattened grid.
    `table_arrays` has the fields of a PlayTables. A generation has 4 steps:

    1. Find each behaviour's chance of each outcome against the present population.
    2. Record the cooperation, the payoff before costs, and the mean of each column of `quantities`.
    3. Select: multiply each share by its genotype's expected fitness, and scale the sum to 1.
    4. Mutate, with the `rates` and `steps` that `mutate_grid` takes.
    """
    tables = PlayTables(*table_arrays)  # A plain tuple is faster to pass in from Python.
    shares = grid.reshape(-1)
    n_behaviours = len(tables.outcomes) or len(tables.personalities)
    fitnesses = np.empty((len(shares), 4))
    baseline = np.nan
    for row in record:
        behaviour_shares = np.zeros(n_behaviours)
        for i, share in enumerate(shares):
            behaviour_shares[behaviours[i]] += share
        chances = outcome_chances(behaviour_shares, tables, assortment)

        outcome_shares = weighted_sum(behaviour_shares, chances)
        row[COOPERATION_COLUMN] = outcome_shares[0] + outcome_shares[2]  # CC and DC
        row[PAYOFF_COLUMN] = 0.0
        for outcome in range(4):
            row[PAYOFF_COLUMN] += outcome_shares[outcome] * payoffs[outcome]
        for column, mean in enumerate(weighted_sum(shares, quantities)):
            row[FIRST_MEAN_COLUMN + column] = mean

        # Exponentials are slow, so the fitnesses are kept until their baseline changes.
        highest = 0.0 if linear else _highest_payoff(shares, behaviours, chances, payoffs, costs)
        if highest != baseline:
            baseline = highest
            _fill_fitnesses(fitnesses, payoffs, costs, linear, beta, baseline)
        _select(shares, behaviours, chances, fitnesses)
        mutate_grid(grid, rates, steps)


@kernel
def mutate_grid(grid: Floats, rates: Floats, steps: tuple[Floats, Floats]) -> None:
    """Mutate the trait of axis 1, and then independently that of axis 0, in place.

    `rates` and `steps` have an entry for each axis. `_mutate` says how they are used.
    """
    for row in grid:
        _mutate(row, rates[1], steps[1])
    if rates[0]:
        for column in grid.T:
            _mutate(column, rates[0], steps[0])


@kernel
def outcome_chances(behaviour_shares: Floats, tables: PlayTables, assortment: float) -> Floats:
    """Each behaviour's chance of each outcome, in a population with these shares.

    With probability `assortment` the opponent is a copy of the player. Otherwise it is random.
    """
    chances = _chances_at_random(behaviour_shares, tables)
    if not assortment:
        return chances
    for k in range(len(chances)):
        for outcome in range(4):
            if len(tables.outcomes):
                with_copy = tables.outcomes[k, 4 * k + outcome]
            else:
                cooperates = tables.cooperation[k, tables.personalities[k]]
                opponent_chance = cooperates if outcome < 2 else 1 - cooperates
                player_chance = 1 - cooperates if outcome % 2 else cooperates
                with_copy = opponent_chance * player_chance
            chances[k, outcome] = (1 - assortment) * chances[k, outcome] + assortment * with_copy
    return chances


@kernel
def _chances_at_random(behaviour_shares: Floats, tables: PlayTables) -> Floats:
    """Each behaviour's chance of each outcome against a random opponent.

    With a table of outcomes this is a weighted sum of its rows. Without one, no pair is visited:

    1. For each personality, find how often it meets each personality and takes each action.
    2. For each behaviour, multiply those chances by the chance that the opponent's personality
       cooperates with the behaviour, or defects against it.
    """
    if len(tables.outcomes):
        return weighted_sum(behaviour_shares, tables.outcomes).reshape(-1, 4)

    cooperation = tables.cooperation
    actions = np.zeros((4, 4, 2))  # [player's personality, opponent's personality, player's action]
    for j, share in enumerate(behaviour_shares):
        opponent = tables.personalities[j]
        for player in range(4):
            actions[player, opponent, 0] += share * cooperation[j, player]
            actions[player, opponent, 1] += share * (1 - cooperation[j, player])

    chances = np.zeros((len(behaviour_shares), 4))
    for k, player in enumerate(tables.personalities):
        for action in range(2):
            helped = refused = 0.0
            for opponent in range(4):
                helped += actions[player, opponent, action] * cooperation[k, opponent]
                refused += actions[player, opponent, action] * (1 - cooperation[k, opponent])
            chances[k, action] = helped
            chances[k, 2 + action] = refused
    return chances


@kernel
def _highest_payoff(
    shares: Floats, behaviours: Integers, chances: Floats, payoffs: Floats, costs: Floats
) -> float:
    """The highest net payoff that any genotype in the population can earn."""
    by_behaviour = np.full(len(chances), -np.inf)
    for k in range(len(chances)):
        for outcome in range(4):
            if chances[k, outcome] > 0 and payoffs[outcome] > by_behaviour[k]:
                by_behaviour[k] = payoffs[outcome]
    highest = -np.inf
    for i, share in enumerate(shares):
        if share > 0 and by_behaviour[behaviours[i]] - costs[i] > highest:
            highest = by_behaviour[behaviours[i]] - costs[i]
    return highest


@lean_kernel
def _fill_fitnesses(
    fitnesses: Floats, payoffs: Floats, costs: Floats, linear: bool, beta: float, baseline: float
) -> None:
    """Fill in each genotype's fitness after each outcome.

    Exponential fitness is relative to `baseline`, the highest net payoff, so it cannot overflow.
    """
    for i, cost in enumerate(costs):
        for outcome, payoff in enumerate(payoffs):
            if i and cost == costs[i - 1]:
                fitnesses[i, outcome] = fitnesses[i - 1, outcome]
            else:
                net = payoff - cost
                fitnesses[i, outcome] = net if linear else np.exp(beta * min(net - baseline, 0.0))


@kernel
def _select(shares: Floats, behaviours: Integers, chances: Floats, fitnesses: Floats) -> None:
    """Replace each genotype's share of the population by its share of the parents."""
    parents = np.zeros(len(shares))
    total = 0.0
    for i, share in enumerate(shares):
        expected_fitness = 0.0
        behaviour = behaviours[i]
        for outcome in range(4):
            expected_fitness += fitnesses[i, outcome] * chances[behaviour, outcome]
        parents[i] = share * expected_fitness
        total += parents[i]
    if total > 0:  # If nobody has any fitness, the shares stay as they are.
        for i in range(len(shares)):
            shares[i] = parents[i] / total


@kernel
def _mutate(shares: Floats, rate: float, steps: Floats) -> None:
    """Mutate one trait, along one row or column of the grid.

    Each value keeps 1 - `rate` of its share. The rest goes to the mutants' values, with the chances
    `steps[parent, child]`. If `steps` is empty, mutation is uniform and the rest is spread evenly.
    """
    mutants = weighted_sum(shares[: len(steps)], steps)
    total = 0.0
    for share in shares:
        total += share
    for i, share in enumerate(shares):
        arriving = mutants[i] if len(steps) else total / len(shares)
        shares[i] = (1 - rate) * share + rate * arriving


@kernel
def weighted_sum(weights: Floats, rows: Floats) -> Floats:
    """`weights @ rows` without BLAS, whose threads stall when every core runs its own job."""
    total = np.zeros(rows.shape[1])
    for i, weight in enumerate(weights):
        for j in range(len(total)):
            total[j] += weight * rows[i, j]
    return total
