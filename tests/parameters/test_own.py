"""Parameters that a user's classes declare."""

import pickle

import pytest

from examples.mimics import Mimic
from rational_reciprocity import Mix, Parameter, RationalAgent, ReciprocityModel
from rational_reciprocity.parameters import Parameters


class Costly(ReciprocityModel):
    cost = Parameter(1.0, low=0, high=5)
    rounds = Parameter(2, 1, 9, live=False)
    strict = Parameter(False)
    mode = Parameter("flat", choices=["flat", "by_delta"])

    def play(self):
        super().play()
        self.payoffs -= self.cost


def test_a_models_parameter_is_a_checked_keyword_and_an_attribute():
    model = Costly(n_agents=9, cost=3, Mode="By Delta", mutation_rate=0)
    assert model.parameters.own == {"cost": 3, "rounds": 2, "strict": False, "mode": "by_delta"}
    assert (model.cost, model.payoffs[0]) == (3, 1)
    model.cost = 0.5
    model = pickle.loads(pickle.dumps(model))
    model.update(R=3)
    model.step()
    assert (model.payoffs[0], model.changes) == (3.5, [(0, {"cost": 0.5}), (0, {"R": 3})])
    assert Costly(**vars(model.parameters)).parameters == model.parameters
    assert Costly(n_agents=9).parameters != Costly(n_agents=9, cost=2).parameters


def test_a_parameter_may_be_named_seats():
    class Bus(ReciprocityModel):
        seats = Parameter(40)

    assert Bus(n_agents=9, seats=12).parameters.seats == 12


@pytest.mark.parametrize("name", [n for n, v in vars(Parameters).items() if type(v) is property])
def test_a_name_that_the_parameters_would_hide_is_refused(name):
    with pytest.raises(ValueError, match=name):
        type("Bus", (ReciprocityModel,), {name: Parameter(40)})(n_agents=9)


@pytest.mark.parametrize("engine", ["auto", "agents"])
@pytest.mark.parametrize("go_on", ["step", "play"])
def test_an_agents_parameter_changes_by_update_or_by_assignment(engine, go_on):
    options = {"n_agents": 9, "mutation_rate": 0, "initial_delta": 0.1, "engine": engine}
    model = ReciprocityModel(agent_type=Mimic, price=10, **options)
    assert (model.price, next(iter(model.agents)).price, model.payoffs[0]) == (10, 10, 3)
    model.update(price=20)
    model.play()
    assert (model.price, model.payoffs[0]) == (20, 2)
    model.price = 30
    getattr(model, go_on)()
    assert (model.payoffs[0], model.changes) == (1, [(0, {"price": 20}), (0, {"price": 30})])
    model.price = -1
    with pytest.raises(ValueError, match=r"price must be .* not -1"):
        getattr(model, go_on)()
    assert model.price == 30
    assert not hasattr(ReciprocityModel(n_agents=9), "price")


def declaring(base=RationalAgent, **members):
    return type("Mine", (base,), members)


def test_classes_share_a_parameter_that_they_declare_alike():
    alike = declaring(price=Parameter(0.0, 0.0, 100.0))
    model = ReciprocityModel(agent_type=Mix(Mimic, alike), price=2, n_agents=9)
    assert set(model.agents.get("price")) == {2}
    dearer = declaring(Mimic, price=Parameter(7.0))
    assert ReciprocityModel(agent_type=dearer, n_agents=9).price == 7


def build(**members):
    return ReciprocityModel(agent_type=declaring(**members), n_agents=9)


@pytest.mark.parametrize(
    ("deed", "message"),
    [
        (lambda: Costly(cost=6), "cost must be a finite number from 0 to 5, not 6"),
        (lambda: Costly(rounds=1.5), r"whole number, not 1\.5.* default as 2\.0"),
        (lambda: Costly(strict="no"), "true or false"),
        (lambda: Costly(mode="steep"), "Choose from flat, by_delta"),
        (lambda: Costly(cots=1), "Did you mean 'cost'"),
        (lambda: Costly(n_agents=9).update(rounds=3), "cannot change during a run"),
        (lambda: ReciprocityModel(price=1), "parameter 'price'.* declaring it as a Parameter"),
        (lambda: ReciprocityModel(agent_type=declaring(Mimic, price=1), price=2), "Unknown"),
        (lambda: Parameter(9.0, 0, 5), "default must be .* not 9"),
        (lambda: Parameter(1.0, 5, 0), "above its low"),
        (lambda: Parameter([1]), "a number, True, False or a choice"),
        (lambda: Parameter("flat"), "choices must be"),
        (lambda: build(beta=Parameter(1.0)), r"Mine\.beta could be taken for beta"),
        (lambda: build(p=Parameter(1.0)), "taken for P"),
        (lambda: build(payoff=Parameter(1.0)), "taken for payoff"),
        (lambda: build(generations=Parameter(1)), "taken for generations"),
        (lambda: build(graph=Parameter(1.0)), "already has an attribute graph"),
        (lambda: build(**dict.fromkeys("ab", Parameter(1.0))), r"Mine\.b needs a Parameter"),
        (lambda: declaring(ReciprocityModel, run=Parameter(1))(), "taken for run"),
        (lambda: build(size=Parameter(1.0)).agents.set("size", 2), r"update\(size=2\)"),
        (
            lambda: ReciprocityModel(agent_type=Mix(Mimic, declaring(price=Parameter(1.0)))),
            r"Mimic\.price and Mine\.price differ",
        ),
    ],
)
def test_a_mistake_is_named(deed, message):
    with pytest.raises(ValueError, match=message):
        deed()
