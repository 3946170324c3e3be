"""A classroom on loopback, and scripted phones. The tests and the benchmark share this."""

import json
import re
from contextlib import contextmanager
from typing import NamedTuple

from websockets.sync.client import connect

from ..server.harness import AS_IN_A_TERMINAL, Server, running

PATIENCE = 60


class Classroom(NamedTuple):
    students: str
    teacher: str
    server: Server

    @property
    def teachers_cookie(self):
        return f"rr-teacher-{self.students.rpartition(':')[2]}={self.teacher.rpartition('/')[2]}"

    def socket(self, path):
        return self.students.replace("http", "ws") + path

    def phone(self, name):
        return Page(self.socket("/socket"), f"rr-phone={name}")

    def projector(self):
        return Page(self.socket("/teacher/socket"), self.teachers_cookie)


@contextmanager
def classroom(folder, *flags, **options):
    """`reciprocity classroom` on a free port. It is killed when the block ends.

    The options are those of `running`.
    """
    command = ["classroom", "--out", str(folder), "--port", "0", "--no-browser", *flags]
    with running(["-c", AS_IN_A_TERMINAL, *command], r"Students: (\S+)\n", **options) as server:
        yield Classroom(server.url, re.search(r"Teacher: (\S+)", server.log.read_text())[1], server)
        assert "Traceback" not in server.log.read_text(), server.log.read_text()


class Page:
    """Speaks to the classroom as a page does, and keeps all that it has heard."""

    def __init__(self, url, cookie, **options):
        options |= {"additional_headers": {"Cookie": cookie}, "proxy": None, "max_queue": None}
        self.socket = connect(url, **options).__enter__()
        self.heard = []

    def until(self, is_wanted=bool):
        while True:
            self.heard.append(json.loads(self.socket.recv(PATIENCE)))
            if is_wanted(self.heard[-1]):
                return self.heard[-1]

    def send(self, message):
        self.socket.send(json.dumps(message))

    def choose(self, number, choice):
        self.send({"round": number, "choice": choice})
        return self.until(lambda view: view.get("open", {}).get("choice") == choice)

    def command(self, name, **values):
        self.send({"do": name, "with": values})

    def open_round(self, activity, R=4.1, hidden=False):
        self.command("open", activity=activity, R=R, hidden=hidden)
        view = self.until(lambda view: view["round"] and view["round"]["is_open"])
        return view["round"]["number"]

    def close_round(self, number):
        self.command("close", number=number)
        return self.until(lambda view: not view["round"]["is_open"])
