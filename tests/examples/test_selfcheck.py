"""Each self-check accepts a right answer, and rejects wrong ones with the hint that fits."""

import inspect

import numpy as np
import pandas as pd
import pytest
import selfcheck
from mimics import Mimic

from rational_reciprocity import Game, RationalAgent, Trait

from .conftest import ROOT

GAME = Game(R=4.5, S=0, T=5, P=1)
UC, CC, UD = "unconditional cooperator", "Conditional_cooperator", "unconditional-defector"
ROWS = pd.DataFrame({"R": [3, 3, 3, 5, 5, 5], "Step": [0, 1, 2] * 2, "cooperation": range(6)})
RUNS = {name: pd.DataFrame({"cooperation": c}) for name, c in [("a", [9, 1, 1]), ("b", [1, 1, 2])]}
RESULTS = pd.DataFrame(
    {"agent_type": list("aabc"), "structure": "z", "cooperation": [0.4, 0.8, 0.9, 0.1]}
)
SHOCKS = {
    name: pd.DataFrame({"cooperation": series})
    for name, series in [("dip", [0, 4, 4, 0, 4]), ("fall", [0, 9, 9, 6, 6]), ("low", [1] * 5)]
}


def replicate(x, weights, rate):
    return (1 - rate) * x * (weights @ x) / (x @ weights @ x) + rate / 3


def share_near(graph, cooperates, kind=True):
    return np.mean([cooperates[j] for i in graph for j in graph[i] if cooperates[i] == kind])


def variant(base=Mimic, **members):
    return type("Attempt", (base,), members)


# For each check: its other arguments, a right answer, and wrong answers with a part of their hint.
CASES = {
    "subjective_payoffs": (
        (GAME, 0.12),
        [[4.5, 0.6], [4.4, 1]],
        [
            ([[4.5, 0], [5, 1]], "Weigh"),
            ([[4.5, 4.4], [0.6, 1]], "Rows"),
            ([[3.96, 0.6], [4.4, 0.88]], "drops out"),
            ([[4.5, 0.6], [4.4]], "two rows"),
            ([[4.5, ...], [4.4, 1]], "Replace"),
        ],
    ),
    "thresholds": (
        (GAME,),
        [0.1, 0.2],
        [([0.2, 0.1], "swapped"), ([0.5, 0.2], "δ_C"), ([0.1, 0.8], "δ_D"), ([(0, 1), 2], "two")],
    ),
    "personalities": (
        (GAME, [0.12, 0.6, 0.05]),
        [CC, UC, UD],
        [([CC, CC, UD], "0.6"), ([CC, UC], "3 names"), ([CC, UC, "meanie"], "none of")],
    ),
    "mixed_strategy": (
        (GAME, 0.12, 0.16),
        0.4,
        [(0.8, "opponent's prob"), (0.6, "defecting"), (0.41, "equate"), (np.nan, "equate")],
    ),
    "late_means": (
        (ROWS, 1),
        lambda rows, start: pd.Series({3: 1.5, 5: 4.5}),
        [
            (lambda rows, start: rows.groupby("R").cooperation.mean(), "burn_in"),
            (lambda rows, start: rows[rows.Step > start].groupby("R").cooperation.mean(), ">="),
            (lambda rows, start: rows.groupby("R").mean(), "Series"),
        ],
    ),
    "transition": ((GAME,), 4.1, [(3.8, "higher"), (4.5, "lower")]),
    "critical_reward": (
        (),
        lambda S, T, P: T + S - P,
        [(lambda S, T, P: 4, "T = 7"), (lambda S, T, P: T - P, "S = 1")],
    ),
    "successors": (
        (GAME, {"UD": 0, "CC": 0.15, "UC": 0.6}),
        {"CC": "uc", "UD": "CC", "UC": "UD"},
        [
            ({"UD": "UC", "CC": "UD", "UC": "CC"}, "UC does not replace UD"),
            ({"UD": "CC", "CC": "CC", "UC": "UD"}, "CC does not replace CC"),
            ({"UD": "CC"}, "keys"),
        ],
    ),
    "next_shares": (
        (),
        replicate,
        [
            (lambda x, weights, rate: x * (weights @ x), "add up"),
            (lambda x, weights, rate: replicate(x, weights.T, rate), "without mutation"),
            (lambda x, weights, rate: replicate(x, weights, 0), "Selection is right"),
        ],
    ),
    "steadiest": ((RUNS, 1), ["a", "b"], [(["b", "a"], "deviations"), (["a", "a"], "deviations")]),
    "cooperative": (
        (RESULTS,),
        ["b z", "a z"],
        [(["a z"], "not complete"), ([], "not complete"), (["a z", "b z", "c z"], "are D")],
    ),
    "harmed": (
        (SHOCKS, 2),
        ["fall"],
        [(["fall", "dip"], "as high"), (["low"], "as high"), ([], "not complete")],
    ),
    "clustering": (
        (),
        share_near,
        [
            (lambda graph, cooperates: np.mean(list(cooperates.values())), "cooperators only"),
            (lambda graph, cooperates: share_near(graph, cooperates, False), "cooperators only"),
        ],
    ),
    "mimic": (
        (),
        Mimic,
        [
            (variant(RationalAgent, mask=0.0), "Trait"),
            (variant(RationalAgent, mask=...), "Replace"),
            (variant(mask=Trait(initial=0.5)), "at first 0"),
            (variant(RationalAgent, mask=Trait()), "see the mask"),
            (variant(displayed_delta=lambda self: self.mask), "@property"),
            (variant(displayed_delta=property(lambda self: ...)), "Replace"),
            (variant(perceived_delta=lambda self, opponent: opponent.delta), "opponent's mask"),
        ],
    ),
    "gain_from_lying": ((GAME, 0.15, 0.6), 4, [(5, "Subtract"), (3.5, "Both defect")]),
    "earnings": (
        (GAME, [0.12, 0.18]),
        [0.16 * 4.5 + 0.64 * 5 + 0.16, 0.16 * 4.5 + 0.04 * 5 + 0.16],
        [([1.08, 4.08], "Swapped"), ([4.5, 4.5], "four outcomes")],
    ),
    "entry": (
        (),
        ROOT / "exercises" / "entries" / "saint.py",
        [
            (ROOT / "exercises" / "entry_template.py", "Replace"),
            (ROOT / "examples" / "mimics.py", "named like the file"),
        ],
    ),
}
TAKE_A_FUNCTION = {name for name, case in CASES.items() if inspect.isfunction(case[1])}


def test_every_check_has_cases():
    functions = inspect.getmembers(selfcheck, inspect.isfunction)
    own = {name for name, each in functions if each.__module__ == "selfcheck" and name[0] != "_"}
    assert own == CASES.keys()


@pytest.mark.parametrize("name", CASES)
def test_right_and_wrong_answers(name, capsys):
    check, (arguments, right, mistakes) = getattr(selfcheck, name), CASES[name]
    for wrong, hint in mistakes:
        with pytest.raises(selfcheck.TryAgain, match=hint):
            check(wrong, *arguments)
    assert "Right" not in capsys.readouterr().out
    check(right, *arguments)
    assert "Right" in capsys.readouterr().out


@pytest.mark.parametrize("value", [..., None, "four"])
@pytest.mark.parametrize("name", CASES)
def test_a_blank_or_nonsense_gets_a_hint(name, value):
    answer = (lambda *args, **kwargs: value) if name in TAKE_A_FUNCTION else value
    with pytest.raises(selfcheck.TryAgain) as caught:
        getattr(selfcheck, name)(answer, *CASES[name][0])
    assert isinstance(caught.value, selfcheck.Unanswered) == (value is ...)


def test_a_mimic_that_makes_no_promise_is_right_too(capsys):
    mask = property(lambda self: self.mask)
    selfcheck.mimic(variant(RationalAgent, mask=Trait(), displayed_delta=mask))
    assert "Right" in capsys.readouterr().out
