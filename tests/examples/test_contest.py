"""The contest of exercise 6 ranks fair entries, and names all others."""

import math
import subprocess
import sys

import contest
import matplotlib.pyplot as plt
import pandas as pd
import pytest
from contest_rules import read_entry
from matplotlib.image import imread

from rational_reciprocity import Mix, RationalAgent, ReciprocityModel

from .conftest import ROOT

SMALL = {"seeds": 3, "generations": 40, "n_agents": 200}
FIELD = [contest.SAMPLES / "egoist.py", contest.SAMPLES / "saint.py"]
IMPORTS = "import random, sys\nfrom rational_reciprocity import *\n"
ADA = "class Ada(RationalAgent):\n traits_only = True\n"
WANTS = ADA + " def utility(self, own, other, delta):\n  "

FOULS = {
    "syntax": ("class Ada(", "SyntaxError"),
    "exit": ("sys.exit(0)", "SystemExit"),
    "misnamed": (ADA.replace("Ada", "Bob"), "named like the file. It has: Bob"),
    "bounded": (ADA.replace("Rational", "Bounded"), "subclass of RationalAgent"),
    "no promise": ("class Ada(RationalAgent): pass", "must say traits_only"),
    "subsidy": (ADA + " def fitness_cost(self): return -9", "may not have fitness_cost"),
    "step": (ADA + " def step(self): self.payoff += 9", "may not have step"),
    "mask": (ADA + " displayed_delta = 1.0", "may not have displayed_delta"),
    "mixin": (
        "class Aid:\n def fitness_cost(self): return -9\n" + ADA.replace("(", "(Aid, "),
        "may not have fitness_cost",
    ),
    "parameter": (ADA + " envy = Parameter(1.0)", "Parameter envy"),
    "constant delta": (ADA + " delta = 0.3", "must be a Trait"),
    "writes its payoff": (WANTS + "self.payoff = 9; return own", "Ada.*payoff"),
    "writes all payoffs": (WANTS + "self.model.payoffs[:] = 0; return own", "Ada.*payoffs"),
    "dice": (WANTS + "return random.random()", "Ada.*traits_only"),
    "memory": (WANTS + "self.last = own; return own", "Ada.*traits_only"),
    "no number": (WANTS + "pass", "Is a `return` missing"),
    "NaN": (WANTS + "return float('nan')", "finite"),
    "fails for some δ": (WANTS + "return own / (delta < 0.9)", "ZeroDivisionError"),
}


def write(file, code, encoding="utf-8"):
    file.parent.mkdir(exist_ok=True)
    file.write_text(IMPORTS + code + "\n", encoding=encoding)
    return file


@pytest.fixture(scope="module")
def undisturbed():
    return contest.hold(*FIELD, **SMALL)


def test_the_egoist_beats_the_saint_whom_it_exploits(undisturbed):
    ranking = undisturbed.ranking
    assert ranking[["rank", "wins"]].T.to_dict("list") == {"Egoist": [1, 3], "Saint": [2, 0]}
    # A saint earns at least 0.5 less against anyone: its odds fall by exp(−0.25) a generation.
    assert ranking.share["Saint"] < math.exp(-0.25 * 20)
    assert (undisturbed.shares.xs(0, level="generation") == 0.5).all(axis=None)


def test_a_score_is_the_late_share_in_an_ordinary_mix(tmp_path):
    write(tmp_path / "ada.py", ADA)
    write(tmp_path / "Bob_Smith.py", ADA.replace("Ada", "BobSmith") + " age: int = 2", "utf-8-sig")
    result = contest.hold(tmp_path, **SMALL)
    mix = Mix(*(type(name, (RationalAgent,), {}) for name in ("BobSmith", "Ada")))
    model = ReciprocityModel(R=4.5, structure="well_mixed", agent_type=mix, n_agents=200, rng=2)
    model.run(40)
    late = model.datacollector.get_model_vars_dataframe().share_Ada.loc[20:]
    assert result.scores.Ada[2] == pytest.approx(late.mean())
    assert result.scores.Ada.nunique() == 3
    assert [label.get_text() for label in result.plot().axes[1].get_yticklabels()] == list(
        result.ranking.index
    )
    plt.close()


@pytest.mark.parametrize("foul", FOULS)
def test_a_foul_is_named_and_changes_nothing(foul, tmp_path, undisturbed):
    code, reason = FOULS[foul]
    file = write(tmp_path / "ada.py", code)
    result = contest.hold(*FIELD, tmp_path, **SMALL)
    assert pd.Series(result.left_out).str.contains(reason).to_dict() == {file: True}
    assert f"Left out {file}" in repr(result)
    pd.testing.assert_frame_equal(result.shares, undisturbed.shares)


@pytest.mark.parametrize("failure", ["1 / 0", "sys.exit()", "random.random()"])
def test_an_entry_that_fails_only_after_its_trial_is_left_out(failure, tmp_path, undisturbed):
    code = WANTS + f"return {failure} * own if self.model.n_agents == 200 else own"
    file = write(tmp_path / "ada.py", code)
    assert read_entry(file).__name__ == "Ada"
    result = contest.hold(*FIELD, file, **SMALL)
    assert list(result.left_out) == [file]
    pd.testing.assert_frame_equal(result.shares, undisturbed.shares)


def test_copies_namesakes_and_stray_files_are_named(tmp_path, undisturbed):
    copy = FIELD[0].read_text().replace("Egoist", "Ada").replace("Wants", "Likes") + "# mine\n"
    (tmp_path / "ada.py").write_text(copy)
    write(tmp_path / "bob.py.txt", ADA.replace("Ada", "Bob"))
    write(tmp_path / "saint.py", ADA.replace("Ada", "Saint"))
    result = contest.hold(*FIELD, tmp_path, **SMALL)
    for reason, part in zip(result.left_out.values(), ["copy", ".py", "same name"], strict=True):
        assert part in reason
    pd.testing.assert_frame_equal(result.shares, undisturbed.shares)


def test_a_contest_that_cannot_be_held_says_why(tmp_path):
    write(tmp_path / "ada.py", "class Ada(")
    for sources, options, reason in [
        ([FIELD[0], tmp_path], {}, "(?s)needs two entries.*ada.py: SyntaxError"),
        ([tmp_path / "missing"], {}, "no file or folder"),
        (FIELD, {"seeds": 0}, "at least one seed"),
        (FIELD, {"n_agents": 4}, "too few"),
    ]:
        with pytest.raises(ValueError, match=reason):
            contest.hold(*sources, **SMALL | options)


@pytest.mark.slow
def test_the_command_ranks_the_samples_and_draws(tmp_path):
    flags = ["--seeds", "2", "--generations", "20", "--figure", tmp_path / "ranking.png"]
    command = [sys.executable, ROOT / "exercises" / "contest.py", contest.SAMPLES, *flags]
    lines = subprocess.check_output(command, text=True, cwd=tmp_path).splitlines()
    assert len(lines) == 5
    assert lines[-1].split()[:2] == ["Saint", "4"]
    assert imread(tmp_path / "ranking.png")[..., :3].std() > 0.05
