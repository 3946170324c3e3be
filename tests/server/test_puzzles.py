"""Numbers that seem to contradict each other, and whether the lab's reasons for them are true."""

import numpy as np
import pytest
from playwright.sync_api import expect

from rational_reciprocity import ReciprocityModel

from .conftest import Desk


def chance_to_help(delta, R, S=0, T=5, P=1):
    """In the mixed equilibrium between two equal conditional cooperators."""
    gain_if_helped = R - ((1 - delta) * T + delta * S)
    loss_if_not = P - ((1 - delta) * S + delta * T)
    return loss_if_not / (loss_if_not + gain_if_helped)


def test_after_raising_r_the_old_conditional_cooperators_help_less_and_die_out():
    model = ReciprocityModel(rng=1)
    model.run(300)
    old = model.deltas[(model.deltas > 0.18) & (model.deltas <= 0.2)]
    usual, before = np.median(old), model.cooperation
    assert chance_to_help(usual, R=4.1) > 0.9
    assert chance_to_help(usual, R=4.5) < 0.25
    model.update(R=4.5)
    model.play()
    assert model.cooperation < before - 0.2
    model.run(30)
    assert np.isin(model.deltas, old).sum() < len(old) / 50


def test_defectors_earn_least_yet_outbreed_the_helpers_at_their_edge():
    model = ReciprocityModel(rng=1)
    model.run(300)
    model.update(R=4.5)
    model.play()
    model.run(200)
    defects, helps = (each.reshape(100, 100) for each in (model.deltas <= 0.1, model.deltas > 0.2))
    payoffs = model.payoffs.reshape(100, 100)
    assert defects.mean() > 0.1
    assert payoffs[defects].mean() < payoffs[helps].mean()

    def around(values):
        return sum(np.roll(values, step, axis) for step in (-1, 1) for axis in (0, 1))

    # Each place takes a parent from among its neighbours and itself, by fitness.
    fitness = np.exp(model.beta * payoffs)
    demand = 1 / (fitness + around(fitness))
    offspring = fitness * (demand + around(demand))
    robbers, robbed = defects & (around(1 * helps) > 0), helps & (around(1 * defects) > 0)
    assert offspring[robbers].mean() > 1 > offspring[robbed].mean()


def cooperative(**parameters):
    desk = Desk(rng=1, **parameters)
    desk.run(300)
    return desk


def dip(desk, **view):
    return desk.do("look", **view)["history"]["dip"]


def spreads(desk, generations, **view):
    """Whether the page would say that defectors have spread, at every tenth generation."""
    answers = []
    for _ in range(generations // 10):
        desk.run(10)
        earnings = desk.do("look", earnings="personalities", **view)["earnings"]
        answers.append(earnings["defectors_have_spread"])
    return answers


def paint_defectors(desk):
    desk.do("paint", {"places": list(range(3_000)), "value": 0})


def test_a_dip_is_explained_in_either_view_and_at_the_generation_that_is_shown():
    desk = cooperative()
    desk.do("set", {"R": "4.5"})
    bars = {"from": pytest.approx(0.9 / 5), "to": pytest.approx(0.5 / 5)}  # (T − R) / (T − S)
    assert dip(desk) == bars | {"defectors_gained": False}
    desk.run(1_500)
    assert dip(desk) == dip(desk, recent=True) == bars | {"defectors_gained": True}
    desk.arrive("rewind", 301)
    assert dip(desk) == bars | {"defectors_gained": False}
    desk.arrive("rewind", 299)
    assert dip(desk) is None


def test_a_dip_is_forgotten_long_after():
    desk = cooperative()
    desk.do("set", {"R": "4.5"})
    desk.run(2_100)
    assert dip(desk) is None


@pytest.mark.parametrize("other", [{"T": "5.05"}, {"recognition": "0.5"}, "paint"])
@pytest.mark.parametrize("comes_first", [False, True])
def test_no_dip_is_explained_if_another_change_may_have_caused_it(other, comes_first):
    desk = cooperative()
    steps = [
        lambda: desk.do("set", {"R": "4.5"}),
        lambda: paint_defectors(desk) if other == "paint" else desk.do("set", other),
    ]
    for step in reversed(steps) if comes_first else steps:
        step()
    assert dip(desk) is None


def test_no_dip_is_explained_after_lowering_r():
    desk = cooperative()
    desk.do("set", {"R": "4.05"})
    desk.run(5)
    assert dip(desk) is None


@pytest.mark.parametrize("recent", [False, True])
def test_defectors_are_said_to_spread_only_once_they_have(recent):
    desk = cooperative()
    desk.do("set", {"R": "4.5"})
    answers = spreads(desk, 150, recent=recent)
    defectors = desk.table().unconditional_defectors
    assert defectors[450] > defectors[300] + 1_000
    assert (answers[0], answers[-1]) == (False, True)
    desk.arrive("rewind", 305)
    assert not desk.do("look", earnings="personalities")["earnings"]["defectors_have_spread"]


def test_painted_defectors_who_shrink_are_not_said_to_spread():
    desk = cooperative()
    paint_defectors(desk)
    answers = spreads(desk, 100)
    defectors = desk.table().unconditional_defectors
    assert defectors[400] < defectors[300]
    assert not any(answers)


@pytest.mark.parametrize(
    "other",
    [
        {"update_rule": "best"},
        {"update_rule": "fermi"},
        {"structure": "well_mixed"},
        {"mutation_rate": 0.3},
        {"beta": 0, "mutation_rate": 0.01},
    ],
)
def test_the_edge_of_a_patch_is_no_reason_under_other_rules(other):
    desk = Desk(rng=1, R=3, initial_delta=1, **other)
    answers = spreads(desk, 300)
    assert desk.table().unconditional_defectors.max() > 1_000
    assert not any(answers)


@pytest.mark.browser
def test_the_page_gives_both_reasons_when_they_apply(new_tab, server):
    lab = new_tab().open(f"{server.url}/?v=2&seed=1&run.generation=300")
    lab.wait_for_generation(300)
    remarks = lab.page.locator(".rr-remark")
    expect(remarks).to_have_count(0)
    lab.set("R", 4.5)
    expect(remarks).to_contain_text(["that bar fell from δ = 0.18 to 0.10"])
    lab.run_to(450)
    expect(remarks.last).to_contain_text("Agents compete only with their neighbours")
    expect(remarks.last).to_be_in_viewport(ratio=1)
    lab.set("R", 3.5)
    expect(lab.page.get_by_text("Why a dip")).to_be_hidden()


@pytest.mark.browser
def test_legend_and_table_give_the_same_shares_while_it_plays(lab):
    lab.press("Play")
    lab.wait_for_generation(40)
    pairs = lab.page.evaluate("""async () => {
      const last = (part) => [...document.querySelectorAll(part)].at(-1).textContent, pairs = [];
      while (new Set(pairs.map(([legend]) => legend)).size < 10) {
        await new Promise(requestAnimationFrame);
        pairs.push([last(".rr-key .rr-reading"), last("td.rr-share")]);
      }
      return pairs;
    }""")
    assert all(legend == table for legend, table in pairs)
