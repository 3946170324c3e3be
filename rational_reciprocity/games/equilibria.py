"""How two players act in the paper's game. Agents call these rules; the kernels compile them.

A player's *incentives* are three subjective gains (g, h, m):

    g   from cooperating rather than defecting against a cooperator
    h   from cooperating rather than defecting against a defector
    m   from the pure equilibrium in which it cooperates rather than the one in which it defects

Multiplying one player's incentives by a positive number changes nothing.
"""

Incentives = tuple[float, float, float]
# The incentives as lines in δ: the slope of g and h, g at 0, h at 0, the slope of m, and m at 0.
IncentiveLines = tuple[float, float, float, float, float]

RULES = ("mixed", "random_pure", "payoff_dominant", "risk_dominant")
MATRIX_RULES = ("mixed", "random_pure", "payoff_dominant")  # those that a MatrixGame has too
MIXED, RANDOM_PURE, PAYOFF_DOMINANT, RISK_DOMINANT = range(4)
_TIE = 1e-10  # Two products whose relative difference is smaller count as equal.


def incentives_at(lines: IncentiveLines, delta: float) -> Incentives:
    """Each incentive is a straight line in δ; g and h share their slope."""
    slope, g, h, m_slope, m = lines
    return g + slope * delta, h + slope * delta, m + m_slope * delta


def personality_code(g: float, h: float) -> int:
    """The position in `Personality` of a player with these gains. A zero gain is no gain."""
    return 2 * (g <= 0) + (h <= 0)


def equilibrium_choice(
    mine: Incentives, theirs: Incentives, rule: int, coin: float, leads: bool
) -> float:
    """The probability that I cooperate in the equilibrium that `rule` picks.

    Where the rule favours neither of two pure equilibria, `coin` decides. It is 1 (cooperate) or 0,
    and both players see it. If they must take opposite actions, the player that `leads` follows
    the coin and the other goes against it.
    """
    g, h, m = mine
    their_g, their_h, their_m = theirs

    if (g > 0) == (h > 0):  # I have a dominant action.
        return 1.0 if g > 0 else 0.0
    if (their_g > 0) == (their_h > 0):  # They have one, and I answer it best.
        my_gain = g if their_g > 0 else h
        return 1.0 if my_gain > 0 else 0.0

    # If one wants to match and the other to differ, the mixed equilibrium is the only one.
    matching = g > 0
    if rule == MIXED or matching != (their_g > 0):
        return abs(their_h / (their_h - their_g))  # This leaves them indifferent.

    # Two pure equilibria: `lean` is positive if the rule favours the one in which I cooperate.
    lean = 0.0
    if rule == PAYOFF_DOMINANT:
        their_gain = their_m if matching else -their_m
        someone_gains = (m > 0) | (their_gain > 0)
        someone_loses = (m < 0) | (their_gain < 0)
        lean = 1.0 * someone_gains - 1.0 * someone_loses
    elif rule == RISK_DOMINANT:
        # For each equilibrium, multiply what the two players would lose by deviating from it.
        # If they match, `g_product` is for the equilibrium in which I cooperate. If they differ it
        # is for the other one, but both products are then negated, so the same subtraction serves.
        g_product = g * their_g if matching else g * their_h
        h_product = h * their_h if matching else h * their_g
        difference = g_product - h_product
        lean = difference if abs(difference) >= _TIE * abs(g_product) else 0.0
    if lean != 0:
        return 1.0 if lean > 0 else 0.0
    return coin if matching or leads else 1.0 - coin
