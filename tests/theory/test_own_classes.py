"""The replicator dynamics of users' classes."""

import itertools
import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from rational_reciprocity import (
    Game,
    RationalAgent,
    ReciprocityModel,
    Trait,
    replicator,
)
from rational_reciprocity.games import PRESETS
from rational_reciprocity.games.equilibria import RULES
from rational_reciprocity.theory import phase_diagram, predict

from . import plain
from .classes import (
    InequityAverse,
    Kantian,
    Matcher,
    Mimic,
    PromisingRescaled,
    Restated,
    Spiteful,
    Taxed,
    Wary,
)

pytestmark = pytest.mark.filterwarnings("ignore:None of the .* values of δ")


@pytest.mark.parametrize("rule", ["mixed", "random_pure"])
@pytest.mark.parametrize("fitness", ["exponential", "linear"])
@pytest.mark.parametrize("game", [(5.6, 1, 6.1, 2.9), (4.1, 2.2, 6, 1)])
@pytest.mark.parametrize("cls", [InequityAverse, Mimic, Wary])
def test_two_traits_follow_the_equation_written_out(cls, game, fitness, rule):
    deltas, others = np.linspace(0, 1, 8), np.linspace(0, 0.5 if cls is Wary else 1, 5)
    genotypes = list(itertools.product(deltas, others))
    own = {"price": 0.9} if cls is Mimic else {}
    costs = own.get("price", 0) * np.abs(np.diff(genotypes)).ravel()
    table = plain.outcomes(
        genotypes, plain.chance_of(cls, game), (None,) if rule == "mixed" else (0, 1)
    )
    weight = (lambda net: net) if fitness == "linear" else (lambda net: np.exp(0.7 * net))
    mutations = np.kron(plain.uniform_mutations(8, 0.03), plain.uniform_mutations(5, 0.03))
    start = np.random.default_rng(1).dirichlet(np.ones(40))

    result = replicator(
        Game(*game), 25, (8, 5), agent_type=cls, initial_distribution=start.reshape(8, 5),
        fitness=fitness, beta=0.7, mutation_rate=0.03, equilibrium=rule, **own,
    )  # fmt: skip
    data, (name,) = result.to_dataframe(), result.trait_means
    expected = plain.solve(table, game, costs, weight, mutations, start, 25)
    for t, (shares, cooperation, payoff) in enumerate(expected):
        joint = shares.reshape(8, 5)
        np.testing.assert_allclose(result.joint_distributions[t], joint, rtol=1e-9)
        np.testing.assert_allclose(result.distributions[t], joint.sum(axis=1), rtol=1e-9)
        row = data.loc[t, ["cooperation", "mean_payoff", "mean_delta", f"mean_{name}"]]
        np.testing.assert_allclose(row, [cooperation, payoff, *shares @ genotypes], rtol=1e-9)


@pytest.mark.parametrize("mutation", ["uniform", "gaussian"])
@pytest.mark.parametrize("rule", RULES)
@pytest.mark.parametrize("game", PRESETS)
def test_the_papers_utility_restated_gives_the_papers_numbers(game, rule, mutation):
    options = {"equilibrium": rule, "mutation": mutation, "mutation_rate": 0.01}
    ours = replicator(game, 200, 101, agent_type=Restated, **options)
    papers = replicator(game, 200, 101, **options)
    np.testing.assert_allclose(ours.to_dataframe(), papers.to_dataframe(), atol=1e-9)


@pytest.mark.parametrize("mutation", ["uniform", "gaussian"])
def test_a_trait_that_does_nothing_leaves_delta_alone_and_mutates_by_itself(mutation):
    class Spotted(RationalAgent):
        spots = Trait(2.0, 2.0, 6.0, mutation_rate=0.2)

    options = {"R": 4.5, "mutation": mutation}
    result = replicator(generations=50, n_bins=(40, 9), agent_type=Spotted, **options)
    papers = replicator(generations=50, n_bins=40, **options)
    np.testing.assert_allclose(result.distributions, papers.distributions, atol=1e-12)
    neutral = replicator(generations=50, n_bins=9, beta=0, mutation_rate=0.2, mutation=mutation)
    np.testing.assert_allclose(result.trait_means["spots"], 2 + 4 * neutral.mean_delta)
    if mutation == "uniform":
        np.testing.assert_allclose(result.trait_means["spots"], 4 - 2 * 0.8 ** np.arange(51))


def test_spite_is_the_rescaled_utility_on_another_scale():
    spite = replicator(generations=300, n_bins=81, R=4.5, agent_type=Spiteful)
    options = {"agent_type": PromisingRescaled, "initial_delta": 0.5}
    rescaled = replicator(generations=300, n_bins=81, R=4.5, **options)
    assert spite.deltas[[0, 40, -1]].tolist() == [-1, 0, 1]
    assert spite.mean_delta[0] == 0
    np.testing.assert_allclose(spite.mean_delta, 2 * rescaled.mean_delta - 1, atol=1e-9)
    np.testing.assert_allclose(spite.cooperation, rescaled.cooperation, atol=1e-9)


def test_a_tax_moves_the_snowdrift_equilibrium_of_bounded_agents():
    class Plain(Taxed):
        vanity = Trait(0.0, mutation_rate=0)

    options = {"fitness": "linear", "mutation_rate": 0, "tax": 0.4}
    result = replicator("snowdrift", 2_000, agent_type=Plain, **options)
    assert result.cooperation[-1] == pytest.approx(0.2)  # (S − P − tax)/(S − P + T − R)
    assert result.mean_payoff[-1] == pytest.approx(1)  # what a defector earns: 0.2 T
    assert np.isnan(result.mean_delta).all()


def test_a_bounded_class_can_have_a_trait():
    result = replicator("snowdrift", 1, 3, agent_type=Taxed, mutation="gaussian", mutation_sd=0)
    np.testing.assert_allclose(result.joint_distributions[0], [[0, 0.5, 0], [0, 0.5, 0]])
    cooperator = (math.exp(1.5) + math.exp(0.5)) * math.exp(-0.125)
    parents = cooperator / (cooperator + math.exp(2.5) + 1)
    assert result.cooperation[1] == pytest.approx(0.999 * parents + 0.0005)


@pytest.mark.parametrize("beta", [1e3, 1e100])
def test_a_huge_beta_selects_the_best_net_payoff_among_those_present(beta):
    sample = {"delta": 0.0, "mask": [0.5, 1.0]}  # all defect, and the cheapest mask is absent
    options = {"agent_type": Mimic, "price": 5, "beta": beta, "mutation_rate": 0}
    result = replicator(generations=1, n_bins=3, initial_traits=sample, **options)
    assert result.trait_means["mask"].tolist() == [0.75, 0.5]


def test_linear_fitness_refuses_just_the_negative_payoffs_that_can_occur():
    options = {"n_bins": 11, "generations": 3, "agent_type": Mimic, "fitness": "linear"}
    with pytest.raises(ValueError, match=r"Mimic.fitness_cost can leave an agent with -0.5\."):
        replicator(**options)
    still = replicator(initial_traits={"mask": 1}, mutation_rate=0, **options)
    assert still.mean_payoff.tolist() == [0.5] * 4


@settings(max_examples=25, deadline=None, derandomize=True)
@given(
    payoffs=st.tuples(*[st.floats(-1e3, 1e3)] * 4),
    agent_type=st.sampled_from([InequityAverse, Mimic, Wary, Kantian, Spiteful, Taxed]),
    beta=st.floats(0, 1e6),
    mutation_rate=st.floats(0, 1),
    mutation=st.sampled_from(["uniform", "gaussian"]),
    equilibrium=st.sampled_from(RULES),
    n_bins=st.integers(2, 6),
)
def test_shares_stay_a_distribution(payoffs, **options):
    result = replicator(Game(*payoffs), 20, **options)
    assert (result.joint_distributions >= 0).all()
    np.testing.assert_allclose(result.distributions.sum(axis=1), 1)
    np.testing.assert_allclose(sum(result.personality_shares.values()), 1)


def test_the_phases_of_taxed_agents():
    class Plain(Taxed):
        vanity = Trait(0.0, mutation_rate=0)

    options = {"agent_type": Plain, "tax": 0.5, "fitness": "linear", "mutation_rate": 0}
    table = phase_diagram(T=[3], S=[1.25, 2], R=2, P=1, generations=2_000, **options)
    np.testing.assert_allclose(table["cooperation"], [0, 0.25], atol=1e-6)


@pytest.mark.slow
@pytest.mark.parametrize(
    "options",
    [
        {"agent_type": InequityAverse, "R": 3},
        {"agent_type": InequityAverse, "R": 3, "mutation": "gaussian", "mutation_sd": 0.3},
        {"agent_type": Mimic, "R": 4.5, "price": 0.2},
        {"agent_type": Mimic, "R": 4.5, "price": 3},
        {"agent_type": Mimic, "game": "snowdrift", "P": 0.5, "fitness": "linear"},
        {"agent_type": Kantian, "R": 4.5},
        {"agent_type": Kantian, "game": "snowdrift", "equilibrium": "risk_dominant"},
        {"agent_type": Matcher, "game": "stag_hunt", "initial_delta": "uniform"},
        {"agent_type": Spiteful, "R": 4.5},
        {"agent_type": Spiteful, "game": "snowdrift"},
        {"agent_type": Taxed, "game": "snowdrift"},
    ],
    ids=lambda options: "-".join(str(getattr(v, "__name__", v)) for v in options.values()),
)
def test_a_large_well_mixed_run_agrees(options):
    # Guilt settles just above δ_C, and how near it gets sets the selection on envy.
    n_bins = (400, 30) if options["agent_type"] is InequityAverse else 400
    model = ReciprocityModel(
        structure="well_mixed", n_agents=50_000, mutation_rate=0.01, rng=1, **options
    )
    model.run(600)
    measured = model.datacollector.get_model_vars_dataframe().loc[300:].mean()
    expected = predict(model.parameters, 600, n_bins=n_bins).to_dataframe().loc[300:].mean()
    for column, value in expected.dropna().filter(regex="^cooperation|^mean").items():
        tolerance = 0.1 if column == "mean_payoff" else 0.02
        assert measured[column] == pytest.approx(value, abs=tolerance), column
