"""Bayesian play in matrix games."""

import numpy as np

from ...games.rounding import PENALTY_RATIO
from ...kernels.equilibria import draw_cells, fill_thresholds
from ...kernels.extragradient import MAX_STEPS, TOLERANCE, find_mixtures
from ...kernels.play import Floats, Indices
from ...kernels.vertices import UTILITY_ROUNDING
from ..matrix import MatrixGame, MatrixRole, PayoffMatrices
from ..payoff_tables import table_of
from ..players import Preferences, by_seat
from .beliefs import Beliefs, Prospects, prospects_in_cells, tally

# A run gives so many steps to finding the exact equilibrium. For a slope, the theory gives all.
_PATIENCE = 100
_TOLERANCE_FOR_SLOPES = 1e-7
# An action that is only weakly worse fades slowly. Below this chance, it is taken to be gone.
_LEAST_CHANCE = 1e-5


class MixedStrategies:
    """Each member's mixture of actions in each role.

    1. Turn each member's utilities into regrets, in a unit of its own.
    2. Merge the members that have the same regrets.
    3. Let `find_mixtures` search for an equilibrium, from uniform mixtures.
    """

    def __init__(self, game: MatrixGame, preferences: Preferences, beliefs: Beliefs) -> None:
        matrices = table_of(game, PayoffMatrices)
        genotypes = beliefs.genotypes.ravel()
        regrets = [_scaled_regrets(role, preferences, genotypes) for role in matrices.roles]

        in_rows = np.hstack([tables.reshape(len(genotypes), -1) for tables in regrets])
        _, examples, kinds = np.unique(in_rows, return_index=True, return_inverse=True, axis=0)
        merged = tally(kinds.reshape(beliefs.genotypes.shape), beliefs.weights)
        examples = examples[merged.values]  # [population, kind of member]

        # The kernel wants the kind of member as the last axis. A symmetric game has one role,
        # which is then both the first and the last.
        regrets = [tables[examples].transpose(0, 2, 3, 1).copy() for tables in regrets]
        mixtures = [np.empty_like(tables[:, :, 0]) for tables in regrets]
        gains = find_mixtures(
            (mixtures[0], mixtures[-1]),
            (regrets[0], regrets[-1]),
            len(regrets),
            merged.shares,
            beliefs.assortment,
            MAX_STEPS if beliefs.is_for_slopes else _PATIENCE,
        )
        for of_role in mixtures:
            of_role[of_role < _LEAST_CHANCE] = 0
            of_role /= of_role.sum(axis=1, keepdims=True)

        populations = np.arange(len(gains))[:, None]
        # These two are indexed [population, member, action].
        self.firsts = mixtures[0][populations, :, merged.ranks]
        self.seconds = mixtures[-1][populations, :, merged.ranks]
        self._matrices = matrices
        self._beliefs = beliefs
        self.is_settled = gains <= (_TOLERANCE_FOR_SLOPES if beliefs.is_for_slopes else TOLERANCE)

    def play(self, pairs: Indices, key: int) -> tuple[Floats, Floats]:
        first_players, second_players = pairs.T.copy()
        first_key, second_key = np.random.default_rng(key).integers(2**62, size=2).tolist()
        rows = _draw_actions(self.firsts[0], first_players, first_key)
        columns = _draw_actions(self.seconds[0], second_players, second_key)
        cells = rows * self.seconds.shape[-1] + columns
        return by_seat(self._matrices.payoffs, cells), by_seat(self._matrices.levels, cells)

    def prospects(self) -> Prospects:
        expected_firsts = self._beliefs.of_opponent(self.firsts)
        expected_seconds = self._beliefs.of_opponent(self.seconds)
        when_first = _chances_of_cells(self.firsts, expected_seconds)
        when_second = _chances_of_cells(expected_firsts, self.seconds)
        matrices = self._matrices
        return prospects_in_cells(when_first, when_second, matrices.payoffs, matrices.levels)


def _scaled_regrets(role: MatrixRole, preferences: Preferences, genotypes: Indices) -> Floats:
    """[genotype, action, other action]: how much worse the action is than the best reply."""
    utilities = role.recall_utilities(preferences, genotypes)
    best = utilities.max(axis=1, keepdims=True)
    regrets = best - utilities

    # A utility near 0 can carry the rounding errors of larger payoffs that cancel in it.
    magnitudes = np.abs(utilities)
    payoff_sizes = np.minimum(role.sizes, magnitudes.max(axis=(1, 2), keepdims=True))
    regrets[regrets <= UTILITY_ROUNDING * (magnitudes + np.abs(best) + payoff_sizes)] = 0

    return regrets / _typical_regrets(regrets)[:, None, None]


def _typical_regrets(regrets: Floats) -> Floats:
    """Each genotype's median regret, leaving out those of 0 and the penalties that forbid a move.

    Beside the largest regret, all the rest of a game might fall below the tolerance.
    """
    ordered = np.sort(regrets.reshape(len(regrets), -1))
    smaller = ordered[:, :-1]
    is_huge_jump = ordered[:, 1:] > PENALTY_RATIO * np.maximum(smaller, 1)
    is_before_penalty = (smaller > 0) & is_huge_jump
    largest_kept = smaller.min(axis=1, keepdims=True, where=is_before_penalty, initial=np.inf)

    first_kept = np.count_nonzero(ordered == 0, axis=1)
    last_kept = np.count_nonzero(ordered <= largest_kept, axis=1) - 1
    medians = ordered[np.arange(len(ordered)), (first_kept + last_kept) // 2]
    medians[medians == 0] = 1  # This genotype is indifferent to all that it can do.
    return medians


def _draw_actions(mixtures: Floats, players: Indices, key: int) -> Indices:
    """An action for each of the players, which are rows of `mixtures`."""
    thresholds = np.empty(mixtures.shape, np.uint32)
    fill_thresholds(thresholds, mixtures)
    actions = np.empty(len(players), np.int32)
    draw_cells(actions, thresholds, players, key)
    return actions


def _chances_of_cells(firsts: Floats, seconds: Floats) -> Floats:
    """The two roles draw their actions independently. The cells are numbered row after row."""
    chances = firsts[..., :, None] * seconds[..., None, :]
    return chances.reshape(*firsts.shape[:-1], -1)
