"""The table of who earns what, against the agents' own games and against closed forms."""

import json
import math
from collections import defaultdict
from itertools import product

import numpy as np
import pytest
from matplotlib.colors import to_rgb
from playwright.sync_api import expect

from rational_reciprocity import BoundedAgent, Mix, RationalAgent, ReciprocityModel, palette
from rational_reciprocity.server.explanations.earnings import describe_earnings

from .classes import Grump, InequityAverse, Mimic, Taxed

COOPERATOR, CONDITIONAL, CONTRARY, DEFECTOR = range(4)


def varied(model_class=ReciprocityModel, **parameters):
    """A small population in which every personality is common."""
    model = model_class(**{"n_agents": 144, "R": 4.7, "rng": 1} | parameters)
    if "delta" in model.traits:
        model.deltas[:] = np.random.default_rng(1).uniform(0, 0.3, len(model.deltas))
        model.play()
    return model


def kind_of(row):
    return row.get("class", row.get("personality"))


def cells(earnings, part="against"):
    kinds = [kind_of(row) for row in earnings["rows"]]
    return {
        (kind_of(row), other): value
        for row in earnings["rows"]
        for other, value in zip(kinds, row[part], strict=True)
        if value is not None
    }


def assert_agrees_with_a_plain_loop(model, by_class=False):
    kinds = (model.classes if by_class else model.personalities).tolist()
    paid, kept = defaultdict(list), defaultdict(float)
    for agent, kind in enumerate(kinds):
        games = model.last_round.games_of(agent)
        kept[kind] += model.payoffs[agent] * (len(games) if model.payoff_mode == "mean" else 1)
        for opponent, _, _, payoff in games:
            paid[kind, kinds[opponent]].append(payoff)

    earnings = json.loads(json.dumps(describe_earnings(model, by_class), allow_nan=False))
    assert cells(earnings) == pytest.approx({pair: np.mean(each) for pair, each in paid.items()})
    counted = {pair: games for pair, games in cells(earnings, "games").items() if games}
    assert counted == {pair: len(each) for pair, each in paid.items()}
    assert sum(row["share"] for row in earnings["rows"]) == pytest.approx(1)
    for row in earnings["rows"]:
        kind, games = kind_of(row), sum(row["games"])
        assert row["share"] == kinds.count(kind) / len(kinds)
        assert row["average"] == (pytest.approx(kept[kind] / games) if games else None)
    return earnings


@pytest.mark.parametrize(
    "parameters",
    [
        {},
        {"structure": "well_mixed", "n_agents": 145},
        {"structure": "scale_free", "payoff_mode": "mean"},
        {"game": "snowdrift", "R": 4.5},
        {"agent_type": "bounded"},
        {"agent_type": Grump},
        {"agent_type": InequityAverse},
        {"perception_noise": 0.05, "equilibrium": "random_pure"},
    ],
    ids=str,
)
def test_the_table_holds_the_games_that_were_played(parameters):
    model = varied(**parameters)
    model.step()
    earnings = assert_agrees_with_a_plain_loop(model)
    assert not earnings["net"]
    assert not earnings["changed"]


def test_chosen_pairs_may_repeat_and_a_game_against_a_copy_counts_once():
    model = varied()
    model.play([(0, 1), (1, 0), (2, 2), *((i, i + 1) for i in range(3, 60))])
    earnings = assert_agrees_with_a_plain_loop(model)
    assert sum(cells(earnings, "games").values()) == 2 * 59 + 1


def test_without_games_there_are_shares_and_no_earnings():
    model = varied()
    model.play([])
    earnings = assert_agrees_with_a_plain_loop(model)
    assert cells(earnings) == {}


@pytest.mark.parametrize("payoff_mode", ["sum", "mean"])
@pytest.mark.parametrize("agent_type", [Mimic, Mix(RationalAgent, Mimic)], ids=["alone", "mixed"])
def test_costs_count_in_the_average(agent_type, payoff_mode):
    model = varied(agent_type=agent_type, price=2, payoff_mode=payoff_mode, structure="scale_free")
    earnings = assert_agrees_with_a_plain_loop(model)
    games = [sum(row["games"]) for row in earnings["rows"]]
    averages = [row["average"] or 0 for row in earnings["rows"]]
    assert np.average(averages, weights=games) == pytest.approx(model.mean_payoff)
    assert earnings["net"]


def test_a_models_tax_counts_in_the_average():
    assert assert_agrees_with_a_plain_loop(varied(Taxed, tax=0.5))["net"]


def test_the_table_says_when_agents_or_the_game_have_changed_since_play():
    model = varied()
    model.deltas[0] = 1
    assert describe_earnings(model)["changed"]
    model.play()
    assert not describe_earnings(model)["changed"]
    model.update(R=3)
    assert describe_earnings(model)["changed"]


def test_the_papers_three_personalities_earn_what_the_equilibria_pay():
    model = ReciprocityModel(rng=1)
    model.deltas[:] = np.random.default_rng(1).choice([0, 0.19, 0.5], 10_000)
    model.play()
    table = cells(describe_earnings(model))
    # At δ = 0.19 each of the four outcomes has a quarter of some 4,400 sides, whose sd is 2.1.
    assert table.pop((CONDITIONAL, CONDITIONAL)) == pytest.approx((4.1 + 0 + 5 + 1) / 4, abs=0.12)
    assert table == pytest.approx(
        {
            (COOPERATOR, COOPERATOR): 4.1,
            (COOPERATOR, CONDITIONAL): 4.1,
            (COOPERATOR, DEFECTOR): 0,
            (CONDITIONAL, COOPERATOR): 4.1,
            (CONDITIONAL, DEFECTOR): 1,
            (DEFECTOR, COOPERATOR): 5,
            (DEFECTOR, CONDITIONAL): 1,
            (DEFECTOR, DEFECTOR): 1,
        }
    )


@pytest.mark.parametrize(
    ("parameters", "kinds"),
    [
        ({}, [COOPERATOR, CONDITIONAL, DEFECTOR]),
        ({"R": 3}, [COOPERATOR, CONTRARY, DEFECTOR]),
        ({"agent_type": "bounded"}, [COOPERATOR, DEFECTOR]),
        ({"agent_type": InequityAverse}, [COOPERATOR, CONDITIONAL, CONTRARY, DEFECTOR]),
    ],
    ids=str,
)
def test_a_personality_that_can_arise_has_its_row_from_the_start(parameters, kinds):
    rows = describe_earnings(ReciprocityModel(n_agents=16, rng=1, **parameters))["rows"]
    assert [row["personality"] for row in rows] == kinds


@pytest.mark.parametrize("structure", ["lattice", "well_mixed"])
def test_the_table_of_a_mix_holds_the_games_of_its_classes(structure):
    model = varied(agent_type=Mix(RationalAgent, Mimic, BoundedAgent), structure=structure)
    assert len(assert_agrees_with_a_plain_loop(model, by_class=True)["rows"]) == 3


def test_of_many_classes_the_table_shows_the_four_most_common():
    entries = [type(f"Entry{number}", (RationalAgent,), {}) for number in range(30)]
    model = varied(agent_type=Mix(*entries))
    model.run(5)
    shares = [row["share"] for row in describe_earnings(model, by_class=True)["rows"]]
    assert sorted(shares) == sorted(np.bincount(model.classes) / 144)[-4:]


def test_no_class_has_the_colour_of_a_personality_or_a_curve():
    taken = {*palette.PERSONALITY_COLOURS.values(), *palette.SERIES, palette.GREEN, palette.PURPLE}
    assert len(set(palette.mix_colours(100)) - taken) == 100
    for colour, other in product(palette.mix_colours(4), taken):
        assert math.dist(to_rgb(colour), to_rgb(other)) > 0.2, (colour, other)


@pytest.mark.browser
def test_the_page_shows_the_table_and_it_holds_still(lab):
    def layout():
        return [cell.bounding_box() for cell in lab.page.locator(".rr-earnings td").all()]

    paid = lab.page.locator(".rr-earnings .rr-pay")
    expect(paid).to_have_text(["–"] * 8 + ["1.00"])
    before = layout()
    lab.run_to(80)
    model = ReciprocityModel(rng=1)
    model.run(lab.generation)
    table = cells(describe_earnings(model))
    shown = [float(text) for text in paid.all_inner_texts() if text != "–"]
    assert shown == pytest.approx(list(table.values()), abs=0.0051)
    assert layout() == before
