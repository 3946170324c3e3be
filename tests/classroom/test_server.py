"""The real command, with scripted phones: kills, guards and floods."""

import shutil
import signal
import sqlite3
from contextlib import closing, suppress
from http.client import HTTPConnection
from urllib.parse import urlsplit

import pytest
from websockets.exceptions import ConnectionClosed, InvalidStatus

from ..conftest import wait_until
from .harness import Page, classroom

pytestmark = [pytest.mark.slow, pytest.mark.versions]
TEACHERS_PATHS = (
    "/teacher/",
    "/teacher/rounds.csv",
    "/teacher/summary.pdf",
    "/teacher/addresses.json",
    "/lab/",
)


@pytest.fixture
def room(tmp_path):
    with classroom(tmp_path) as running:
        yield running


def get(room, path, cookie=""):
    connection = HTTPConnection(urlsplit(room.students).netloc)
    connection.request("GET", path, headers={"Cookie": cookie})
    return connection.getresponse()


def ending(page):
    with pytest.raises(ConnectionClosed) as closed:
        page.until(lambda _: False)
    return closed.value.rcvd


def test_after_a_kill_the_same_class_is_back_at_the_same_addresses(tmp_path):
    with classroom(tmp_path, "-R", "4.5", "--bots", "2") as first:
        teacher, ada, bob = first.projector(), first.phone("ada"), first.phone("bob")
        ada.choose(teacher.open_round("hand"), "defect")
        bob.choose(1, "cooperate")
        teacher.close_round(1)
        teacher.open_round("care", R=4.2)
        before = [ada.choose(2, 0.17), bob.choose(2, 0.5)]
    with classroom(tmp_path, "-R", "4.5", "--bots", "2") as second:
        assert second[:2] == first[:2]
        assert [second.phone(name).until() for name in ("ada", "bob")] == before
        points = second.projector().close_round(2)["care"]["points"]
        assert sum(point["count"] for point in points) == 4


def test_ctrl_c_ends_it_quietly_while_the_lattice_plays(tmp_path):
    with classroom(tmp_path, "--bots", "4") as room:
        teacher, ada = room.projector(), room.phone("ada")
        teacher.close_round(teacher.open_round("evolve"))
        teacher.command("play", playing=True)
        ada.until(lambda view: view.get("last", {}).get("generation", 0) > 0)
        room.server.process.send_signal(signal.SIGINT)
        assert room.server.process.wait(60) == 130
    assert not (tmp_path / "lesson.sqlite-wal").exists()


@pytest.mark.parametrize("name", ["SIGTERM", "SIGHUP", "SIGKILL"])
def test_the_file_alone_holds_every_closed_round_however_the_server_ends(tmp_path, name):
    if not hasattr(signal, name):
        pytest.skip(f"This system has no {name}.")
    with classroom(tmp_path / "lesson", "--bots", "4") as room:
        teacher = room.projector()
        for activity in ("hand", "care", "evolve"):
            teacher.close_round(teacher.open_round(activity))
        room.server.process.send_signal(getattr(signal, name))
        room.server.process.wait(60)
    copy = shutil.copy(tmp_path / "lesson" / "lesson.sqlite", tmp_path)
    with closing(sqlite3.connect(copy)) as database:
        assert database.execute("SELECT count(result) FROM choices").fetchone() == (3 * 4,)


def test_a_dead_phone_founds_no_family_and_one_that_wakes_keeps_its_delta(room):
    teacher, phones = room.projector(), [room.phone(name) for name in ("ada", "bob", "eve")]
    number = teacher.open_round("care")
    for phone, delta in zip(phones, (0.1, 0.2, 0.3), strict=True):
        phone.choose(number, delta)
    teacher.close_round(number)
    for phone in phones[1:]:
        phone.socket.close()
    teacher.until(lambda view: sum(each["away"] for each in view["students"]) == 2)
    number = teacher.open_round("evolve")
    assert room.phone("eve").until()["open"]["choice"] == 0.3
    families = teacher.close_round(number)["evolve"]["families"]
    assert sorted(family["delta"] for family in families) == [0.1, 0.3]


def test_a_student_cannot_use_the_teachers_controls(room):
    wrong = room.teachers_cookie[:-1] + "!"
    for cookie in ("", "rr-phone=ada", wrong, room.teachers_cookie.partition("=")[0] + "=é"):
        assert [get(room, path, cookie).status for path in TEACHERS_PATHS] == [403] * 5
        with pytest.raises(InvalidStatus, match="403"):
            Page(room.socket("/teacher/socket"), cookie.replace("é", "e"))
    assert [get(room, path, room.teachers_cookie).status for path in TEACHERS_PATHS] == [200] * 5
    guess = get(room, "/key/guess")
    assert (guess.status, guess.getheader("Set-Cookie")) == (403, None)

    ada = room.phone("ada")
    ada.command("door", is_open=False)
    assert "not understood" in ada.until(lambda view: view["message"])["message"]
    assert room.projector().until()["door_open"]


def test_a_page_of_another_site_gets_no_socket(room):
    for path, cookie in (("/socket", "rr-phone=ada"), ("/teacher/socket", room.teachers_cookie)):
        with pytest.raises(InvalidStatus, match="403"):
            Page(room.socket(path), cookie, origin="http://127.0.0.1:1")


def test_a_student_cannot_act_for_another_or_hear_of_a_choice(room):
    teacher, ada, bob = room.projector(), room.phone("ada"), room.phone("bob")
    number, victim = teacher.open_round("care"), bob.until()
    bob.choose(number, 0.37)
    named = {"id": victim["id"], "student": victim["id"], "name": victim["name"]}
    ada.send({"round": number, "choice": 0.9} | named)
    ada.until(lambda view: view.get("open", {}).get("choice") == 0.9)
    assert room.phone("bob").until()["open"]["choice"] == 0.37
    assert {view["open"]["choice"] for view in ada.heard if "open" in view} <= {None, 0.9}
    assert not any("last" in view or victim["name"] in str(view) for view in ada.heard)

    teacher.until(lambda view: sum(each["has_chosen"] for each in view["students"]) == 2)
    assert "0.37" not in str(teacher.heard)
    assert "0.37" in str(teacher.close_round(number))
    assert room.teacher.rpartition("/")[2] not in str([teacher.heard, ada.heard])


def test_the_teacher_removes_a_student_and_closes_the_door(room):
    teacher, ada, bob = room.projector(), room.phone("ada"), room.phone("bob")
    name = bob.until()["name"]
    teacher.command("remove", students=[ada.until()["id"]])
    teacher.command("door", is_open=False)
    view = teacher.until(lambda view: not view["door_open"])
    assert [each["name"] for each in view["students"]] == [name]
    assert "removed" in ending(ada).reason
    assert "removed" in ending(room.phone("ada")).reason
    assert "door is closed" in ending(room.phone("eve")).reason
    assert room.phone("bob").until()["name"] == name
    assert "another tab" in ending(bob).reason


def test_floods_and_rubbish_are_refused_and_disturb_nobody(room):
    teacher, ada, bob = room.projector(), room.phone("ada"), room.phone("bob")
    number = teacher.open_round("hand")

    for size in (201, 2_000_000):
        with suppress(ConnectionClosed):
            (large := room.phone(f"large {size}")).socket.send("x" * size)
        assert (closed := ending(large)) is None or closed.code == 1009

    for text in ("", "[]", "null", "{", '{"round": 1}', '{"round": 1, "choice": {}}'):
        ada.socket.send(text)
        ada.until(lambda view: view["message"])

    flood = room.phone("flood")
    with suppress(ConnectionClosed):
        for _ in range(1_000):
            flood.send({"round": number, "choice": "defect"})
    assert ending(flood).code == 1008
    assert ending(room.phone("flood")).code == 1008

    ada.choose(number, "cooperate")
    bob.choose(number, "cooperate")
    assert teacher.close_round(number)["hand"][0]["cooperation"] == 2 / 3
    assert ada.until(lambda view: "last" in view)["last"]["mine"]["action"] == "cooperate"

    def is_let_in_again():
        with suppress(ConnectionClosed):
            return room.phone("flood").until()

    assert wait_until(is_let_in_again)["last"]["mine"]["action"] == "defect"
