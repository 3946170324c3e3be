import itertools
import math

import nashpy
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from rational_reciprocity import Game, Personality
from rational_reciprocity.games.equilibria import RULES
from rational_reciprocity.kernels.play import outcome_matrix

UC, CC, CD, UD = Personality
DILEMMA = Game(R=4.1, S=0, T=5, P=1)


def felt(game, delta):
    objective = np.array([[game.R, game.S], [game.T, game.P]])
    return (1 - delta) * objective + delta * objective.T


def random_encounters(count):
    """Half of them between conditional players, who are rare otherwise."""
    rng = np.random.default_rng(0)
    for k in range(count):
        game = Game(*rng.uniform(-5, 5, 4))
        low, high = sorted(np.clip([game.delta_c, game.delta_d], 0, 1))
        yield game, *(rng.uniform(low, high, 2) if k % 2 else rng.random(2))


def nashpy_equilibria(game, a, b):
    solved = nashpy.Game(felt(game, a), felt(game, b).T).support_enumeration()
    return [(row[0], column[0]) for row, column in solved]


def test_thresholds_are_the_decimals_one_expects():
    assert (DILEMMA.delta_c, DILEMMA.delta_d) == (0.18, 0.2)
    assert Game(1, 2, 2, 0).delta_c is None


@pytest.mark.parametrize(
    ("game", "delta", "expected"),
    [
        (DILEMMA, 0.18, UD),
        (DILEMMA, 0.19, "conditional_cooperator"),
        (DILEMMA, 0.2, CC),
        (DILEMMA, math.nextafter(0.2, 1), UC),
        (Game(3, 0, 5, 1), 0.3, CD),
        (Game(5, 1, 5, 1), 0, UD),
        (Game(3, 2, 2, 4), 0.7, CC),  # T = S
        (Game(2, 5, 0, 1), 0.9, UD),  # T < S: altruists defect
        (Game(1e308, -1e308, 1.5e308, 0), 0.3, CC),
    ],
)
def test_personality(game, delta, expected):
    assert game.personality(delta) == expected


def test_a_donation_game_has_no_conditional_types():
    game = Game(R=0.7, S=-0.1, T=0.8, P=0)
    assert [kind for kind, _, _ in game.personality_ranges()] == [UD, UC]


@pytest.mark.parametrize(
    ("game", "expected"),
    [
        (Game.preset("Prisoner's Dilemma"), "dominance"),
        (Game.preset("snowdrift"), "anti_coordination"),
        (Game.preset("stag-hunt"), "coordination"),
        (Game(5, 2, 3, 1), "harmony"),
        (Game.preset("stag_hunt", T=3), "dominance"),
        (Game(3, 1, 5, 1), "dominance"),
    ],
)
def test_class(game, expected):
    assert game.game_class == expected


def test_mixed_rule_agrees_with_nashpy():
    mixed = 0
    for game, a, b in random_encounters(600):
        found = nashpy_equilibria(game, a, b)
        expected = max(found, key=lambda pq: 0 < pq[0] < 1)
        mixed += len(found) == 3
        assert game.subjective_payoffs(a) == pytest.approx(felt(game, a))
        assert game.cooperation_probability([a, b], [b, a]) == pytest.approx(expected)
    assert mixed > 200


@pytest.mark.parametrize("rule", RULES[1:])
def test_pure_rules_pick_among_nashpys_equilibria(rule):
    for game, a, b in random_encounters(400):
        mine, theirs = felt(game, a), felt(game, b)
        found = nashpy_equilibria(game, a, b)
        pure = [(1 - round(p), 1 - round(q)) for p, q in found if p in (0, 1)]
        values = [np.array([mine[i, j], theirs[j, i]]) for i, j in pure]
        risks = [(mine[i, j] - mine[1 - i, j]) * (theirs[j, i] - theirs[1 - j, i]) for i, j in pure]
        if rule == "risk_dominant":
            pure = [pure[np.argmax(risks)]]
        if rule == "payoff_dominant":
            best = np.max(values, axis=0)
            pure = [pure[k] for k in range(len(pure)) if (values[k] == best).all()] or pure
        expected = np.zeros(4)
        expected[[2 * i + j for i, j in pure]] = 1 / len(pure)
        assert game.outcome_probabilities(a, b, rule) == pytest.approx(expected)


@pytest.mark.parametrize("rule", RULES)
def test_degenerate_games_and_ties_still_give_an_equilibrium(rule):
    deltas = [0, 0.25, 0.5, 1]
    for payoffs in itertools.product([0, 1, 2, 4], repeat=4):
        game = Game(*payoffs)
        table = game.outcome_probabilities(np.c_[deltas], deltas, rule)
        assert outcome_matrix(game, deltas, deltas, rule) == pytest.approx(table)
        for (i, a), (j, b) in itertools.product(enumerate(deltas), repeat=2):
            joint = table[i, j].reshape(2, 2)
            assert joint == pytest.approx(table[j, i].reshape(2, 2).T)
            if rule == "mixed":
                profiles = [(joint.sum(axis=1), joint.sum(axis=0))]
            else:
                profiles = [np.eye(2)[cell] for cell in np.argwhere(joint > 0)]
            for p, q in profiles:
                assert p @ felt(game, a) @ q >= max(felt(game, a) @ q) - 1e-12
                assert q @ felt(game, b) @ p >= max(felt(game, b) @ p) - 1e-12


finite = st.floats(allow_nan=False, allow_infinity=False)


@given(st.tuples(finite, finite, finite, finite), st.floats(0, 1), st.floats(0, 1))
def test_any_finite_game_gives_probabilities(payoffs, a, b):
    game = Game(*payoffs)
    for rule in RULES:
        chances = game.outcome_probabilities(a, b, rule)
        assert (chances >= 0).all()
        assert chances.sum() == pytest.approx(1)
        assert game.cooperation_probability(a, b, rule) == pytest.approx(chances[:2].sum())


@pytest.mark.parametrize(
    ("a", "b", "rule", "words"),
    [
        (0, 0.9, "mixed", "A defects and B cooperates"),
        (0.19, 0, "mixed", "B does best to defect whatever happens"),
        (0.19, 0.185, "mixed", "A 75% of the time and B 50%"),
        (0.19, 0.19, "random_pure", "coin"),
        (0.181, 0.181, "risk_dominant", "both defect"),
    ],
)
def test_explanations(a, b, rule, words):
    assert words in DILEMMA.explain(a, b, rule)


def test_bad_input():
    with pytest.raises(ValueError, match="T must be a finite number, not inf"):
        Game(1, 0, math.inf, 0)
    with pytest.raises(ValueError, match=r"opponent_delta .* 0 to 1, not 1\.5"):
        DILEMMA.cooperation_probability(0, [0.5, 1.5])
    with pytest.raises(ValueError, match="Did you mean 'mixed'"):
        DILEMMA.cooperation_probability(0, 0, "mixd")
