"""A matrix game in which players have to mix: python examples/rock_paper_scissors.py"""

from rational_reciprocity import MatrixGame, ReciprocityModel


class RockPaperScissors(MatrixGame):
    """Each action beats the one before it. A win brings 2, and a loss costs 1."""

    actions = ("rock", "paper", "scissors")
    table = ((0, -1, 2), (2, 0, -1), (-1, 2, 0))  # The row is one's own action.


if __name__ == "__main__":
    model = ReciprocityModel(RockPaperScissors, rng=1)
    model.run(1_000)
    late = model.datacollector.get_model_vars_dataframe().loc[500:].mean()
    print(late[["mean_payoff", "plays_rock", "plays_paper", "plays_scissors"]].round(2))
