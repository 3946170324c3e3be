"""The checks must be able to fail: on made-up evidence, and with selection switched off."""

import itertools
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest

from rational_reciprocity.paper import report
from rational_reciprocity.paper.claims import CLAIMS, CONTROL
from rational_reciprocity.paper.criteria import Check, Claim, Verdict
from rational_reciprocity.paper.design import (
    BOUNDED,
    LATTICE,
    LINEAR_LATTICE,
    PURE_RULES,
    WELL_MIXED,
)
from rational_reciprocity.paper.measures import (
    CONDITIONAL_COOPERATORS,
    CONDITIONAL_DEFECTORS,
    COOPERATORS,
    DEFECTORS,
)
from rational_reciprocity.paper.studies import Studies

CLAIM = {claim.number: claim for claim in CLAIMS}


def finding(*tables, **bounds):
    checks = [Check("x", lambda _, t=table: pd.DataFrame(t).T, **bounds) for table in tables]
    return Claim("0", "A <claim>.", *checks).judge(None)


def test_verdicts():
    good, bad = {"a": [1, 2]}, {"b": [-1, -2]}
    assert finding(good, good, above=0).verdict is Verdict.HOLDS
    assert finding(good, good | bad, above=0).verdict is Verdict.IN_PART
    assert finding(good, bad, above=0).verdict is Verdict.FAILS
    assert finding(good, above=0, whole_interval=True).verdict is Verdict.FAILS  # 1.5 ± 6.4
    assert finding({"a": [1, np.nan]}, above=0).verdict is Verdict.FAILS
    with pytest.raises(RuntimeError, match="No run"):
        finding({}, above=0)


def test_the_table_says_where_a_claim_fails():
    partly = finding({"R = 1": [0.5, 0.5, 0.5], "R = 2": [-1, -2, -3]}, above=0)
    row = report.markdown_table([partly]).splitlines()[2].replace("\N{NBSP}", " ")
    assert "x: above 0." in row
    assert "Not met at: R = 2 (−2.000 ± 2.484)." in row
    assert "**holds in part**" in row


def test_the_tally():
    good, bad = finding({"a": [1, 2]}, above=0), finding({"a": [1, 2]}, below=0)
    assert report.tally([good, good, bad]) == "Of 3 claims, 2 hold, 0 hold in part and 1 fails."


def grid(**values):
    return pd.DataFrame(itertools.product(*values.values()), columns=list(values))


def recorded(table):
    runs = pd.DataFrame({"run": [0], "burn_in": 0, "n_agents": 100})
    return SimpleNamespace(runs=lambda _: runs, table=lambda *_: table.assign(run=0))


@pytest.mark.parametrize(("sign", "verdict"), [(1, Verdict.HOLDS), (-1, Verdict.FAILS)])
class TestAWorldAndItsOpposite:
    def test_reciprocity(self, sign, verdict):
        bins = grid(label=[WELL_MIXED], replicate=[0, 1], delta=[0.1, 0.19, 0.6], games=[10])
        rate = 0.5 + sign * bins["delta"] / 2
        table = bins.assign(cooperation_given=rate, cooperation_received=rate)
        assert CLAIM["2"].judge(recorded(table)).verdict is verdict

    def test_the_cycle(self, sign, verdict):
        rows = grid(label=[WELL_MIXED, LATTICE], replicate=[0, 1], generation=range(0, 3000, 10))
        size = np.where(rows["label"] == WELL_MIXED, 1 + sign / 2, 1)
        # Each peaks a third of a turn after the last.
        for place, kind in enumerate([DEFECTORS, CONDITIONAL_COOPERATORS, COOPERATORS]):
            rows[kind] = size * (1 + np.cos(2 * np.pi * (rows.generation / 300 - sign * place / 3)))
        assert CLAIM["3a"].judge(recorded(rows)).verdict is verdict
        assert CLAIM["3b"].judge(recorded(rows)).verdict is verdict

    def test_the_trends_above_four(self, sign, verdict):
        runs = grid(label=[WELL_MIXED, LATTICE], replicate=[0, 1], R=[4.2, 4.8])
        value = 0.5 + sign * (runs["R"] / 10 + 0.02 * (runs["label"] == LATTICE))
        studies = SimpleNamespace(runs=lambda _: runs.assign(mean_delta=value, cooperation=value))
        assert CLAIM["4a"].judge(studies).verdict is verdict
        assert CLAIM["5b"].judge(studies).verdict is verdict

    def test_beating_the_better_bounded_rule(self, sign, verdict):
        levels = {LATTICE: 0.6 + sign / 10, LINEAR_LATTICE: 0.6 + sign / 10}
        levels |= {BOUNDED[0]: 0.1, BOUNDED[1]: 0.6}
        runs = grid(label=levels, replicate=[0, 1], R=[2], T=[2])
        studies = SimpleNamespace(runs=lambda _: runs.assign(cooperation=runs.label.map(levels)))
        assert CLAIM["8b"].judge(studies).verdict is verdict

    def test_anti_coordination(self, sign, verdict):
        # Half of all actions cooperate either way: in CD and DC, or in CC and DD.
        runs = grid(label=PURE_RULES, replicate=[0, 1], R=[4], S=[1], T=[5], P=[0])
        runs = runs.assign(
            **{CONDITIONAL_DEFECTORS: 1}, cooperation=0.5, mean_payoff=3 if sign > 0 else 2
        )
        assert CLAIM["6c"].judge(SimpleNamespace(runs=lambda _: runs)).verdict is verdict


@pytest.fixture(scope="module")
def without_selection(tiny, tmp_path_factory):
    studies = Studies(tiny, tmp_path_factory.mktemp("drift"), workers=1)
    for spec in studies.specs.values():
        spec["parameters"] |= {"beta": 0, "mutation_rate": 0.02}  # so that drift is done in time
        spec["table"] = [row for row in spec["table"] if "mutation_rate" not in row]
    return studies


@pytest.mark.parametrize("number", ["1", "4b", "6a", "6c", "7a", "7c", "9b", "9c"])
def test_claims_fail_without_selection(without_selection, number):
    assert CLAIM[number].judge(without_selection).verdict is Verdict.FAILS


def test_drift_alone_makes_no_selfish_spells(without_selection):
    small, _ = CLAIM["9d"].judge(without_selection).points
    assert not small.loc["N = 100, selfish", "met"]


def test_the_control_fails(without_selection):
    assert CONTROL.judge(without_selection).verdict is Verdict.FAILS


def test_the_page_is_whole_and_needs_no_other_file(without_selection, tiny, tmp_path):
    for number in range(1, 9):
        (tmp_path / f"figure{number}.png").write_bytes(b"png")
    findings = [claim.judge(without_selection) for claim in CLAIMS]
    page = report.html_page(tiny, findings, finding({"a": [1, 2]}, below=0), tmp_path)
    assert page.count("src=") == page.count('src="data:image/png;base64,cG5n"') == 8
    assert "href=" not in page
    assert page.count("<tbody>") == len(CLAIMS) + 1
    assert "smaller than the paper" in page
    assert "A &lt;claim&gt;." in page
    assert set(report.points_table(findings)["claim"]) == set(CLAIM)
