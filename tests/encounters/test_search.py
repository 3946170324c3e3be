"""The search for continuous best replies, and its shortcuts, which may not change a bit."""

from fractions import Fraction

import numpy as np
import pytest

from rational_reciprocity import ContinuousGame, OutcomeAgent, RationalAgent
from rational_reciprocity.encounters.search import Search

from .conftest import history, one_game, small

# Each has only operations that give the same bits for arrays as for plain numbers.
PAYOFFS = {
    "parabola": lambda own, other: own * (0.5 * other + 1 - 1.3 * own),
    "smooth": lambda own, other: (own + 0.3 * other) / (0.2 + own) - own,
    "kink": lambda own, other: 2 * np.minimum(own, 0.1 + 0.4 * other) - own,
    "kink or end": lambda own, other: 2 * np.minimum(own, 1.7 * other) - own,
    "step": lambda own, other: 2 * (own + other >= 1.37) - own,
    "whole numbers": lambda own, other: 3 * (own > 0.3) + (other > 0.6),
    "flat": lambda own, other: 0 * own + other,
    "two peaks": lambda own, other: other - abs((own - 0.21) * (own - 0.83)),
    "penalty": lambda own, other: np.where(own > 0.37, -1e30, own + other),
}
each_payoff = pytest.mark.parametrize("payoff", PAYOFFS.values(), ids=PAYOFFS)


def game_of(payoff, low=0, high=1):
    members = {"low": low, "high": high, "payoff": lambda self, own, other: payoff(own, other)}
    return type("Mine", (ContinuousGame,), members)


def searched(payoff, others, low, high, looks_ahead):
    """The replies that replace 0.5, and the shape of each question."""
    shapes = []

    def utility(players, actions):
        shapes.append(actions.shape)
        return 1.0 * payoff(actions, others[players, None])

    old = np.full(len(others), 0.5)
    return Search(low, high, 1.0).best_replies(utility, old, looks_ahead, n_zooms=12), shapes


@each_payoff
@pytest.mark.parametrize("ends", [(0.0, 1.0), (1.1, 0.0)], ids=["rising", "falling"])
@pytest.mark.parametrize("n_players", [1, 30, 99, 300])
def test_looking_ahead_changes_no_bit(payoff, ends, n_players):
    others = np.random.default_rng(1).random(n_players)
    plain, _ = searched(payoff, others, *ends, looks_ahead=False)
    quick, _ = searched(payoff, others, *ends, looks_ahead=True)
    assert np.array(quick).tobytes() == np.array(plain).tobytes()
    assert np.array_equal(quick.values, payoff(quick.actions, others))
    assert np.array_equal(quick.old_values, payoff(0.5, others))


def test_looking_ahead_takes_few_questions_about_a_smooth_peak():
    others = np.linspace(0, 0.5, 30)
    replies, shapes = searched(PAYOFFS["smooth"], others, 0.0, 1.0, looks_ahead=True)
    assert replies.actions == pytest.approx(np.sqrt(0.2 - 0.3 * others) - 0.2, abs=1e-6)
    assert len(shapes) <= 6


def test_looking_ahead_is_given_up_at_many_kinks():
    _, shapes = searched(PAYOFFS["kink"], np.linspace(0, 1, 99), 0.0, 1.0, looks_ahead=True)
    assert [width for _, width in shapes[2:]] == [*[7] * 11, 2, 2]


def test_a_large_batch_is_asked_about_no_more_actions_than_it_needs():
    others = np.linspace(0, 1, 4_000)
    _, shapes = searched(PAYOFFS["parabola"], others, 0.0, 1.0, looks_ahead=True)
    assert [width for _, width in shapes] == [65, *[7] * 12, 2, 2]


@each_payoff
def test_arrays_give_the_same_history_as_plain_numbers(payoff):
    with_numbers = game_of(lambda own, other: payoff(float(own), float(other)))
    expected = history(small(with_numbers, n_agents=9), 2)
    assert history(small(game_of(payoff), n_agents=9), 2).equals(expected)


def test_a_payoff_may_change_its_arguments():
    def payoff(own, other):
        other *= 0.5
        own -= other + 0.2
        return -own * own

    assert one_game(game_of(payoff), [0, 0])[1] == pytest.approx([0.4, 0.4])


def test_a_fault_that_only_looking_ahead_meets_is_no_error():
    def kink(own, other):
        return np.minimum(5 * (own - 0.3), 0.3 - own)

    def actions_tried(looks_ahead):
        tried = set()

        def noting(own, other):
            tried.update(own.ravel().tolist())
            return kink(own, other)

        searched(noting, np.zeros(1), 0.0, 1.0, looks_ahead)
        return tried

    holes = list(actions_tried(True) - actions_tried(False))
    faults = []

    def with_holes(own, other):
        is_hole = np.isin(own, holes)
        faults.append(is_hole.any())
        return np.where(is_hole, np.nan, kink(own, other))

    assert one_game(game_of(with_holes), [0, 0]) == one_game(game_of(kink), [0, 0])
    assert any(faults)


def test_a_fault_near_the_peak_names_the_call():
    def payoff(own, other):
        return np.where(abs(own - 0.3) < 1e-4, np.nan, -abs(own - 0.3))

    with pytest.raises(ValueError, match=r"Mine.payoff\(0\.(29|30)\d*, 1.0\) returned"):
        one_game(game_of(payoff), [0, 0])


def test_a_utility_in_python_is_asked_no_more_than_it_must_be():
    error_states = []

    class Asked(RationalAgent):
        def utility(self, own, other, delta):
            error_states.append(np.geterr())
            return own

    game = game_of(lambda own, other: own * (1 - own))
    small(game, agent_type=Asked, n_agents=2, structure="well_mixed")
    n_replies = 4  # Each moves once, and then stays.
    assert error_states == [np.geterr()] * n_replies * (65 + 12 * 7 + 2 + 1 + 2)


def playing(value, payoff=PAYOFFS["parabola"]):
    agent_type = type("Mine", (OutcomeAgent,), {"value": lambda self, outcome: value(outcome)})
    return one_game(game_of(payoff), [0, 0], agent_type)[1]


def test_a_value_is_asked_about_many_zooms_at_once():
    sizes = []

    def value(outcome):
        sizes.append(outcome.payoff.size)
        return outcome.payoff - 0.5 * outcome.action * outcome.other_action

    assert playing(value) == pytest.approx([1 / 2.6] * 2)
    assert max(sizes) > 2 * 65  # That is the grid, for a pair that a spot check solves twice.


@pytest.mark.parametrize("one", [1, 1.0, True, Fraction(1), np.int8(1), [1], np.ones(1, int)])
@pytest.mark.parametrize("takes_arrays", [True, False])
def test_payoff_if_hands_the_game_floats(one, takes_arrays):
    def payoff(own, other):
        assert np.asarray(own).dtype == np.asarray(other).dtype == float
        return PAYOFFS["parabola"](own if takes_arrays else float(own), other)

    def value(outcome):
        return outcome.payoff_if(outcome.action, one) + outcome.payoff_if(one, one)

    assert playing(value, payoff) == pytest.approx([1.5 / 2.6] * 2)


@pytest.mark.parametrize("wrong", ["0.5", None, np.nan, 1j, [[1], [1, 2]], np.array(["C"])])
def test_payoff_if_refuses_what_is_no_number(wrong):
    with pytest.raises(ValueError, match=r"payoff_if got .* as its other_action.*finite number"):
        playing(lambda outcome: outcome.payoff_if(outcome.action, wrong))


def test_payoff_if_refuses_shapes_that_do_not_fit():
    with pytest.raises(ValueError, match=r"payoff_if got actions of the shapes .* and \(3,\)"):
        playing(lambda outcome: outcome.payoff_if(outcome.action, [0, 0.5, 1]))
