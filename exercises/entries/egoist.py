from rational_reciprocity import RationalAgent


class Egoist(RationalAgent):
    """Wants exactly what selection rewards: its own payoff."""

    traits_only = True

    def utility(self, own, other, delta):
        return own
