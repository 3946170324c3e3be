"""Games in which each of two players chooses a number."""

from contextlib import suppress
from functools import partial
from itertools import product
from typing import Any

import numpy as np

from ..checks import check_number
from ..games.rounding import size_for_rounding
from ..kernels.play import Floats, Indices
from .choices import MAX_ROUNDS
from .encounter import Encounter
from .payoff_tables import PayoffTable, as_payoffs, ask_payoffs, table_of
from .players import Players, Preferences, check_two_who_choose
from .search import best_actions

_STILL = 5e-8  # A smaller step, as a share of the range, is no move...
_GAIN = 1e-6  # ...unless it gains more than this share of the payoffs, as undercutting does.
_SAMPLES = 13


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
        check_two_who_choose(self, players)
        span = table_of(self, ActionRange)
        solve = partial(self._solve, span, players.preferences)
        rows, known = players.preferences.recall(span, "equilibrium", players.genotypes, solve)
        found = known.take(rows, axis=0)
        players.n_unsettled += int(found[:, 4].sum())
        return found[:, :2], found[:, 2:4]

    def describe(self, seat: int, level: float) -> str:
        low, high = _ends_of(self)
        return f"plays {low + level * (high - low):.6g}"

    def _solve(self, span: "ActionRange", preferences: Preferences, pairs: Indices) -> Floats:
        """For each pair: the two payoffs, the two levels, and 1 if it has not settled."""
        width = abs(span.high - span.low)
        actions = np.full(pairs.shape, span.high)
        moving = np.arange(len(pairs))
        for _ in range(MAX_ROUNDS):
            has_moved = np.zeros(len(moving), bool)
            for seat in 0, 1:
                old = actions[moving, seat]
                other = actions[moving, 1 - seat]
                new, gains = self._reply(span, preferences, pairs[moving, seat], old, other)
                has_moved |= gains | (np.abs(new - old) > _STILL * width)
                actions[moving, seat] = new
            if not len(moving := moving[has_moved]):
                break
        is_unsettled = np.bincount(moving, minlength=len(pairs))
        payoffs = span.earn(self, actions, actions[:, ::-1])
        levels = np.abs(actions - span.low) / width
        return np.column_stack([payoffs, levels, is_unsettled])

    def _reply(
        self,
        span: "ActionRange",
        preferences: Preferences,
        genotypes: Indices,
        old: Floats,
        other: Floats,
    ) -> tuple[Floats, Any]:
        """Each player's best reply, and whether that is clearly better than its `old` action."""

        def value(players: np.ndarray, own: Floats) -> Floats:
            theirs = np.broadcast_to(other[players, None], own.shape)
            payoffs = span.earn(self, own, theirs), span.earn(self, theirs, own)
            return preferences.utility(genotypes[players], *payoffs)

        new = best_actions(value, len(old), span.low, span.high, span.typical)
        before, after = value(np.arange(len(old)), np.column_stack([old, new])).T
        return new, after - before > _GAIN * (np.abs(after) + span.typical)


class ActionRange(PayoffTable):
    """The range of a game's actions, and what the payoffs on a coarse grid over it show."""

    def __init__(self, game: ContinuousGame) -> None:
        self.low, self.high = _ends_of(game)
        samples = list(product(np.linspace(self.low, self.high, _SAMPLES).tolist(), repeat=2))
        super().__init__(game, "payoff", samples)
        sizes = np.abs(self.payoffs[self.payoffs != 0])
        quartile = float(np.quantile(sizes, 0.25)) if len(sizes) else 0.0
        # Where most actions are forbidden, even the lower quartile is a penalty.
        largest = size_for_rounding(float(self.payoffs.min()), float(self.payoffs.max()))
        self.typical = min(quartile, largest)
        at_once = _try_arrays(game, *np.array(samples).T)
        self._takes_arrays = at_once is not None and np.allclose(at_once, self.payoffs, 1e-12, 0)

    def earn(self, game: ContinuousGame, own: Floats, other: Floats) -> Floats:
        """The payoff for each pair of actions."""
        if self._takes_arrays and (payoffs := _try_arrays(game, own, other)) is not None:
            return payoffs
        calls = list(zip(own.ravel().tolist(), other.ravel().tolist(), strict=True))
        return ask_payoffs(game, "payoff", calls).reshape(own.shape)


def _ends_of(game: ContinuousGame) -> tuple[float, float]:
    name = type(game).__name__
    low = check_number(f"{name}.low", getattr(game, "low", None))
    high = check_number(f"{name}.high", getattr(game, "high", None))
    if low == high:
        raise ValueError(f"{name}.high ({high:g}) must be above or below its low ({low:g}).")
    return low, high


def _try_arrays(game: Any, own: Floats, other: Floats) -> Floats | None:
    """None if anything goes wrong. Asking with plain numbers then works, or names the fault."""
    with suppress(Exception), np.errstate(divide="raise", invalid="raise", over="raise"):
        payoffs = game.payoff(own.flatten(), other.flatten())
        return as_payoffs(payoffs.reshape(own.shape), own.shape)
    return None
