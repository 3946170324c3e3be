"""A classroom's websockets. A page sends requests, and gets all its data after each change."""

import asyncio
import hashlib
import logging
import time
from collections import deque
from collections.abc import Callable, Iterable
from contextlib import suppress
from typing import Any, NamedTuple

import orjson
from starlette import status
from starlette.websockets import WebSocket

from . import views
from .room import REMOVED, Room
from .store import NotSavedError

PHONE_COOKIE = "rr-phone"
MAX_CHARACTERS = 200  # in a student's message
MAX_MESSAGES = 30  # from one student within the window below; connecting counts as a message
RATE_WINDOW_SECONDS = 5
# Our own websocket close code, after which a page does not try again. connection.js has it too.
NO_RECONNECT = 4000
_TICK_SECONDS = 0.2
_GENERATIONS_PER_TICK = 2
_SECONDS_BETWEEN_UPDATES = 0.05
_HEARTBEAT_SECONDS = 8  # A page gets data at least this often, so that it can detect a lost socket.
_SECONDS_BETWEEN_CHECKS = 1  # of a lesson's file that is in trouble
_NOT_SAVED = "That could not be saved, and so has not happened."


class _CloseFrame(NamedTuple):
    code: int
    reason: str


_TOO_FAST = _CloseFrame(status.WS_1008_POLICY_VIOLATION, "Too many messages. Wait a few seconds.")
_TOO_LONG = _CloseFrame(
    status.WS_1009_MESSAGE_TOO_BIG, f"A message may have {MAX_CHARACTERS} characters."
)
_OTHER_TAB = _CloseFrame(NO_RECONNECT, "Your seat is open in another tab. Tap Join to use it here.")
_CANNOT_SEAT = _CloseFrame(
    status.WS_1013_TRY_AGAIN_LATER, "Your teacher's computer cannot save your seat. Trying again…"
)


class _Page:
    """The websocket of one open page.

    Each page has a task of its own that sends only the newest data, so a slow phone delays nobody.
    """

    def __init__(self, socket: WebSocket, build_data: Callable[[], views.PageData]) -> None:
        self._socket = socket
        self._build_data = build_data
        self._is_stale = asyncio.Event()
        self._notice = ""
        self._answered_tap: int | None = None
        self._close_frame: _CloseFrame | None = None
        self._is_stale.set()
        self._sender = asyncio.create_task(self._send_updates())

    def refresh(self, notice: str = "") -> None:
        """Have the page's data sent again, with a notice for its user if one is given."""
        self._notice = notice or self._notice
        self._is_stale.set()

    def request_close(self, frame: _CloseFrame) -> None:
        """Have the sending task close the socket. Only the first request counts."""
        self._close_frame = self._close_frame or frame
        self.refresh()

    async def close(self) -> None:
        self.request_close(_CloseFrame(1000, ""))  # the code of a normal closure
        await self._sender

    async def _send_updates(self) -> None:
        while True:
            with suppress(TimeoutError):
                await asyncio.wait_for(self._is_stale.wait(), _HEARTBEAT_SECONDS)
            if self._close_frame:
                with suppress(Exception):  # as below, if the socket is closed already
                    await self._socket.close(*self._close_frame)
                return
            self._is_stale.clear()
            replies = {"message": self._notice, "answered": self._answered_tap}
            text = orjson.dumps(self._build_data() | replies).decode()
            self._notice = ""
            with suppress(Exception):  # The error for a closed socket depends on uvicorn's version.
                await self._socket.send_text(text)
            await asyncio.sleep(_SECONDS_BETWEEN_UPDATES)

    async def next_text(self) -> str | None:
        """The page's next message. It is None if it is no text, or if the socket is closing."""
        event = await self._socket.receive()
        return None if self._close_frame else event.get("text")

    def handle(self, text: str, carry_out: Callable[[dict[str, Any]], object]) -> None:
        """Parse a request and carry it out. If that fails, tell the page why.

        A phone numbers its taps. It sends a tap again until its data name that as answered.
        """
        request = None
        try:
            request = orjson.loads(text)
            carry_out(request)
        except NotSavedError:
            self.refresh(_NOT_SAVED)
            return
        except (KeyError, TypeError, orjson.JSONDecodeError):
            self.refresh("That message was not understood. Reload the page.")
        except ValueError as refusal:
            self.refresh(str(refusal))
        if isinstance(request, dict) and isinstance(request.get("tap"), int):
            self._answered_tap = request["tap"]
        self.refresh()


class Connections:
    """A classroom's open pages. It passes their requests to the room, and keeps them current."""

    def __init__(self, room: Room) -> None:
        self._room = room
        self._student_pages: dict[int, _Page] = {}  # by student id, as are the times
        self._message_times: dict[int, deque[float]] = {}
        self._teacher_pages: set[_Page] = set()
        self._evolution_task: asyncio.Task[None] | None = None
        self._trouble_task: asyncio.Task[None] | None = None

    async def serve_student(self, socket: WebSocket) -> None:
        """Serve a student's page until it closes. A student may have only one page open."""
        await socket.accept()
        try:
            student_id = self._identify_student(socket)
        except NotSavedError:
            self._notice_trouble()
            await socket.close(*_CANNOT_SEAT)
            return
        except ValueError as refusal:
            await socket.close(NO_RECONNECT, str(refusal))
            return
        if not self._allow_message(student_id):
            await socket.close(*_TOO_FAST)
            return
        if student_id in self._student_pages:
            self._student_pages[student_id].request_close(_OTHER_TAB)
        page = _Page(socket, lambda: views.for_student(self._room, student_id))
        self._student_pages[student_id] = page
        self._keep_last_deltas([student_id])
        self._refresh_teachers()
        try:
            await self._receive_choices(page, student_id)
        finally:
            if self._student_pages.get(student_id) is page:
                del self._student_pages[student_id]
            self._refresh_teachers()
            await page.close()

    def _identify_student(self, socket: WebSocket) -> int:
        """Only the cookie identifies a student, so no message can act for another student."""
        cookie = socket.cookies.get(PHONE_COOKIE)
        if not cookie:
            raise ValueError("Your seat is kept by a cookie. Allow cookies, and reload.")
        lesson_key = self._room.store.lesson.key
        if socket.query_params.get("lesson", lesson_key) != lesson_key:
            raise ValueError("This page is from an earlier lesson. Tap Join to enter the new one.")
        phone = hashlib.sha256(cookie.encode()).hexdigest()
        return self._room.admit(phone).id

    async def _receive_choices(self, page: _Page, student_id: int) -> None:
        def choose(request: dict[str, Any]) -> None:
            self._room.choose(student_id, request["round"], request["choice"], request.get("key"))

        while (text := await page.next_text()) is not None:
            if len(text) > MAX_CHARACTERS:
                page.request_close(_TOO_LONG)
                return
            if not self._allow_message(student_id):
                page.request_close(_TOO_FAST)
                return
            page.handle(text, choose)
            self._notice_trouble()
            self._refresh_teachers()

    async def serve_teacher(self, socket: WebSocket) -> None:
        """Serve a teacher's page until it closes. `site.py` has checked the teacher's cookie."""
        await socket.accept()
        page = _Page(socket, lambda: views.for_teacher(self._room, self._student_pages))
        self._teacher_pages.add(page)
        self._notice_trouble()
        try:
            while (text := await page.next_text()) is not None:
                page.handle(text, self._run_command)
                self._notice_trouble()
        finally:
            self._teacher_pages.remove(page)
            await page.close()

    def _run_command(self, command: dict[str, Any]) -> None:
        """Carry out a teacher's command, such as {"do": "close", "with": {"number": 3}}."""
        methods: dict[str, Callable[..., None]] = {
            "open": self._room.open_round,
            "close": self._room.close_round,
            "cancel": self._cancel_round,
            "show": self._room.show,  # puts an earlier lattice on the projector
            "play": self._room.set_playing,  # starts or pauses the evolving lattice
            "rewind": self._room.rewind,
            "colour": self._room.set_colouring,
            "remove": self._room.remove,
            "door": self._room.set_door,  # lets new students join, or keeps them out
        }
        methods[command["do"]](**command["with"])
        for student_id, page in self._student_pages.items():
            if self._room.store.students[student_id].removed:
                page.request_close(_CloseFrame(NO_RECONNECT, REMOVED))
        self._keep_last_deltas(self._student_pages)
        self._refresh_all()
        if not _is_running(self._evolution_task):
            self._evolution_task = asyncio.create_task(self._evolve_while_playing())

    def _cancel_round(self, number: object) -> None:
        self._room.cancel_round(number)
        for page in self._student_pages.values():
            page.refresh(f"Your teacher has cancelled round {number}.")

    def _keep_last_deltas(self, student_ids: Iterable[int]) -> None:
        with suppress(NotSavedError):  # `_watch_trouble` makes up for it.
            self._room.keep_last_deltas(student_ids)
        self._notice_trouble()

    async def _evolve_while_playing(self) -> None:
        await asyncio.sleep(_TICK_SECONDS)
        while self._room.screen and self._room.screen.playing:
            with suppress(NotSavedError):  # The lattice pauses, and the teacher is told why.
                self._room.screen.advance(_GENERATIONS_PER_TICK)
            self._notice_trouble()
            self._refresh_all()
            await asyncio.sleep(_TICK_SECONDS)

    def _notice_trouble(self) -> None:
        if self._room.store.trouble and not _is_running(self._trouble_task):
            self._trouble_task = asyncio.create_task(self._watch_trouble())

    async def _watch_trouble(self) -> None:
        """Tell the pages that the lesson's file is in trouble, and then that it no longer is."""
        store = self._room.store
        told = ""
        while store.trouble:
            if store.trouble != told:
                told = store.trouble
                logging.getLogger(__name__).warning(told)
                self._refresh_all()
            await asyncio.sleep(_SECONDS_BETWEEN_CHECKS)
            store.check_again()
            self._keep_last_deltas(self._student_pages)
        self._refresh_all()

    def _allow_message(self, student_id: int) -> bool:
        """Count a student's message, or return False if it would exceed the rate limit."""
        times = self._message_times.setdefault(student_id, deque(maxlen=MAX_MESSAGES))
        now = time.monotonic()
        if len(times) == MAX_MESSAGES and now - times[0] < RATE_WINDOW_SECONDS:
            return False
        times.append(now)
        return True

    def _refresh_teachers(self) -> None:
        for page in self._teacher_pages:
            page.refresh()

    def _refresh_all(self) -> None:
        for page in (*self._teacher_pages, *self._student_pages.values()):
            page.refresh()


def _is_running(task: asyncio.Task[None] | None) -> bool:
    return task is not None and not task.done()
