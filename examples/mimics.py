"""Mimics, whose displayed δ evolves apart from their real δ: python examples/mimics.py"""

from rational_reciprocity import Parameter, RationalAgent, ReciprocityModel, Trait


class Mimic(RationalAgent):
    """Acts on its own δ, but shows others a `mask` that is inherited and mutates by itself.

    This drops the assumption that Salahshour and Couzin (2025, arXiv:2507.00858) call crucial:
    that players recognise each other's preferences.
    """

    traits_only = True
    mask = Trait(initial=0.0, low=0.0, high=1.0)
    price = Parameter(0.0, low=0.0, high=100.0, help="cost of a mask, per unit away from δ")

    @property
    def displayed_delta(self) -> float:
        return self.mask

    def fitness_cost(self) -> float:
        return self.price * abs(self.mask - self.delta)


def main() -> None:
    for name, agent_type in {"Honest agents": RationalAgent, "Mimics": Mimic}.items():
        model = ReciprocityModel(R=4.5, agent_type=agent_type, structure="well_mixed", rng=1)
        model.run(3_000)
        means = model.datacollector.get_model_vars_dataframe().loc[1_500:].mean()
        shown = means.filter(["cooperation", "mean_delta", "mean_mask"])
        print(f"{name}:", ", ".join(f"{column} {mean:.2f}" for column, mean in shown.items()))


if __name__ == "__main__":
    main()
