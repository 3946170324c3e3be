"""Carries out each request of a page once, however often it arrives.

A page that hears nothing sends its request again. Its ids are `name-0`, `name-1` and so on.
"""

import re
import threading
from collections.abc import Callable

from ..turns import take_turn

MAX_PAGES = 16  # a notebook can show one lab several times
_MOST_WAITING = 3
_NUMBERED = re.compile(r"(\w{1,32})-([0-9]{1,15})")

# A reply without its arrays, and the arrays, which travel as they are.
Deliver = Callable[[dict[str, object], list[bytes]], None]


class Mailbox:
    def __init__(self, answer: Callable[[object], dict[str, object]]) -> None:
        self._answer = answer
        self._latest: dict[str, tuple[int, dict[str, object]]] = {}
        self._answering = threading.Lock()
        self._room = threading.Semaphore(_MOST_WAITING)

    def answer(self, request: object, deliver: Deliver) -> None:
        """Answer now. A request that is older than the page's latest one gets no reply."""
        with self._answering:
            reply = self._reply_to(request)
        if reply is not None:
            deliver(*_without_arrays(reply))

    def post(self, request: object, deliver: Deliver) -> None:
        """Answer from another thread. If too many wait, drop the request; the page repeats it."""

        def job() -> None:
            try:
                self.answer(request, deliver)
            finally:
                self._room.release()

        if self._room.acquire(blocking=False):
            take_turn(job)

    def _reply_to(self, request: object) -> dict[str, object] | None:
        numbered = isinstance(request, dict) and _NUMBERED.fullmatch(str(request.get("id")))
        if not numbered:
            return self._answer(request)
        page, number = numbered[1], int(numbered[2])
        last, reply = self._latest.pop(page, (-1, {}))
        if number > last:
            last, reply = number, self._answer(request)
        self._latest[page] = last, reply
        if len(self._latest) > MAX_PAGES:
            del self._latest[next(iter(self._latest))]
        return reply if number == last else None


def _without_arrays(reply: dict[str, object]) -> tuple[dict[str, object], list[bytes]]:
    parts = {name: dict(part) for name, part in reply.items() if isinstance(part, dict)}
    paths = [(name, k) for name in parts for k, v in parts[name].items() if type(v) is bytes]
    arrays = [parts[name].pop(key) for name, key in paths]
    return reply | parts | {"buffer_paths": paths}, arrays
