"""Games in which each of two players chooses a number."""

from contextlib import suppress
from functools import partial
from itertools import product
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..checks import check_number, show
from ..games.rounding import size_for_rounding
from ..kernels.counting import all_within
from ..kernels.numbering import look_up_pairs
from ..kernels.play import Floats, Indices
from ..kernels.search import Positions, face_both_ways, weigh_payoffs
from ..parameters.games import MAX_PAYOFF
from .choices import MAX_ROUNDS
from .encounter import Encounter
from .outcomes import PossibleOutcomes
from .payoff_tables import PayoffTable, as_payoffs, ask_payoffs, table_of
from .players import Players, Preferences, check_two_rational_players
from .search import Replies, Search

# A best reply counts as a move if it changes the action by more than this share of the range...
_LEAST_STEP = 5e-8
# ...or if it gains more than this share of the payoffs, as undercutting a price by a hair does.
_LEAST_GAIN = 1e-6
# Ten zooms of the search already end below _LEAST_STEP, and save a fifth of the time. Agents with a
# `utility` get two more, because the history of a seed depends on those.
_ZOOMS = 12
_ZOOMS_FOR_OUTCOMES = 10
_GRID_POINTS = 13  # A game's payoffs are checked on a grid with so many actions for each player.

Bools = NDArray[np.bool_]
_FLOAT = np.dtype(float)
# With arrays, NumPy would pass over some faults that raise an error with plain numbers.
_raising_on_faults = np.errstate(divide="raise", invalid="raise", over="raise")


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
        actions = np.full(pairs.shape, action_range.high)
        moving = np.arange(len(pairs))
        first, second = pairs.T.copy()
        first_actions, second_actions = actions.T.copy()
        for _ in range(MAX_ROUNDS):
            first_actions, first_has_moved = self._reply(
                action_range, preferences, first, second, first_actions, second_actions
            )
            second_actions, second_has_moved = self._reply(
                action_range, preferences, second, first, second_actions, first_actions
            )
            actions[moving, 0] = first_actions
            actions[moving, 1] = second_actions

            has_moved = first_has_moved | second_has_moved
            if np.count_nonzero(has_moved) < len(moving):
                moving = moving[has_moved]
                first, second = pairs[moving].T.copy()
                first_actions, second_actions = actions[moving].T.copy()
            if not len(moving):
                break

        is_unsettled = np.zeros(len(pairs))
        is_unsettled[moving] = 1
        opponents_actions = actions[:, ::-1]
        payoffs = action_range.payoffs_at(self, actions, opponents_actions)
        levels = np.abs(actions - action_range.low) / action_range.width
        return Solutions(payoffs, levels, is_unsettled).as_rows()

    def _reply(
        self,
        action_range: "ActionRange",
        preferences: Preferences,
        genotypes: Indices,
        opponents: Indices,
        old: Floats,
        other: Floats,
    ) -> tuple[Floats, Bools]:
        """Each player's best reply to `other`, and whether that is a move from its `old` action."""
        turn = _Turn(self, action_range, preferences, genotypes, opponents, other)
        if action_range.takes_arrays and preferences.take_arrays:
            # A fault may lie at an action that is tried only when looking ahead, so it is no error.
            with suppress(Exception):
                return turn.reply_looking_ahead(old)
        return turn.reply(old)


class _Turn:
    """Some players, each of whom replies to the action of its opponent in `other`."""

    def __init__(
        self,
        game: ContinuousGame,
        action_range: "ActionRange",
        preferences: Preferences,
        genotypes: Indices,
        opponents: Indices,
        other: Floats,
    ) -> None:
        self._game = game
        self._range = action_range
        self._preferences = preferences
        self._genotypes = genotypes
        self._opponents = opponents
        self._other = other
        self._n_zooms = _ZOOMS_FOR_OUTCOMES if preferences.has_outcome_agents else _ZOOMS
        self._deltas = preferences.deltas(genotypes) if preferences.are_altruists else None

    def reply(self, old: Floats) -> tuple[Floats, Bools]:
        replies = self._range.search.best_replies(
            self._utility, old, looks_ahead=False, n_zooms=self._n_zooms
        )
        return replies.actions, self._are_moves(old, replies)

    @_raising_on_faults
    def reply_looking_ahead(self, old: Floats) -> tuple[Floats, Bools]:
        """The same in fewer calls, if payoffs and preferences both take arrays."""
        replies = self._range.search.best_replies(
            self._utility_at_once, old, looks_ahead=True, n_zooms=self._n_zooms
        )
        return replies.actions, self._are_moves(old, replies)

    def _are_moves(self, old: Floats, replies: Replies) -> Bools:
        least_gain = _LEAST_GAIN * (np.abs(replies.values) + self._range.typical_payoff)
        has_gained = replies.values - replies.old_values > least_gain
        return has_gained | self._range.are_apart(old, replies.actions)

    def _utility(self, players: Positions, own: Floats) -> Floats:
        """`players` are indices into the genotypes. `own` has a row of actions for each."""
        theirs = self._other[players].repeat(own.shape[1]).reshape(own.shape)
        own_payoffs = self._range.payoffs_at(self._game, own, theirs)
        other_payoffs = self._range.payoffs_at(self._game, theirs, own)
        return self._values(players, own, own_payoffs, other_payoffs)

    def _utility_at_once(self, players: Positions, own: Floats) -> Floats:
        """The same from a single call of `payoff`. Its errors are not fit to be shown."""
        actions = np.empty(2 * own.size)
        other_actions = np.empty(2 * own.size)
        face_both_ways(actions, other_actions, own, self._other, players)
        payoffs = _ask_with_arrays(self._game, actions, other_actions)
        if self._deltas is not None:
            values = np.empty(own.shape)
            weigh_payoffs(values, payoffs, self._deltas, players)
            return values
        by_seat = payoffs.reshape(2, *own.shape)
        return self._values(players, own, by_seat[0], by_seat[1])

    def _values(
        self, players: Positions, own: Floats, payoffs: Floats, other_payoffs: Floats
    ) -> Floats:
        theirs = self._other[players][:, None]
        outcomes = PossibleOutcomes(payoffs, other_payoffs, own, theirs, 0, self._payoff_if)
        genotypes = self._genotypes[players]
        return self._preferences.values(genotypes, outcomes, self._opponents[players])

    def _payoff_if(self, action: Any, other_action: Any) -> Floats:
        if self._range.takes_arrays and _are_float_arrays(action, other_action):
            payoffs = _try_arrays(self._game, action, other_action)
            if payoffs is not None:  # This is the usual case, and spares the checks below.
                return payoffs

        own = _as_actions(action, "action")
        other = _as_actions(other_action, "other_action")
        if own.shape != other.shape:
            try:
                own, other = np.broadcast_arrays(own, other)
            except ValueError:
                raise ValueError(
                    f"outcome.payoff_if got actions of the shapes {own.shape} and {other.shape}. "
                    "Give it single numbers, or one for each outcome."
                ) from None
        return self._range.payoffs_at(self._game, own, other)


class ActionRange(PayoffTable):
    """The range of a game's actions, with its payoffs on a coarse grid over that range.

    The grid shows how large the payoffs typically are, and whether `payoff` works on arrays.
    """

    def __init__(self, game: ContinuousGame) -> None:
        self.low, self.high = _ends_of(game)
        actions = np.linspace(self.low, self.high, _GRID_POINTS).tolist()
        grid = list(product(actions, repeat=2))
        super().__init__(game, "payoff", grid)
        self.width = abs(self.high - self.low)
        self.typical_payoff = _typical_size(self.payoffs)
        self.search = Search(self.low, self.high, self.typical_payoff)

        own, other = np.array(grid).T
        from_arrays = _try_arrays(game, own, other)
        self.takes_arrays = from_arrays is not None and np.allclose(
            from_arrays, self.payoffs, rtol=1e-12, atol=0
        )

    def are_apart(self, old: Floats, new: Floats) -> Bools:
        """Whether each step from `old` to `new` is long enough to count as a move."""
        return np.abs(new - old) > _LEAST_STEP * self.width

    def payoffs_at(self, game: ContinuousGame, own: Floats, other: Floats) -> Floats:
        """The payoff for each pair of actions."""
        if self.takes_arrays:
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


@_raising_on_faults
def _try_arrays(game: Any, own: Floats, other: Floats) -> Floats | None:
    """Call `payoff` once, with arrays. Returns None if anything goes wrong.

    The caller then asks with plain numbers, which either works or gives a clear error.
    """
    try:
        return _ask_with_arrays(game, own.flatten(), other.flatten()).reshape(own.shape)
    except Exception:
        return None


def _ask_with_arrays(game: Any, own: Floats, other: Floats) -> Floats:
    """The payoffs for two flat arrays, which the game may change. Any fault raises an error."""
    payoffs = _as_floats(game.payoff(own, other).reshape(own.shape))
    if payoffs is None:
        raise ValueError("These are no payoffs.")
    return payoffs


def _are_float_arrays(one: Any, other: Any) -> bool:
    are_arrays = type(one) is type(other) is np.ndarray
    return are_arrays and one.dtype is other.dtype is _FLOAT and one.shape == other.shape


def _as_actions(given: Any, argument: str) -> Floats:
    """An argument of `payoff_if`, as floats."""
    actions = _as_floats(given)
    if actions is None:
        listed = given.tolist() if isinstance(given, np.ndarray) else given
        raise ValueError(
            f"outcome.payoff_if got {show(listed)} as its {argument}. In a continuous game, give "
            "it a finite number, or one for each outcome."
        )
    return actions


def _as_floats(values: Any) -> Floats | None:
    """Like `as_payoffs`, but for any shape, and much faster for an array of floats."""
    if type(values) is np.ndarray and values.dtype is _FLOAT:
        return values if all_within(values.ravel(), -MAX_PAYOFF, MAX_PAYOFF) else None
    try:
        return as_payoffs(values, np.shape(values))
    except ValueError:  # It is a list whose rows differ in length.
        return None
