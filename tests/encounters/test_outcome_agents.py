"""OutcomeAgent: what its `value` is told, and that it plays as the same `utility` would."""

import pickle

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from examples.kantians import Kantian
from examples.levine import Reciprocator
from examples.two_roles import Trader
from rational_reciprocity import (
    BoundedAgent,
    ContinuousGame,
    Encounter,
    Mix,
    OutcomeAgent,
    Parameter,
    RationalAgent,
    ReciprocityModel,
    SequentialGame,
    Trait,
    replicator,
)
from rational_reciprocity.theory import invasion_fitness

from .conftest import InequityAverse, Moralist, history, one_game, small


class Altruist(OutcomeAgent):
    def value(self, outcome):
        return (1 - self.delta) * outcome.payoff + self.delta * outcome.other_payoff


class Envious(OutcomeAgent):
    envy = Trait()

    def value(self, outcome):
        ahead = outcome.payoff - outcome.other_payoff
        return outcome.payoff - np.where(ahead >= 0, self.delta * ahead, self.envy * -ahead)


class Team(ContinuousGame):
    low, high = 0, 1

    def payoff(self, own, other):
        return 2 * (own + other) + own * other - 3 * own**2


class Gift(Encounter):
    def play(self, players, rng):
        gives = players.utility(-1, 3) > players.utility(0, 0)
        return 3 * gives[:, ::-1] - gives, gives


def with_value(value, **members):
    return type("Mine", (OutcomeAgent,), {"value": value, **members})


def assert_same(game, ours, theirs):
    """In a continuous game, the search for an OutcomeAgent's reply stops a little sooner."""
    np.testing.assert_allclose(ours, theirs, rtol=0, atol=1e-6 if game is Team else 0)


GAMES = ["prisoners_dilemma", "snowdrift", "ultimatum", "public_goods", Team, "inspection", Gift]


@pytest.mark.parametrize("engine", ["compiled", "agents"])
@pytest.mark.parametrize("game", GAMES)
def test_a_value_gives_the_history_of_the_same_utility(game, engine):
    for as_value, as_utility in (Altruist, RationalAgent), (Envious, InequityAverse):
        ours = history(small(game, agent_type=as_value, engine=engine), 4)
        assert_same(game, ours, history(small(game, agent_type=as_utility), 4))


@pytest.mark.filterwarnings("ignore:Remembered answers cannot be used")
@pytest.mark.parametrize(
    "setting",
    [
        {},
        {"recognition": 0.5},
        {"perception_noise": 0.1},
        {"equilibrium": "risk_dominant"},
        {"updating": "asynchronous"},
        {"structure": "well_mixed", "assortment": 0.3},
    ],
)
def test_a_moralist_in_the_papers_game_is_the_kantian_with_its_own_table(setting):
    ours = history(small("snowdrift", agent_type=Moralist, **setting))
    assert ours.equals(history(small("snowdrift", agent_type=Kantian, **setting)))
    assert not ours.equals(history(small("snowdrift", **setting)))


def test_an_opponent_can_mistake_a_fixed_delta():
    def run(base):
        fixed = type("Fixed", (base,), {"delta": 0.19})
        return history(small("prisoners_dilemma", agent_type=Mix(fixed, base), recognition=0.5))

    assert np.array_equal(run(Altruist), run(RationalAgent))


@pytest.mark.parametrize("game", ["prisoners_dilemma", "trust", "public_goods", Team, "inspection"])
def test_a_mix_asks_each_class_in_its_own_way(game):
    def run(*classes):
        return history(small(game, agent_type=Mix(*classes)), 4).to_numpy()

    class Again(InequityAverse):
        pass

    class Plain(RationalAgent):
        pass

    ours = run(Envious, InequityAverse, Altruist, RationalAgent)
    assert_same(game, ours, run(Again, InequityAverse, Plain, RationalAgent))


def test_it_shares_a_group_with_bounded_agents():
    ours = history(small("public_goods", agent_type=Mix(Altruist, BoundedAgent)))
    theirs = history(small("public_goods", agent_type=Mix(RationalAgent, BoundedAgent)))
    np.testing.assert_array_equal(ours, theirs)


def told(game, n_players=2, **values):
    """All that a `value` is told in one game: role, both moves and both payoffs."""
    seen = set()

    def value(self, outcome):
        own, other = outcome.action, outcome.other_action
        assert np.array_equal(outcome.payoff_if(own, other), outcome.payoff)
        assert self.delta.shape == own.shape == outcome.other_payoff.shape
        arrays = own, other, outcome.payoff, outcome.other_payoff
        seen.update((int(outcome.role), *row) for row in zip(*arrays, strict=True))
        return outcome.payoff

    if game == "prisoners_dilemma":
        small(game, agent_type=with_value(value))
    else:
        one_game(game, [0] * n_players, with_value(value), **values)
    return seen


def test_the_outcomes_of_the_papers_game():
    assert told("prisoners_dilemma") == {
        (0, "C", "C", 4.1, 4.1),
        (0, "C", "D", 0, 5),
        (0, "D", "C", 5, 0),
        (0, "D", "D", 1, 1),
    }


def test_the_outcomes_in_turns():
    leaders = [
        ("keep", "keep", 1, 0),
        ("keep", "return", 1, 0),
        ("send", "keep", 0, 4),
        ("send", "return", 1, 3),
    ]
    followers = {(1, reply, move, theirs, mine) for move, reply, mine, theirs in leaders}
    expected = {(0, *outcome) for outcome in leaders} | followers
    assert told("trust", multiplier=4, returned=0.25) == expected


def test_the_outcomes_of_an_asymmetric_matrix():
    employers = [
        ("inspect", "shirk", -0.5, 0),
        ("inspect", "work", 1.5, 1),
        ("trust", "shirk", -2, 2),
        ("trust", "work", 2, 1),
    ]
    workers = {(1, reply, move, theirs, mine) for move, reply, mine, theirs in employers}
    assert told("inspection") == {(0, *outcome) for outcome in employers} | workers


def test_both_players_of_a_symmetric_matrix_have_role_0():
    seen = told("travellers_dilemma")
    assert len(seen) == 25
    assert {(0, 3, 5, 5, 1), (0, 5, 3, 1, 5), (0, 4, 4, 4, 4)} < seen


def test_the_outcomes_in_a_group():
    # Each of three gets 1 for every cooperator, and a cooperator pays 1.
    expected = {(0, own, n, n, own + n / 2) for own in (0, 1) for n in range(3)}
    assert told("public_goods", 3, group_size=3, synergy=1) == expected


def test_the_outcomes_of_a_continuous_game():
    role, own, other, payoff, other_payoff = np.array(list(told("investment"))).T
    assert not role.any()
    assert payoff == pytest.approx(own * (0.5 * other + 4 - own))
    assert other_payoff == pytest.approx(other * (0.5 * own + 4 - other))


def test_moves_may_be_of_any_type():
    class Odd(SequentialGame):
        first = ("pass", 1, 2.5)
        second = ((0, 0), (0, 1), None)

        def payoffs(self, first, second):
            return self.first.index(first), 10 * self.second.index(second)

    seen = told(Odd)
    assert len(seen) == 18
    assert {(0, 1, (0, 1), 1, 10), (1, None, "pass", 20, 0)} < seen
    choosy = with_value(lambda self, outcome: outcome.action == (0, 1))
    assert one_game(Odd, [0, 0], choosy)[1] == [0, 0.5]


def test_payoff_if_takes_single_moves():
    def regret(self, outcome):
        if outcome.role == 0:
            return outcome.payoff
        return np.where(outcome.action == "return", outcome.payoff_if("keep", "send") + 1, 3)

    assert one_game("trust", [0, 0], with_value(regret)) == ([1.5, 1.5], [1, 1])


@settings(max_examples=15, deadline=None, derandomize=True)
@given(st.floats(0, 0.9), st.floats(0, 0.9))
def test_moralists_invest_as_the_closed_form_says(a, b):
    # The first-order condition is 4 + (1 − δ) k y = 2 (1 − δ k) x.
    k = 0.3
    equations = [[2 * (1 - a * k), -(1 - a) * k], [-(1 - b) * k, 2 * (1 - b * k)]]
    _, levels = one_game("investment", [a, b], Moralist, spillover=k)
    assert 4 * np.array(levels) == pytest.approx(np.linalg.solve(equations, [4, 4]), abs=1e-5)


@pytest.mark.parametrize(("delta", "cooperation"), [(0.3, 0), (0.45, 1)])
def test_a_moralist_in_a_group_imagines_all_the_others_doing_the_same(delta, cooperation):
    def value(self, outcome):
        universal = outcome.payoff_if(outcome.action, outcome.action * (outcome.group_size - 1))
        return (1 - self.delta) * outcome.payoff + self.delta * universal

    # Cooperating costs 1 − 2/5 alone, and gains 1 if all do. So it takes a δ above 3/8.
    options = {"multiplier": 2, "synergy": 1, "initial_delta": delta}
    assert small("public_goods", agent_type=with_value(value), **options).cooperation == cooperation


def test_the_engines_agree_to_the_bit_in_a_continuous_game():
    options = {"agent_type": Envious, "n_agents": 144}  # So many pairs take the other route.
    ours = history(small(Team, **options), 3)
    assert ours.equals(history(small(Team, engine="agents", **options), 3))


@settings(max_examples=10, deadline=None, derandomize=True)
@given(st.floats(0.01, 0.99))
def test_a_reply_at_a_kink_is_right_to_a_millionth(delta):
    aiming = with_value(lambda self, outcome: -np.abs(outcome.action - self.delta))
    assert one_game(Team, [delta, 0.5], aiming)[1] == pytest.approx([delta, 0.5], abs=1e-6)


def test_optimists_invest_more():
    optimist = with_value(lambda self, outcome: outcome.payoff + self.delta * outcome.action)
    _, levels = one_game("investment", [0.5, 0.5], optimist)
    assert levels == pytest.approx([4.5 / 1.5 / 4] * 2, abs=1e-6)  # x = (4 + δ) / (2 − k)


@pytest.mark.parametrize("game", ["ultimatum", "sequential_dilemma", "investment"])
@settings(max_examples=10, deadline=None, derandomize=True)
@given(st.floats(0, 1), st.floats(0, 1))
def test_reciprocators_play_as_altruists_with_their_weights(game, a, b):
    weights = np.array([a + 0.5 * b, b + 0.5 * a]) / 1.5
    _, expected = one_game(game, weights / (1 + weights))
    assert one_game(game, [a, b], Reciprocator)[1] == pytest.approx(expected, abs=1e-5)


@pytest.mark.parametrize("game", ["sequential_dilemma", "optional_dilemma", "inspection"])
def test_what_depends_on_the_opponent_is_not_remembered_by_genotype(game):
    deltas = np.array([-0.4, 0.1, 0.3, 0.9])
    weights = (deltas[:, None] + deltas) / 2  # with a reciprocity of 1, the same for both

    def mean_payoff(weight):
        """What two agents earn who both have this weight, whoever their opponent is."""
        fixed = with_value(lambda self, outcome: outcome.payoff + weight * outcome.other_payoff)
        return replicator(game, agent_type=fixed, generations=1, n_bins=2).mean_payoff[0]

    payoffs = np.vectorize(mean_payoff)(weights)
    assert np.ptp(payoffs) > 0.1
    options = {"agent_type": Reciprocator, "reciprocity": 1, "beta": 1e-7}
    growth = invasion_fitness(game, deltas[:, None], deltas, **options)
    assert growth / 1e-7 == pytest.approx(payoffs - payoffs.diagonal(), abs=1e-5)


def test_each_role_has_a_trait_of_its_own():
    def levels(deltas, cares):
        return one_game("trust", deltas, Trader, {"care": cares})[1]

    assert levels([0, 0], [0, 0.6]) == [1, 1]
    assert levels([0, 0.6], [0.6, 0]) == [0, 0]
    assert levels([0.6, 0], [0, 0]) == [1, 0]


class Priced(Altruist):
    boost = Parameter(0.0, low=0, high=1)

    def value(self, outcome):
        return super().value(outcome) + self.boost * outcome.other_payoff

    def fitness_cost(self):
        return 0.5 if self.delta > 0.1 else 0.25


@pytest.mark.parametrize("game", ["prisoners_dilemma", "sequential_dilemma"])
def test_parameters_and_costs(game):
    model = ReciprocityModel(game, agent_type=Priced, n_agents=36, mutation_rate=0, rng=1)
    assert model.engine == "compiled"
    assert (model.cooperation, model.mean_payoff) == (0, 1 - 0.25 / 4)
    model.update(boost=0.5)
    model = pickle.loads(pickle.dumps(model))
    model.step()
    assert model.cooperation == 1


def test_a_value_may_change_its_arrays_in_place():
    def value(self, outcome):
        total = outcome.payoff
        total *= 1 - self.delta
        total += self.delta * outcome.other_payoff + 0 * outcome.payoff
        self.delta[:] = 0
        return total

    for game in "trust", Team:
        ours = history(small(game, agent_type=with_value(value)), 3)
        assert_same(game, ours, history(small(game), 3))


@pytest.mark.parametrize("game", ["prisoners_dilemma", "trust", "inspection"])
def test_the_theory_is_that_of_the_same_utility(game):
    options = {"generations": 30, "n_bins": 101, "mutation_rate": 0.05}
    ours = replicator(game, agent_type=Altruist, **options)
    assert ours.mean_delta == pytest.approx(replicator(game, **options).mean_delta)


@pytest.mark.parametrize("game", ["optional_dilemma", "trust", "public_goods", "investment"])
@pytest.mark.parametrize("base", [OutcomeAgent, RationalAgent])
def test_a_changed_constant_of_the_class_takes_effect(game, base):
    def run(engine):
        class Weighing(base):
            traits_only = True
            weight = 0

        if base is OutcomeAgent:
            Weighing.value = lambda self, outcome: (
                outcome.payoff + self.weight * outcome.other_payoff
            )
        else:
            Weighing.utility = lambda self, own, other, delta: own + self.weight * other
        model = small(game, agent_type=Weighing, n_agents=9, mutation_rate=0, engine=engine)
        model.step()
        Weighing.weight = 5
        return history(model, 1).cooperation.tolist()

    *_, before, after = run("compiled")
    assert after > before + 0.2
    assert run("agents")[1:] == [before, after]
