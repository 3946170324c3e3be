"""Works out a player's incentives (g, h, m), which `equilibria.py` defines.

A personality depends on the signs of g and h. So a gain that is zero in exact arithmetic must come
out as zero here, whatever the rounding errors.
"""

from __future__ import annotations

import math
from fractions import Fraction
from functools import lru_cache, partial
from typing import TYPE_CHECKING

from .equilibria import IncentiveLines, Incentives, incentives_at
from .rounding import size_for_rounding

if TYPE_CHECKING:
    from .game import Game

_ROUNDING = 1e-14  # the relative error that a few operations in a user's utility can leave


@lru_cache
def as_typed(game: Game) -> tuple[Fraction, ...]:
    """The payoffs as the decimals that were typed, so that (5 − 4.1)/5 is just 0.18."""
    return tuple(Fraction(repr(payoff)) for payoff in (game.R, game.S, game.T, game.P))


@lru_cache
def incentive_lines(game: Game) -> IncentiveLines:
    """The incentives under the paper's utility, as straight lines in δ.

    They are divided by |T − S| times a power of two. No number then overflows, and the slope is a
    power of two, so that a δ at a threshold has a gain of exactly zero.
    """
    R, S, T, P = as_typed(game)
    largest_gain = max(abs(R - T), abs(S - P))
    scale = abs(T - S) or largest_gain or Fraction(1)
    scale *= 2 ** int(largest_gain / scale).bit_length()
    slope, g, h = (float(gain / scale) for gain in (T - S, R - T, S - P))
    if R + P > T + S:  # Conditional players match, so m has the sign of R − P.
        return slope, g, h, 0.0, float((R > P) - (R < P))
    # Conditional players take opposite actions, so m is the utility of S minus that of T.
    return slope, g, h, 2 * slope, -slope


def incentives_from(game: Game, delta: float, utilities: tuple[float, ...]) -> Incentives:
    """The incentives under any utility, from what R, S, T and P are worth to a player with this δ.

    1. If all three gains are too large to be rounding errors, return them.
    2. If the utilities are the paper's, apart from rounding, use the exact `incentive_lines`.
    3. Otherwise set each gain to zero that is within the rounding error.
    """
    R, S, T, P = utilities
    g = R - T
    h = S - P
    m = R - P if R > T else S - T
    noise = _ROUNDING * (abs(R) + abs(S) + abs(T) + abs(P))
    if abs(g) > noise and abs(h) > noise and abs(m) > noise:
        return g, h, m

    # Lower the tolerance `noise`, so that a huge penalty does not make all other payoffs tie.
    payoffs = game.R, game.S, game.T, game.P
    largest = size_for_rounding(*payoffs)
    total_size = sum(min(abs(payoff), largest) for payoff in payoffs)
    noise = min(noise, _ROUNDING * total_size)
    transfer = delta * (game.T - game.S)
    paper_utilities = game.R, game.S + transfer, game.T - transfer, game.P
    is_close = partial(math.isclose, rel_tol=_ROUNDING, abs_tol=noise)
    if all(map(is_close, utilities, paper_utilities)):
        return incentives_at(incentive_lines(game), delta)

    g = _difference(R, T, noise)
    h = _difference(S, P, noise)
    m = _difference(R, P, noise) if g > 0 else _difference(S, T, noise)
    return g, h, m


def _difference(a: float, b: float, noise: float) -> float:
    """a − b, or 0 if they differ only by rounding. `noise` is the tolerance if either is 0."""
    is_tie = math.isclose(a, b, rel_tol=_ROUNDING, abs_tol=0 if a and b else noise)
    return 0.0 if is_tie else a - b
