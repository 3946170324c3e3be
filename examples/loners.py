"""A public goods game that one can stay out of: python examples/loners.py

After Hauert, De Monte, Hofbauer and Sigmund (2002), "Volunteering as Red Queen mechanism for
cooperation in public goods games", Science.
"""

from rational_reciprocity import BoundedAgent, Encounter, Parameter, ReciprocityModel, Trait


class Villager(BoundedAgent):
    """Inherits whether it cooperates, and a shyness. Above one half, that makes it a loner."""

    shyness = Trait(initial="uniform")


class Voluntary(Encounter):
    """Those who take part share a pot, and a loner gets a small, safe income."""

    group_size = Parameter(5, low=2, high=100)
    multiplier = Parameter(3.0, low=1, high=10)
    income = Parameter(1.0, low=-1, high=2, help="what a loner earns")

    def play(self, players, rng):
        joins = players["shyness"] <= 0.5
        members = joins.sum(axis=1, keepdims=True)
        plays = joins & (members > 1)  # Someone who is left alone lives as a loner too.
        pays = plays & (players["cooperates"] == 1)
        share = self.multiplier * pays.sum(axis=1, keepdims=True) / members.clip(min=1)
        return plays * (share - pays) + ~plays * self.income, pays


if __name__ == "__main__":
    for income in (-1, 1):  # At first it never pays to stay out.
        model = ReciprocityModel(
            Voluntary, income=income, agent_type=Villager, structure="well_mixed", rng=1
        )
        model.run(2_000)
        late = model.datacollector.get_model_vars_dataframe().loc[1_000:]
        print(f"A loner's income of {income}: cooperation {late.cooperation.mean():.2f}")
