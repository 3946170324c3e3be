"""Games in which two players move at once, given as tables of payoffs."""

import math
from functools import partial
from typing import Any

import numpy as np

from ..checks import show
from ..kernels.equilibria import CellThresholds, draw_cells, fill_thresholds
from ..kernels.play import Floats, Indices
from .choices import sizes_of
from .encounter import Encounter
from .matrix_reading import first_difference, read_matrices, refuse_misspelt_second_table
from .nash import (
    Equilibrium,
    NoEquilibrium,
    chances_of_cells,
    extreme_equilibria,
    shape_of_vertices,
    vertices_of,
)
from .outcomes import outcomes_of_table
from .payoff_tables import constants_of, has_changed, has_luck, levels_of_cells, table_of
from .players import Players, Preferences, by_seat, check_two_rational_players

# These limit the memory for vertices. Both count floats.
_MAX_REMEMBERED = 1_500  # for one genotype; six actions each stay below this
_MAX_IN_BATCH = 2**21


class MatrixGame(Encounter):
    """A game in which two players move at once, and play a Nash equilibrium of their utilities.

    List up to 8 `actions`, the least cooperative first. `table` has one's own payoffs, with one's
    own action as the row. An asymmetric game adds `second_table`, and `second_actions` if those
    differ. Both tables then have the first role's action as the row. Any of the four may be a
    property, which can read the game's Parameters.
    """

    actions: Any
    table: Any
    second_actions: Any
    second_table: Any
    counts_unsettled = True  # Only Bayesian play can fail to settle.

    def play(self, players: Players, rng: np.random.Generator) -> tuple[Floats, Floats]:
        check_two_rational_players(self, players)
        matrices = table_of(self, PayoffMatrices)
        cells = matrices.draw(players.preferences, players.genotypes, players.equilibrium, rng)
        return by_seat(matrices.payoffs, cells), by_seat(matrices.levels, cells)

    def describe(self, seat: int, level: float) -> str:
        matrices = table_of(self, PayoffMatrices)
        actions = matrices.second_actions if seat else matrices.first_actions
        return f"plays: {actions[round(level * (len(actions) - 1))]}"


class PayoffMatrices:
    """The two payoffs and the two levels of each cell. The cells are numbered row after row.

    `pairs` has a row for each game, with the genotypes of its first and its second player. `rule`
    is the model's `equilibrium`.
    """

    def __init__(self, game: MatrixGame) -> None:
        self._name = type(game).__name__
        refuse_misspelt_second_table(game)
        self._declared = read_matrices(game)
        differing = first_difference(self._declared, read_matrices(game))
        if differing:
            raise has_luck(f"{self._name}.{differing}")
        self.constants = constants_of(game)

        rows, columns, to_first, second_table = self._declared
        to_second = to_first.T if second_table is None else second_table
        self.is_symmetric = second_table is None
        self.first_actions = rows
        self.second_actions = columns
        self.payoffs = np.column_stack([to_first.ravel(), to_second.ravel()])
        self.levels = levels_of_cells(len(rows), len(columns))

        self._first = MatrixRole(to_first, to_second, rows, columns, role=0)
        self._second = self._first
        if not self.is_symmetric:
            self._second = MatrixRole(to_second.T, to_first.T, columns, rows, role=1)
        self.roles = (self._first,) if self.is_symmetric else (self._first, self._second)

    def is_like(self, earlier: "PayoffMatrices") -> bool:
        return first_difference(self._declared, earlier._declared) is None

    def spot_check(self, game: object) -> None:
        """The tables are so small that they are read again in full."""
        differing = first_difference(self._declared, read_matrices(game))
        if differing:
            raise has_changed(f"{self._name}.{differing}")

    def felt_tables(self, preferences: Preferences, pairs: Indices) -> tuple[Floats, Floats]:
        """The utilities of the first players and of the second, by pair, row and column."""
        firsts, seconds = pairs.T
        to_firsts = self._first.utilities(preferences, firsts, seconds)
        to_seconds = self._second.utilities(preferences, seconds, firsts)
        return to_firsts, to_seconds.transpose(0, 2, 1)

    def equilibria(self, preferences: Preferences, pair: Indices, rule: str) -> list[Equilibrium]:
        """All extreme equilibria between two genotypes."""
        pairs = np.array(pair, np.int32).reshape(1, 2)
        firsts, seconds = pairs.T
        first = self._first.vertices(preferences, firsts, seconds)[0]
        second = self._second.vertices(preferences, seconds, firsts)[0]
        try:
            return extreme_equilibria(first, second, rule)
        except NoEquilibrium:
            raise self._unsolved(preferences, pairs[0]) from None

    def chances(self, preferences: Preferences, pairs: Indices, rule: str) -> Floats:
        """For each pair, the chance of each cell under the lot and the players' own draws."""
        chances = np.empty((len(pairs), len(self.payoffs)))
        batch_size = _MAX_IN_BATCH // max(self._first.n_floats, self._second.n_floats)
        for start in range(0, len(pairs), batch_size):
            batch = slice(start, start + batch_size)
            chances[batch] = self._chances_in_batch(preferences, pairs[batch], rule)
        return chances

    def draw(
        self, preferences: Preferences, pairs: Indices, rule: str, rng: np.random.Generator
    ) -> Indices:
        """The cell in which each game ends. One draw stands for the lot and for both actions."""
        work_out = partial(self._thresholds, preferences, rule)
        rows, thresholds = preferences.recall(self, rule, pairs, work_out)
        cells = np.empty(len(pairs), np.int32)
        if len(pairs):
            key = int(rng.integers(2**62))
            draw_cells(cells, thresholds, rows, key)
        return cells

    def _thresholds(self, preferences: Preferences, rule: str, pairs: Indices) -> CellThresholds:
        chances = self.chances(preferences, pairs, rule)
        thresholds = np.empty(chances.shape, np.uint32)
        fill_thresholds(thresholds, chances)
        return thresholds

    def _chances_in_batch(self, preferences: Preferences, pairs: Indices, rule: str) -> Floats:
        first_players, second_players = pairs.T
        if self.is_symmetric:
            # Both seats share one memory, whose rows a second request might renumber.
            players = np.concatenate([first_players, second_players])
            opponents = np.concatenate([second_players, first_players])
            rows, firsts = self._first.recall_vertices(preferences, players, opponents)
            first_rows, second_rows = rows.reshape(2, -1)
            seconds = firsts
        else:
            first_rows, firsts = self._first.recall_vertices(
                preferences, first_players, second_players
            )
            second_rows, seconds = self._second.recall_vertices(
                preferences, second_players, first_players
            )
        try:
            chances = chances_of_cells(firsts, first_rows, seconds, second_rows, rule)
        except NoEquilibrium as error:
            raise self._unsolved(preferences, pairs[error.pair]) from None
        return chances.reshape(len(pairs), -1)

    def _unsolved(self, preferences: Preferences, pair: Indices) -> ValueError:
        to_first, to_second = self.felt_tables(preferences, pair[None])
        return ValueError(
            f"Rounding errors hide the equilibria of {self._name} between two players with the "
            f"utilities {show(to_first[0].tolist())} and {show(to_second[0].tolist())}. Round "
            "those that should be equal, and make huge ones smaller."
        )


class MatrixRole:
    """The game as the players in one role see it, with their own action as the row."""

    def __init__(
        self,
        own: Floats,
        other: Floats,
        actions: tuple[Any, ...],
        other_actions: tuple[Any, ...],
        role: int,
    ) -> None:
        self.sizes = sizes_of(own, other)
        self.outcomes = outcomes_of_table(
            own, other, actions, other_actions, chooses_row=True, role=role
        )
        self.n_floats = math.prod(shape_of_vertices(*own.shape))  # for one player's vertices

    def utilities(
        self, preferences: Preferences, genotypes: Indices, opponents: Indices | None
    ) -> Floats:
        values = preferences.values(genotypes, self.outcomes, opponents)
        return values.reshape(len(genotypes), *self.sizes.shape)

    def recall_utilities(self, preferences: Preferences, genotypes: Indices) -> Floats:
        """The same against an unknown opponent. Each genotype is asked only once."""
        work_out = partial(self.utilities, preferences)
        rows, known = preferences.recall_against(
            self, "utilities", genotypes, None, work_out, self.sizes.size
        )
        return known[rows]

    def vertices(
        self, preferences: Preferences, genotypes: Indices, opponents: Indices | None
    ) -> Floats:
        return vertices_of(self.utilities(preferences, genotypes, opponents), self.sizes)

    def recall_vertices(
        self, preferences: Preferences, genotypes: Indices, opponents: Indices
    ) -> tuple[Indices, Floats]:
        """Returns `rows, vertices`, as `recall` does. Those of a large game are not kept."""
        owner = self if self.n_floats <= _MAX_REMEMBERED else _Passing()
        work_out = partial(self.vertices, preferences)
        return preferences.recall_against(
            owner, "vertices", genotypes, opponents, work_out, self.n_floats
        )


class _Passing:
    """An owner of results that are forgotten as soon as it is gone."""
