"""Phones in Chromium whose connections die, whose teacher's file is locked, or who come late."""

import sqlite3
from contextlib import closing

import pytest
from playwright.sync_api import expect

from ..server.proxy import Proxy
from .harness import classroom
from .visitors import PROJECTOR, check_screen, choose_delta, press

pytestmark = pytest.mark.browser


@pytest.fixture(scope="module")
def room(tmp_path_factory):
    with classroom(tmp_path_factory.mktemp("lesson"), "-R", "4.5") as running:
        yield running


@pytest.fixture
def relay(room):
    with Proxy(room.students) as proxy:
        yield proxy


def state(phone):
    return expect(phone.locator("#saved"))


def test_a_tap_on_a_connection_that_died_silently_is_sent_again(room, relay, visit_unwatched):
    teacher, ada = room.projector(), visit_unwatched(relay.url)
    number = teacher.open_round("hand", R=4.5)
    state(ada).to_have_text("You have not chosen yet.")
    relay.is_up = False
    relay.mute()
    press(ada, "Defect")
    state(ada).to_contain_text("Sending your choice to defect")
    expect(ada.locator("#defect")).to_have_attribute("aria-pressed", "false")
    expect(ada.locator("#connection")).to_contain_text("No connection")
    relay.is_up = True
    state(ada).to_contain_text("You chose to defect")

    relay.mute()
    press(ada, "Cooperate")
    relay.drop(seconds=0)
    ada.reload()  # An impatient student loses nothing by that.
    state(ada).to_contain_text("You chose to cooperate")
    assert teacher.close_round(number)["hand"][-1]["cooperation"] == 1


@pytest.mark.parametrize("has_arrived", [True, False])
def test_a_phone_that_returns_after_the_round_is_told_the_truth(
    room, relay, visit_unwatched, has_arrived
):
    teacher, ada = room.projector(), visit_unwatched(relay.url)
    number = teacher.open_round("hand", R=4.5)
    state(ada).to_have_text("You have not chosen yet.")
    relay.is_up = False
    relay.mute(requests=not has_arrived)
    press(ada, "Defect")
    if has_arrived:
        teacher.until(lambda view: any(each["has_chosen"] for each in view["students"]))
    room.phone("bob").choose(number, "defect")
    teacher.close_round(number)
    relay.is_up = True
    if has_arrived:
        expect(ada.locator("#result")).to_have_text("Your points: 1")
        ada.wait_for_function("outbox.waiting === null")
        expect(ada.locator("#message")).to_be_hidden()
    else:
        expect(ada.locator("#result")).to_have_text("You sat this round out.")
        expect(ada.locator("#message")).to_contain_text(f"round {number} arrived too late")


def test_a_small_screen_shows_that_moving_the_slider_chooses_nothing(room, visit):
    teacher, ada = room.projector(), visit(room.students)
    number = teacher.open_round("care", R=4.5, hidden=True)
    ada.get_by_role("slider").fill("20")
    expect(ada.locator("#kind")).to_contain_text("always defects, both actions feel the same")
    expect(ada.locator("#game td b")).to_have_text(["4.5 ✓", "1 (tie)", "4", "1 (tie)"])
    state(ada).to_contain_text("You have not chosen yet")
    state(ada).to_be_in_viewport(ratio=1)
    expect(ada.locator("#choose")).to_be_in_viewport(ratio=1)
    choose_delta(ada, 0.12)
    state(ada).to_contain_text("You chose δ = 0.12")
    press(ada, "Care more")
    state(ada).to_contain_text("Your choice is still δ = 0.12")
    state(ada).to_be_in_viewport(ratio=1)
    teacher.close_round(number)
    ada.close()


def test_a_lock_on_the_file_is_explained_and_loses_no_tap_and_no_latecomer(tmp_path, visit):
    with classroom(tmp_path) as room:
        teacher, ada = visit(room.teacher, PROJECTOR), visit(room.students)
        press(teacher, "Play by hand")
        state(ada).to_have_text("You have not chosen yet.")
        with closing(sqlite3.connect(tmp_path / "lesson.sqlite")) as viewer:
            viewer.execute("BEGIN IMMEDIATE")
            press(ada, "Defect")
            state(ada).to_contain_text("Your teacher's computer cannot save it yet")
            expect(teacher.locator("#trouble")).to_contain_text("Another program has locked")
            bob = visit(room.students)
            expect(bob.locator("#connection")).to_contain_text("cannot save your seat")
            press(teacher, "Close the round: 0 of 1")
            expect(teacher.locator("#message")).to_contain_text("has not happened")
            check_screen(teacher, ada)
        state(ada).to_contain_text("You chose to defect")
        state(bob).to_have_text("You have not chosen yet.")
        expect(teacher.locator("#notice")).to_have_text("")
        expect(teacher.locator("#close")).to_have_text("Close the round: 1 of 2 have chosen")
        assert room.server.log.read_text().count("Another program has locked") == 1
        for page in (teacher, ada, bob):
            page.close()


def test_a_closed_door_shows_no_code_and_tells_a_newcomer(tmp_path, visit):
    with classroom(tmp_path) as room:
        teacher = visit(room.teacher, PROJECTOR)
        expect(teacher.locator("#code")).to_be_visible()
        press(teacher, "Close the door")
        expect(teacher.locator("#code")).to_be_hidden()
        ada = visit(room.students)
        expect(ada.locator("#name")).to_have_text("No seat here")
        check_screen(teacher, ada)
        press(teacher, "Open the door")
        expect(teacher.locator("#code")).to_be_visible()
        press(ada, "Join")
        expect(ada.locator("#wait")).to_be_visible()
        for page in (teacher, ada):
            page.close()


def test_a_phone_left_open_from_an_earlier_lesson_needs_a_tap(tmp_path, visit_unwatched):
    with classroom(tmp_path / "monday") as monday:
        ada, old_tab = visit_unwatched(monday.students), visit_unwatched(monday.teacher, PROJECTOR)
        expect(ada.locator("#wait")).to_be_visible()
    with classroom(tmp_path / "tuesday", "--port", monday.students.rpartition(":")[2]) as tuesday:
        expect(ada.locator("#connection")).to_contain_text("from an earlier lesson")
        ada.reload()  # A browser does this by itself with a tab that it had put aside.
        expect(ada.locator("#connection")).to_contain_text("from an earlier lesson")
        assert tuesday.projector().until()["students"] == []
        press(ada, "Join")
        expect(ada.locator("#wait")).to_be_visible()
        assert len(tuesday.projector().until()["students"]) == 1
        expect(old_tab.locator("#message")).to_contain_text("Open the address that follows")
