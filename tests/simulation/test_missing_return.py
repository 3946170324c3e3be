"""Whichever method lacks its `return`, the error names it and says so."""

import math

import pytest

from rational_reciprocity import (
    ContinuousGame,
    Encounter,
    GroupGame,
    RationalAgent,
    ReciprocityModel,
    SequentialGame,
)

HOOKS = ["utility", "subjective_payoffs", "displayed_delta", "perceived_delta"]
HOOKS += ["cooperation_probability", "fitness_cost"]


def agent_whose(hook, answer, traits_only):
    def method(*arguments):
        return answer

    member = property(method) if hook == "displayed_delta" else method
    return type("Mine", (RationalAgent,), {hook: member, "traits_only": traits_only})


@pytest.mark.filterwarnings("ignore:Remembered answers")
@pytest.mark.parametrize("settings", [{}, {"perception_noise": 0.1}, {"recognition": 0.5}])
@pytest.mark.parametrize("traits_only", [True, False])
@pytest.mark.parametrize("hook", HOOKS)
def test_a_method_of_an_agent(hook, traits_only, settings):
    with pytest.raises(ValueError, match=f"{hook}.* not None. Is a `return` missing"):
        ReciprocityModel(agent_type=agent_whose(hook, None, traits_only), n_agents=9, **settings)


@pytest.mark.parametrize("answer", [math.nan, "high"])
@pytest.mark.parametrize("traits_only", [True, False])
@pytest.mark.parametrize("hook", HOOKS)
def test_another_bad_answer_is_named_without_that_advice(hook, traits_only, answer):
    with pytest.raises(ValueError, match=rf"{hook}.* not {answer!r}\.$"):
        ReciprocityModel(agent_type=agent_whose(hook, answer, traits_only), n_agents=9)


@pytest.mark.parametrize("game", ["prisoners_dilemma", "trust", "public_goods"])
def test_a_utility_that_returns_in_one_branch_only(game):
    class Half(RationalAgent):
        traits_only = True

        def utility(self, own, other, delta):  # noqa: RET503
            if own >= other:
                return own

    with pytest.raises(ValueError, match=r"Half\.utility.*None.*Is a `return` missing"):
        ReciprocityModel(game, agent_type=Half, n_agents=9)


@pytest.mark.parametrize(
    ("family", "method"),
    [
        (SequentialGame, "payoffs"),
        (GroupGame, "payoff"),
        (ContinuousGame, "payoff"),
        (Encounter, "play"),
    ],
)
def test_a_method_of_a_game(family, method):
    members = {"first": (0, 1), "second": (0, 1), "low": 0, "high": 1}
    game = type("Mine", (family,), members | {method: lambda *arguments: None})
    with pytest.raises(ValueError, match=rf"Mine\.{method}.*None.*Is a `return` missing"):
        ReciprocityModel(game, n_agents=9)
