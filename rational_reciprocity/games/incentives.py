"""A player's incentives in a game. Gains that are zero on paper come out as zero."""

from __future__ import annotations

import math
from fractions import Fraction
from functools import lru_cache, partial
from typing import TYPE_CHECKING

from .equilibria import IncentiveLines, Incentives, incentives_at
from .rounding import size_for_rounding

if TYPE_CHECKING:
    from .game import Game

_ROUNDING = 1e-14  # the relative error that some lines of arithmetic in a utility can leave


@lru_cache
def as_typed(game: Game) -> tuple[Fraction, ...]:
    """The payoffs as the decimals that were typed, so that (5 − 4.1)/5 is just 0.18."""
    return tuple(Fraction(repr(payoff)) for payoff in (game.R, game.S, game.T, game.P))


@lru_cache
def incentive_lines(game: Game) -> IncentiveLines:
    """For the paper's utility, scaled so that none overflows and a threshold is an exact tie."""
    R, S, T, P = as_typed(game)
    scale = abs(T - S) or max(abs(R - T), abs(S - P)) or Fraction(1)
    scale *= 2 ** int(max(abs(R - T), abs(S - P)) / scale).bit_length()
    slope, g, h = (float(gain / scale) for gain in (T - S, R - T, S - P))
    if R + P > T + S:  # conditional players match, and m compares R with P
        return slope, g, h, 0.0, float((R > P) - (R < P))
    return slope, g, h, 2 * slope, -slope  # they differ, and m compares their S with their T


def incentives_from(game: Game, delta: float, felt: tuple[float, ...]) -> Incentives:
    """For any utility, from what R, S, T and P are worth to a player with this δ."""
    R, S, T, P = felt
    g, h, m = R - T, S - P, R - P if R > T else S - T
    noise = _ROUNDING * (abs(R) + abs(S) + abs(T) + abs(P))
    if abs(g) > noise and abs(h) > noise and abs(m) > noise:
        return g, h, m

    payoffs = game.R, game.S, game.T, game.P
    largest = size_for_rounding(*payoffs)
    noise = min(noise, _ROUNDING * sum(min(abs(payoff), largest) for payoff in payoffs))
    gift = delta * (game.T - game.S)
    papers = game.R, game.S + gift, game.T - gift, game.P
    is_close = partial(math.isclose, rel_tol=_ROUNDING, abs_tol=noise)
    if all(map(is_close, felt, papers)):
        return incentives_at(incentive_lines(game), delta)

    def gain(a: float, b: float) -> float:
        tied = math.isclose(a, b, rel_tol=_ROUNDING, abs_tol=0 if a and b else noise)
        return 0.0 if tied else a - b

    return gain(R, T), gain(S, P), gain(R, P) if gain(R, T) > 0 else gain(S, T)
