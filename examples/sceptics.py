"""Agents who do not always act on the equilibrium: python examples/sceptics.py"""

from rational_reciprocity import RationalAgent, ReciprocityModel, Trait


class Sceptic(RationalAgent):
    """Where the equilibrium tells it to cooperate, it does so only with the probability `trust`."""

    traits_only = True
    trust = Trait(initial=1.0, low=0.0, high=1.0)

    def cooperation_probability(self, opponent: RationalAgent) -> float:
        return self.trust * super().cooperation_probability(opponent)


def main() -> None:
    for structure in ("lattice", "well_mixed"):
        model = ReciprocityModel(R=4.5, agent_type=Sceptic, structure=structure, rng=1)
        model.run(3_000)
        late = model.datacollector.get_model_vars_dataframe().loc[1_500:].mean()
        print(f"{structure}: cooperation {late.cooperation:.2f}, trust {late.mean_trust:.2f}")


if __name__ == "__main__":
    main()
