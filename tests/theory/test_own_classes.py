"""The replicator dynamics of users' classes."""

import itertools
import math
import pickle

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from rational_reciprocity import (
    Game,
    Mix,
    Parameter,
    RationalAgent,
    ReciprocityModel,
    Trait,
    replicator,
)
from rational_reciprocity.games import PRESETS
from rational_reciprocity.games.equilibria import RULES
from rational_reciprocity.parameters import Parameters
from rational_reciprocity.theory import caveats, phase_diagram, predict
from rational_reciprocity.theory.scope import covers_class

from . import plain
from .classes import (
    InequityAverse,
    Kantian,
    Matcher,
    Mimic,
    PromisingRescaled,
    Rescaled,
    Restated,
    Spiteful,
    Taxed,
    Wary,
)

pytestmark = pytest.mark.filterwarnings("ignore:None of the .* values of δ")


class Three(Mimic):
    charm = Trait(0.0)


class Steady(Mimic):
    charm = Trait(0.123, mutation_rate=0)


class Stepping(RationalAgent):
    traits_only = True

    def step(self):
        self.payoff -= self.delta


def altruist(delta, game):
    return plain.felt(lambda own, other: (1 - delta) * own + delta * other, game)


def averse(guilt, envy, game):
    return plain.felt(lambda a, b: a - (guilt if a > b else envy) * abs(a - b), game)


def chance_of(cls, game):
    def chance(a, b, *luck):
        if cls is InequityAverse:
            return plain.cooperation(averse(*a, game), averse(*b, game), *luck)
        if cls is Wary and b[0] < a[1]:
            return 0.0
        shown = b[1] if cls is Mimic else b[0]
        return plain.cooperation(altruist(a[0], game), altruist(shown, game), *luck)

    return chance


@pytest.mark.parametrize("rule", ["mixed", "random_pure"])
@pytest.mark.parametrize("fitness", ["exponential", "linear"])
@pytest.mark.parametrize("game", [(5.6, 1, 6.1, 2.9), (4.1, 2.2, 6, 1)])
@pytest.mark.parametrize("cls", [InequityAverse, Mimic, Wary])
def test_two_traits_follow_the_equation_written_out(cls, game, fitness, rule):
    deltas, others = np.linspace(0, 1, 8), np.linspace(0, 0.5 if cls is Wary else 1, 5)
    genotypes = list(itertools.product(deltas, others))
    own = {"price": 0.9} if cls is Mimic else {}
    costs = own.get("price", 0) * np.abs(np.diff(genotypes)).ravel()
    table = plain.outcomes(genotypes, chance_of(cls, game), (None,) if rule == "mixed" else (0, 1))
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


# The grid and the start


@pytest.mark.parametrize(
    ("options", "shape"),
    [
        ({"agent_type": Kantian}, (400,)),
        ({"agent_type": Mimic}, (100, 100)),
        ({"agent_type": Mimic, "n_bins": 7}, (7, 7)),
        ({"agent_type": Mimic, "n_bins": [400, 3]}, (400, 3)),
        ({"agent_type": Mimic, "equilibrium": "random_pure"}, (28, 28)),
        ({"agent_type": Steady, "n_bins": (4, 3)}, (4, 3)),
        ({"agent_type": Taxed}, (2, 400)),
    ],
)
def test_the_size_of_the_grid(options, shape):
    assert replicator(generations=0, **options).joint_distributions.shape == (1, *shape)


def test_a_trait_that_is_held_still_keeps_its_value_and_does_not_count():
    class Selfish(Three):
        delta = Trait(0.19, mutation_rate=0)

    result = replicator(generations=5, n_bins=(4, 3), agent_type=Selfish)
    assert result.joint_distributions.shape == (6, 1, 4, 3)
    np.testing.assert_allclose(result.mean_delta, 0.19)
    for start in (result, result.joint_distributions[-1]):
        rest = replicator(
            generations=0, n_bins=(4, 3), agent_type=Selfish, initial_distribution=start
        )
        np.testing.assert_allclose(rest.joint_distributions[0], result.joint_distributions[-1])
    with pytest.raises(ValueError, match="with delta, mask, charm"):
        replicator(agent_type=Selfish, initial_delta="uniform")


def test_starts():
    def start(**options):
        return replicator(generations=0, n_bins=(2, 3), **options).joint_distributions[0].tolist()

    class Masked(Mimic):
        delta, mask = Trait(0.9), Trait("uniform")

    assert start(agent_type=Masked) == [[0] * 3, [1 / 3] * 3]
    assert start(agent_type=Masked, initial_traits={"mask": 0.4}) == [[0, 0, 0], [0, 1, 0]]
    assert start(agent_type=Mimic, initial_distribution=[1, 3]) == [[0.25, 0, 0], [0.75, 0, 0]]
    sample = {"delta": [0, 1], "mask": [1, 0]}
    assert start(agent_type=Mimic, initial_traits=sample) == [[0, 0, 0.5], [0.5, 0, 0]]


@pytest.mark.parametrize("agent_type", ["rational", "bounded", Mimic, Taxed, Steady])
def test_a_prediction_can_start_from_a_models_agents(agent_type):
    options = {"structure": "well_mixed", "n_agents": 200, "mutation_rate": 0.3, "rng": 1}
    model = ReciprocityModel(agent_type=agent_type, **options)
    model.run(3)
    path = predict(model.parameters, 0, initial_traits=model.traits)
    means = path.to_dataframe().iloc[0]
    for name, values in model.traits.items():
        mean = means["cooperation" if name == "cooperates" else f"mean_{name}"]
        assert mean == pytest.approx(values.mean(), abs=0.5 / 99)
    assert path.caveats == ()


@pytest.mark.parametrize("agent_type", [Mimic, Restated, Wary])
def test_a_grid_that_misses_the_conditional_players_says_so(agent_type, recwarn):
    replicator(generations=0, n_bins=12, agent_type=agent_type)
    assert not recwarn
    with pytest.warns(UserWarning, match="None of the 13 values of δ") as caught:
        replicator(generations=0, n_bins=13, agent_type=agent_type)
    assert caught[0].filename == __file__


# Continuing


@pytest.mark.parametrize("agent_type", ["rational", "bounded", Mimic, Wary, Taxed, Steady])
def test_a_run_in_pieces_is_the_whole_run(agent_type):
    parameters = Parameters.create(agent_type=agent_type, R=4.5, mutation_rate=0.02)
    whole, piece = predict(parameters, 60, n_bins=8), predict(parameters, 20, n_bins=8)
    piece = predict(parameters, 20, n_bins=8, initial_distribution=piece)
    piece = pickle.loads(pickle.dumps(piece))
    piece = predict(parameters, 20, n_bins=8, initial_distribution=piece)
    np.testing.assert_allclose(piece.to_dataframe(), whole.to_dataframe().loc[40:], atol=1e-12)


def test_a_run_can_go_on_with_another_grid():
    coarse = replicator(generations=9, n_bins=3, agent_type=Mimic, mutation_rate=0.1)
    fine = replicator(generations=0, n_bins=5, agent_type=Mimic, initial_distribution=coarse)
    np.testing.assert_allclose(
        fine.joint_distributions[0, ::2, ::2], coarse.joint_distributions[-1]
    )


def test_a_continued_run_asks_little_and_notices_changes():
    asked, outside = [], {"fee": 0.0}

    class Paying(RationalAgent):
        traits_only = True
        entry = 0.0
        price = Parameter(0.0)

        def fitness_cost(self):
            asked.append(self.delta)
            return self.price + outside["fee"] + self.entry * (self.delta == 0)

    def payoff_after(start, **options):
        options |= {"agent_type": Paying, "initial_distribution": start}
        return replicator(generations=0, **options).mean_payoff[0]

    first = replicator(generations=0, agent_type=Paying)
    asked.clear()
    assert payoff_after(first) == 1
    assert len(set(asked)) < 40
    assert payoff_after(first, price=0.5) == 0.5
    assert payoff_after(first, P=2) == 2
    outside["fee"] = 0.25
    assert payoff_after(first) == 0.75
    outside["fee"], Paying.entry = 0.0, 0.125
    assert payoff_after(first) == 0.875


# What is covered


def test_which_classes_are_covered():
    assert all(map(covers_class, ["rational", "bounded", RationalAgent, Spiteful, Wary, Steady]))
    assert not any(map(covers_class, [Rescaled, Three, Stepping, Mix(RationalAgent, Mimic)]))


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"agent_type": Rescaled}, "agent_type is the class Rescaled.*traits_only = True"),
        ({"agent_type": Stepping}, "whose step it could call.*fitness_cost"),
        ({"agent_type": Three}, "with delta, mask, charm.*mutation_rate=0"),
        ({"agent_type": Mix(RationalAgent, Mimic)}, r"Mix\(RationalAgent, Mimic\). Give one"),
        ({"agent_type": int}, "must be a subclass"),
        ({"price": 9}, "price must be a finite number from 0 to 5"),
        ({"n_bins": (500, 500)}, "250,000 genotypes, but the limit is 160,000"),
        ({"n_bins": (70, 70), "equilibrium": "risk_dominant"}, "limit is 4,000"),
        ({"n_bins": 2_001, "agent_type": Matcher}, "limit is 2,000"),
        ({"n_bins": (4, 4, 4)}, "delta, mask. Give one number, or one for each"),
        ({"n_bins": (4, 1)}, "n_bins must be a whole number from 2"),
        ({"initial_traits": {"musk": 0}}, "Did you mean 'mask'"),
        ({"initial_traits": {"mask": 2}}, r"initial_traits\['mask'\] must be"),
        ({"initial_traits": [0.5]}, "maps traits to values"),
        (
            {"initial_traits": {"mask": [0, 1]}, "initial_delta": [0, 0, 1]},
            "2 values of mask and 3",
        ),
        ({"initial_traits": {"delta": 0}, "initial_delta": 0}, "not both"),
        ({"initial_traits": {"mask": 0}, "initial_distribution": np.ones((100, 100))}, "not both"),
        ({"initial_distribution": np.ones(400)}, "there are 100 × 100 bins"),
        ({"initial_distribution": replicator(generations=0)}, "the same agent_type"),
        ({"agent_type": Spiteful, "initial_delta": -2}, "from -1 to 1"),
        ({"agent_type": Taxed, "initial_traits": {"cooperates": 0.5}}, "must be 1"),
    ],
)
def test_refusals(options, message):
    with pytest.raises(ValueError, match=message):
        replicator(**{"agent_type": Mimic} | options)


def test_a_false_promise_is_refused():
    class Moody(RationalAgent):
        traits_only = True

        def utility(self, own, other, delta):
            return own + self.random.random()

    with pytest.raises(ValueError, match="Moody"):
        replicator(agent_type=Moody)


@pytest.mark.parametrize("agent_type", [Rescaled, Three, Stepping, Mix(Spiteful, Mimic, Taxed)])
def test_predict_falls_back_on_the_papers_agents_and_says_so(agent_type):
    parameters = Parameters.create(agent_type=agent_type, structure="well_mixed", R=4.5)
    nearest = predict(parameters, 30)
    assert nearest.cooperation.tolist() == replicator(generations=30, R=4.5).cooperation.tolist()
    (caveat,) = nearest.caveats
    assert "plain rational or bounded ones" in caveat


def test_predict_hands_the_parameters_of_a_model_subclass_to_the_agents():
    class Toll(ReciprocityModel):
        toll = Parameter(0.25)

    class Driver(Mimic):
        traits_only = True

        def fitness_cost(self):
            return self.model.parameters.toll + self.price

    model = Toll(agent_type=Driver, structure="well_mixed", n_agents=10, price=0.125, rng=1)
    path = predict(model.parameters, 0, n_bins=12)
    assert path.mean_payoff[0] == model.mean_payoff == 0.625
    assert list(path.caveats) == caveats(model.parameters)
    assert "no rules of its own, but toll is 0.25" in path.caveats[0]
    assert predict(model.parameters, 0, n_bins=12, price=0).mean_payoff[0] == 0.75


def test_the_phases_of_taxed_agents():
    class Plain(Taxed):
        vanity = Trait(0.0, mutation_rate=0)

    options = {"agent_type": Plain, "tax": 0.5, "fitness": "linear", "mutation_rate": 0}
    table = phase_diagram(T=[3], S=[1.25, 2], R=2, P=1, generations=2_000, **options)
    np.testing.assert_allclose(table["cooperation"], [0, 0.25], atol=1e-6)


# Against the model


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
