"""A matrix game with no pure equilibrium: python examples/rock_paper_scissors.py"""

from rational_reciprocity import MatrixGame, ReciprocityModel


class RockPaperScissors(MatrixGame):
    """A win brings 2 and a loss costs 1, so both players would rather not draw."""

    actions = ("rock", "paper", "scissors")
    table = ((0, -1, 2), (2, 0, -1), (-1, 2, 0))  # The row is one's own action.


if __name__ == "__main__":
    model = ReciprocityModel(RockPaperScissors, equilibrium="random_pure", rng=1)
    model.run(1_000)
    data = model.datacollector.get_model_vars_dataframe()
    print(data.loc[[0, 1_000], ["mean_delta", "mean_payoff", "plays_rock"]].round(2))
