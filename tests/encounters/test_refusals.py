"""What other games leave out, and how a faulty game or utility is named."""

import math
import random

import numpy as np
import pytest
from pandas.testing import assert_frame_equal

from rational_reciprocity import Encounter, RationalAgent, Trait

from .conftest import Hunt, history, small


def hooked(name):
    return type("Mine", (RationalAgent,), {name: lambda self, opponent=None, delta=None: 1})


@pytest.mark.parametrize(
    ("game", "values", "message"),
    [
        ("trust", {"updating": "asynchronous"}, "trust does not work with asynchronous updating"),
        ("trust", {"perception_noise": 0.1}, "imperfect perception"),
        (Hunt, {"recognition": 0.5}, "Hunt does not work with imperfect perception"),
        ("trust", {"equilibrium": "risk_dominant"}, "equilibrium rule"),
        *(
            ("trust", {"agent_type": hooked(name)}, f"the hook {name}. Give the agents a utility")
            for name in (
                "cooperation_probability",
                "perceived_delta",
                "displayed_delta",
                "personality",
            )
        ),
        ("investment", {"agent_type": "bounded"}, "bounded agents"),
        (Hunt, {"structure": "well_mixed", "assortment": 0.1}, "assortment"),
        (Hunt, {"structure": "well_mixed", "group_size": 37}, "from 2 to 36, not 37"),
        ("trust", {"R": 3}, "no payoff R. Its parameters are: multiplier, returned"),
        (
            "public_goods",
            {"fitness": "linear", "synergy": 1, "multiplier": 0.5, "agent_type": "bounded"},
            "Linear fitness",
        ),
        (Hunt(needed=2), {}, "Give the class itself"),
        (dict, {}, "subclass of Encounter"),
        (Encounter, {}, "needs a method play"),
    ],
)
def test_what_is_left_out_is_refused_by_name(game, values, message):
    with pytest.raises(ValueError, match=message):
        small(game, **values)


def test_a_game_that_cannot_be_built_or_played_is_named():
    with pytest.raises(ValueError, match="builds Mine from its Parameters"):
        type("Mine", (Hunt,), {"__init__": lambda self, needed=3: None})
    with pytest.raises(ZeroDivisionError, match=r"Mine.play, with players of shape \(72, 2\)"):
        small(type("Mine", (Encounter,), {"play": lambda self, players, rng: 1 / 0}))


def test_refusals_during_a_run_leave_it_as_it_was():
    model = small(Hunt)
    attempts = {
        "personalities": lambda: model.conditional_cooperators,
        "with personalities": lambda: model.agents[0].personality,
        "last_games": lambda: model.agents[0].last_games,
        r"play\(pairs\)": lambda: model.play([(0, 1)]),
        "asynchronous": lambda: model.update(updating="asynchronous"),
        "from Hunt to snowdrift": lambda: model.update(game="snowdrift"),
    }
    for message, attempt in attempts.items():
        with pytest.raises(ValueError, match=message):
            attempt()
    assert_frame_equal(history(model), history(small(Hunt)))


def test_a_group_size_on_a_lattice_is_not_ignored_in_silence():
    with pytest.warns(UserWarning, match="group_size = 10 has no effect"):
        small("public_goods", group_size=10)


@pytest.mark.parametrize(
    ("answer", "message"),
    [
        (lambda deltas: deltas, "must return payoffs and levels"),
        (lambda deltas: (deltas[:, 0], deltas), r"payoffs of shape \(72,\) for players of shape"),
        (
            lambda deltas: (deltas * np.nan, deltas),
            r"payoffs \[nan, nan\] for players with delta = ",
        ),
        (lambda deltas: (deltas, deltas + 1), r"Mine.play returned the levels .* from 0 to 1"),
    ],
)
def test_a_wrong_answer_of_a_bare_game_is_named(answer, message):
    members = {"play": lambda self, players, rng: answer(players["delta"])}
    with pytest.raises(ValueError, match=message):
        small(type("Mine", (Encounter,), members))


@pytest.mark.parametrize(
    ("utility", "message"),
    [
        (lambda self, own, other, delta: math.nan, r"Mine.utility\(0.0, 1.0, .*\) returned nan"),
        (lambda self, own, other, delta: self.payoff, "reads a payoff"),
        (lambda self, own, other, delta: random.random(), "two answers to one question"),
    ],
)
def test_a_faulty_utility_is_named(utility, message):
    cls = type("Mine", (RationalAgent,), {"traits_only": True, "utility": utility, "x": Trait()})
    with pytest.raises(ValueError, match=message):
        small("trust", agent_type=cls)
