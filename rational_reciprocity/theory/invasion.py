"""Whether a few mutants with one δ spread among residents with another."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import logsumexp

from ..checks import check_array, check_number
from ..games import Game
from ..kernels.play import outcome_matrix
from .scope import GAME, SELECTION, covered_parameters

MAX_PAIRS = 4_000_000  # they take about 1 GB


def invasion_fitness(
    game: Game | str, mutant: ArrayLike, resident: ArrayLike, share: float = 0.0, **parameters: Any
) -> Any:
    """The log of the mutants' fitness over the residents': their growth rate per generation.

    `mutant` and `resident` are values of δ, and arrays broadcast. The mutants make up `share` of
    the population; at 0 they are so rare that they never meet. `parameters` may be R, S, T, P,
    fitness, beta and equilibrium.
    """
    p = covered_parameters({"game": game} | parameters, (*GAME, *SELECTION))
    share = check_number("share", share, 0, 1)
    mutants, residents = check_array("mutant", mutant), check_array("resident", resident)
    if (pairs := np.broadcast(mutants, residents).size) > MAX_PAIRS:
        raise ValueError(f"mutant and resident make {pairs:,} pairs. Give at most {MAX_PAIRS:,}.")
    game = p.resolved_game
    payoffs = np.array([game.R, game.S, game.T, game.P])

    def log_fitness(own: Any) -> Any:
        chances = (1 - share) * _outcomes(game, own, residents, p.equilibrium)
        chances = chances + share * _outcomes(game, own, mutants, p.equilibrium)
        if p.fitness == "linear":
            return np.log(chances @ payoffs)
        return logsumexp(p.beta * payoffs + np.log(chances), axis=-1)

    # The log of zero is meant: an outcome that never occurs, or a linear fitness of nothing.
    with np.errstate(divide="ignore", invalid="ignore"):
        new, old = log_fitness(mutants), log_fitness(residents)
        growth = np.where(new == old, 0.0, new - old)
    return growth if growth.ndim else float(growth)


def _outcomes(game: Game, own: Any, other: Any, equilibrium: str) -> Any:
    """`Game.outcome_probabilities`, from the compiled table when the arrays span a grid."""
    rows, row = np.unique(own, return_inverse=True)
    columns, column = np.unique(other, return_inverse=True)
    if rows.size * columns.size > np.broadcast(own, other).size:
        return game.outcome_probabilities(own, other, equilibrium)
    table: Any = outcome_matrix(game, rows, columns, equilibrium)
    return table[row.reshape(own.shape), column.reshape(other.shape)]
