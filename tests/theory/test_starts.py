"""The grid of a user's class, its start, and going on from an earlier run."""

import pickle

import numpy as np
import pytest

from rational_reciprocity import (
    Parameter,
    RationalAgent,
    ReciprocityModel,
    Trait,
    replicator,
)
from rational_reciprocity.parameters import Parameters
from rational_reciprocity.theory import predict

from .classes import (
    Kantian,
    Mimic,
    Restated,
    Steady,
    Taxed,
    Three,
    Wary,
)

pytestmark = pytest.mark.filterwarnings("ignore:None of the .* values of δ")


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
