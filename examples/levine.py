"""Agents who are kinder to the kind: python examples/levine.py"""

from rational_reciprocity import OutcomeAgent, Parameter, ReciprocityModel, Trait


class Reciprocator(OutcomeAgent):
    """Weighs the opponent's payoff by a mean of its own altruism and the opponent's.

    After Levine (1998), "Modeling Altruism and Spitefulness in Experiments", Review of Economic
    Dynamics. There the opponent's altruism is private, and here it is seen.
    """

    delta = Trait(initial=0.0, low=-1.0, high=1.0)
    reciprocity = Parameter(0.5, low=0, high=1, help="how much the opponent's altruism counts")

    def value(self, outcome):
        weight = (self.delta + self.reciprocity * outcome.opponent.delta) / (1 + self.reciprocity)
        return outcome.payoff + weight * outcome.other_payoff


if __name__ == "__main__":
    for reciprocity in (0, 1):
        options = {"agent_type": Reciprocator, "reciprocity": reciprocity, "rng": 1}
        model = ReciprocityModel("trust", structure="well_mixed", **options)
        model.run(1_000)
        late = model.datacollector.get_model_vars_dataframe().loc[500:].mean()
        print(f"reciprocity {reciprocity}: {late.leader_plays_send:.0%} of the leaders trust")
