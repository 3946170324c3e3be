"""Personalities as arrays hold them: by their positions in `Personality`."""

COOPERATOR, MATCHER, CONTRARY, DEFECTOR = range(4)
CONDITIONAL = MATCHER, CONTRARY
DEFECTS_AGAINST = {"C": 2, "D": 1}  # the bits of a position
