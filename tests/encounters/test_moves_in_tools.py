"""The columns of moves in saved runs, scans, the lab's table and plots."""

import io
import shutil
import tomllib
from pathlib import Path

import pandas as pd
import pytest

from rational_reciprocity import Parameter, RationalAgent, ReciprocityModel, load_scan, scan
from rational_reciprocity.batch.store.database import open_store
from rational_reciprocity.batch.tables import moves
from rational_reciprocity.batch.tables.figure import draw_scan
from rational_reciprocity.batch.tables.rows import Tables
from rational_reciprocity.encounters.presets import Investment
from rational_reciprocity.plots import plot_curve
from rational_reciprocity.plots.overview import draw_run

from ..batch.conftest import HERE
from ..cli.conftest import shell
from ..server.conftest import Desk
from .conftest import history, small
from .test_moves import ALIKE, Audit, Menu, Mover, with_moves

__all__ = ["shell"]

TESTS = Path(__file__).parents[1]
ULTIMATUM = ["leader_mean_move", "follower_plays_reject", "follower_plays_accept"]
ODD_MOVES = ("a", "A", '=1+1, "b"; c', r"$\bad$", "é_time", "it's")
ODD_GAME = f"""
from rational_reciprocity import SequentialGame

class Odd(SequentialGame):
    first = {ODD_MOVES!r}
    second = ("x", "x ", "y\\tz")

    def payoffs(self, first, second):
        place = self.first.index(first) / 6
        return -place**2, 2 * place
"""


def spec(**parameters):
    return {"generations": 4, "replicates": 2, "parameters": {"n_agents": 16} | parameters}


def titles_of_scan(folder):
    with open_store(folder) as store:
        figure = draw_scan(Tables(store, store.manifest()))
    figure.savefig(io.BytesIO())
    return [ax.get_title() for ax in figure.axes][2:]


# Single runs


def test_the_summary_of_a_run_has_the_offer(shell):
    flags = "--n-agents 16 --generations 4 --mutation-rate 0 --initial-delta 0"
    _, out, _ = shell(f"run --game ultimatum {flags}")
    assert "leader_mean_move 0.100000" in " ".join(out.split())


@pytest.mark.parametrize("ending", ["csv", "tsv", "xlsx", "json", "parquet"])
def test_odd_moves_are_saved_and_compared(shell, ending):
    Path("odd.py").write_text(ODD_GAME, "utf-8")
    flags = "--n-agents 16 --generations 3 --initial-delta uniform --seed 1"
    assert shell(f"run --game odd.py:Odd {flags} --out a.{ending}")[0] == 0
    assert "It agrees" in shell(f"repeat a.{ending} --game odd.py:Odd")[1]
    if ending == "csv":
        table = pd.read_csv("a.csv")
        assert list(table)[4:10] == [f"leader_plays_{move}" for move in ODD_MOVES]
        table.assign(leader_plays_A=2).to_csv("a.csv", index=False)
        assert shell("repeat a.csv --game odd.py:Odd")[0] == 1


def test_a_run_of_0_3_0_is_repeated(shell):
    status, out, _ = shell(f"repeat {TESTS / 'cli/saved/ultimatum_0.3.0.csv'}")
    assert status == 0
    assert "It agrees" in out


def test_the_labs_table_ends_with_the_moves_and_is_repeated(shell):
    desk = Desk(game="ultimatum", n_agents=36, initial_delta="uniform", rng=1)
    desk.run(3)
    table = desk.table()
    model = ReciprocityModel("ultimatum", n_agents=36, initial_delta="uniform", rng=1)
    expected = history(model, 3)[ULTIMATUM]
    pd.testing.assert_frame_equal(table.iloc[:, -3:], expected, check_dtype=False)
    desk.do("set", {"pie": "2"})
    desk.run(2)
    Path("lab.csv").write_bytes(desk.do("csv")["file"]["content"])
    assert "It agrees" in shell("repeat lab.csv")[1]


def test_the_labs_table_leaves_a_trait_its_name():
    table = Desk(game="investment", agent_type=Mover, n_agents=16).table()
    assert table.filter(like="mean_move").to_dict("list") == {"mean_move": [0.25]}


def test_each_role_has_a_panel():
    model = small(Audit)
    data = history(model, 3)
    _, first, second = draw_run(model, "", "delta", with_population=False).axes
    assert first.get_ylabel() == "Share of first players"
    assert first.lines[0].get_ydata().tolist() == data.first_plays_inspect.tolist()
    assert second.get_ylabel() == "Second player's mean move"
    assert second.lines[0].get_ydata().tolist() == data.second_mean_move.tolist()


def test_a_label_shows_a_move_as_text():
    model = small(with_moves(ODD_MOVES))
    figure = draw_run(model, "", "delta", with_population=False)
    figure.savefig(io.BytesIO())
    legend = [text.get_text() for text in figure.axes[1].get_legend().get_texts()]
    assert legend == [f"Plays {move}".replace("$", r"\$") for move in ODD_MOVES]
    ax = plot_curve(model, y="leader_plays_A", ax=figure.axes[0])
    assert ax.get_ylabel() == "Leader plays A"


# Scans


def test_each_game_of_a_scan_has_its_own_moves(tmp_path, caplog):
    games = ["snowdrift", "ultimatum", "public_goods", "investment"]
    scan(spec(game=games, **ALIKE) | {"record": ["series"]}, tmp_path, **HERE)
    results = load_scan(tmp_path)
    names = [*ULTIMATUM, "mean_move", "plays_defect", "plays_cooperate"]
    assert list(results.series)[-7:] == ["unsettled", *names]
    assert results.summary.leader_mean_move.fillna(-1).tolist() == pytest.approx([-1, 0.1, -1, -1])
    assert results.summary.mean_move_n.tolist() == [0, 0, 0, 2]
    assert results.series.mean_move.dropna().tolist() == pytest.approx([8 / 3] * 10)
    assert not caplog.text
    assert titles_of_scan(tmp_path) == ["leader_mean_move", "follower_plays_accept", "mean_move"]


def test_a_scan_of_0_3_0_is_extended_and_says_what_its_runs_lack(tmp_path, caplog):
    folder = shutil.copytree(TESTS / "batch/release_0_3_0", tmp_path / "old")
    assert "leader_mean_move" not in load_scan(folder).summary
    extended = tomllib.loads((folder / "scan.toml").read_text()) | {"replicates": 3}
    runs = scan(extended, folder, **HERE | {"plot": True})
    assert "4 of 6 runs are in no mean of moves" in caplog.text

    fresh = scan(extended, tmp_path / "fresh", **HERE)
    assert runs.cooperation.tolist() == fresh.cooperation.tolist()
    results = load_scan(folder)
    of_third = fresh.query("replicate == 2").leader_mean_move.tolist()
    assert results.summary.leader_mean_move.tolist() == of_third
    assert results.summary.leader_mean_move_n.tolist() == [1, 1]
    assert results.series.leader_mean_move.count() == 2 * 7


class Priced(Investment):
    mean_move = Parameter(9.0)


@pytest.mark.parametrize(
    ("parameters", "users"),
    [
        ({"game": "investment", "agent_type": [Mover, RationalAgent]}, 0.25),
        ({"game": [Priced, "investment"]}, 9),
    ],
)
def test_a_users_column_is_never_mixed_with_that_of_another_run(parameters, users):
    runs = scan(spec(**parameters, **ALIKE) | {"replicates": 1}, **HERE)
    assert runs.mean_move.fillna(-1).tolist() == [users, -1]
    assert runs.mean_move_.fillna(-1).tolist() == pytest.approx([-1, 8 / 3])


def test_a_reporter_of_a_scan_keeps_all_its_columns(tmp_path):
    reporters = {"leader_plays": "generation", "follower_mean_move": "n_agents"}
    game = with_moves(("low", "bid", "bid_low"))
    scan(spec(game=game, **ALIKE) | {"model_reporters": reporters}, tmp_path, **HERE)
    summary = load_scan(tmp_path).summary
    assert summary.columns.is_unique
    row = summary.iloc[0]
    assert (row.leader_plays_low, row.follower_mean_move) == (3, 16)
    assert (row.leader_plays_low_, row.leader_plays_bid_, row.leader_plays_bid_low) == (1, 0, 0)


def test_odd_moves_stay_text_in_a_scan(tmp_path):
    five = ODD_MOVES[:5]  # With the follower's, their panels just fit into the figure.
    odd = spec(game=with_moves(five), initial_delta=[0, 0.2], mutation_rate=0)
    scan(odd | {"record": ["series"]}, tmp_path, **HERE)
    names = [f"leader_plays_{move}" for move in five]
    for table in pd.read_csv(tmp_path / "runs.csv"), pd.read_parquet(tmp_path / "series.parquet"):
        assert table[names].iloc[0].tolist() == [1, 0, 0, 0, 0]
        assert table[names].iloc[-1].tolist() == [0, 1, 0, 0, 0]
    titles = [name.replace("$", r"\$") for name in names]
    assert titles_of_scan(tmp_path) == [*titles, "follower_mean_move"]


def test_a_scan_follows_moves_that_depend_on_its_axes(monkeypatch, caplog):
    menus = spec(game=Menu, size=[1, 3], unit=[2, 4], **ALIKE) | {"replicates": 1}
    runs = scan(menus, **HERE)
    assert runs.leader_mean_move.tolist() == runs.unit.tolist()
    assert runs["follower_plays_dish 2"].dropna().tolist() == [1, 1]

    monkeypatch.setattr(moves, "MAX_SHARE_COLUMNS", 2)
    assert list(scan(menus, **HERE).filter(regex="move|plays")) == ["leader_mean_move"]
    assert "3 columns for named moves" in caplog.text
