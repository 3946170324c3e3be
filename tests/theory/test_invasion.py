import math

import numpy as np
import pytest

from rational_reciprocity import Game, Parameter, Personality, Trait, replicator
from rational_reciprocity.theory import invasion_fitness, phase_diagram

from .classes import InequityAverse, Kantian, Matcher, Mimic, Rescaled, Restated, Spiteful, Wary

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


def test_a_mask_pays_until_its_price_is_what_it_gains():
    # Conditional cooperators cooperate with whoever looks altruistic, and with their like by half.
    resident, liar = {"delta": 0.15, "mask": 0.15}, {"delta": 0, "mask": 1}
    among_residents = math.log(np.exp(0.5 * np.array([4.5, 0, 5, 1])).mean())
    for price in (0, 2):
        growth = invasion_fitness(
            "prisoners_dilemma", liar, resident, R=4.5, agent_type=Mimic, price=price
        )
        assert growth == pytest.approx(0.5 * (5 - price) - among_residents)


def test_other_classes_by_hand():
    def growth(agent_type, mutant, resident):
        return invasion_fitness(
            Game(4, 1, 5, 2), mutant, resident, agent_type=agent_type, fitness="linear"
        )

    assert growth(Spiteful, -0.5, 1) == pytest.approx(math.log(5 / 4))
    assert growth(Kantian, 0.9, 0) == pytest.approx(math.log(1 / 2))
    assert growth(InequityAverse, 0.9, 0) == 0  # guilt does not make it a sucker
    assert growth("bounded", 0, 1) == pytest.approx(math.log(5 / 4))
    p, q = 0.5, 0.25
    earned = 4 * p * q + p * (1 - q) + 5 * (1 - p) * q + 2 * (1 - p) * (1 - q)
    assert growth(Matcher, 0.5, 1) == pytest.approx(math.log(earned / 4))


@pytest.mark.parametrize("rule", ["mixed", "risk_dominant"])
def test_the_papers_utility_restated_invades_alike(rule):
    sides = "snowdrift", DELTAS[::5, None], DELTAS[::4], 0.2
    ours = invasion_fitness(*sides, equilibrium=rule, agent_type=Restated)
    np.testing.assert_allclose(ours, invasion_fitness(*sides, equilibrium=rule), atol=1e-12)


@pytest.mark.parametrize("fitness", ["exponential", "linear"])
@pytest.mark.parametrize(("cls", "trait"), [(Mimic, "mask"), (Wary, "demand")])
def test_it_is_the_growth_rate_of_two_traits_in_the_dynamics(cls, trait, fitness):
    start = np.zeros((11, 11))
    start[2, 1], start[4, 6] = 0.7, 0.3
    options = {"agent_type": cls, "fitness": fitness, "P": 0.5}
    path = replicator("snowdrift", 1, 11, initial_distribution=start, mutation_rate=0, **options)
    after, others = path.joint_distributions[1], path.grids[trait]
    mutant, resident = {"delta": 0.4, trait: others[6]}, {"delta": 0.2, trait: others[1]}
    growth = invasion_fitness("snowdrift", mutant, resident, 0.3, **options)
    assert growth == pytest.approx(math.log(after[4, 6] / after[2, 1] / (0.3 / 0.7)))


def test_any_number_of_traits_broadcast():
    class Three(Mimic):
        charm = Trait(0.0)

    masks = np.array([0, 0.05, 0.1])
    mutants = {"mask": masks, "charm": np.zeros((2, 1))}
    growth = invasion_fitness("prisoners_dilemma", mutants, 0, agent_type=Three, price=2)
    np.testing.assert_allclose(growth, [-masks, -masks], atol=1e-15)


class Sharing(Mimic):
    share = Parameter(0.5)


class Motley(Mimic):
    mask = Trait("uniform")


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"agent_type": Rescaled}, "traits_only = True"),
        ({"agent_type": Sharing}, "Sharing has a parameter of that name"),
        ({"agent_type": Motley}, "mask starts at random"),
        ({"agent_type": "rational", "mutant": -0.5}, "mutant must be a finite number from 0 to 1"),
        ({"resident": {"mask": 2}}, r"resident\['mask'\] must be"),
        ({"mutant": {"musk": 1}}, "Did you mean 'mask'"),
        ({"mutant": {"delta": [0, 1], "mask": [0, 0, 1]}}, r"shapes \(2,\) and \(3,\)"),
        ({"mutant": np.linspace(0, 1, 200_000)}, "200,000 genotypes"),
        ({"fitness": "linear"}, "can leave an agent with -0.5"),
        ({"agent_type": Matcher, "mutant": np.zeros((1_001, 1_000))}, "at most 1,000,000"),
    ],
)
def test_refusals_for_a_class(options, message):
    with pytest.raises(ValueError, match=message):
        invasion_fitness(
            "prisoners_dilemma", **{"mutant": 1, "resident": 0, "agent_type": Mimic} | options
        )
