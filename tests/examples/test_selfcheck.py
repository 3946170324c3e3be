"""Each self-check accepts a right answer, and rejects wrong ones with the hint that fits."""

import inspect

import numpy as np
import pandas as pd
import pytest
import selfcheck
from mimics import Mimic

from rational_reciprocity import Game, GroupGame, Parameter, RationalAgent, SequentialGame, Trait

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


class Boat(SequentialGame):
    first, second = ("refuse", "lend"), ("careless", "careful")
    damage = Parameter(3.0, low=0.0, high=20.0)

    def payoffs(self, first, second):
        return (0, 0) if first == "refuse" else (1, 3) if second == "careful" else (-self.damage, 4)


def boat_with(moves, payoffs):
    def changed(self, *played):
        return payoffs if played == moves else Boat.payoffs(self, *played)

    return variant(Boat, payoffs=changed)


def group_game(cost, gift):
    return variant(GroupGame, payoff=lambda self, helps, others, size: gift * others - cost * helps)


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
    "against_own_kind": (
        (GAME, 0.11),
        [0.81 * 4.5 + 0.09 * 5 + 0.01, 4.5],
        [([4.5, 4.105], "swapped"), ([4.5, 4.5], "mixed"), ([4.105, 4.05], "always plays C")],
    ),
    "trust": (
        (),
        lambda gain, loss: 1 / (1 + gain / loss),
        [
            (lambda gain, loss: gain / (gain + loss), "defecting"),
            (lambda gain, loss: 0.9, "Equate"),
        ],
    ),
    "boat": (
        (),
        Boat,
        [
            (boat_with(("refuse", "careful"), (1, 3)), "nothing else matters"),
            (boat_with(("lend", "careful"), (3, 1)), "comes first"),
            (boat_with(("lend", "careless"), (-3, 4)), "self.damage"),
            (boat_with(("lend", "careless"), None), "`return` missing"),
            (boat_with(("lend", "careless"), 4), "two payoffs"),
            (variant(Boat, payoffs=lambda *moves: ...), "Replace"),
        ],
    ),
    "boat_thresholds": (
        (),
        lambda d: (1 / (2 + d), d / (4 + d)),
        [
            (lambda d: (d / (4 + d), 1 / (2 + d)), "swapped"),
            (lambda d: (0.2, 3 / 7), "damage = 0.5.*borrower"),
            (lambda d: (1 / (2 + d), d / 4), "owner"),
        ],
    ),
    "boat_forecast": (
        (Boat, [1, 2]),
        [2],
        [([1], "damage = 1,"), ([], "damage = 2,"), ([3], "some of"), (2, "a list")],
    ),
    "dilemma": (
        (),
        group_game(cost=1, gift=2),
        [
            (group_game(cost=-1, gift=2), "cost the helper"),
            (group_game(cost=9, gift=1), "give the others"),
            (
                variant(GroupGame, payoff=lambda _, c, k, n: 5 * (c + k > 0) - 2 * c),
                "Even the self",
            ),
            (variant(Boat, first=Boat.first[::-1], second=Boat.second[::-1]), "least cooperative"),
            (variant(GroupGame, payoff=lambda *case: None), "`return` missing"),
            (variant(GroupGame, payoff=lambda *case: ...), "Replace"),
        ],
    ),
    "forecast": (
        ([pd.DataFrame({"cooperation": [0, level]}) for level in (0.4, 0.6)], 1),
        0.65,
        [(0.75, "0.40 to 0.60. Who exploits"), (0.25, "What protects"), (60, "0 to 1")],
    ),
}
TAKE_A_FUNCTION = {name for name, case in CASES.items() if inspect.isfunction(case[1])}


def test_every_check_has_cases():
    functions = inspect.getmembers(selfcheck, inspect.isfunction)
    own = {name for name, each in functions if each.__module__ == "selfcheck" and name[0] != "_"}
    assert own == {*CASES, "entry"}  # An entry is a file, and has tests of its own below.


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


@pytest.mark.parametrize("name", sorted(TAKE_A_FUNCTION))
def test_a_function_without_a_return_is_told_so(name):
    with pytest.raises(selfcheck.TryAgain, match="Is a `return` missing"):
        getattr(selfcheck, name)(lambda *args, **kwargs: None, *CASES[name][0])


def entry_file(folder, body):
    template = (ROOT / "exercises" / "entry_template.py").read_text("utf-8")
    (folder / "your_name.py").write_text(template.replace("return ...", body), "utf-8")
    return folder / "your_name.py"


@pytest.mark.parametrize(
    ("body", "hint"), [("return ...", "Replace"), ("own - other", "utility.*`return` missing")]
)
def test_an_unfinished_entry_gets_a_hint(body, hint, tmp_path):
    with pytest.raises(selfcheck.TryAgain, match=hint):
        selfcheck.entry(entry_file(tmp_path, body))


@pytest.mark.parametrize(
    ("answer", "hint"),
    [(..., "Replace"), ("four", "name of your file"), (ROOT / "examples/mimics.py", "named like")],
)
def test_what_is_no_entry_gets_a_hint(answer, hint):
    with pytest.raises(selfcheck.TryAgain, match=hint):
        selfcheck.entry(answer)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("body", "hint"),
    [
        ("return 0.89 * own + 0.11 * other", "won 0 of 12 runs. Saint came first.*in 10.00% of"),
        (
            "return own - 0.2 * max(own - other, 0) - 99.8 * max(other - own, 0)",
            "Your loss is 1,000.0 times your gain. Aim for 10,000",
        ),
        ("return own - other", "gain is -5 .* defects even against cooperators"),
        ("return other", "loss is -4. .* lets defectors exploit it"),
    ],
)
def test_a_losing_entry_learns_how_it_fared_and_why(body, hint, tmp_path):
    with pytest.raises(selfcheck.TryAgain, match=hint):
        selfcheck.entry(entry_file(tmp_path, body))


@pytest.mark.slow
def test_a_copy_of_a_sample_is_told_so(tmp_path):
    egoist = (ROOT / "exercises" / "entries" / "egoist.py").read_text("utf-8")
    (tmp_path / "mine.py").write_text(egoist.replace("Egoist", "Mine"), "utf-8")
    with pytest.raises(selfcheck.TryAgain, match=r"copy of .*egoist"):
        selfcheck.entry(tmp_path / "mine.py")


@pytest.mark.slow
def test_an_entry_that_follows_the_hints_wins(tmp_path, capsys):
    body = "return own - 0.101 * max(own - other, 0) - 50 * max(other - own, 0)"
    selfcheck.entry(entry_file(tmp_path, body))
    assert "Right. YourName keeps the rules. It came in place 1 of 5" in capsys.readouterr().out


def test_a_forecast_is_not_praised_without_a_word_if_the_runs_disagree(capsys):
    selfcheck.forecast(0.5, [pd.DataFrame({"cooperation": [level]}) for level in (0.1, 0.9)], 0)
    assert "chance decides" in capsys.readouterr().out


def test_a_mimic_that_makes_no_promise_is_right_too(capsys):
    mask = property(lambda self: self.mask)
    selfcheck.mimic(variant(RationalAgent, mask=Trait(), displayed_delta=mask))
    assert "Right" in capsys.readouterr().out
