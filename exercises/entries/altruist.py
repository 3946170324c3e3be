from rational_reciprocity import RationalAgent


class Altruist(RationalAgent):
    """The paper's agent, unchanged."""

    traits_only = True
