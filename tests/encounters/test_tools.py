"""Other games in the command line, scans, Mesa's batch_run and fixation."""

import math
from pathlib import Path

import mesa
import pandas as pd
import pytest

from rational_reciprocity import ReciprocityModel, fixation, load_scan, scan

from ..batch.conftest import HERE, assert_commands_repeat, reciprocity
from ..cli.conftest import shell
from .conftest import Hunt

__all__ = ["assert_commands_repeat", "reciprocity", "shell"]

GAME_FILE = """
from rational_reciprocity import Parameter, SequentialGame

class Gift(SequentialGame):
    bonus = Parameter(3.0, low=0)
    first, second = (0, 1, 2), ("shirk", "work")

    def payoffs(self, first, second):
        return 2 - first + self.bonus * (second == "work"), first - (second == "work")
"""


@pytest.fixture
def gift(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("gift.py").write_text(GAME_FILE)
    return "gift.py:Gift"


def spec(**parameters):
    usual = {"n_agents": 16, "mutation_rate": 0.2}
    return {"generations": 10, "replicates": 2, "parameters": usual | parameters}


@pytest.mark.parametrize(
    ("flags", "seats"),
    [
        ("trust --deltas 0.3 0.1", ["1 0.3 leads: send 0", "2 0.1 replies: keep 3"]),
        ("ultimatum --pie 10 --deltas 0 -0.5", ["1 0 leads: 0.3 7", "2 -0.5 replies: accept 3"]),
        ("gift.py:Gift --bonus 4 --deltas 0 0.21", ["1 0 leads: 0 6", "2 0.21 replies: work -1"]),
        (
            "public_goods --multiplier 1.5 --synergy 1 --deltas 0 0.6 0",
            ["1 0 defects 0.5", "2 0.6 cooperates -0.5", "3 0 defects 0.5"],
        ),
    ],
)
def test_the_game_command_shows_one_encounter(shell, gift, flags, seats):
    status, output, _ = shell(f"game --game {flags}")
    assert status == 0
    assert [" ".join(line.split()) for line in output.splitlines() if line[:1].isdigit()] == seats


@pytest.mark.parametrize("flags", ["--deltas 0 0 0", "--game trust --deltas 0"])
def test_the_game_command_wants_a_delta_for_each_seat(shell, flags):
    status, _, errors = shell(f"game {flags}")
    assert status == 2
    assert "each of the 2 players" in errors


def test_a_run_is_that_of_python_and_can_be_repeated(shell, gift):
    usual = "--n-agents 16 --mutation-rate 0.2 --generations 20 --seed 1"
    assert shell(f"run --game public_goods --synergy 1.05 {usual} --out a.csv --plot a.png")[0] == 0
    model = ReciprocityModel("public_goods", synergy=1.05, n_agents=16, mutation_rate=0.2, rng=1)
    model.run(20)
    expected = model.datacollector.get_model_vars_dataframe()
    pd.testing.assert_frame_equal(pd.read_csv("a.csv", index_col=0), expected, check_dtype=False)
    assert "It agrees" in shell("repeat a.csv")[1]

    assert shell(f"run --game {gift} --bonus 5 {usual} --out b.csv")[0] == 0
    assert "code runs only if you name it" in shell("repeat b.csv")[2]
    assert "It agrees" in shell(f"repeat b.csv --game {gift}")[1]


def test_each_game_of_a_scan_has_its_own_parameters_and_columns(gift, assert_commands_repeat):
    games = ["snowdrift", "trust", "public_goods", gift]
    runs = scan(spec(game=games, bonus=[1, 5]) | {"replicates": 1}, "out", **HERE)
    assert runs.game.tolist() == [*games, gift]
    assert runs.bonus.fillna(0).tolist() == [0, 0, 0, 1, 5]
    assert runs.conditional_defectors.notna().tolist() == [True] + [False] * 4
    assert runs.unsettled.notna().tolist() == [False, False, True, False, False]
    assert_commands_repeat(Path("out").resolve())


def test_a_table_can_name_games(gift):
    Path("games.csv").write_text(f"game,synergy,bonus\nPublic goods,1.2,\n{gift},,5\n")
    runs = scan(spec() | {"table": "games.csv", "replicates": 1}, **HERE)
    assert (runs.synergy[0], runs.cooperation[0], runs.bonus[1]) == (1.2, 1, 5)


def test_an_edited_game_does_not_resume_a_scan(gift):
    scan(spec(game=gift), "out", **HERE)
    assert len(scan(spec(game=gift) | {"replicates": 3}, "out", **HERE)) == 3
    Path("gift.py").write_text(GAME_FILE.replace("2 - first", "30 - first"))
    with pytest.raises(ValueError, match="Gift"):
        scan(spec(game=gift) | {"replicates": 4}, "out", **HERE)
    assert len(load_scan("out").runs) == 3


def test_a_scan_refuses_what_a_game_leaves_out_before_any_run(tmp_path):
    with pytest.raises(ValueError, match="trust does not work with bounded agents"):
        scan(spec(game="trust", agent_type=["rational", "bounded"]), tmp_path / "out", **HERE)
    assert not (tmp_path / "out").exists()


@pytest.mark.slow
def test_workers_play_an_own_game_alike(gift):
    both = spec(game=[gift, Hunt], needed=[2, 3])
    pd.testing.assert_frame_equal(scan(both, **HERE | {"workers": 2}), scan(both, **HERE))


def test_mesas_batch_run():
    values = {"game": Hunt, "needed": [1, 2], "n_agents": 25, "mutation_rate": 0}
    rows = mesa.batch_run(ReciprocityModel, values, max_steps=2, display_progress=False)
    assert [(row["needed"], row["cooperation"]) for row in rows] == [(1, 0.2), (2, 0.4)]


def test_fixation_between_two_agents_follows_its_closed_form():
    # A trusting leader loses 3 to a cheat, and a selfish leader keeps 1: the mutant is 3 or 1
    # behind. Each generation ends the trial unless the two offspring differ.
    chances = [1 / (1 + math.exp(0.5 * behind)) for behind in (3, 1)]
    wins, losses = sum(p**2 for p in chances), sum((1 - p) ** 2 for p in chances)
    options = {"structure": "well_mixed", "n_agents": 2, "trials": 1_500, "rng": 1, "workers": 1}
    result = fixation(mutant=0.3, resident=0, game="trust", **options)
    assert result.probability == pytest.approx(wins / (wins + losses), abs=0.03)
