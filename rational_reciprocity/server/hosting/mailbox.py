"""Carries out each request of a page once, however often it arrives.

A page that gets no reply sends its request again. Each page picks a name, and gives its requests
the ids `name-0`, `name-1` and so on. A repeated request gets the stored reply.
"""

import re
import threading
from collections.abc import Callable

from ..turns import take_turn

MAX_PAGES = 16  # A notebook can show one lab several times.
_MAX_WAITING_REQUESTS = 3
_REQUEST_ID = re.compile(r"(?P<page>\w{1,32})-(?P<number>[0-9]{1,15})")

# Sends a reply to the page. Its binary arrays are given separately, since they are not JSON.
Deliver = Callable[[dict[str, object], list[bytes]], None]


class Mailbox:
    """Passes the requests of one lab's pages to `answer`, one at a time."""

    def __init__(self, answer: Callable[[object], dict[str, object]]) -> None:
        self._answer = answer
        # For each page, the number of its latest request and the reply. The idlest page is first.
        self._latest: dict[str, tuple[int, dict[str, object]]] = {}
        self._answering = threading.Lock()
        self._free_slots = threading.Semaphore(_MAX_WAITING_REQUESTS)

    def answer(self, request: object, deliver: Deliver) -> None:
        """Answer now. A request that is older than the page's latest one gets no reply."""
        with self._answering:
            reply = self._reply_to(request)
        if reply is not None:
            deliver(*_split_off_arrays(reply))

    def post(self, request: object, deliver: Deliver) -> None:
        """Answer from another thread. If too many wait, drop the request; the page repeats it."""

        def job() -> None:
            try:
                self.answer(request, deliver)
            finally:
                self._free_slots.release()

        if self._free_slots.acquire(blocking=False):
            take_turn(job)

    def _reply_to(self, request: object) -> dict[str, object] | None:
        request_id = request.get("id") if isinstance(request, dict) else None
        match = _REQUEST_ID.fullmatch(str(request_id))
        if not match:  # Without an id, a repeat cannot be recognised.
            return self._answer(request)
        page = match["page"]
        number = int(match["number"])
        # Taking the page out and putting it back moves it to the end of the dict.
        latest_number, reply = self._latest.pop(page, (-1, {}))
        if number > latest_number:
            latest_number = number
            reply = self._answer(request)
        self._latest[page] = (latest_number, reply)
        if len(self._latest) > MAX_PAGES:
            idlest_page = next(iter(self._latest))
            del self._latest[idlest_page]
        return reply if number == latest_number else None


def _split_off_arrays(reply: dict[str, object]) -> tuple[dict[str, object], list[bytes]]:
    """Return a copy of the reply without the `bytes` in its nested dicts, and those `bytes`.

    The copy's "buffer_paths" tells the page where to put each array back.
    """
    sections = {name: dict(value) for name, value in reply.items() if isinstance(value, dict)}
    paths = []
    for name, section in sections.items():
        paths += [(name, field) for field, value in section.items() if type(value) is bytes]
    arrays = [sections[name].pop(field) for name, field in paths]
    return reply | sections | {"buffer_paths": paths}, arrays
