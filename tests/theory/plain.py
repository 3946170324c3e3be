"""The theory of a class with two traits, written out with none of the package's code."""

import itertools

import numpy as np


def felt(utility, game):
    """Rows: own C, D. Columns: the opponent's."""
    R, S, T, P = game
    return np.array([[utility(R, R), utility(S, T)], [utility(T, S), utility(P, P)]])


def cooperation(mine, theirs, coin=None, leads=True):
    """In the mixed equilibrium, or with a `coin` in a random pure one."""
    (g, h), (their_g, their_h) = mine[0] - mine[1], theirs[0] - theirs[1]
    if (g > 0) == (h > 0):
        return float(g > 0)
    if (their_g > 0) == (their_h > 0):
        return float((g if their_g > 0 else h) > 0)
    if coin is None or (g > 0) != (their_g > 0):
        return their_h / (their_h - their_g)
    return coin if g > 0 or leads else 1 - coin


def outcomes(genotypes, chance, coins=(None,)):
    """[own, other, CC CD DC DD], from `chance(own, other, coin, leads)`."""
    table = np.zeros((len(genotypes), len(genotypes), 4))
    for (i, a), (j, b) in itertools.product(enumerate(genotypes), repeat=2):
        for coin in coins:
            p, q = chance(a, b, coin, True), chance(b, a, coin, False)
            table[i, j] += np.outer([p, 1 - p], [q, 1 - q]).ravel() / len(coins)
    return table


def solve(table, game, costs, weight, mutations, shares, generations):
    """Each generation's shares, cooperation and net payoff. `mutations` is [parent, child]."""
    net = np.array(game) - costs[:, None]
    for _ in range(generations + 1):
        chances = np.einsum("ijo,j->io", table, shares)
        yield shares, shares @ chances[:, :2].sum(axis=1), shares @ (chances * net).sum(axis=1)
        parents = shares * (chances * weight(net)).sum(axis=1)
        shares = parents / parents.sum() @ mutations


def uniform_mutations(count, rate):
    return (1 - rate) * np.eye(count) + rate / count
