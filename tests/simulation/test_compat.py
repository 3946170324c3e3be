"""Programs of 0.1.0 keep their meaning, and a wrong look at their code stops the run."""

import numpy as np
import pytest

from rational_reciprocity import Parameter, RationalAgent, ReciprocityModel

from .test_engines import assert_same, history

SELFISH = {"n_agents": 9, "mutation_rate": 0}  # Everyone defects four times, and earns 4.


class Costly(RationalAgent):
    def fitness_cost(self):
        return 1


def payoff(agent_type, model_class=ReciprocityModel):
    model = model_class(agent_type=agent_type, **SELFISH)
    model.run(2)
    return model.payoffs[0]


def pay(agent, amount):
    agent.payoff -= amount


class Directly(Costly):
    def step(self):
        self.payoff -= self.fitness_cost()


class ThroughHelper(Costly):
    def step(self):
        pay(self, 0)
        pay(self, self.fitness_cost())


class ThroughAttribute(Costly):
    def advance(self):
        self.bill = self.fitness_cost()
        print(end="")
        self.payoff = self.payoff - self.bill


class InPlay(ReciprocityModel):
    def play(self):
        super().play()
        self.payoffs -= [agent.fitness_cost() for agent in self.agents]


class OneByOne(ReciprocityModel):
    def step(self):
        super().step()
        for agent in self.agents:
            self.payoffs[agent.index] -= agent.fitness_cost()


class ByName(ReciprocityModel):
    def step(self):
        super().step()
        self.agents.do("settle")


class Settling(Costly):
    def settle(self):
        self.payoff -= self.fitness_cost()


@pytest.mark.parametrize(
    ("agent_type", "model_class", "method"),
    [
        (Directly, ReciprocityModel, "Directly.step"),
        (ThroughHelper, ReciprocityModel, "ThroughHelper.step"),
        (ThroughAttribute, ReciprocityModel, "ThroughAttribute.advance"),
        (Costly, InPlay, "InPlay.play"),
        (Costly, OneByOne, "OneByOne.step"),
        (Settling, ByName, "ByName.step"),
    ],
)
def test_a_program_that_charges_a_cost_itself_pays_once(agent_type, model_class, method):
    with pytest.warns(UserWarning, match=f"{method} seems to charge"):
        assert payoff(agent_type, model_class) == 3


@pytest.mark.filterwarnings("ignore:.*seems to charge")
def test_a_charge_before_selection_is_seen_too():
    class BeforeSelection(ReciprocityModel):
        def reproduce(self):
            self.payoffs -= np.array([agent.fitness_cost() for agent in self.agents])
            self.selected_on = self.payoffs[0]
            super().reproduce()

    model = BeforeSelection(agent_type=Costly, **SELFISH)
    model.run(2)
    assert model.selected_on == 3


@pytest.mark.filterwarnings("error")
def test_a_step_that_reads_the_cost_beside_a_charge_of_its_own_is_not_charging_it():
    class Logging(Costly):
        def step(self):
            self.paid = self.fitness_cost()
            self.payoff -= 0.5

    assert payoff(Logging) == 2.5


@pytest.mark.filterwarnings("ignore:.*seems to charge")
def test_a_charge_that_never_happens_stops_the_run_and_the_named_line_settles_it():
    class Dormant(Costly):
        is_on = False

        def step(self):
            if self.is_on:
                self.payoff -= self.fitness_cost()

    with pytest.raises(ValueError, match=r"no payoff was changed.*`traits_only = False`"):
        payoff(Dormant)
    Dormant.traits_only = False
    assert payoff(Dormant) == 3


def test_a_charge_that_the_look_misses_stops_the_run():
    class Hidden(Costly):
        def step(self):
            setattr(self, "pay" + "off".lower(), self.payoff - self.fitness_cost())

    with pytest.raises(ValueError, match=r"Hidden\.fitness_cost was taken off the payoffs twice"):
        payoff(Hidden)


@pytest.mark.parametrize("name", [{"traits_only": False}, {"price": Parameter(1.0)}])
def test_a_class_with_a_new_name_is_charged_by_the_model_and_stopped_if_it_pays_again(name):
    model = ReciprocityModel(agent_type=type("New", (Directly,), name), **SELFISH)
    assert model.payoffs[0] == 3
    with pytest.raises(ValueError, match=r"twice.* Delete the line that subtracts it"):
        model.step()


def test_another_charge_of_the_same_size_gets_one_warning():
    class Taxed(Costly):
        traits_only = False

        def step(self):
            self.payoff -= 1

    with pytest.warns(UserWarning, match="twice") as said:
        assert (payoff(Taxed), len(said)) == (2, 1)


def test_a_member_that_only_has_a_hooks_name_is_not_called(recwarn):
    class Constant(RationalAgent):
        fitness_cost = 1

        def subjective_payoffs(self):
            return self.model.game.subjective_payoffs(self.delta)

        def step(self):
            self.payoff -= self.fitness_cost * self.subjective_payoffs()[1, 1]

    class Idle(RationalAgent):
        fitness_cost = property(lambda self: 1)

        def __repr__(self):
            return f"Idle({self.fitness_cost})"

    assert (payoff(Constant), len(recwarn)) == (3, 0)
    with pytest.warns(UserWarning, match=r"not written as `def fitness_cost\(self\)`"):
        assert payoff(Idle) == 4


class Stages(ReciprocityModel):
    def stages(self):
        self.reproduce()
        self.mutate()
        self.play()


class CountsIfRunning(Stages):
    def step(self):
        self.stages()
        if self.running:
            self.generation += 1


class ReturnsEarly(Stages):
    def step(self):
        self.stages()
        if self.running:
            return
        self.generation += 1


@pytest.mark.parametrize(
    ("model_class", "problem"),
    [(CountsIfRunning, "after the model has"), (ReturnsEarly, "did not")],
)
def test_a_wrong_look_at_the_count_stops_the_run(model_class, problem):
    model = model_class(n_agents=9)
    with pytest.raises(ValueError, match=rf"{problem}.*first line.*self\.generation \+= 1"):
        model.step()
    assert model.generation == 0


@pytest.mark.parametrize("engine", ["auto", "agents"])
def test_a_step_may_be_two_generations(engine):
    class Twice(Stages):
        def step(self):
            self.stages()
            self.collect()
            super().step()

    model = Twice(n_agents=36, initial_delta="uniform", rng=1, engine=engine)
    model.run(6)
    assert_same(model, history(12, n_agents=36))


def test_reading_a_new_parameter_leaves_an_assignment_an_update():
    class Described(ReciprocityModel):
        def describe(self):
            return f"r = {self.assortment}"

    model = Described(structure="well_mixed", n_agents=20)
    model.assortment = 0.9
    assert (model.parameters.assortment, model.describe()) == (0.9, "r = 0.9")
