"""How large the rounding errors behind some payoffs can be, which decides what counts as a tie."""

# A loss that is more than this many times the gains beside it, and more than this in itself, is
# taken for the penalty on a forbidden move.
_PENALTY_RATIO = 1_000


def size_for_rounding(*payoffs: float) -> float:
    """The largest size among the payoffs, where a penalty counts only as an ordinary loss.

    Rounding errors grow with this size. If a penalty of −1e18 counted in full, all other payoffs
    would seem to differ by rounding alone.
    """
    gain = max(*payoffs, 0.0)
    loss = -min(*payoffs, 0.0)
    return max(gain, min(loss, _PENALTY_RATIO * max(gain, 1.0)))
