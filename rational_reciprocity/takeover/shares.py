"""The share of time that each type holds the population when mutations are rare.

Each mutant then fixes or dies out before the next one comes, so the population is a Markov chain
whose states are the types. Its rates are in proportion to the probabilities of fixation, and the
shares are its stationary distribution. In every matrix, rows are residents and columns are mutants.
"""

import networkx as nx
import numpy as np

from ..kernels.play import Floats
from ..simulation.population.rounds import Counts

DRAWS = 10_000
SMALLEST_WEIGHT = 1e-300  # Weights stay above zero, so that their sum can be divided by.


def absorbing_groups(fixed: Counts) -> list[list[int]]:
    """The groups of types that no other type invaded. With several, the shares are undetermined."""
    transitions = nx.from_numpy_array(fixed, create_using=nx.DiGraph)
    return sorted(sorted(group) for group in nx.attracting_components(transitions))


def estimate_shares(
    fixed: Counts, undecided: Counts, trials: Counts, confidence: float, seed: int
) -> Floats:
    """Three rows: the shares, NaN if they are undetermined, and the low and high ends of each.

    The shares are the stationary distribution at the observed rates, `fixed` / `trials`. Their
    intervals come from Monte Carlo propagation of the rates' Clopper-Pearson bounds:

    1. Draw a lower and an upper value of every rate, `DRAWS` times.
    2. For each draw, find the types' weights at the lower rates, and at the upper rates.
    3. A share is a type's weight over the sum of all weights, and no weight falls as a rate rises.
       So bound it from below with the type's lower weight and the other types' upper weights,
       and from above the other way round.
    4. The ends of the interval are quantiles of these two bounds over the draws.
    """
    groups = absorbing_groups(fixed)
    is_absorbing = np.zeros(len(fixed), bool)
    if len(groups) == 1:
        is_absorbing[groups[0]] = True

    lower_rates, upper_rates = _draw_rates(fixed, undecided, trials, seed)
    # Outside the absorbing group, the lower and the observed weights are only rounding errors.
    lower_weights = _stationary_weights(lower_rates) * is_absorbing
    upper_weights = _stationary_weights(upper_rates)
    observed_weights = _stationary_weights(fixed / np.maximum(trials, 1)) * is_absorbing

    other_types = 1 - np.eye(len(fixed))  # A product with this sums the weights of all other types.
    lower_shares = lower_weights / (lower_weights + upper_weights @ other_types)
    upper_shares = upper_weights / (upper_weights + lower_weights @ other_types)
    tail = (1 - confidence) / 2
    low = np.quantile(lower_shares, tail, axis=0)
    high = np.quantile(upper_shares, 1 - tail, axis=0)
    shares = observed_weights / (observed_weights.sum() or np.nan)
    return np.array([shares, low, high])


def _draw_rates(
    fixed: Counts, undecided: Counts, trials: Counts, seed: int
) -> tuple[Floats, Floats]:
    """Lower and upper rates, from the beta distributions behind the Clopper-Pearson interval.

    1. Draw three gamma variates, with the shapes `fixed`, `undecided` + 1 and `lost`.
    2. The first over the sum of all three is the lower rate: Beta(fixed, trials − fixed + 1).
    3. The first two over that sum are the upper rate: Beta(fixed + undecided + 1, lost).

    So a fixation that was never seen may be impossible, or as likely as the trials allow.
    """
    lost = trials - fixed - undecided
    shapes = np.stack([fixed, undecided + 1, lost])
    gammas = np.random.default_rng(seed).standard_gamma(shapes, (DRAWS, *shapes.shape))
    first, first_two, all_three = gammas.cumsum(axis=1).swapaxes(0, 1)
    return first / all_three, first_two / all_three


def _stationary_weights(rates: Floats) -> Floats:
    """Weights in proportion to the stationary distribution, by the Markov chain tree theorem.

    1. Form the Laplacian: each state's total rate of leaving on the diagonal, minus `rates`.
    2. A state's weight is the determinant of the Laplacian without that state's row and column.

    `rates` is one matrix, or a stack of them.
    """
    n_types = rates.shape[-1]
    laplacian = np.eye(n_types) * rates.sum(axis=-1, keepdims=True) - rates
    weights = []
    for state in range(n_types):
        without_column = np.delete(laplacian, state, axis=-1)
        minor = np.delete(without_column, state, axis=-2)
        weights.append(np.linalg.det(minor))
    return np.stack(weights, axis=-1).clip(min=SMALLEST_WEIGHT)
