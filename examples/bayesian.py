"""Players who only sometimes see each other's δ: python examples/bayesian.py"""

import numpy as np

from rational_reciprocity import Encounter, Game, Parameter, ReciprocityModel


class Bayesian(Encounter):
    """The paper's dilemma, in which a pair that does not see each other knows only the crowd."""

    R, S, T, P = Parameter(4.5), Parameter(0.0), Parameter(5.0), Parameter(1.0)
    sight = Parameter(0.5, low=0, high=1, help="how likely two players are to see each other's δ")

    def play(self, players, rng):
        game = Game(self.R, self.S, self.T, self.P)
        low, high = game.delta_c, game.delta_d
        if self.T <= self.S or low >= high:
            raise ValueError(f"Bayesian needs T > S and R + P > T + S, unlike {game}.")

        # The more of the unseen cooperate, the less δ it takes to join them. Lowering the share
        # from 1 until it bears itself out gives the most cooperative equilibrium.
        everyone, share = players.population("delta"), 1.0
        while (willing := np.mean(everyone > high + share * (low - high))) < share:
            share = willing
        own = players["delta"]
        unseen = own > high + share * (low - high)

        # Two conditional cooperators who see each other play the paper's mixed equilibrium.
        other = own[:, ::-1]
        cases = [own > high, own <= low, other > high, other <= low]
        seen = np.select(cases, [1, 0, 1, 0], default=(high - other) / (high - low))

        sees = rng.random((len(own), 1)) < self.sight
        cooperates = rng.random(own.shape) < np.where(sees, seen, unseen)
        outcome = 2 * cooperates + cooperates[:, ::-1]
        return np.array([self.P, self.T, self.S, self.R])[outcome], cooperates


if __name__ == "__main__":
    for sight in (0, 0.5, 1):
        model = ReciprocityModel(Bayesian, sight=sight, n_agents=2_500, rng=1)
        model.run(2_000)
        print(f"Sight {sight}: cooperation {model.cooperation:.2f}")
