from rational_reciprocity import RationalAgent


class Egalitarian(RationalAgent):
    """Dislikes any gap between the two payoffs. δ says how much."""

    traits_only = True

    def utility(self, own, other, delta):
        return own - delta * abs(own - other)
