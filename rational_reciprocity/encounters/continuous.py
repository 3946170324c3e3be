"""Games in which each of two players chooses a number."""

from contextlib import suppress
from functools import partial
from itertools import product
from typing import Any, NamedTuple

import numpy as np

from ..checks import check_number
from ..games.rounding import size_for_rounding
from ..kernels.numbering import look_up_pairs
from ..kernels.play import Floats, Indices
from .choices import MAX_ROUNDS
from .encounter import Encounter
from .outcomes import PossibleOutcomes
from .payoff_tables import PayoffTable, as_payoffs, ask_payoffs, table_of
from .players import Players, Preferences, check_two_rational_players
from .search import best_actions

# A best reply counts as a move if it changes the action by more than this share of the range...
_LEAST_STEP = 5e-8
# ...or if it gains more than this share of the payoffs, as undercutting a price by a hair does.
_LEAST_GAIN = 1e-6
_GRID_POINTS = 13  # A game's payoffs are checked on a grid with so many actions for each player.


class Solutions(NamedTuple):
    """Where some pairs' best replies ended. The arrays are by pair, the first two also by seat."""

    payoffs: Floats
    levels: Floats
    is_unsettled: Floats  # 1 or 0

    def as_rows(self) -> Floats:
        """All in one array, which is how they are remembered."""
        return np.column_stack(self)

    @staticmethod
    def from_rows(rows: Floats) -> "Solutions":
        return Solutions(payoffs=rows[:, 0:2], levels=rows[:, 2:4], is_unsettled=rows[:, 4])


class ContinuousGame(Encounter):
    """A game in which two players each choose a number.

    Set `low` and `high`, the least and the most cooperative action. Where less is kinder, `low` is
    the larger number. Write `payoff(self, own, other)` for two numbers. If that also works on
    arrays, it runs much faster. Both players start at `high`, and take their best replies in turn
    until neither moves.
    """

    low: float
    high: float
    counts_unsettled = True

    def play(self, players: Players, rng: np.random.Generator) -> tuple[Floats, Floats]:
        check_two_rational_players(self, players)
        action_range = table_of(self, ActionRange)
        preferences = players.preferences
        solve = partial(self._solve, action_range, preferences)
        rows, known = preferences.recall(action_range, "equilibrium", players.genotypes, solve)
        solved = Solutions.from_rows(known)

        payoffs = np.empty(players.shape)
        levels = np.empty(players.shape)
        look_up_pairs(payoffs, solved.payoffs, rows)
        look_up_pairs(levels, solved.levels, rows)
        players.n_unsettled += int(solved.is_unsettled[rows].sum())
        return payoffs, levels

    def describe(self, seat: int, level: float) -> str:
        low, high = _ends_of(self)
        return f"plays {low + level * (high - low):.6g}"

    def _solve(
        self, action_range: "ActionRange", preferences: Preferences, pairs: Indices
    ) -> Floats:
        """The `Solutions` for these pairs of genotypes, as rows, by best-response dynamics.

        1. Both players start at the most cooperative action.
        2. The first takes its best reply to the second, and then the second to the first.
        3. A pair in which neither has moved is in equilibrium, and drops out. The others repeat
           step 2. Those that still move after MAX_ROUNDS are unsettled.
        """
        width = abs(action_range.high - action_range.low)
        actions = np.full(pairs.shape, action_range.high)
        moving = np.arange(len(pairs))
        for _ in range(MAX_ROUNDS):
            has_moved = np.zeros(len(moving), bool)
            for seat in 0, 1:
                genotypes = pairs[moving, seat]
                opponents = pairs[moving, 1 - seat]
                old = actions[moving, seat]
                other = actions[moving, 1 - seat]
                new, has_gained = self._reply(
                    action_range, preferences, genotypes, opponents, old, other
                )
                has_moved |= has_gained | (np.abs(new - old) > _LEAST_STEP * width)
                actions[moving, seat] = new
            moving = moving[has_moved]
            if not len(moving):
                break

        is_unsettled = np.zeros(len(pairs))
        is_unsettled[moving] = 1
        opponents_actions = actions[:, ::-1]
        payoffs = action_range.payoffs_at(self, actions, opponents_actions)
        levels = np.abs(actions - action_range.low) / width
        return Solutions(payoffs, levels, is_unsettled).as_rows()

    def _reply(
        self,
        action_range: "ActionRange",
        preferences: Preferences,
        genotypes: Indices,
        opponents: Indices,
        old: Floats,
        other: Floats,
    ) -> tuple[Floats, Any]:
        """Each player's best reply to `other`, and whether it clearly beats its `old` action."""

        def utility(players: np.ndarray, own: Floats) -> Floats:
            """`players` are indices into `genotypes`. `own` has a row of actions for each."""
            theirs = np.broadcast_to(other[players, None], own.shape)
            own_payoffs = action_range.payoffs_at(self, own, theirs)
            other_payoffs = action_range.payoffs_at(self, theirs, own)
            outcomes = PossibleOutcomes(own_payoffs, other_payoffs, own, theirs, 0, payoff_if)
            return preferences.values(genotypes[players], outcomes, opponents[players])

        def payoff_if(action: Any, other_action: Any) -> Floats:
            own, theirs = np.broadcast_arrays(action, other_action)
            return action_range.payoffs_at(self, own, theirs)

        n_players = len(old)
        typical_payoff = action_range.typical_payoff
        new = best_actions(utility, n_players, action_range.low, action_range.high, typical_payoff)
        before, after = utility(np.arange(n_players), np.column_stack([old, new])).T
        has_gained = after - before > _LEAST_GAIN * (np.abs(after) + typical_payoff)
        return new, has_gained


class ActionRange(PayoffTable):
    """The range of a game's actions, with its payoffs on a coarse grid over that range.

    The grid shows how large the payoffs typically are, and whether `payoff` works on arrays.
    """

    def __init__(self, game: ContinuousGame) -> None:
        self.low, self.high = _ends_of(game)
        actions = np.linspace(self.low, self.high, _GRID_POINTS).tolist()
        grid = list(product(actions, repeat=2))
        super().__init__(game, "payoff", grid)
        self.typical_payoff = _typical_size(self.payoffs)

        own, other = np.array(grid).T
        from_arrays = _try_arrays(game, own, other)
        self._takes_arrays = from_arrays is not None and np.allclose(
            from_arrays, self.payoffs, rtol=1e-12, atol=0
        )

    def payoffs_at(self, game: ContinuousGame, own: Floats, other: Floats) -> Floats:
        """The payoff for each pair of actions."""
        if self._takes_arrays:
            payoffs = _try_arrays(game, own, other)
            if payoffs is not None:
                return payoffs
        calls = list(zip(own.ravel().tolist(), other.ravel().tolist(), strict=True))
        return ask_payoffs(game, "payoff", calls).reshape(own.shape)


def _typical_size(payoffs: Floats) -> float:
    """How large the payoffs are, leaving aside huge penalties that only forbid some actions."""
    sizes = np.abs(payoffs[payoffs != 0])
    lower_quartile = float(np.quantile(sizes, 0.25)) if len(sizes) else 0.0
    # Where most actions are forbidden, even the lower quartile is a penalty.
    upper_limit = size_for_rounding(float(payoffs.min()), float(payoffs.max()))
    return min(lower_quartile, upper_limit)


def _ends_of(game: ContinuousGame) -> tuple[float, float]:
    name = type(game).__name__
    low = check_number(f"{name}.low", getattr(game, "low", None))
    high = check_number(f"{name}.high", getattr(game, "high", None))
    if low == high:
        raise ValueError(f"{name}.high ({high:g}) must be above or below its low ({low:g}).")
    return low, high


def _try_arrays(game: Any, own: Floats, other: Floats) -> Floats | None:
    """Call `payoff` once, with arrays. Returns None if anything goes wrong.

    The caller then asks with plain numbers, which either works or gives a clear error.
    """
    with suppress(Exception), np.errstate(divide="raise", invalid="raise", over="raise"):
        payoffs = game.payoff(own.flatten(), other.flatten())
        return as_payoffs(payoffs.reshape(own.shape), own.shape)
    return None
