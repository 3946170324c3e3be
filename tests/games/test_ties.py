"""Gains that are equal on paper tie, however the utility is written."""

from fractions import Fraction

import numpy as np
import pytest

from rational_reciprocity import Game, Personality, RationalAgent, ReciprocityModel
from rational_reciprocity.games.equilibria import RULES

from ..simulation.test_engines import assert_same, history


class Restated(RationalAgent):
    def utility(self, own, other, delta):
        return super().utility(own, other, delta)


class Rearranged(RationalAgent):
    def utility(self, own, other, delta):
        return own + delta * (other - own)


class Scaled(RationalAgent):
    def utility(self, own, other, delta):
        return 1e-20 * super().utility(own, other, delta)


class Guilty(RationalAgent):
    def utility(self, own, other, delta):
        return own - delta * max(own - other, 0)


REWARDS = [Fraction(tenths, 10) for tenths in range(41, 50)]


@pytest.mark.parametrize("kind", [RationalAgent, Restated, Rearranged, Scaled])
@pytest.mark.parametrize("R", REWARDS, ids=str)
def test_on_a_threshold_and_midway_between_the_two(kind, R):
    def model(delta):
        return ReciprocityModel(
            R=float(R), initial_delta=float(delta), agent_type=kind, equilibrium="risk_dominant",
            n_agents=400, rng=1,
        )  # fmt: skip

    low, high = (5 - R) / 5, Fraction(1, 5)
    assert model(low).unconditional_defectors == model(high).conditional_cooperators == 400
    assert model((low + high) / 2).cooperation == pytest.approx(0.5, abs=0.09)  # 800 coins, 5 sd


@pytest.mark.parametrize("kind", [Restated, Rearranged])
@pytest.mark.parametrize("rule", RULES)
@pytest.mark.parametrize("game", [Game(4.65, 0, 5, 1), Game(3, -1, 4, 0), Game(2.3, 1.1, 5.1, 0)])
def test_the_papers_utility_in_other_words_gives_the_same_history(kind, rule, game):
    shared = {"game": game, "equilibrium": rule, "structure": "well_mixed", "n_agents": 808}
    shared["initial_delta"] = np.linspace(0, 1, 101).repeat(8)  # some a last bit off a threshold
    assert_same(history(3, agent_type=kind, **shared), history(3, **shared))


@pytest.mark.parametrize("R", REWARDS, ids=str)
def test_another_utility_ties_where_it_does_on_paper(R):
    tie = float((5 - R) / 5)
    deltas = [tie, tie + 1e-12]
    model = ReciprocityModel(
        R=float(R), agent_type=Guilty, structure="well_mixed", n_agents=2, initial_delta=deltas
    )
    assert model.agents.get("personality") == [
        Personality.UNCONDITIONAL_DEFECTOR,
        Personality.CONDITIONAL_COOPERATOR,
    ]


def test_one_dreaded_outcome_does_not_blur_the_others():
    class Proud(RationalAgent):
        def utility(self, own, other, delta):
            return -1e18 if own < other else own

    assert ReciprocityModel("stag_hunt", agent_type=Proud, n_agents=9).conditional_cooperators == 9
