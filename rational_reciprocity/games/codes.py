"""The integers that stand for personalities in arrays: their positions in `Personality`."""

COOPERATOR, MATCHER, CONTRARY, DEFECTOR = range(4)
# The conditional cooperator matches its opponent, and the conditional defector does the contrary.
CONDITIONAL = MATCHER, CONTRARY
# A personality defects against an opponent's action if `code & DEFECTS_AGAINST[action]` is not 0.
DEFECTS_AGAINST = {"C": 2, "D": 1}
