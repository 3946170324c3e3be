"""A lesson's folder: what comes back from it, and what is refused."""

import shutil
import sqlite3
import sys
from contextlib import closing
from pathlib import Path

import pytest

from rational_reciprocity.files.folders import locked
from rational_reciprocity.server.classroom import report
from rational_reciprocity.server.classroom.activities import Evolution
from rational_reciprocity.server.classroom.store import NotSavedError
from rational_reciprocity.server.classroom.views import for_student, for_teacher

from .conftest import play

SAVED = Path(__file__).parent / "saved"


def everything(room):
    phones = [for_student(room, each.id) for each in room.present]
    return room.store.lesson, for_teacher(room, []), phones, report.rounds_csv(room)


def test_a_lesson_comes_back_as_it_was_after_every_step(new_room):
    room = new_room(phones=3, bots=2)
    steps = [
        lambda: play(room, "hand", [None, None, "defect", "defect", "cooperate"]),
        lambda: room.open_round("care", 4.2, True),
        lambda: room.choose(2, 2, 0.17),
        lambda: room.choose(3, 2, 1),
        lambda: room.close_round(2),
        lambda: room.remove([4]),
        lambda: room.set_door(False),
        lambda: play(room, "evolve", []),
        lambda: room.screen.advance(6),
        lambda: room.open_round("care", 45, False),
        lambda: room.cancel_round(4),
    ]
    for step in steps:
        step()
        assert everything(new_room(bots=2)) == everything(room)


def test_a_lesson_of_format_1_opens_whole(new_room, tmp_path):
    shutil.copy(SAVED / "lesson.sqlite", tmp_path)
    room = new_room(bots=2)
    assert report.rounds_csv(room).splitlines() == (SAVED / "rounds.csv").read_text().splitlines()
    run = room.last_played("evolve")
    assert Evolution(run).results() == run.results
    room.show(run.number)
    assert room.screen.round == run
    assert [each.id for each in room.present] == [0, 1, 2, 3]
    assert room.admit("phone 0").name == "Cosmic Lynx"
    assert for_student(room, 2)["open"]["choice"] == 0.12
    assert not room.store.lesson.door_open


def rounds_in_the_file_alone(tmp_path):
    copy = shutil.copy(tmp_path / "lesson.sqlite", tmp_path / "copy.sqlite")
    with closing(sqlite3.connect(copy)) as database:
        query = "SELECT count(DISTINCT round) FROM choices WHERE result IS NOT NULL"
        return database.execute(query).fetchone()[0]


def test_the_file_alone_holds_a_round_as_soon_as_it_is_closed(new_room, tmp_path):
    room = new_room(bots=4)
    for number, activity in enumerate(("hand", "care", "evolve"), start=1):
        play(room, activity, [])
        assert rounds_in_the_file_alone(tmp_path) == number
    assert not room.store.trouble


def test_a_program_that_reads_the_file_stops_nothing_and_is_reported(new_room, tmp_path):
    room = new_room(bots=4)
    play(room, "hand", [])
    with closing(sqlite3.connect(tmp_path / "lesson.sqlite")) as viewer:
        viewer.execute("BEGIN")
        viewer.execute("SELECT * FROM choices").fetchone()
        play(room, "hand", [])
        room.store.check_again()
        assert "Another program is using lesson.sqlite" in room.store.trouble
        assert not room.store.is_blocked
    room.store.check_again()
    assert (room.store.trouble, rounds_in_the_file_alone(tmp_path)) == ("", 2)


def test_a_lock_pauses_the_lattice_and_loses_nothing(new_room, tmp_path):
    room = new_room(bots=4)
    play(room, "evolve", [])
    room.set_playing(True)
    room.screen.advance(2)
    before = for_teacher(room, [])["evolve"]
    with closing(sqlite3.connect(tmp_path / "lesson.sqlite")) as viewer:
        viewer.execute("BEGIN IMMEDIATE")
        with pytest.raises(NotSavedError, match="Another program has locked lesson"):
            room.screen.advance(2)
        room.store.check_again()
        assert room.store.is_blocked
        assert for_teacher(room, [])["evolve"] == before | {"playing": False}
    room.store.check_again()
    assert (room.store.is_blocked, room.store.trouble) == (False, "")
    room.screen.advance(2)
    assert room.current.results == Evolution(room.current).results()


@pytest.mark.skipif(sys.platform == "win32", reason="Windows lets nobody replace an open file.")
def test_a_file_that_was_replaced_is_reported(new_room, tmp_path):
    room = new_room(bots=2)
    Path(shutil.copy(SAVED / "lesson.sqlite", tmp_path / "synced")).replace(
        tmp_path / "lesson.sqlite"
    )
    play(room, "hand", [])
    assert "lesson.sqlite was moved, replaced or deleted" in room.store.trouble


def edit(path, statement):
    with closing(sqlite3.connect(path)) as database, database:
        database.execute(statement)


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda path: path.write_text("round,student\n" * 99), "is damaged, or no lesson"),
        (lambda path: path.write_bytes(path.read_bytes()[:9_000]), "is damaged"),
        (lambda path: edit(path, "PRAGMA application_id = 7"), "no lesson"),
        (lambda path: edit(path, "DELETE FROM lesson"), "is damaged"),
        (lambda path: edit(path, "DELETE FROM rounds WHERE number = 1"), "is damaged"),
        (lambda path: edit(path, "DELETE FROM students WHERE id = 1"), "is damaged"),
        (lambda path: edit(path, "PRAGMA user_version = 2"), "has format 2. Upgrade"),
    ],
)
def test_a_file_that_is_no_lesson_of_ours_is_refused_and_kept(shell, tmp_path, spoil, message):
    spoil(path := Path(shutil.copy(SAVED / "lesson.sqlite", tmp_path)))
    before = path.read_bytes()
    status, _, error = shell("classroom --out . --port 0 --no-browser")
    assert (status, message in error) == (2, True), error
    assert path.read_bytes() == before


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("--bots 301", "--bots must be"),
        ("--bots many", "many"),
        ("--port 70000", "--port must be"),
        ("-R 1e6", "R must be"),
        ("--game ultimatum", "snowdrift"),
        ("--mutation-rate 0.1", "Unknown argument"),
        ("-T 6", "Leave out the game and payoffs"),
        ("--out lesson.sqlite", "Cannot write to"),
        ("--address class.example.org", "It needs https:// or http://"),
        ("--address https://class.example.org:99999", "a port from 1 to 65535"),
        ("--address https://class.example.org/?a=1", "Leave out any login, ? or #"),
        ("--address https://ada@class.example.org", "Leave out any login"),
        ("--address https://class.example.org/<b>", "write a space as %20"),
        ("--address https://class.example.org/a/../b", "must be one address"),
        ("--address https://class.example.org/lab/1", "needs /lab for itself"),
        (f"--address https://class.example.org/{'a' * 200}", "may have 200 characters"),
    ],
)
def test_a_bad_flag_is_named(shell, tmp_path, flags, message):
    shutil.copy(SAVED / "lesson.sqlite", tmp_path)
    status, _, error = shell(f"classroom --out . --port 0 --no-browser {flags}")
    assert (status, message in error) == (2, True), error


def test_a_file_that_is_locked_at_the_start_is_named(shell, tmp_path):
    with closing(sqlite3.connect(shutil.copy(SAVED / "lesson.sqlite", tmp_path))) as viewer:
        viewer.execute("BEGIN IMMEDIATE")
        status, _, error = shell("classroom --out . --port 0 --no-browser")
    assert (status, "Another program has locked lesson.sqlite" in error) == (2, True), error


def test_a_folder_serves_one_classroom_at_a_time(shell, tmp_path):
    with locked(tmp_path / "lesson" / "lesson.lock", "the test"):
        assert "in use by another classroom" in shell("classroom --port 0 --no-browser")[2]
