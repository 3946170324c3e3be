"""Whether a few mutants of one genotype spread among residents of another."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import logsumexp

from ..checks import check_number
from ..games import Game
from .genotypes import MAX_ASKED_PAIRS, check_linear_fitness, read_genotypes, shape_of, survey_both
from .scope import GAME, SELECTION, covered_parameters

MAX_PAIRS = 4_000_000  # they take about 1 GB


def invasion_fitness(
    game: Game | str,
    mutant: ArrayLike | Mapping[str, ArrayLike],
    resident: ArrayLike | Mapping[str, ArrayLike],
    share: float = 0.0,
    **parameters: Any,
) -> Any:
    """The log of the mutants' fitness over the residents': their growth rate per generation.

    `mutant` and `resident` are values of δ, or of any traits by name; those left out are at their
    start. Arrays broadcast, up to 4 million pairs. For bounded agents 1 cooperates and 0 defects.
    The mutants make up `share` of the population; at 0 they are so rare that they meet only
    through assortment. `parameters` may be R, S, T, P, fitness, beta, equilibrium, assortment, and
    a traits_only class as agent_type, with its own parameters.
    """
    p = covered_parameters({"game": game} | parameters, (*GAME, *SELECTION))
    if "share" in p.own:
        raise ValueError(
            f"share is the mutants' share here, but {p.agent_type.__name__} has a parameter of "
            "that name. Rename it."
        )
    share = check_number("share", share, 0, 1)
    sides = (
        read_genotypes(p.agent_type, "mutant", mutant),
        read_genotypes(p.agent_type, "resident", resident),
    )
    pairs = math.prod(np.broadcast_shapes(*map(shape_of, sides)))
    _check_pairs(pairs, MAX_PAIRS)
    survey, mutants, residents = survey_both(p, *sides)
    if survey.asks_pairs:
        _check_pairs(pairs, MAX_ASKED_PAIRS)
    payoffs = np.array([p.R, p.S, p.T, p.P])

    def log_fitness(own: Any) -> Any:
        chances, costs = (1 - share) * survey.outcomes(own, residents), survey.costs[own]
        if share:
            chances = chances + share * survey.outcomes(own, mutants)
        if p.assortment:
            chances = (1 - p.assortment) * chances + p.assortment * survey.outcomes(own, own)
        if p.fitness == "linear":
            check_linear_fitness(p, payoffs, costs, chances > 0)
            return np.log((chances * (payoffs - costs[..., None])).sum(axis=-1))
        return logsumexp(p.beta * payoffs + np.log(chances), axis=-1) - p.beta * costs

    # The log of zero is meant: an outcome that never occurs, or a linear fitness of nothing.
    with np.errstate(divide="ignore", invalid="ignore"):
        new, old = log_fitness(mutants), log_fitness(residents)
        growth = np.where(new == old, 0.0, new - old)
    return growth if growth.ndim else float(growth)


def _check_pairs(pairs: int, most: int) -> None:
    if pairs > most:
        raise ValueError(f"mutant and resident make {pairs:,} pairs. Give at most {most:,}.")
