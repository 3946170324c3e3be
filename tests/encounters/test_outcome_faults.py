"""A faulty OutcomeAgent gets an error that says what to write."""

import math
import warnings
from contextlib import suppress

import numpy as np
import pytest

from examples.levine import Reciprocator
from rational_reciprocity import Mix, OutcomeAgent, RationalAgent, Trait
from rational_reciprocity.theory import invasion_fitness

from .conftest import Moralist, small
from .test_outcome_agents import Altruist, Gift, with_value

GAMES = ["prisoners_dilemma", "ultimatum", "public_goods", "investment", "inspection"]
LUCK = np.random.default_rng(1)

FAULTS = [
    (lambda self, o: o.payoff if o.payoff > o.other_payoff else 0, r"Mine.value .*np\.where"),
    (lambda self, o: o.payoff if self.delta > 0.5 else 0, r"np\.where"),
    (lambda self, o: max(o.payoff, o.other_payoff), r"np\.maximum"),
    (lambda self, o: math.exp(o.payoff), r"np\.exp"),
    (lambda self, o: {}[o.action], "called with arrays"),
    (lambda self, o: o.payoff - self.delta * np.max(o.other_payoff - o.payoff, 0), "alone"),
    (lambda self, o: o.payoff + np.max([o.payoff, o.other_payoff]), "axis=0"),
    (lambda self, o: o.payoff + np.ptp(o.payoff), "alone"),
    (lambda self, o: np.where(o.payoff > 1, np.inf, 0), "returned inf"),
    (lambda self, o: o.payoff + LUCK.random(), "random numbers"),
    (lambda self, o: o.payoff + self.model.rng.random(), "random numbers"),
    (lambda self, o: o.payoff + self.payoff, "reads a payoff"),
    (lambda self, o: None, "Is a `return` missing"),
    (lambda self, o: "high", "one number for each outcome"),
    (lambda self, o: o.payoff[:, None], "one number for each outcome"),
    (lambda self, o: np.log(o.payoff - 100), "returned nan for an agent with delta = "),
    (lambda self, o: o.payoff_if("nap", o.other_action), "payoff_if got 'nap' as its action"),
]


@pytest.mark.parametrize("game", GAMES)
@pytest.mark.parametrize(("value", "message"), FAULTS)
def test_a_faulty_value(game, value, message):
    with pytest.raises(ValueError, match=message):
        small(game, agent_type=with_value(value))


@pytest.mark.parametrize("game", ["prisoners_dilemma", "sequential_dilemma", "optional_dilemma"])
@pytest.mark.parametrize("position", [0, -1])
def test_a_fault_in_only_some_outcomes_is_found_without_mutants(game, position):
    moves = ("defect", "cooperate") if game == "optional_dilemma" else ("D", "C")
    faulty = with_value(lambda self, o: o.payoff + (moves[position] in o.action))
    with pytest.raises(ValueError, match="value each alone"):
        invasion_fitness(game, 0.9, 0, agent_type=faulty)


@pytest.mark.parametrize("game", ["optional_dilemma", "public_goods", "trust"])
def test_a_comparison_with_a_name_that_is_no_move_gets_a_warning(game):
    for value in lambda self, o: o.action == "C", lambda self, o: o.other_action != "C":
        with pytest.warns(UserWarning, match="No move of this game is 'C'"):
            small(game, agent_type=with_value(value))
    with warnings.catch_warnings(
        action="error"
    ):  # The leader lacks this move, but the game has it.
        small("trust", agent_type=with_value(lambda self, o: o.action == "return"))


def test_a_value_cannot_look_at_the_other_agents_that_it_is_asked_about():
    with pytest.raises(ValueError, match="value each alone"):
        small("trust", agent_type=with_value(lambda self, o: o.payoff + self.delta.mean()))


def test_a_comparison_of_names_with_a_number_gets_a_warning():
    with pytest.warns(UserWarning, match=r"No move of this game is 1, .* 'C', 'D'"):
        small("prisoners_dilemma", agent_type=with_value(lambda self, o: o.action == 1))


def test_a_role_is_a_number():
    with pytest.raises(ValueError, match="compared with 'leader', but it is a number"):
        small("trust", agent_type=with_value(lambda self, o: o.payoff * (o.role != "leader")))

    def value(self, outcome):
        is_follower = ~(outcome.role == 0)
        assert is_follower == (outcome.role != 0) == {0: False, 1: True}[outcome.role]
        return [outcome.payoff, outcome.other_payoff][outcome.role]

    assert small("trust", agent_type=with_value(value)).mean_payoff == 1.5  # All send and return.


@pytest.mark.parametrize("game", ["prisoners_dilemma", "trust"])
@pytest.mark.parametrize("is_constant", [True, False])
def test_an_attribute_of_one_agent_is_not_ignored(game, is_constant):
    class Stateful(OutcomeAgent):
        traits_only = False

        def __init__(self, model):
            super().__init__(model)
            self.delta = 0.5  # A trait may be set, and so may what `value` does not read.
            self.visits = 0
            self.weight = 0.9

        def value(self, outcome):
            return outcome.payoff + self.weight * outcome.other_payoff

    if is_constant:
        Stateful.weight = 0.0
    with pytest.raises((ValueError, AttributeError), match="is set on one agent"):
        small(game, agent_type=Stateful)


def test_an_outcome_lists_what_it_has():
    with pytest.raises(AttributeError, match=r"no size\. It has: payoff, .*group_size"):
        small("trust", agent_type=with_value(lambda self, outcome: outcome.size))


def test_a_branch_that_is_not_taken_may_divide_by_zero():
    def value(self, outcome):
        total = outcome.payoff + outcome.other_payoff
        return np.where(total > 0, outcome.payoff / total, 0.5)

    assert small("ultimatum", agent_type=with_value(value)).mean_payoff == 0


def test_a_value_is_needed_and_nothing_may_replace_it():
    with pytest.raises(ValueError, match=r"OutcomeAgent needs a method value\(self, outcome\)"):
        small("trust", agent_type=OutcomeAgent)
    for hook in "utility", "subjective_payoffs":
        with pytest.raises(ValueError, match=f"Delete {hook}, or subclass RationalAgent"):
            type("Both", (Altruist,), {hook: lambda *_: 0})


def test_a_value_on_the_wrong_base_is_not_ignored_in_silence():
    class Forgetful(RationalAgent):
        value = Altruist.value

    class WithHelper(Forgetful):
        def utility(self, own, other, delta):
            return own

    with pytest.warns(UserWarning, match=r"class Forgetful\(OutcomeAgent\)"):
        small("trust", agent_type=Forgetful)
    with pytest.warns(UserWarning, match=r"class Forgetful\(OutcomeAgent\)"):
        invasion_fitness("trust", 0.1, 0, agent_type=Forgetful)
    with warnings.catch_warnings(action="error"):
        small("trust", agent_type=WithHelper)


@pytest.mark.parametrize("game", ["prisoners_dilemma", "public_goods", Gift])
def test_the_opponent_is_known_only_in_the_families_for_two(game):
    def careful(self, outcome):
        with suppress(Exception):
            return outcome.opponent.delta
        return outcome.payoff

    for cls in Reciprocator, with_value(careful):
        with pytest.raises(ValueError, match=r"reads outcome\.opponent, which is known only in"):
            small(game, agent_type=cls)


def test_the_opponents_traits_are_checked():
    class Derived(RationalAgent):
        warmth = Trait()
        traits_only = True
        delta = property(lambda self: self.warmth / 2)

    with pytest.raises(AttributeError, match=r"no trait detla\. It has: delta"):
        small("trust", agent_type=with_value(lambda self, outcome: outcome.opponent.detla))
    with pytest.raises(ValueError, match="works out its delta in code"):
        small("trust", agent_type=Mix(Reciprocator, Derived))
    warm = with_value(lambda self, outcome: outcome.opponent.warmth, warmth=Trait())
    with pytest.raises(ValueError, match=r"returned nan .* an opponent with .*warmth = nan"):
        small("trust", agent_type=Mix(warm, RationalAgent))


def test_a_game_of_ones_own_tells_no_moves():
    with pytest.raises(ValueError, match=r"outcome\.action is not known .* players\.utility"):
        small(Gift, agent_type=Moralist)


@pytest.mark.filterwarnings("ignore:Mine replaces the trait delta")
def test_a_delta_in_code_cannot_be_mistaken():
    derived = with_value(Altruist.value, delta=property(lambda self: 0.19))
    assert 0 < small("prisoners_dilemma", agent_type=derived).cooperation < 1
    with pytest.raises(ValueError, match="Make delta a Trait"):
        small("prisoners_dilemma", agent_type=derived, recognition=0.5)


def test_it_has_a_personality_only_in_the_papers_game():
    model = small("prisoners_dilemma", agent_type=Moralist, initial_delta=0.9)
    assert model.agents[0].personality == "unconditional_cooperator"
    with pytest.raises(ValueError, match="does not work with personalities"):
        _ = small("trust", agent_type=Altruist).agents[0].personality
