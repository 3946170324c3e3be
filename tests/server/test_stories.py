"""A story outlasts the change that it asks for, and then says only what holds in its run."""

import pytest
from playwright.sync_api import expect

from rational_reciprocity.files.changes import Change
from rational_reciprocity.server.scenarios import SCENARIOS

from .conftest import Desk
from .harness import LAPTOP, PHONE

REASON = SCENARIOS["reciprocity"].twist.reason


@pytest.fixture(autouse=True)
def unhurried(monkeypatch):
    """Changes in different generations are separate gestures, however fast the test makes them."""
    monkeypatch.setattr("rational_reciprocity.server.runs.experiment._GESTURE_SECONDS", 0)


def started(name="reciprocity", generations=300, seed=1):
    desk = Desk(rng=seed)
    desk.do("scenario", name)
    desk.run(generations)
    return desk


def told(desk):
    """The name of the story, and its sequel."""
    reply = desk.do("look")
    return reply["state"]["story"], reply["history"]["sequel"]


def comment(desk):
    return told(desk)[1]["comment"]


def change(desk, generations, **values):
    desk.do("set", {name: str(value) for name, value in values.items()})
    desk.run(generations)


def paint(desk):
    desk.do("paint", {"places": list(range(500)), "value": 0})


@pytest.mark.parametrize("name", [name for name, each in SCENARIOS.items() if each.twist])
def test_a_twist_starts_from_the_scenarios_own_value(name):
    twist = SCENARIOS[name].twist
    parameters = started(name, 0).model.parameters
    assert getattr(parameters, twist.name) == twist.home


@pytest.mark.parametrize(
    ("name", "generations", "value", "column"),
    [
        ("reciprocity", 600, 3.5, "cooperation"),
        ("chaos", 20, "asynchronous", "cooperation"),
        ("travellers", 60, 3, "mean_move"),
        ("unseen", 300, 0, "mean_delta"),
    ],
)
def test_after_the_change_a_story_gives_its_runs_numbers_and_its_reason(
    name, generations, value, column
):
    desk = started(name, generations)
    assert told(desk) == (name, None)
    twist = SCENARIOS[name].twist
    change(desk, 60, **{twist.name: value})
    story, sequel = told(desk)
    data = desk.table()[column]
    assert story == name
    assert f"was {data[generations - 1]:.2f} at generation {generations - 1}" in sequel["facts"]
    assert f"is {data[generations + 60]:.2f} now" in sequel["facts"]
    assert sequel["comment"] == twist.reason


def test_a_share_reads_as_it_does_on_the_chart():
    desk = started("public_goods", 50)
    change(desk, 60, synergy=1)
    shares = desk.table().plays_cooperate
    assert 0 < shares[110] < 0.005
    assert f"was {shares[49]:.0%} at generation 49" in told(desk)[1]["facts"]
    assert "is <1% now" in told(desk)[1]["facts"]
    assert comment(desk) == SCENARIOS["public_goods"].twist.reason


@pytest.mark.parametrize(
    ("before", "R", "after", "words"),
    [
        (5, 3.5, 100, "little to lose"),
        (0, 3.5, 0, "from its beginning"),
        (0, 3.5, 100, "from its beginning"),
        (300, 4.05, 100, "part of the way"),
        (300, 4.5, 100, "the other way"),
        (300, 3.5, 0, "No generation has passed"),
    ],
)
def test_no_reason_is_given_for_what_has_not_happened(before, R, after, words):
    desk = started(generations=before)
    change(desk, after, R=R)
    assert told(desk)[0] == "reciprocity"
    assert words in comment(desk)


def test_the_reason_waits_for_the_fall():
    desk = started("unseen")
    change(desk, 2, recognition=0)
    assert comment(desk) == ""


def test_dragging_back_compares_with_the_low_and_asks_again():
    desk = started()
    change(desk, 100, R=3.5)
    change(desk, 10, R=4.1)
    assert "at generation 399, with R = 3.5. With R = 4.1" in told(desk)[1]["facts"]
    assert comment(desk) == SCENARIOS["reciprocity"].twist.request


def test_a_change_that_is_undone_in_the_same_generation_leaves_the_story_as_it_was():
    desk = started()
    change(desk, 0, R=3.5)
    change(desk, 10, R=4.1)
    assert told(desk) == ("reciprocity", None)


def test_a_drag_is_compared_with_the_run_before_it_began(monkeypatch):
    monkeypatch.setattr("rational_reciprocity.server.runs.experiment._GESTURE_SECONDS", 1e9)
    desk = started()
    for R in 4.05, 4, 3.8, 3.5:
        change(desk, 10, R=R)
    assert "at generation 299, with R = 4.1" in told(desk)[1]["facts"]


def test_a_link_and_a_rewind_tell_the_story_of_the_generation_that_is_shown():
    desk = started()
    change(desk, 50, R=3.5)
    then = told(desk)
    link = desk.do("look", link=True)["links"]["shown"]
    other = Desk()
    other.arrive("open", f"?{link}")
    assert told(other) == then

    change(desk, 50, beta=1)
    assert told(desk) == (None, None)
    desk.arrive("rewind", 349)
    assert told(desk)[1]["comment"] == REASON
    desk.arrive("rewind", 200)
    assert told(desk) == ("reciprocity", None)


def test_reset_keeps_the_story_and_says_how_the_run_starts():
    desk = started("public_goods", 100)
    change(desk, 10, synergy=1)
    desk.do("reset")
    story, sequel = told(desk)
    assert story == "public_goods"
    assert sequel["facts"].startswith("This run starts with synergy = 1,")


def test_paint_keeps_the_story_but_takes_its_reason_away():
    desk = started()
    paint(desk)
    assert "You have painted" in comment(desk)
    change(desk, 100, R=3.5)
    assert "You have painted too" in comment(desk)


@pytest.mark.parametrize("name", SCENARIOS)
def test_every_story_can_go_on_after_paint(name):
    desk = started(name, 2)
    paint(desk)
    story, sequel = told(desk)
    assert story == name
    assert "at generation 1," in sequel["facts"]


def test_any_other_change_makes_it_the_visitors_own_experiment_even_if_undone():
    desk = started(generations=10)
    change(desk, 10, beta=0)
    change(desk, 10, beta=0.5)
    assert told(desk) == (None, None)


def test_a_model_that_is_changed_from_python_tells_no_story():
    desk = started(generations=10)
    change(desk, 10, R=3.5)
    desk.model.update(R=4.5)
    assert told(desk) == (None, None)


def test_choosing_rational_agents_leads_from_the_bounded_story_to_the_papers():
    desk = started("bounded", 10)
    change(desk, 0, agent_type="rational")
    assert told(desk) == ("reciprocity", None)


@pytest.mark.browser
@pytest.mark.parametrize("viewport", [LAPTOP, PHONE])
def test_the_page_keeps_the_story_and_holds_still(new_tab, server, viewport):
    query = "/?v=2&game=public_goods&seed=1&run.generation=150"
    lab = new_tab(viewport=viewport).open(server.url + query, full=False)
    lab.wait_for_generation(150)
    story = lab.page.locator(".rr-story")
    height = story.bounding_box()["height"]
    lab.set("synergy", 1)
    lab.run_to(160)
    reason = SCENARIOS["public_goods"].twist.reason
    expect(story.get_by_role("status")).to_contain_text(reason)
    assert story.bounding_box()["height"] == height

    lab.page.reload()
    expect(story.locator("p")).to_contain_text(reason)
    expect(lab.page.locator(".rr-chips [aria-pressed=true]")).to_have_text("Public goods")
    expect(lab.field("synergy")).to_be_visible()


@pytest.mark.browser
def test_an_own_experiment_speaks_of_conditional_moves_only_if_partners_are_seen(lab):
    story = lab.page.locator(".rr-story")
    lab.set("recognition", 0.5)
    expect(story).to_contain_text("recognition is only 50%")
    lab.set("recognition", 0)
    expect(story).not_to_contain_text("conditional")
    expect(story.locator(".rr-term")).to_have_text("recognition")


def test_a_drag_there_and_back_is_not_told_as_no_change():
    desk = started()
    desk.do("set", {"R": "3"})
    desk.run(30)
    experiment = desk.session.experiment
    experiment.apply(Change(experiment.model.generation, "R", 4.1, continues=True))
    facts = desk.do("look", history=True)["history"]["sequel"]["facts"]
    assert "After a change and back to R = 4.1" in facts
