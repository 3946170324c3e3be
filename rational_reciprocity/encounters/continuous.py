"""Games in which each of two players chooses a number."""

from contextlib import suppress
from functools import partial
from itertools import product
from typing import Any

import numpy as np

from ..checks import check_number
from ..kernels.play import Floats, Indices
from .choices import MAX_ROUNDS, as_payoffs, ask_payoffs, tabulate
from .encounter import Encounter
from .players import Players, Preferences
from .search import best_actions

_STILL = 5e-8  # A smaller step, as a share of the range, is no move...
_GAIN = 1e-6  # ...unless it gains more than this share of the payoffs, as undercutting does.
_SAMPLES = 13


class ContinuousGame(Encounter):
    """A game in which two players each choose a number.

    Set `low` and `high`, the least and the most cooperative action, and write
    `payoff(self, own, other)` for two numbers. If that also works on arrays, it runs much faster.
    Both players start at `high`, and take their best replies in turn until neither moves.
    """

    low: float
    high: float
    counts_unsettled = True

    def __init__(self, **values: Any) -> None:
        super().__init__(**values)
        name = type(self).__name__
        low, high = (
            check_number(f"{name}.{end}", getattr(self, end, None)) for end in ("low", "high")
        )
        if low >= high:
            raise ValueError(f"{name}.high ({high:g}) must be above its low ({low:g}).")
        self._span = low, high
        samples = list(product(np.linspace(low, high, _SAMPLES).tolist(), repeat=2))
        payoffs = tabulate(self, "payoff", samples)
        self._typical = float(np.quantile(np.abs(payoffs[payoffs != 0]).tolist() or [0], 0.25))
        at_once = self._try_arrays(*np.array(samples).T)
        self._takes_arrays = at_once is not None and np.allclose(at_once, payoffs, 1e-12, 0)

    def play(self, players: Players, rng: np.random.Generator) -> tuple[Floats, Floats]:
        solve = partial(self._solve, players.preferences)
        rows, known = players.preferences.recall("equilibrium", players.genotypes, solve)
        found = known.take(rows, axis=0)
        players.n_unsettled += int(found[:, 4].sum())
        return found[:, :2], found[:, 2:4]

    def describe(self, seat: int, level: float) -> str:
        low, high = self._span
        return f"plays {low + level * (high - low):.6g}"

    def _solve(self, preferences: Preferences, pairs: Indices) -> Floats:
        """For each pair: the two payoffs, the two levels, and 1 if it has not settled."""
        low, high = self._span
        actions, moving = np.full(pairs.shape, high), np.arange(len(pairs))
        for _ in range(MAX_ROUNDS):
            has_moved = np.zeros(len(moving), bool)
            for seat in 0, 1:
                old, other = actions[moving, seat], actions[moving, 1 - seat]
                new, gains = self._reply(preferences, pairs[moving, seat], old, other)
                has_moved |= gains | (np.abs(new - old) > _STILL * (high - low))
                actions[moving, seat] = new
            if not len(moving := moving[has_moved]):
                break
        is_unsettled = np.bincount(moving, minlength=len(pairs))
        payoffs = self._earn(actions, actions[:, ::-1])
        return np.column_stack([payoffs, (actions - low) / (high - low), is_unsettled])

    def _reply(
        self, preferences: Preferences, genotypes: Indices, old: Floats, other: Floats
    ) -> tuple[Floats, Any]:
        """Each player's best reply, and whether that is clearly better than its `old` action."""

        def value(players: np.ndarray, own: Floats) -> Floats:
            theirs = np.broadcast_to(other[players, None], own.shape)
            payoffs = self._earn(own, theirs), self._earn(theirs, own)
            return preferences.utility(genotypes[players], *payoffs)

        new = best_actions(value, len(old), *self._span, self._typical)
        before, after = value(np.arange(len(old)), np.column_stack([old, new])).T
        return new, after - before > _GAIN * (np.abs(after) + self._typical)

    def _earn(self, own: Floats, other: Floats) -> Floats:
        if self._takes_arrays and (payoffs := self._try_arrays(own, other)) is not None:
            return payoffs
        calls = list(zip(own.ravel().tolist(), other.ravel().tolist(), strict=True))
        return ask_payoffs(self, "payoff", calls).reshape(own.shape)

    def _try_arrays(self, own: Floats, other: Floats) -> Floats | None:
        """None if anything goes wrong. Asking with plain numbers then works, or names the fault."""
        with suppress(Exception), np.errstate(divide="raise", invalid="raise", over="raise"):
            payoffs = self.payoff(own.flatten(), other.flatten())  # type: ignore[attr-defined]
            return as_payoffs(payoffs.reshape(own.shape), own.shape)
        return None
