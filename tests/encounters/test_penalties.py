"""A huge penalty forbids its own move, and leaves the choice between the others as it is."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from rational_reciprocity import Game, GroupGame, RationalAgent, ReciprocityModel, SequentialGame

from .conftest import one_game
from .test_single_games import TENTHS, Searcher, continuous, value

PENALTIES = [-(10**6), -(10**12), -(10**18), -(10**99)]
each_penalty = pytest.mark.parametrize("penalty", [float(each) for each in PENALTIES])


def in_turns(table):
    class Drawn(SequentialGame):
        first, second = range(len(table)), range(len(table[0]))

        def payoffs(self, first, second):
            return table[first][second]

    return Drawn


@given(st.data(), st.sampled_from(PENALTIES), TENTHS, TENTHS)
def test_turns_against_exact_backward_induction(data, penalty, a, b):
    a, b = abs(a), abs(b)
    allowed = st.tuples(TENTHS, TENTHS)
    forbidden = st.sampled_from([(penalty, penalty), (penalty, 0), (0, penalty)])
    # Each of the leader's moves has a reply that is allowed, and so has a finite worth.
    table = [
        data.draw(st.permutations([data.draw(allowed), data.draw(allowed), (penalty, penalty)]))
        for _ in range(3)
    ]
    table[0].append(data.draw(forbidden))
    for row in table[1:]:
        row.append(data.draw(allowed))

    replies = [max(range(4), key=lambda j: value(*row[j][::-1], b)) for row in table]
    move = max(range(3), key=lambda i: value(*table[i][replies[i]], a))
    assert one_game(in_turns(table), [a, b])[1] == pytest.approx([move / 2, replies[move] / 3])


@each_penalty
def test_a_penalty_for_the_other_player_does_not_blur_ones_own_payoffs(penalty):
    table = [[(penalty, 1), (0, 2), (0, penalty)]]
    assert one_game(in_turns(table), [0, 0])[0] == [0, 2]


@each_penalty
@pytest.mark.parametrize("scale", [1, 1e3, 1e5])
def test_a_payoff_that_is_zero_but_for_rounding_still_ties(penalty, scale):
    rounding = (0.1 + 0.2 - 0.3) * scale
    table = [[(0, 0), (scale, rounding), (penalty, penalty)]]
    assert one_game(in_turns(table), [0, 0])[1] == [0, 0]


@each_penalty
def test_in_a_group(penalty):
    class Mine(GroupGame):
        def payoff(self, cooperates, others, size):
            is_let_down = cooperates and others == size - 2
            return penalty if is_let_down else 0.001 * cooperates

    assert one_game(Mine, [0, 0, 0])[1] == [1, 1, 1]


@each_penalty
@pytest.mark.parametrize("limit", [0.05, 0.15, 0.8])
@pytest.mark.parametrize("agent_type", [RationalAgent, Searcher])
def test_in_a_continuous_game_that_forbids_most_actions(penalty, limit, agent_type):
    game = continuous(lambda x, y: np.where(x > limit, penalty, x * (0.1 - x - y / 2)))
    assert one_game(game, [0, 0], agent_type)[1] == pytest.approx([0.04, 0.04], abs=1e-6)


@each_penalty
def test_in_the_papers_game_with_a_utility_of_ones_own(penalty):
    class Proud(RationalAgent):
        """It likes equal outcomes, and so would rather have R = 0 than T = 1."""

        def utility(self, own, other, delta):
            return own + 2 * (own == other)

    class Selfish(RationalAgent):
        def utility(self, own, other, delta):
            return 2 * own

    def personality(game, agent_type):
        return ReciprocityModel(game, agent_type=agent_type, n_agents=9).agents[0].personality

    assert personality(Game(0, penalty, 1, -1), Proud) == "conditional_cooperator"
    assert personality(Game(1, penalty, 0, -1), Selfish) == "conditional_cooperator"
