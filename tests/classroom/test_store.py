"""A lesson's folder: what comes back from it, and what is refused."""

import shutil
import socket
import sqlite3
from contextlib import closing
from pathlib import Path
from types import SimpleNamespace

import psutil
import pytest

from rational_reciprocity.cli.classroom import _hosts
from rational_reciprocity.files.folders import locked
from rational_reciprocity.server.classroom import report
from rational_reciprocity.server.classroom.views import for_student, for_teacher

from .conftest import play

SAVED = Path(__file__).parent / "saved"


def everything(room):
    phones = [for_student(room, each.id) for each in room.present]
    return room.store.lesson, for_teacher(room, []), phones, report.rounds_csv(room)


def test_a_lesson_comes_back_as_it_was_after_every_step(new_room):
    room = new_room(phones=3, bots=2)
    steps = [
        lambda: play(room, "hand", [None, None, "defect"]),
        lambda: room.open_round("care", 4.2, True),
        lambda: room.choose(2, 2, 0.17),
        lambda: room.choose(3, 2, 1),
        lambda: room.close_round(2),
        lambda: room.remove([4]),
        lambda: room.set_door(False),
        lambda: play(room, "evolve", []),
        lambda: (room.advance(6), room.set_playing(False)),
    ]
    for step in steps:
        step()
        assert everything(new_room(bots=2)) == everything(room)


def test_a_lesson_of_format_1_opens_whole(new_room, tmp_path):
    shutil.copy(SAVED / "lesson.sqlite", tmp_path)
    room = new_room(bots=2)
    assert report.rounds_csv(room).splitlines() == (SAVED / "rounds.csv").read_text().splitlines()
    assert (
        room.evolution(room.last_played("evolve")).results() == room.last_played("evolve").results
    )
    assert [each.id for each in room.present] == [0, 1, 2, 3]
    assert room.admit("phone 0").name == "Cosmic Lynx"
    assert for_student(room, 2)["open"]["choice"] == 0.12
    assert not room.store.lesson.door_open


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
    ],
)
def test_a_bad_flag_is_named(shell, tmp_path, flags, message):
    shutil.copy(SAVED / "lesson.sqlite", tmp_path)
    status, _, error = shell(f"classroom --out . --port 0 --no-browser {flags}")
    assert (status, message in error) == (2, True), error


def test_a_folder_serves_one_classroom_at_a_time(shell, tmp_path):
    with locked(tmp_path / "lesson" / "lesson.lock", "the test"):
        assert "in use by another classroom" in shell("classroom --port 0 --no-browser")[2]


def test_phones_are_sent_to_the_address_of_a_real_network(monkeypatch):
    cards = {"lo": "127.0.0.1", "docker0": "172.17.0.1", "eth0": "10.0.0.2", "wlan0": "10.1.0.9"}
    addresses = {
        name: [SimpleNamespace(family=socket.AF_INET, address=each)] for name, each in cards.items()
    }
    states = {name: SimpleNamespace(isup=name != "eth0") for name in cards}
    monkeypatch.setattr(psutil, "net_if_addrs", lambda: addresses)
    monkeypatch.setattr(psutil, "net_if_stats", lambda: states)
    assert _hosts("0.0.0.0") == ("127.0.0.1", ["10.1.0.9", "172.17.0.1"])
    assert _hosts("10.1.0.9") == ("10.1.0.9", ["10.1.0.9"])
