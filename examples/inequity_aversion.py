"""Agents who dislike unequal payoffs: python examples/inequity_aversion.py"""

from rational_reciprocity import RationalAgent, ReciprocityModel, Trait


class InequityAverse(RationalAgent):
    """Feels guilt when ahead and envy when behind. δ is its guilt, and both are inherited.

    The utility is that of Fehr and Schmidt (1999), "A Theory of Fairness, Competition, and
    Cooperation", Quarterly Journal of Economics.
    """

    traits_only = True
    envy = Trait(initial=0.0, low=0.0, high=1.0)

    def utility(self, own: float, other: float, delta: float) -> float:
        if own >= other:
            return own - delta * (own - other)
        return own - self.envy * (other - own)


def main() -> None:
    for agent_type in (RationalAgent, InequityAverse):
        model = ReciprocityModel(R=3, agent_type=agent_type, structure="well_mixed", rng=1)
        model.run(3_000)
        late = model.datacollector.get_model_vars_dataframe().loc[1_500:]
        print(f"{agent_type.__name__}: cooperation {late.cooperation.mean():.2f}")


if __name__ == "__main__":
    main()
