"""Which classes the theory covers, and what it says of the others."""

import numpy as np
import pytest

from rational_reciprocity import (
    Mix,
    Parameter,
    RationalAgent,
    ReciprocityModel,
    replicator,
)
from rational_reciprocity.parameters import Parameters
from rational_reciprocity.theory import caveats, predict
from rational_reciprocity.theory.scope import covers_class

from .classes import (
    Matcher,
    Mimic,
    Rescaled,
    Spiteful,
    Steady,
    Taxed,
    Three,
    Wary,
)

pytestmark = pytest.mark.filterwarnings("ignore:None of the .* values of δ")


class Stepping(RationalAgent):
    traits_only = True

    def step(self):
        self.payoff -= self.delta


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
