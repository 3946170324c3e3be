from rational_reciprocity import RationalAgent


class Saint(RationalAgent):
    """Wants the largest sum of payoffs, whoever gets it."""

    traits_only = True

    def utility(self, own, other, delta):
        return own + other
