"""What a phone says about a result, against the mixed equilibrium worked by hand."""

import re

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from rational_reciprocity import Game
from rational_reciprocity.server.classroom.activities import play_everyone
from rational_reciprocity.server.classroom.reasons import explain_result
from rational_reciprocity.server.classroom.store import ClassroomRound

from .conftest import DILEMMA

SNOWDRIFT, STAG_HUNT = Game.preset("snowdrift"), Game.preset("stag_hunt")


def reason(deltas, game=DILEMMA, hidden=False):
    """What the first of these players is told."""
    played = ClassroomRound(1, "care", game, hidden, seed=1, choices=dict(enumerate(deltas)))
    played.results.update(play_everyone(played))
    return explain_result(played, 0).replace("\u00a0", " ")


def test_each_conditional_cooperators_delta_sets_the_others_chance():
    # At R = 4.5, δ is indifferent if its partner cooperates with chance 2 − 10δ.
    told = reason([0.12, 0.19, 0, 0.9])
    assert "both act by chance" in told
    assert "their δ makes you cooperate 10% of the time, and" in told
    assert "your δ = 0.12 makes them cooperate 80%." in told
    assert "does the same as an unconditional partner" in told
    told = reason([0.12, 0.19, 0.15])
    assert "makes you cooperate 30% of the time on average" in told
    assert "unconditional" not in told


def test_a_chance_of_all_or_nothing_is_traced_to_a_tie():
    assert "It is 0% because your δ has a tie against a defector" in reason([0.2, 0.2])
    assert "both act by chance" not in reason([0.2, 0.2])
    told = reason([0.4, 0.3], Game(R=3, S=0, T=5, P=1))
    assert "It is 100% because your δ has a tie against a cooperator" in told


@pytest.mark.parametrize(
    ("deltas", "game", "words"),
    [
        ([0, 0.15], DILEMMA, "defects whatever its partner does. Conditional cooperators see"),
        ([0.9, 0.15], DILEMMA, "Conditional cooperators see that from your δ, and cooperate too"),
        ([0.15, 0, 0.9], DILEMMA, "does the same as an unconditional partner"),
        ([0.1, 0.9], SNOWDRIFT, "does the opposite of an unconditional partner"),
        ([0.9, 0.1], SNOWDRIFT, "Conditional defectors see that from your δ, and exploit it"),
        ([0.1, 0.2], SNOWDRIFT, "Two conditional defectors"),
    ],
)
def test_a_student_hears_of_the_partners_that_were_met(deltas, game, words):
    assert words in reason(deltas, game)


def test_nothing_is_said_of_partners_who_were_not_there():
    assert reason([0, 0.9]) == "Your agent defects whatever its partner does."


@pytest.mark.parametrize(
    ("deltas", "words"),
    [
        ([0.15, 0.15, 0, 0], "so it defects against everyone"),
        ([0.15, 0, 0.9], "so it cooperates with everyone, even defectors"),
        ([0.12, 0, 0.3], "so it cooperates 60% of the time, whoever"),
        ([0, 0.15, 0.15], "your partners take you for the class's average, δ = 0.100"),
    ],
)
def test_with_hidden_delta_a_student_hears_why_cooperation_ends(deltas, words):
    told = reason(deltas, hidden=True)
    assert words in told
    assert told.endswith("In a large class, caring then never pays, and cooperation dies out.")
    assert "dies out" not in reason(deltas, STAG_HUNT, hidden=True)


DELTAS = st.lists(st.integers(0, 100).map(lambda each: each / 100), min_size=2, max_size=6)


@settings(max_examples=60, deadline=None)
@given(deltas=DELTAS, game=st.sampled_from([SNOWDRIFT, STAG_HUNT, Game(R=4.9, S=0, T=5, P=4)]))
def test_the_chance_that_a_student_is_told_leaves_both_actions_feeling_equal(deltas, game):
    told = reason(deltas, game)
    personalities = [game.personality(delta) for delta in deltas]
    mixes = personalities[0].startswith("conditional") and personalities[0] in personalities[1:]
    assert ("by chance" in told) == mixes
    if mixes:
        chance = float(re.search(r"makes them cooperate [<>]?([\d.]+)%", told)[1]) / 100
        feelings = game.subjective_payoffs(deltas[0])
        gains = feelings[0] - feelings[1]
        assert chance == pytest.approx(gains[1] / (gains[1] - gains[0]), abs=0.0101)


@settings(max_examples=40, deadline=None)
@given(deltas=DELTAS)
def test_with_hidden_delta_whoever_cooperates_less_does_earn_more(deltas):
    played = ClassroomRound(1, "care", DILEMMA, True, seed=1, choices=dict(enumerate(deltas)))
    results = sorted(play_everyone(played).values(), key=lambda result: result["cooperation"])
    payoffs = [result["payoff"] for result in results]
    assert payoffs == sorted(payoffs, reverse=True)
