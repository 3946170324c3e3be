"""The theory of games in turns and of continuous games, in which only the seats are luck."""

import numpy as np
from scipy.special import logsumexp

from ..kernels.theory import mix, mutate_grid
from ..parameters import Parameters
from ..parameters.games import name_of_game
from .genotypes import Array, Genotypes, Indices
from .grid import Grid, all_genotypes

_WIDEST = 600  # Weights whose logarithms differ by more could underflow.


def meet(p: Parameters, genotypes: Genotypes, own: Indices, other: Indices) -> tuple[Array, Array]:
    """The net payoffs and levels of `own`, in the first and the second seat along a last axis."""
    from ..agents import AGENT_CLASSES  # These load Mesa, which the paper's theory does without.
    from ..simulation.engines.encounters import play_alone

    pairs = np.stack(np.broadcast_arrays(own, other), axis=-1).astype(np.int32)
    seats = np.concatenate([pairs.reshape(-1, 2), pairs.reshape(-1, 2)[:, ::-1]])
    played, costs = play_alone(p, AGENT_CLASSES.get(p.agent_type, p.agent_type), genotypes, seats)

    def of_own(values: Array) -> Array:
        leading, following = np.split(values, 2)
        return np.column_stack([leading[:, 0], following[:, 1]]).reshape(pairs.shape)

    return of_own(played.payoffs) - costs[pairs[..., :1]], of_own(played.levels)


def log_fitness(p: Parameters, payoffs: Array) -> Array:
    """Of a player who is as likely to get any of the payoffs along the last axis."""
    if p.fitness != "linear":
        return logsumexp(p.beta * payoffs, axis=-1) - np.log(payoffs.shape[-1])
    if (lowest := payoffs.min()) < 0:
        raise ValueError(
            f"Linear fitness needs payoffs of 0 or more, but {name_of_game(p.game)} can leave an "
            f"agent with {lowest:g}. Use exponential fitness."
        )
    with np.errstate(divide="ignore"):
        return np.log(payoffs.mean(axis=-1))


def invading_fitness(
    p: Parameters, genotypes: Genotypes, own: Indices, mutants: Indices, residents: Indices,
    share: float,
) -> Array:  # fmt: skip
    """The log of the fitness of `own`, where the mutants make up this share."""
    apart = 1 - p.assortment
    opponents = (apart * (1 - share), residents), (apart * share, mutants), (p.assortment, own)
    terms = [
        np.log(chance) + log_fitness(p, meet(p, genotypes, own, other)[0])
        for chance, other in opponents
        if chance
    ]
    return logsumexp(np.broadcast_arrays(*terms), axis=0)


def run(p: Parameters, grid: Grid, shares: Array, kept: Indices) -> tuple[Array, Array]:
    """The series of cooperation, net payoff and each trait's mean; then the kept distributions."""
    genotypes, everyone = all_genotypes(grid.values), np.arange(grid.size)
    # Each table has a row for each opponent, and a column for each player.
    payoffs, levels = meet(p, genotypes, everyone, everyone[:, None])
    logs, traits = log_fitness(p, payoffs), np.column_stack(list(genotypes.values()))
    levels, payoffs = levels.mean(axis=-1), payoffs.mean(axis=-1)
    is_steep = not logs.max() - _WIDEST < logs.min()
    weights = _among_living(p, logs, np.ones(grid.size))

    def against(shares: Array, table: Array) -> Array:
        return (1 - p.assortment) * mix(shares, table) + p.assortment * table.diagonal()

    shape, rates, steps = grid.mutations(p)
    shares, wanted = shares.ravel(), set(kept.tolist())
    record, distributions = np.empty((kept[-1] + 1, 2 + len(genotypes))), []
    for generation, row in enumerate(record):
        row[:2] = [(shares * against(shares, table)).sum() for table in (levels, payoffs)]
        row[2:] = mix(shares, traits)
        if generation in wanted:
            distributions.append(shares.reshape(grid.shape).copy())
        parents = shares * against(shares, _among_living(p, logs, shares) if is_steep else weights)
        if (total := parents.sum()) > 0:  # or else nobody earned anything, and nobody is preferred
            shares = parents / total
        mutate_grid(shares.reshape(shape), rates, steps)
    return record.T, np.array(distributions)


def _among_living(p: Parameters, logs: Array, shares: Array) -> Array:
    """The weights, relative to the best of the meetings that take place."""
    lives = shares > 0
    meets = np.diag(lives) if p.assortment == 1 else lives & lives[:, None]
    best = logs[meets].max()
    return np.exp(np.minimum(logs - best, 0)) if np.isfinite(best) else np.zeros_like(logs)
