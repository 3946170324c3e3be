"""The websockets of a class. A page sends requests, and gets its whole view after a change."""

import asyncio
import hashlib
import logging
import sqlite3
import time
from collections import defaultdict, deque
from collections.abc import Callable
from contextlib import suppress
from typing import Any

import orjson
from starlette.websockets import WebSocket

from . import views
from .room import REMOVED, Room

MAX_CHARACTERS = 200  # of a student's message
MAX_MESSAGES, SECONDS = 30, 5  # for each seat; connecting counts as a message
FOR_GOOD = 4000  # the code of a closing after which a page does not reconnect
_FLOOD = 1008, "Too many messages. Wait a few seconds."
_COMMANDS = ("open", "close", "play", "remove", "door")
_TICK_SECONDS, _TICK_GENERATIONS = 0.2, 2
_REST_SECONDS = 0.05  # between two views of one page
_HEARTBEAT_SECONDS = 8  # A view comes at least this often, so that a page can tell a dead line.


class _Page:
    """One open page. It gets only the newest view, so a slow phone holds up nobody."""

    def __init__(self, socket: WebSocket, view: Callable[[], views.View]) -> None:
        self._socket, self._view = socket, view
        self._is_stale, self._message = asyncio.Event(), ""
        self._ending: tuple[int, str] | None = None
        self._is_stale.set()
        self._sender = asyncio.create_task(self._send_views())

    def refresh(self, message: str = "") -> None:
        self._message = message or self._message
        self._is_stale.set()

    def end(self, code: int, reason: str) -> None:
        self._ending = self._ending or (code, reason)
        self.refresh()

    async def finish(self) -> None:
        self.end(1000, "")
        await self._sender

    async def _send_views(self) -> None:
        while True:
            with suppress(TimeoutError):
                await asyncio.wait_for(self._is_stale.wait(), _HEARTBEAT_SECONDS)
            if self._ending:
                break
            self._is_stale.clear()
            view = orjson.dumps(self._view() | {"message": self._message}).decode()
            self._message = ""
            with suppress(Exception):  # Each version of uvicorn has its own error if it is closed.
                await self._socket.send_text(view)
            await asyncio.sleep(_REST_SECONDS)
        with suppress(Exception):
            await self._socket.close(*self._ending or ())

    async def next_text(self) -> str | None:
        """The next message, or None once the page has gone or been sent away."""
        text = (await self._socket.receive()).get("text")
        return None if self._ending else text

    def attempt(self, text: str, act: Callable[[dict[str, Any]], object]) -> None:
        try:
            act(orjson.loads(text))
            self.refresh()
        except (KeyError, TypeError, orjson.JSONDecodeError):
            self.refresh("That message was not understood. Reload the page.")
        except ValueError as refusal:
            self.refresh(str(refusal))
        except sqlite3.Error as error:
            self.refresh(_not_saved(error))


class Connections:
    def __init__(self, room: Room) -> None:
        self._room = room
        self._phones: dict[int, _Page] = {}
        self._teachers: set[_Page] = set()
        self._heard_at: dict[int, deque[float]] = defaultdict(lambda: deque(maxlen=MAX_MESSAGES))
        self._ticker: asyncio.Task[None] | None = None

    async def serve_student(self, socket: WebSocket) -> None:
        """The cookie alone says whose seat this is. No message can name a student."""
        await socket.accept()
        try:
            if not (cookie := socket.cookies.get("rr-phone")):
                raise ValueError("Your seat is kept by a cookie. Allow cookies, and reload.")
            seat = self._room.seat(hashlib.sha256(cookie.encode()).hexdigest()).id
        except (ValueError, sqlite3.Error) as refusal:
            await socket.close(FOR_GOOD, str(refusal))
            return None
        if self._is_flooding(seat):
            await socket.close(*_FLOOD)
            return None
        if earlier := self._phones.get(seat):
            earlier.end(FOR_GOOD, "Your seat is open in another tab. Reload to use it here.")
        self._phones[seat] = page = _Page(socket, lambda: views.for_student(self._room, seat))
        self._refresh_teachers()
        try:
            while (text := await page.next_text()) is not None:
                if len(text) > MAX_CHARACTERS:
                    return page.end(1009, f"A message may have {MAX_CHARACTERS} characters.")
                if self._is_flooding(seat):
                    return page.end(*_FLOOD)
                page.attempt(text, lambda m: self._room.choose(seat, m["round"], m["choice"]))
                self._refresh_teachers()
        finally:
            if self._phones.get(seat) is page:
                del self._phones[seat]
            self._refresh_teachers()
            await page.finish()

    async def serve_teacher(self, socket: WebSocket) -> None:
        await socket.accept()
        self._teachers.add(
            page := _Page(socket, lambda: views.for_teacher(self._room, self._phones))
        )
        try:
            while (text := await page.next_text()) is not None:
                page.attempt(text, self._obey)
        finally:
            self._teachers.remove(page)
            await page.finish()

    def _obey(self, command: dict[str, Any]) -> None:
        commands = {name: getattr(self._room, name) for name in _COMMANDS}
        commands[command["do"]](**command["with"])
        for seat, page in self._phones.items():
            if self._room.store.students[seat].removed:
                page.end(FOR_GOOD, REMOVED)
        self._refresh_all()
        if self._room.playing and (not self._ticker or self._ticker.done()):
            self._ticker = asyncio.create_task(self._evolve())

    async def _evolve(self) -> None:
        await asyncio.sleep(_TICK_SECONDS)
        while self._room.playing:
            try:
                self._room.advance(_TICK_GENERATIONS)
            except sqlite3.Error as error:
                self._refresh_teachers(_not_saved(error))
            self._refresh_all()
            await asyncio.sleep(_TICK_SECONDS)

    def _is_flooding(self, seat: int) -> bool:
        times, now = self._heard_at[seat], time.monotonic()
        if len(times) == MAX_MESSAGES and now - times[0] < SECONDS:
            return True
        times.append(now)
        return False

    def _refresh_teachers(self, message: str = "") -> None:
        for page in self._teachers:
            page.refresh(message)

    def _refresh_all(self) -> None:
        for page in (*self._teachers, *self._phones.values()):
            page.refresh()


def _not_saved(error: sqlite3.Error) -> str:
    message = f"That could not be saved, and so has not happened: {error}."
    logging.getLogger(__name__).error("%s Check the disk that holds the lesson.", message)
    return message
