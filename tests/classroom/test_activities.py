"""The results of a class, against Nashpy, closed forms and the plain model."""

import random
from collections import Counter

import nashpy
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from rational_reciprocity import Game, ReciprocityModel
from rational_reciprocity.server.classroom.activities import (
    ACTIONS,
    Evolution,
    bot_action,
    bot_delta,
    play_by_hand,
    play_everyone,
)
from rational_reciprocity.server.classroom.store import ClassroomRound

from ..server.conftest import Desk
from .conftest import DILEMMA

SNOWDRIFT, STAG_HUNT = Game(R=3, S=1, T=5, P=0), Game(R=5, S=0, T=3, P=1)
# No player of the three games is indifferent at any of these, so Nashpy finds every equilibrium.
DELTAS = [0, 0.07, 0.12, 0.15, 0.19, 0.26, 0.31, 0.45, 0.77, 1]


def a_round(activity, choices, game=DILEMMA, hidden=False, seed=1, generation=0):
    return ClassroomRound(
        1, activity, game, hidden, seed, False, generation, dict(enumerate(choices))
    )


def nash(game, delta, other):
    """How often the first player cooperates: in the mixed equilibrium, if there are several."""
    real = np.array([[game.R, game.S], [game.T, game.P]])
    felt = nashpy.Game((1 - delta) * real + delta * real.T, (1 - other) * real.T + other * real)
    found = [own[0] for own, _ in felt.support_enumeration()]
    return min(found, key=lambda chance: abs(chance - 0.5))


@given(st.lists(st.sampled_from(ACTIONS), min_size=1, max_size=15), st.integers(0, 10**6))
def test_by_hand_everyone_has_one_partner_and_is_paid_by_the_table(half, seed):
    choices = half + half[::-1]
    results = play_by_hand(a_round("hand", choices, seed=seed))
    table = {"cc": 4.5, "cd": 0, "dc": 5, "dd": 1}
    assert sorted(results) == list(range(len(choices)))
    for player, result in results.items():
        partner = result["partner"]
        assert partner != player == results[partner]["partner"]
        assert result["payoff"] == table[choices[player][0] + choices[partner][0]]
        assert result["cooperation"] == (choices[player] == "cooperate")


def test_each_partner_is_as_likely():
    rounds = (a_round("hand", ["defect"] * 4, seed=seed) for seed in range(3_000))
    partners = Counter(play_by_hand(each)[0]["partner"] for each in rounds)
    assert [partners[each] for each in (1, 2, 3)] == pytest.approx([1_000] * 3, abs=4 * 26)


@settings(max_examples=40)
@given(
    st.sampled_from([DILEMMA, SNOWDRIFT, STAG_HUNT]),
    st.lists(st.sampled_from(DELTAS), min_size=2, max_size=6),
    st.booleans(),
)
def test_earnings_are_those_of_nashpys_equilibria(game, deltas, hidden):
    mean = np.mean(deltas)
    if hidden and min(abs(mean - tie) for tie in (0.1, 0.2, 0.5, 1 / 3)) < 1e-6:
        return  # Nashpy cannot list the equilibria of a player who is indifferent.
    results = play_everyone(a_round("care", deltas, game, hidden))
    real = np.array([[game.R, game.S], [game.T, game.P]])
    for player, delta in enumerate(deltas):
        others = deltas[:player] + deltas[player + 1 :]
        given = [nash(game, delta, mean if hidden else other) for other in others]
        got = [nash(game, other, mean if hidden else delta) for other in others]
        earned = [[p, 1 - p] @ real @ [q, 1 - q] for p, q in zip(given, got, strict=True)]
        result, parts = results[player], results[player]["against"].values()
        found = result["cooperation"], result["received"], result["payoff"]
        assert found == pytest.approx((np.mean(given), np.mean(got), np.mean(earned)))
        assert sum(part["games"] for part in parts) == len(others)
        assert sum(part["games"] * part["payoff"] for part in parts) == pytest.approx(sum(earned))


def test_conditional_cooperators_win_only_while_they_can_see():
    deltas = [0] * 4 + [0.11] * 4 + [1]
    seen, blind = (play_everyone(a_round("care", deltas, hidden=each)) for each in (False, True))
    like = 0.9 * 0.9 * 4.5 + 0.9 * 0.1 * 5 + 0.1 * 0.1  # They cooperate with a chance of 0.9.
    assert seen[4]["payoff"] == pytest.approx((4 + 3 * like + 4.5) / 8)
    assert seen[0]["payoff"] == 1.5 < seen[4]["payoff"]
    assert blind[0]["payoff"] > blind[4]["payoff"]


def test_the_lesson_goes_as_the_teachers_page_says():
    def cooperators(R):
        game = Game(R=R, S=0, T=5, P=1)
        return [d for d in range(101) if game.personality(d / 100) == "conditional_cooperator"]

    def earnings(deltas):
        results = play_everyone(a_round("care", deltas))
        return {delta: results[player]["payoff"] for player, delta in enumerate(deltas)}

    assert [cooperators(R) for R in (4.5, 4.1, 3)] == [list(range(11, 21)), [19, 20], []]
    early = earnings([0] * 8 + [0.11, 0.15] + [0.5] * 20)
    assert early[0] == max(early.values())
    late = earnings([0] * 27 + [0.11, 0.13, 0.15])
    assert late[0.11] > late[0.13] > late[0.15] > late[0]
    lattice = Evolution(a_round("evolve", [0, 0.5] * 15, generation=300))
    assert lattice.cooperation > 0.5


@pytest.mark.parametrize("count", [2, 7, 30, 300])
def test_founders_start_with_equal_patches(count):
    results = Evolution(a_round("evolve", [0] * count)).results()
    shares = [each["share"] for each in results.values()]
    assert len(shares) == count
    assert sum(shares) == pytest.approx(1)
    assert max(shares) - min(shares) < 1.5 / 10_000


@pytest.mark.parametrize("hidden", [False, True])
def test_families_evolve_as_their_deltas_do_in_the_plain_model_and_in_the_lab(hidden):
    deltas = np.array(DELTAS)
    lattice = Evolution(a_round("evolve", DELTAS, hidden=hidden, seed=5))
    plain = ReciprocityModel(
        DILEMMA, width=100, height=100, initial_delta=deltas[lattice.owners], mutation_rate=0,
        recognition=float(not hidden), rng=5,
    )  # fmt: skip
    lab = Desk()
    assert not lab.arrive("open", lattice.link)["message"]
    lattice.run_to(40)
    plain.run(40)
    lab.run(40)
    assert np.array_equal(deltas[lattice.owners], plain.traits["delta"])
    assert np.array_equal(lab.model.traits["delta"], plain.traits["delta"])
    assert lattice.cooperation == plain.cooperation == lab.model.cooperation
    shares = [lattice.results()[student]["share"] for student in range(len(DELTAS))]
    assert shares == [np.mean(plain.traits["delta"] == delta) for delta in DELTAS]
    assert len(set(shares)) > 3


def test_bots_choose_what_a_phone_could():
    luck, last = random.Random(1), a_round("care", [0, 1])
    last.results.update(play_everyone(last))
    deltas = {bot_delta(each, luck) for each in (None, last) for _ in range(500)}
    assert len(deltas) > 40
    assert deltas <= {hundredths / 100 for hundredths in range(101)}
    assert {bot_action(0, None, luck) for _ in range(50)} == set(ACTIONS)
