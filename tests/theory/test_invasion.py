import math

import numpy as np
import pytest

from rational_reciprocity import Game, Personality, replicator
from rational_reciprocity.theory import invasion_fitness, phase_diagram

DELTAS = np.linspace(0, 1, 201)


def test_a_cooperator_among_the_selfish_by_hand():
    assert invasion_fitness("prisoners_dilemma", 0.9, 0) == pytest.approx(0.5 * (0 - 1))
    assert invasion_fitness("prisoners_dilemma", 0, 0.9) == pytest.approx(0.5 * (5 - 4.1))
    linear = invasion_fitness("prisoners_dilemma", 0, 0.9, fitness="linear")
    assert linear == pytest.approx(math.log(5 / 4.1))
    assert invasion_fitness("prisoners_dilemma", 0.9, 0, fitness="linear") == -math.inf


@pytest.mark.parametrize("R", [2, 3.9, 4, 4.1, 4.9])
def test_selfishness_is_unstable_only_above_four(R):
    game = Game(R, 0, 5, 1)
    assert invasion_fitness(game, DELTAS, 0).max() == 0  # a lone mutant is never better off
    spreads = DELTAS[invasion_fitness(game, DELTAS, 0, share=0.01) > 1e-12]
    expected = {Personality.CONDITIONAL_COOPERATOR} if R > 4 else set()
    assert {game.personality(delta) for delta in spreads} == expected


@pytest.mark.parametrize("fitness", ["exponential", "linear"])
def test_it_is_the_growth_rate_in_the_replicator_dynamics(fitness):
    start = np.zeros(11)
    start[[2, 4]] = 0.7, 0.3
    options = {"initial_distribution": start, "mutation_rate": 0, "fitness": fitness}
    after = replicator("snowdrift", 1, 11, **options).distributions[1]
    growth = math.log(after[4] / after[2] / (0.3 / 0.7))
    assert invasion_fitness("snowdrift", 0.4, 0.2, 0.3, fitness=fitness) == pytest.approx(growth)


def test_a_huge_beta_stays_finite():
    assert invasion_fitness("prisoners_dilemma", 1, 0, beta=1e6) == pytest.approx(-1e6)


def test_it_refuses_what_it_would_ignore():
    with pytest.raises(ValueError, match="mutation_rate has no meaning"):
        invasion_fitness("snowdrift", 0.1, 0.2, mutation_rate=0.1)


def test_bounded_agents_have_the_textbook_phases():
    options = {"agent_type": "bounded", "fitness": "linear", "mutation_rate": 0}
    table = phase_diagram(T=[1.5, 2.75], S=[0.1, 1.25], R=2, P=1, generations=2_000, **options)
    assert table.set_index(["T", "S"])["cooperation"].to_dict() == pytest.approx(
        {(1.5, 0.1): 0, (2.75, 0.1): 0, (1.5, 1.25): 1, (2.75, 1.25): 0.25}, abs=1e-6
    )


def test_too_many_pairs_are_refused():
    deltas = np.linspace(0, 1, 100_000)
    with pytest.raises(ValueError, match="10,000,000,000 pairs"):
        invasion_fitness("snowdrift", deltas[:, None], deltas)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"T": []}, "0 games"),
        ({"game": "snowdrift"}, "Give R and P"),
        ({"S": [0, -1], "fitness": "linear"}, "S is -1"),
    ],
)
def test_a_phase_diagram_refuses_before_it_starts(options, message):
    with pytest.raises(ValueError, match=message):
        phase_diagram(**{"T": [1], "S": [1], "generations": -1} | options)
