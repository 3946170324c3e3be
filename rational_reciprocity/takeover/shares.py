"""The share of time that each type holds the population when mutations are rare.

Each mutant then fixes or dies out before the next one comes, so the population hops from type to
type, at rates in proportion to the probabilities of fixation. Rows are residents, columns mutants.
"""

import networkx as nx
import numpy as np

from ..kernels.play import Floats
from ..simulation.population.rounds import Counts

DRAWS = 10_000


def absorbing_groups(fixed: Counts) -> list[list[int]]:
    """The groups of types that no other type invaded. With several, the shares are undetermined."""
    hops = nx.from_numpy_array(fixed, create_using=nx.DiGraph)
    return sorted(map(sorted, nx.attracting_components(hops)))


def estimate_shares(
    fixed: Counts, undecided: Counts, trials: Counts, confidence: float, seed: int
) -> Floats:
    """Three rows: the shares, NaN if they are undetermined, and the ends of their intervals.

    Each draw gives every rate a lower and an upper value, whose quantiles are the ends of its exact
    interval. So a fixation that was never seen may be impossible, or as likely as the trials allow.
    """
    groups, rng = absorbing_groups(fixed), np.random.default_rng(seed)
    counts = np.stack([fixed, undecided + 1, trials - fixed - undecided])
    parts = rng.standard_gamma(counts, (DRAWS, *counts.shape)).cumsum(axis=1)
    least, most = _weights(parts[:, 0] / parts[:, 2]), _weights(parts[:, 1] / parts[:, 2])
    is_absorbing = np.isin(range(len(fixed)), groups[0] if len(groups) == 1 else [])
    least *= is_absorbing  # the other types' weights are only rounding errors

    # Every weight grows with every rate, so a share is lowest if its own weight alone is.
    others, tail = 1 - np.eye(len(fixed)), (1 - confidence) / 2
    low = np.quantile(least / (least + most @ others), tail, axis=0)
    high = np.quantile(most / (most + least @ others), 1 - tail, axis=0)
    weights = _weights(fixed / np.maximum(trials, 1)) * is_absorbing
    return np.array([weights / (weights.sum() or np.nan), low, high])


def _weights(rates: Floats) -> Floats:
    """Weights in proportion to the stationary distribution, by the Markov chain tree theorem."""
    count = rates.shape[-1]
    laplacian = np.eye(count) * rates.sum(axis=-1, keepdims=True) - rates
    minors = (np.delete(np.delete(laplacian, k, axis=-1), k, axis=-2) for k in range(count))
    return np.stack([np.linalg.det(minor) for minor in minors], axis=-1).clip(min=1e-300)
