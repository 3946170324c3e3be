"""The integers that stand for personalities and outcomes in arrays."""

# A personality's code is its position in `Personality`.
COOPERATOR, MATCHER, CONTRARY, DEFECTOR = range(4)
# The conditional cooperator matches its opponent, and the conditional defector does the contrary.
CONDITIONAL = MATCHER, CONTRARY
# A personality defects against an opponent's action if `code & DEFECTS_AGAINST[action]` is not 0.
DEFECTS_AGAINST = {"C": 2, "D": 1}

# The outcomes CC, CD, DC and DD are 0 to 3. These are the same four as the other player sees them.
MIRRORED_OUTCOMES = [0, 2, 1, 3]
