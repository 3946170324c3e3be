"""A teacher's slip costs nothing: cancelled rounds, runs that are shown again, and a wrong R."""

import pytest
from playwright.sync_api import expect

from rational_reciprocity import Game
from rational_reciprocity.server.classroom import report
from rational_reciprocity.server.classroom.activities import GENERATIONS
from rational_reciprocity.server.classroom.slips import remark_on_payoffs
from rational_reciprocity.server.classroom.views import for_student, for_teacher

from .conftest import play
from .harness import classroom
from .visitors import PROJECTOR, check_screen, choose_delta, press

DELTAS = [0, 0.12, 0.15, 0.5]


def test_a_cancelled_round_leaves_no_trace(new_room):
    room = new_room(phones=4)
    play(room, "evolve", DELTAS)
    room.screen.advance(10)
    before = for_teacher(room, []), for_student(room, 0), report.rounds_csv(room)
    room.open_round("care", 45, False)
    room.choose(0, 2, 0.9)
    room.cancel_round(2)
    assert (for_teacher(room, []), for_student(room, 0), report.rounds_csv(room)) == before
    with pytest.raises(ValueError, match="the round is closed"):
        room.cancel_round(1)


def test_a_choice_for_a_cancelled_round_does_not_count_in_the_next(new_room):
    room = new_room(phones=1)
    room.open_round("care", 45, False)
    key = for_student(room, 0)["open"]["key"]
    room.cancel_round(1)
    with pytest.raises(ValueError, match="cancelled"):
        room.choose(0, 1, 0.3, key)
    room.open_round("care", 4.5, False)
    with pytest.raises(ValueError, match="cancelled"):
        room.choose(0, 1, 0.3, key)
    room.choose(0, 1, 0.2, for_student(room, 0)["open"]["key"])
    assert room.current.choices == {0: 0.2}


def test_an_earlier_run_is_shown_again_and_plays_on_to_the_same_end(new_room):
    room = new_room(phones=4)
    play(room, "evolve", DELTAS)
    room.screen.advance(10)
    left = for_teacher(room, [])["evolve"], for_student(room, 1)["last"]
    care_round = play(room, "care", DELTAS)
    room.show(1)
    assert (for_teacher(room, [])["evolve"], for_student(room, 1)["last"]) == left
    room.screen.advance(GENERATIONS)
    ended = room.store.rounds[0]
    assert (ended.generation, room.current) == (GENERATIONS, care_round)

    room.rewind()
    assert for_student(room, 1)["last"]["mine"]["share"] == 0.25
    room.screen.advance(10)
    assert for_student(room, 1)["last"] == left[1]
    assert new_room().store.rounds == [ended, care_round]
    room.screen.advance(GENERATIONS)
    assert room.screen.round == ended

    room.show(2)
    assert "evolve" not in for_teacher(room, [])
    play(room, "hand", ["defect"])
    for number in (2, 9, "1"):
        with pytest.raises(ValueError, match="no lattice to show"):
            room.show(number)


@pytest.mark.parametrize(
    ("preset", "R", "words"),
    [
        ("prisoners_dilemma", 45, "R = 45 with S = 0, T = 5 and P = 1 is another kind of game"),
        ("prisoners_dilemma", 0.45, "two cooperators earn no more than two defectors"),
        ("snowdrift", 30, "cooperating always pays best"),
        ("stag_hunt", 2, "cooperating never pays more than defecting"),
    ],
)
def test_a_reward_that_makes_another_kind_of_game_gets_a_remark(preset, R, words):
    assert words in remark_on_payoffs(Game.preset(preset, R=R), Game.preset(preset))


@pytest.mark.parametrize("R", [1.1, 3, 4.5, 5])
def test_a_reward_that_keeps_the_dilemma_gets_none(new_room, R):
    (room := new_room()).open_round("care", R, False)
    assert for_teacher(room, [])["remark"] == ""


def test_bots_keep_their_delta_for_a_first_run_and_copy_its_winners_for_a_second(new_room):
    room = new_room(bots=60)
    room._rng.seed(1)
    found = play(room, "care", []).choices
    assert play(room, "evolve", []).choices == found
    room.screen.advance(GENERATIONS)
    survivors = [found[bot] for bot, result in room.current.results.items() if result["share"]]
    second = play(room, "evolve", []).choices
    assert sum(second[bot] != found[bot] for bot in found) > 40
    near = [min(abs(delta - each) for each in survivors) < 0.011 for delta in second.values()]
    assert sum(near) > 40


@pytest.mark.browser
def test_a_teacher_takes_back_slips_on_the_page(tmp_path, visit):
    with classroom(tmp_path, "-R", "4.5", "--bots", "9") as room:
        teacher, ada = visit(room.teacher, PROJECTOR), visit(room.students)
        teacher.get_by_label("R", exact=True).fill("45")
        press(teacher, "Evolve")
        expect(teacher.locator("#remark")).to_contain_text("another kind of game")
        expect(ada.locator("#round")).to_contain_text("R = 45")
        check_screen(teacher)
        other_tab = visit(room.teacher, PROJECTOR)
        expect(other_tab.locator("#reward")).to_have_value("45")
        press(teacher, "Cancel")
        expect(ada.locator("#message")).to_have_text("Your teacher has cancelled round 1.")

        teacher.get_by_label("R", exact=True).fill("4.5")
        press(teacher, "Evolve")
        expect(ada.locator("#round")).to_have_text("Round 1 · R = 4.5")
        expect(ada.locator("#message")).to_contain_text("cancelled round 1, and begun it anew")
        expect(teacher.locator("#remark")).to_be_hidden()
        expect(other_tab.locator("#reward")).to_have_value("4.5")
        choose_delta(ada, 0.12)
        press(teacher, "Close the round: 10 of 10")
        teacher.locator("#play").click()
        expect(teacher.locator("#rewind")).to_be_visible()
        questions = []
        teacher.once("dialog", lambda asked: (questions.append(asked.message), asked.dismiss()))
        press(teacher, "Play by hand")
        assert "Round 1 has run only" in questions[0]
        expect(teacher.locator("#play")).to_have_text("Pause")
        teacher.once("dialog", lambda asked: asked.accept())
        press(teacher, "Play by hand")
        press(teacher, "Close the round: 9 of 10")
        expect(ada.locator("#result")).to_have_text("You sat this round out.")

        teacher.get_by_label("What the projector shows").select_option("1")
        expect(teacher.locator("#round")).to_have_text("Round 1 · R = 4.5 · shown again")
        check_screen(teacher)
        press(teacher, "Rewind")
        expect(ada.locator("#share")).to_have_text("10%")
        for page in (teacher, other_tab, ada):
            page.close()
