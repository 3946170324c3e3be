"""An asymmetric game, with one trait for each role: python examples/two_roles.py"""

import numpy as np

from rational_reciprocity import MatrixGame, OutcomeAgent, ReciprocityModel, Trait


class Sale(MatrixGame):
    """A buyer orders or stays away, while a seller makes shoddy or good wares."""

    actions = ("stay_away", "order")
    second_actions = ("shoddy", "good")
    table = ((0, 0), (-1, 2))  # the buyer's payoffs
    second_table = ((0, 0), (3, 2))  # the seller's, also with the buyer's action as the row


class Trader(OutcomeAgent):
    """δ is its altruism as a buyer, and `care` its altruism as a seller."""

    care = Trait()

    def value(self, outcome):
        altruism = np.where(outcome.role == 0, self.delta, self.care)
        return (1 - altruism) * outcome.payoff + altruism * outcome.other_payoff


if __name__ == "__main__":
    model = ReciprocityModel(Sale, agent_type=Trader, structure="well_mixed", rng=1)
    model.run(1_000)
    late = model.datacollector.get_model_vars_dataframe().loc[500:].mean()
    print(late[["mean_delta", "mean_care", "first_plays_order", "second_plays_good"]].round(2))
