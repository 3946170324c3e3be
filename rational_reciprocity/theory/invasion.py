"""Whether a few mutants of one genotype spread among residents of another."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import logsumexp

from ..checks import check_number
from ..games import Game
from ..parameters import Parameters
from ..parameters.games import has_personalities, name_of_game
from .genotypes import (
    Array,
    Genotypes,
    Indices,
    check_linear_fitness,
    distinct,
    read_genotypes,
    table_of,
)
from .other_games import invading_fitness
from .scope import GAME, SELECTION, covered_parameters

MAX_PAIRS = 4_000_000  # they take about 1 GB
MAX_ASKED_PAIRS = 1_000_000  # a class that decides for itself how to play is asked about each


def invasion_fitness(
    game: Game | str | type,
    mutant: ArrayLike | Mapping[str, ArrayLike],
    resident: ArrayLike | Mapping[str, ArrayLike],
    share: float = 0.0,
    **parameters: Any,
) -> Any:
    """The log of the mutants' fitness over the residents': their growth rate per generation.

    `mutant` and `resident` are values of δ, or dicts of traits. A trait that is left out has its
    initial value. For bounded agents, 1 cooperates and 0 defects. Arrays broadcast, up to 4
    million pairs.

    The mutants make up `share` of the population. At 0 they are so rare that they meet each other
    only through assortment. `parameters` may be R, S, T, P, fitness, beta, equilibrium,
    assortment, a traits_only class as agent_type, and those of that class or of the game.
    """
    p = covered_parameters({"game": game} | parameters, (*GAME, *SELECTION))
    if "share" in p.own:
        owner = name_of_game(p.game) if "share" in p.game_values else p.agent_type.__name__
        raise ValueError(
            f"share is the mutants' share here, but {owner} has a parameter of that name. "
            "Rename it."
        )
    share = check_number("share", share, 0, 1)
    ones = read_genotypes(p.agent_type, "mutant", mutant)
    others = read_genotypes(p.agent_type, "resident", resident)
    first = next(iter(ones))  # the traits of one side all have the same shape
    pairs = np.broadcast(ones[first], others[first]).size
    _check_pairs(pairs, MAX_PAIRS)
    genotypes, mutants, residents = distinct(ones, others)
    # The log of zero is meant: an outcome that never occurs, or a linear fitness of nothing.
    with np.errstate(divide="ignore", invalid="ignore"):
        if has_personalities(p.game):
            new, old = _in_two_by_two(p, genotypes, mutants, residents, share)
        else:
            _check_pairs(pairs, MAX_ASKED_PAIRS)
            new, old = (
                invading_fitness(p, genotypes, own, mutants, residents, share)
                for own in (mutants, residents)
            )
        growth = np.where(new == old, 0.0, new - old)
    return growth if growth.ndim else float(growth)


def _in_two_by_two(
    p: Parameters, genotypes: Genotypes, mutants: Indices, residents: Indices, share: float
) -> tuple[Array, Array]:
    """The log of the mutants' fitness, and that of the residents'."""
    table = table_of(p, genotypes)
    if table.asks_pairs:
        _check_pairs(np.broadcast(mutants, residents).size, MAX_ASKED_PAIRS)
    payoffs = np.array([p.R, p.S, p.T, p.P])

    def log_fitness(own: Indices) -> Array:
        chances, costs = (1 - share) * table.outcomes(own, residents), table.costs[own]
        if share:
            chances = chances + share * table.outcomes(own, mutants)
        if p.assortment:
            chances = (1 - p.assortment) * chances + p.assortment * table.outcomes(own, own)
        if p.fitness == "linear":
            check_linear_fitness(p, payoffs, costs, chances > 0)
            return np.log((chances * (payoffs - costs[..., None])).sum(axis=-1))
        return logsumexp(p.beta * payoffs + np.log(chances), axis=-1) - p.beta * costs

    return log_fitness(mutants), log_fitness(residents)


def _check_pairs(pairs: int, most: int) -> None:
    if pairs > most:
        raise ValueError(f"mutant and resident make {pairs:,} pairs. Give at most {most:,}.")
