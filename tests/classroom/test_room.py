"""The rules of a class, what it is told, and what the teacher takes home."""

import io

import orjson
import pandas as pd
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from rational_reciprocity.server.classroom import report
from rational_reciprocity.server.classroom.activities import GENERATIONS, SPARE_BOT
from rational_reciprocity.server.classroom.room import MAX_SEATS
from rational_reciprocity.server.classroom.store import NotSavedError
from rational_reciprocity.server.classroom.views import PERSONALITY_STYLES, for_student, for_teacher

from .conftest import play

C, D = "cooperate", "defect"


def test_a_phone_keeps_its_seat_and_a_full_class_has_no_name_or_colour_twice(new_room):
    room = new_room(phones=MAX_SEATS)
    assert room.admit("phone 7").id == 7
    students = for_teacher(room, [])["students"]
    assert len({each["name"] for each in students}) == MAX_SEATS
    colours = {each["colour"].lower() for each in students}
    assert (
        len(colours - {kind["colour"].lower() for kind in PERSONALITY_STYLES.values()}) == MAX_SEATS
    )
    with pytest.raises(ValueError, match="full: it has 300 seats"):
        room.admit("one more")
    room.remove([3])
    assert room.admit("one more").id == MAX_SEATS


def test_a_closed_door_keeps_out_only_strangers(new_room):
    room = new_room(phones=1)
    room.set_door(False)
    assert room.admit("phone 0").id == 0
    with pytest.raises(ValueError, match="door is closed"):
        room.admit("late")
    room.set_door(True)
    assert room.admit("late").id == 1


def test_a_removed_student_cannot_choose_or_return_and_does_not_play(new_room):
    room = new_room(phones=3)
    room.open_round("hand", 4.5, False)
    for student in range(3):
        room.choose(student, 1, C)
    room.remove([1])
    for attempt in (lambda: room.choose(1, 1, D), lambda: room.admit("phone 1")):
        with pytest.raises(ValueError, match="removed"):
            attempt()
    room.close_round(1)
    assert sorted(room.current.results) == [0, 2]


def test_a_latecomer_plays_and_whoever_does_not_answer_sits_out(new_room):
    room = new_room(phones=2)
    room.open_round("hand", 4.5, False)
    room.choose(0, 1, D)
    room.choose(room.admit("late").id, 1, C)
    room.close_round(1)
    payoffs = [(for_student(room, each)["last"]["mine"] or {}).get("payoff") for each in range(3)]
    assert payoffs == [5, None, 0]


def test_a_bot_evens_out_an_odd_number_and_is_shown_as_one(new_room):
    room = new_room(phones=3)
    played = play(room, "hand", [C, C, C])
    partner = played.results[SPARE_BOT]["partner"]
    met_bot = [for_student(room, each)["last"]["mine"]["met_bot"] for each in range(3)]
    assert met_bot == [each == partner for each in range(3)]
    (summary,) = for_teacher(room, [])["hand"]
    assert (summary["stand_in"], summary["cooperation"]) == (True, 1)
    assert SPARE_BOT not in play(room, "hand", [C, C]).results
    assert SPARE_BOT not in play(room, "care", [0, 0, 0]).results


@pytest.mark.parametrize("activity", ["hand", "care", "evolve"])
def test_a_round_of_nobody_or_of_one_can_be_closed_shown_and_reported(new_room, activity):
    room = new_room(phones=1)
    for choices, players in (([], []), ([C if activity == "hand" else 0.2], [SPARE_BOT, 0])):
        assert sorted(play(room, activity, choices).results) == players
        assert orjson.dumps([for_teacher(room, []), for_student(room, 0)])
        assert len(report.rounds_csv(room).splitlines()) == 1 + len(players)


def test_a_choice_or_a_command_for_another_round_is_refused(new_room):
    room = new_room(phones=2)
    play(room, "hand", [C, D])
    with pytest.raises(ValueError, match="too late"):
        room.choose(0, 1, D)
    room.open_round("hand", 4.5, False)
    for attempt in (lambda: room.choose(0, 1, D), lambda: room.close_round(1)):
        with pytest.raises(ValueError, match="too late"):
            attempt()
    with pytest.raises(ValueError, match="Close this round"):
        room.open_round("care", 4.5, False)
    assert [each.choices for each in room.store.rounds] == [{0: C, 1: D}, {}]


@pytest.mark.parametrize("R", [None, "four", 1e9, True])
def test_a_bad_reward_opens_no_round(new_room, R):
    with pytest.raises(ValueError, match="R must be"):
        (room := new_room()).open_round("care", R, False)
    assert room.current is None


ANY_JSON = st.recursive(
    st.none() | st.booleans() | st.integers() | st.floats() | st.floats(0, 1) | st.text(),
    lambda inner: st.lists(inner, max_size=2) | st.dictionaries(st.text(), inner, max_size=2),
    max_leaves=3,
)


@pytest.mark.parametrize("activity", ["hand", "care"])
@settings(suppress_health_check=[HealthCheck.function_scoped_fixture], max_examples=60)
@given(choice=ANY_JSON)
def test_whatever_a_phone_sends_is_refused_or_can_be_played(new_room, activity, choice):
    room = new_room(phones=1)
    if not room.current:
        room.open_round(activity, 4.5, False)
    try:
        room.choose(0, 1, choice)
    except ValueError:
        return
    allowed = [C, D] if activity == "hand" else [each / 100 for each in range(101)]
    assert room.current.choices[0] in allowed
    assert not isinstance(choice, bool)


@pytest.mark.parametrize(("activity", "choices"), [("hand", (C, D)), ("care", (0.37, 0.73))])
def test_no_view_depends_on_anothers_choice_in_an_open_round(new_room, activity, choices):
    room = new_room(phones=2)
    room.open_round(activity, 4.5, False)
    seen = [(for_student(room, 0), None)]
    for choice in choices:
        room.choose(1, 1, choice)
        seen.append((for_student(room, 0), for_teacher(room, []), report.rounds_csv(room)))
    assert seen[0][0] == seen[1][0]
    assert seen[1] == seen[2]


def test_a_result_does_not_name_the_partner(new_room):
    room = new_room(phones=2)
    play(room, "hand", [C, D])
    view = for_student(room, 0)
    assert view["last"]["mine"] == {
        "action": C, "partners_action": D, "cooperation": 1, "payoff": 0, "met_bot": False,
    }  # fmt: skip
    assert room.store.students[1].name not in str(view)


def test_a_phone_gets_the_game_as_each_delta_feels_it_under_this_rounds_reward(new_room):
    room = new_room(phones=1)
    room.open_round("care", 3, False)
    feelings = for_student(room, 0)["open"]["feelings"]
    assert feelings[30] == {"kind": "conditional_defector", "values": [[3, 1.5], [3.5, 1]]}


def test_those_who_earn_alike_share_a_place(new_room):
    room = new_room(phones=4)
    play(room, "care", [0, 0.05, 0.9, 0.3])
    results = [for_student(room, each)["last"]["mine"] for each in range(4)]
    assert [(each["ahead"], each["tied"]) for each in results] == [(0, 1), (0, 1), (2, 1), (2, 1)]
    play(room, "care", [0, 0.9])
    assert for_student(room, 0)["last"]["mine"]["tied"] == 0


def test_evolution_starts_from_each_students_last_delta_and_stops_at_its_end(new_room):
    room = new_room(phones=4)
    play(room, "care", [0.1, 0.2, 0.3])
    play(room, "care", [0.15, None, 0.3])
    assert play(room, "evolve", [None, None, 0.4]).choices == {0: 0.15, 1: 0.2, 2: 0.4}
    room.set_playing(True)
    room.screen.advance(2)
    assert room.screen.playing
    room.screen.advance(10 * GENERATIONS)
    room.set_playing(True)
    assert (room.screen.playing, room.current.generation) == (False, GENERATIONS)


def test_only_a_seat_whose_phone_is_there_founds_a_family(new_room):
    room = new_room(phones=4)
    play(room, "care", [0.1, 0.2, 0.3, 0.4])
    newcomer = room.admit("the new cookie of student 0").id
    room.open_round("evolve", 4.5, False)
    room.keep_last_deltas([1, newcomer])
    room.choose(newcomer, 2, 0.15)
    room.choose(1, 2, 0.25)
    room.keep_last_deltas([1, 2])  # One phone reconnects, and another wakes up.
    room.close_round(2)
    room.keep_last_deltas([3])
    assert room.current.choices == {1: 0.25, 2: 0.3, newcomer: 0.15}


def test_a_latecomer_is_told_nothing_of_rounds_before_its_time(new_room):
    room = new_room(phones=2)
    play(room, "hand", [C, None])
    between_rounds = room.admit("late").id
    assert for_student(room, 1)["last"]["mine"] is None
    assert "last" not in for_student(room, between_rounds)
    room.open_round("hand", 4.5, False)
    during_round = room.admit("later").id
    assert "last" not in for_student(room, during_round)
    room.choose(1, 2, C)
    room.close_round(2)
    for student in (0, between_rounds, during_round):
        assert for_student(room, student)["last"]["mine"] is None

    after_round = room.admit("latest").id
    restarted = new_room()
    assert "last" not in for_student(restarted, after_round)
    assert for_student(restarted, 0)["last"]["mine"] is None


def test_a_choice_that_is_sent_again_after_the_round_is_answered_truly(new_room):
    room = new_room(phones=3)
    play(room, "hand", [C, D])
    room.open_round("hand", 4.5, False)
    room.choose(0, 1, C)  # It had counted, and only the answer was lost.
    with pytest.raises(ValueError, match=r"round 1 arrived too late\. Your earlier choice counted"):
        room.choose(1, 1, C)
    with pytest.raises(ValueError, match=r"round 1 arrived too late\.$"):
        room.choose(2, 1, C)
    assert [each.choices for each in room.store.rounds] == [{0: C, 1: D}, {}]


def test_bots_play_every_activity_and_stay_away_when_not_asked_for(new_room):
    room = new_room(bots=30)
    for activity in ("hand", "hand", "care", "care", "evolve"):
        assert len(play(room, activity, []).results) == 30
    assert all(each["bot"] for each in for_teacher(room, [])["students"])
    assert [len(new_room(bots=count).present) for count in (30, 0, 31)] == [30, 0, 31]


def test_what_cannot_be_saved_has_not_happened(new_room):
    room = new_room(phones=2)
    room.open_round("hand", 4.5, False)
    room.choose(0, 1, C)
    room.store._db.execute("PRAGMA query_only = ON")
    before = for_teacher(room, [])
    for attempt in (
        lambda: room.choose(1, 1, D),
        lambda: room.close_round(1),
        lambda: room.cancel_round(1),
        lambda: room.admit("new"),
    ):
        with pytest.raises(NotSavedError, match="Nothing can be saved in lesson"):
            attempt()
    assert for_teacher(room, []) | {"trouble": ""} == before


def test_the_table_has_every_closed_round(new_room):
    room = new_room(phones=2)
    play(room, "hand", [C, D])
    play(room, "care", [0, 0.5], R=3, hidden=True)
    play(room, "evolve", [])
    room.open_round("hand", 4.5, False)
    room.choose(0, 4, C)
    table = pd.read_csv(io.StringIO(report.rounds_csv(room)))
    assert table["round"].tolist() == [1, 1, 2, 2, 3, 3]
    assert table["R"].tolist() == [4.5, 4.5, 3, 3, 4.5, 4.5]
    assert table["payoff"].tolist()[:4] == [0, 5, 5, 0]
    assert table["partner"].tolist()[:2] == table["student"].tolist()[1::-1]
    assert table["delta"].tolist()[2:] == [0, 0.5, 0, 0.5]
    assert table["delta_hidden"].tolist()[2:] == [True, True, False, False]
    assert table["share"].tolist()[4:] == [0.5, 0.5]
