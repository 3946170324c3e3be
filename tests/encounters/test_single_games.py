"""Single encounters, against reference values, exact brute force and closed forms."""

import math
import random
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from rational_reciprocity import ContinuousGame, GroupGame, RationalAgent, SequentialGame

from .conftest import InequityAverse, one_game

TENTHS = st.integers(-10, 10).map(lambda k: Fraction(k, 10))  # They make many exact ties.


def value(own, other, delta):
    return (1 - delta) * own + delta * other


def test_a_lone_conditional_cooperator_is_helped_only_when_it_follows():
    assert one_game("sequential_dilemma", [0, 0.15], R=4.5)[0] == [4.5, 4.5]
    assert one_game("sequential_dilemma", [0.15, 0], R=4.5)[0] == [1, 1]


@pytest.mark.parametrize(
    ("deltas", "payoffs"),
    [([0, 0.5], [1, 0]), ([0, 0.501], [1.5, 1.5]), ([0.25, 0], [1, 0]), ([0.251, 0], [0, 3])],
)
def test_the_thresholds_of_trust(deltas, payoffs):
    assert one_game("trust", deltas)[0] == payoffs


@pytest.mark.parametrize(("tenths", "delta"), [*enumerate([0.1, 0, -0.25, -0.5, -1])])
def test_spite_raises_the_offer(tenths, delta):
    payoffs, levels = one_game("ultimatum", [0, delta])
    assert payoffs == pytest.approx([5 - tenths / 2, tenths / 2])
    assert levels == pytest.approx([tenths / 10, 1])


def test_the_reference_groups():
    assert one_game("public_goods", [0.13] * 5)[1] == [1] * 5
    assert one_game("public_goods", [0.12] * 5)[1] == [0] * 5
    payoffs, levels = one_game("public_goods", [0, 0.13, 0.3, 0.35, 0.45])
    assert levels == [0, 0, 1, 1, 1]
    assert payoffs == pytest.approx(0.6 * 3.31 - np.array(levels))


@pytest.mark.parametrize(
    ("guilt", "envy", "level"),
    [([0.401] * 5, [0] * 5, 1), ([0.4] * 5, [0] * 5, 0), ([0.6] * 4 + [0], [0.5] * 4 + [0], 0)],
)
def test_the_reference_groups_of_the_inequity_averse(guilt, envy, level):
    _, levels = one_game("public_goods", guilt, InequityAverse, {"envy": envy}, synergy=1)
    assert levels == [level] * 5


class Searcher(RationalAgent):
    """The paper's utility, which the game cannot know to be that."""

    traits_only = True

    def utility(self, own, other, delta):
        return value(own, other, delta)


@pytest.mark.parametrize("agent_type", [RationalAgent, Searcher])
def test_the_reference_investments(agent_type):
    _, levels = one_game("investment", [0.1, 0.3], agent_type)
    assert 4 * np.array(levels) == pytest.approx([2.83700, 3.01322], abs=6e-6)


@settings(max_examples=30)
@given(st.floats(-0.8, 0.6), st.floats(0, 0.35), st.floats(0, 0.35))
def test_investments_solve_the_two_first_order_conditions(k, a, b):
    exact = np.linalg.solve([[2 * (1 - a), -k], [-k, 2 * (1 - b)]], [4 * (1 - a), 4 * (1 - b)])
    for agent_type in RationalAgent, Searcher:
        assert one_game("investment", [a, b], agent_type, spillover=k)[1] == pytest.approx(
            exact / 4, abs=1e-6
        )


@pytest.mark.parametrize("k", [-1, -0.5, 0, 0.5, 1])
@pytest.mark.parametrize("deltas", [(1, 1), (1, 0), (0.9, 0.99), (0, 0.8)])
def test_the_closed_form_agrees_with_the_search_at_the_ends(k, deltas):
    closed, searched = (
        one_game("investment", deltas, cls, spillover=k) for cls in (RationalAgent, Searcher)
    )
    assert closed[1] == pytest.approx(searched[1], abs=1e-6)


@given(st.data(), st.integers(1, 4), st.integers(1, 4), TENTHS, TENTHS)
def test_turns_against_exact_backward_induction(data, rows, columns, a, b):
    table = [[data.draw(st.tuples(TENTHS, TENTHS)) for _ in range(columns)] for _ in range(rows)]

    class Drawn(SequentialGame):
        first, second = range(rows), range(columns)

        def payoffs(self, first, second):
            return table[first][second]

    # `max` takes the first of equal options.
    replies = [max(range(columns), key=lambda j: value(*row[j][::-1], b)) for row in table]
    move = max(range(rows), key=lambda i: value(*table[i][replies[i]], a))
    payoffs, levels = one_game(Drawn, [a, b])
    assert payoffs == pytest.approx(table[move][replies[move]])
    assert levels == pytest.approx([move / max(rows - 1, 1), replies[move] / max(columns - 1, 1)])


@pytest.mark.filterwarnings("ignore:.*had not settled")
@given(st.data(), st.lists(TENTHS, min_size=2, max_size=5))
def test_groups_against_exact_best_replies(data, deltas):
    size = len(deltas)
    table = [data.draw(st.lists(TENTHS, min_size=size, max_size=size)) for _ in range(2)]

    class Drawn(GroupGame):
        def payoff(self, cooperates, others, size):
            return table[cooperates][others]

    def earnings(actions):
        return [table[own][sum(actions) - own] for own in actions]

    def worth(actions, seat, action):
        paid = earnings([*actions[:seat], action, *actions[seat + 1 :]])
        return value(paid[seat], (sum(paid) - paid[seat]) / (size - 1), deltas[seat])

    actions = [1] * size
    for _ in range(200):
        before = actions.copy()
        for seat in range(size):
            actions[seat] = int(worth(actions, seat, 1) > worth(actions, seat, 0))
        if actions == before:
            break
    payoffs, levels = one_game(Drawn, deltas)
    assert levels == actions
    assert payoffs == pytest.approx(earnings(actions))


def continuous(payoff, low=0, high=1):
    members = {"low": low, "high": high, "payoff": lambda self, own, other: payoff(own, other)}
    return type("Mine", (ContinuousGame,), members)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    ("payoff", "levels"),
    [
        (lambda x, y: max(-abs(x - 0.9), 1e-4 - 30 * (x - 0.1234) ** 2), [0.1234] * 2),  # two peaks
        (lambda x, y: -abs(x - 0.3141), [0.3141] * 2),  # a kink
        (lambda x, y: 2 * (x >= 0.37) - x, [0.37] * 2),  # a step
        (lambda x, y: min(x, 0.61), [0.61] * 2),  # a flat stretch
        (lambda x, y: 0.1 * x + 0.2 * x - 0.3 * x + y, [0, 0]),  # flat but for rounding
        (lambda x, y: 2 * min(x, y) - x, [1, 1]),  # the weakest link
        (lambda x, y: 3 * (x + y >= 1.3) - x, [0.3, 1]),  # The first to reply leaves the burden.
        (lambda x, y: 1e5 - (x - 0.4321) ** 2, [0.4321] * 2),  # large payoffs
        (lambda x, y: -1e9 if x > 0.8 else -((x - 0.2) ** 2), [0.2] * 2),  # a ban
        (lambda x, y: math.sqrt(x) - 5 * x, [0.01] * 2),
        (lambda x, y: (x + 1e-9) / (x + y + 2e-9) - x, [0.25] * 2),  # Tullock's contest
        (lambda x, y: x * (1 - x - y), [1 / 3] * 2),  # Cournot's duopoly
        (
            lambda x, y: x * (1 - 2 * np.mean([x, y])),
            [1 / 3] * 2,
        ),  # It means another thing on arrays.
    ],
)
def test_a_reply_is_the_best_of_the_whole_range(payoff, levels):
    assert one_game(continuous(payoff), [0, 0])[1] == pytest.approx(levels, abs=1e-6)


def test_levels_are_shares_of_the_range():
    payoffs, levels = one_game(continuous(lambda x, y: y - (x + 50) ** 2, -100, 100), [0, 0])
    assert (payoffs, levels) == (pytest.approx([-50, -50]), pytest.approx([0.25, 0.25]))


def test_undercutting_by_a_hair_is_no_equilibrium():
    with pytest.warns(UserWarning, match="In 1 of the games of Mine.*200 rounds"):
        one_game(continuous(lambda x, y: x * ((x < y) + (x == y) / 2)), [0, 0])


def group(payoff):
    return type("Mine", (GroupGame,), {"payoff": lambda self, *arguments: payoff(*arguments)})


def turns(payoffs, first=("a", "b")):
    members = {"first": first, "second": (0, 1), "payoffs": lambda self, *moves: payoffs(*moves)}
    return type("Mine", (SequentialGame,), members)


@pytest.mark.parametrize(
    ("game", "message"),
    [
        (group(lambda c, k, n: 1 / k), r"Mine.payoff\(False, 0, 2\) raised ZeroDivisionError"),
        (group(lambda c, k, n: math.nan if c else 1), r"Mine.payoff\(True, 0, 2\) returned nan"),
        (group(lambda c, k, n: None), r"returned None. It must return one number"),
        (group(lambda c, k, n: "1"), r"returned '1'"),
        (group(lambda c, k, n: (1, 2)), r"returned \(1, 2\)"),
        (group(lambda c, k, n: 1e101), r"returned 1e\+101"),
        (group(lambda c, k, n: random.random()), "two different answers.*subclass Encounter"),
        (turns(lambda a, b: 1), r"Mine.payoffs\('a', 0\) returned 1. It must return two"),
        (turns(lambda a, b: (1, 2, 3) if b else (1, 2)), r"payoffs\('a', 1\) returned \(1, 2, 3"),
        (turns(None, first="ab"), "Mine.first must list the moves"),
        (turns(None, first=range(10**9)), "1,000,000,000 × 2 pairs of moves.*limit is 2,500"),
        (continuous(lambda x, y: x / (x + y)), r"Mine.payoff\(0.0, 0.0\) raised ZeroDivision"),
        (continuous(lambda x, y: (x - 0.5) ** 0.5), r"Mine.payoff\(0.0, 0.0\) returned"),
        (continuous(lambda x, y: 1 / (x - 1 / 64)), r"Mine.payoff\(0.015625, 1.0\) raised"),
        (continuous(None, 1, 1), r"Mine.high \(1\) must be above"),
        (continuous(None, 0, math.inf), "Mine.high must be a finite number"),
        (GroupGame, "GroupGame needs a method payoff"),
    ],
)
def test_a_faulty_game_is_named_with_its_arguments(game, message):
    with pytest.raises(ValueError, match=message):
        one_game(game, [0, 0])
