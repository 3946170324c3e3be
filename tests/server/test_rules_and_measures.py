"""Every game shows its rules, and what is done in it, in its own words and units."""

import pytest
from playwright.sync_api import expect

from rational_reciprocity import (
    ContinuousGame,
    Encounter,
    MatrixGame,
    Parameter,
    SequentialGame,
)
from rational_reciprocity.cli import main

from ..encounters.conftest import Hunt, InequityAverse
from .conftest import Desk


class Gift(SequentialGame):
    """An employer pays a wage, and the worker, who has
    seen it, shirks or works

    This is left out.
    """

    first = (0, 1, 2)
    second = ("shirk", "work")

    def payoffs(self, first, second):
        works = second == "work"
        return 4 * works - first, first - works


class Cycle(MatrixGame):
    actions = ("rock", "paper", "scissors")
    table = ((0, -1, 2), (2, 0, -1), (-1, 2, 0))


class Cournot(ContinuousGame):
    low, high = 10, 0

    def payoff(self, own, other):
        return own * (10 - own - other / 2)


class Coin(Encounter):
    def play(self, players, rng):
        return players["delta"], players["delta"]


class Rigged(Gift):
    def play(self, players, rng):
        payoffs, levels = super().play(players, rng)
        return 2 * payoffs, levels


def readings(desk):
    """The legend of the main chart, by label."""
    reply = desk.do("look", history=True)
    moves = reply["history"]["now"].get("moves")
    return {each["label"]: moves[each["move"]] for each in reply["state"]["game"]["measures"]}


def rules_of(game, **values):
    return Desk(game=game, **{"n_agents": 16} | values).do("look")["state"]["game"]["rules"]


@pytest.mark.parametrize(
    ("game", "delta", "expected"),
    [
        ("ultimatum", 0, {"Mean offer": 0.1, "Accepted": 1}),
        ("trust", 0.3, {"Leaders who send": 1, "Leaders who are repaid": 0}),
        ("sequential_dilemma", 0.19, {"Leaders who cooperate": 1, "Followers who cooperate": 1}),
        ("public_goods", 0.13, {"Players who pay in": 1}),
        ("investment", 0, {"Mean investment": 8 / 3}),
        ("travellers_dilemma", 0, {"Mean claim": 2}),
        ("optional_dilemma", 0.6, {"Cooperate": 1, "Abstain": 0, "Defect": 0}),
        (Gift, 0.3, {"Leader's mean move": 0, "Follower: work": 1}),
        (Cournot, 0, {"Mean move": 4}),
        (Hunt, 0, {"Players who cooperate": 0.6}),
    ],
)
def test_the_chart_shows_what_is_done_in_the_games_own_units(game, delta, expected):
    shown = readings(Desk(game=game, initial_delta=delta, n_agents=16))
    assert shown == pytest.approx(expected, abs=1e-5)


@pytest.mark.parametrize(
    ("game", "expected"),
    [
        ("inspection", {"Employers who inspect": 1 / 2, "Workers who work": 3 / 4}),
        (Cycle, {"Plays scissors": 1 / 3, "Plays paper": 1 / 3, "Plays rock": 1 / 3}),
    ],
)
def test_the_shares_of_drawn_actions_are_those_of_the_equilibrium(game, expected):
    # Of 20,000 games, a share has a standard error of at most 0.0036.
    assert readings(Desk(game=game)) == pytest.approx(expected, abs=0.015)


def test_no_two_lines_have_the_same_colour():
    class Wide(MatrixGame):
        actions = tuple("abcdefgh")
        table = second_table = tuple(tuple(range(row, row + 8)) for row in range(8))

    state = Desk(game=Wide, agent_type=InequityAverse, n_agents=16).do("look")["state"]
    colours = [each["colour"] for each in state["game"]["measures"] + state["traits"]]
    assert len(set(colours)) == len(colours) > 16


def test_a_move_that_a_parameter_brings_in_later_leaves_the_chart_working():
    class Growing(SequentialGame):
        extra = Parameter(False)
        second = ("no", "yes")

        @property
        def first(self):
            return ("a", "b", "c") if self.extra else ("a", "b")

        def payoffs(self, first, second):
            return float(first == "c"), 0

    desk = Desk(game=Growing, n_agents=16)
    reply = desk.do("set", {"extra": "true"}, history=True)
    assert reply["state"]["game"]["measures"] == []  # The data have no column for c.
    assert reply["history"]["now"]["cooperation"] == 0.5


@pytest.mark.parametrize("game", [Coin, Rigged])
def test_a_game_with_its_own_play_shows_levels_and_no_table(game):
    shown = Desk(game=game, n_agents=16).do("look")["state"]["game"]
    assert (shown["measures"], shown["rules"]) == ([], None)


def test_the_rules_in_turns_have_both_payoffs_and_the_longer_side_across():
    trust = rules_of("trust", multiplier=4, returned=0.25)
    assert trust["rows"] == {"title": "Leader", "labels": ["keeps the coin", "sends the coin"]}
    assert trust["cells"] == [[[1, 0], [1, 0]], [[0, 4], [1, 3]]]

    ultimatum = rules_of("ultimatum", pie=10)
    assert ultimatum["columns"]["title"] == "Leader offers, in % of the pie"
    assert ultimatum["columns"]["labels"][2] == "20"
    assert ultimatum["rows"]["labels"] == ["rejects", "accepts"]
    assert [row[2] for row in ultimatum["cells"]] == [[0, 0], [8, 2]]


def test_the_rules_of_a_matrix_have_one_payoff_if_it_is_symmetric():
    cycle = rules_of(Cycle)
    assert cycle["rows"] == {"title": "A plays", "labels": ["rock", "paper", "scissors"]}
    assert cycle["cells"][0] == [[0], [-1], [2]]
    assert rules_of("inspection")["cells"] == [[[-0.5, 0], [1.5, 1]], [[-2, 2], [2, 1]]]


def test_the_rules_on_a_range_run_from_the_least_cooperative_action():
    rules = rules_of(Cournot)
    assert rules["columns"]["labels"] == ["10", "7.5", "5", "2.5", "0"]
    assert rules["cells"][2] == [[0], [6.25], [12.5], [18.75], [25]]


def test_the_rules_in_groups_are_for_the_groups_that_play():
    assert rules_of(Hunt, needed=2)["cells"] == [[[0], [0], [4], [4], [4]], [[-1]] + 4 * [[3]]]
    assert "group of 9." in rules_of(Hunt, structure="moore_lattice")["caption"]
    assert "most common size" in rules_of(Hunt, structure="scale_free", n_agents=50)["caption"]


def test_a_large_table_is_sampled_and_says_so():
    rules = rules_of(Hunt, structure="well_mixed", group_size=21, n_agents=42, needed=5)
    assert rules["columns"]["labels"] == [str(count) for count in range(0, 21, 2)]
    assert rules["cells"][1][:4] == [[-1], [-1], [3], [3]]
    assert "a sample of the 2 × 21 cases" in rules["caption"]


def test_the_rules_follow_a_slider():
    desk = Desk(game="travellers_dilemma", n_agents=16)
    assert desk.do("set", {"bonus": "0.5"})["state"]["game"]["rules"]["cells"][0][1] == [2.5]


def test_the_ramp_of_cooperation_names_the_moves_at_its_ends():
    desk = Desk(game="travellers_dilemma", n_agents=16)
    scale = desk.do("look", colouring="cooperation")["frame"]["scale"]
    assert (scale["low"], scale["high"]) == ("claims 2", "claims 6")


def test_a_docstring_is_shown_to_the_end_of_its_first_paragraph(capsys):
    whole = "An employer pays a wage, and the worker, who has seen it, shirks or works."
    assert Desk(game=Gift, n_agents=16).do("look")["state"]["game"]["meaning"] == whole
    assert main(["game", "--game", f"{__name__}:Gift"]) == 0
    assert capsys.readouterr().out.splitlines()[1:3] == [whole, ""]


@pytest.mark.browser
def test_the_page_shows_the_offer_and_the_rules_but_no_line_of_another_game(new_tab, server):
    lab = new_tab().open(f"{server.url}?v=1&game=ultimatum&n_agents=100&mutation_rate=0")
    charts = lab.page.locator(".rr-charts")
    expect(charts.get_by_role("heading", name="Mean offer 10% Accepted 100%")).to_be_visible()
    expect(charts.locator(".rr-rules tbody tr").last).to_contain_text("accepts")

    lab.run_to(5)
    lab.press("Reset")
    chart = charts.locator(".rr-main-chart [role=img]")
    expect(charts.get_by_role("img", name="run ended with mean offer 10%")).to_be_visible()
    lab.run_to(5)
    lab.set("game", "snowdrift")
    expect(charts.locator("h2")).to_contain_text("Cooperation")
    assert "previous run" not in chart.get_attribute("aria-label")
