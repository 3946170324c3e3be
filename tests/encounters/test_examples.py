"""The two examples that stand on Encounter alone."""

import numpy as np
import pytest

from examples.bayesian import Bayesian
from examples.loners import Villager, Voluntary
from rational_reciprocity import Game, ReciprocityModel

from .conftest import history, one_game, small


def test_bayesian_players_who_always_see_play_as_in_the_paper():
    game, deltas = Game(4.5, 0, 5, 1), np.array([0.05, 0.12, 0.18, 0.5])
    start = np.repeat(deltas, 2_500)
    options = {"structure": "well_mixed", "n_agents": 10_000, "initial_delta": start}
    model = small(Bayesian, sight=1, **options)
    expected = game.cooperation_probability(deltas[:, None], deltas).mean(axis=1)
    assert model.cooperation_rates.reshape(4, -1).mean(axis=1) == pytest.approx(expected, abs=0.03)
    assert set(model.payoffs) == {0, 1, 4.5, 5}  # what was drawn, and no expectation


@pytest.mark.parametrize(
    ("deltas", "cooperators"),
    [
        ([0.11] * 4, 4),
        ([0, 0.11, 0.11, 0.11], 0),
        ([0, 0.13, 0.13, 0.13], 3),
        ([0, 0, 0.16, 0.3], 2),
    ],
)
def test_unseen_players_take_the_greatest_solution(deltas, cooperators):
    # With a share c cooperating, it takes a δ above 0.2 - 0.1 c.
    model = small(Bayesian, sight=0, structure="well_mixed", n_agents=4, initial_delta=deltas)
    assert model.cooperation == cooperators / 4


def test_cooperation_needs_sight():
    def late(sight):
        model = ReciprocityModel(Bayesian, sight=sight, structure="well_mixed", rng=1)
        return history(model, 1_000).cooperation[500:].mean()

    assert late(0) < 0.01 < 0.7 < late(1)


@pytest.mark.parametrize(
    ("shyness", "payoffs"),
    [
        ([0, 0, 0, 1], [1, 1, 2, 0.7]),
        ([0, 1, 1, 1], [0.7] * 4),
        ([1, 0, 0, 1], [0.7, 0.5, 1.5, 0.7]),
    ],
)
def test_those_who_take_part_share_the_pot(shyness, payoffs):
    traits = {"cooperates": [1, 1, 0, 0], "shyness": shyness}
    assert one_game(Voluntary, [0] * 4, Villager, traits, income=0.7)[0] == pytest.approx(payoffs)


def test_loners_keep_cooperation_alive():
    def late(income):
        options = {"agent_type": Villager, "structure": "well_mixed", "rng": 1}
        return history(ReciprocityModel(Voluntary, income=income, **options), 600).cooperation[300:]

    assert late(-1).mean() < 0.02 < 0.08 < late(1).mean()
