"""The theory of a class with two traits, written out with none of the package's code."""

import itertools

import numpy as np

from .classes import InequityAverse, Mimic, Wary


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


def altruist(delta, game):
    return felt(lambda own, other: (1 - delta) * own + delta * other, game)


def averse(guilt, envy, game):
    return felt(lambda a, b: a - (guilt if a > b else envy) * abs(a - b), game)


def chance_of(cls, game):
    def chance(a, b, *luck):
        if cls is InequityAverse:
            return cooperation(averse(*a, game), averse(*b, game), *luck)
        if cls is Wary and b[0] < a[1]:
            return 0.0
        shown = b[1] if cls is Mimic else b[0]
        return cooperation(altruist(a[0], game), altruist(shown, game), *luck)

    return chance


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
