from contextlib import ExitStack, closing

import pytest

from rational_reciprocity import Game
from rational_reciprocity.server.classroom.room import Room
from rational_reciprocity.server.classroom.store import LessonStore

from ..cli.conftest import shell
from ..server.conftest import browser, new_tab
from .visitors import PHONE

__all__ = ["browser", "new_tab", "shell"]
DILEMMA = Game(R=4.5, S=0, T=5, P=1)


@pytest.fixture
def new_room(tmp_path):
    """Opens the one lesson of a test, as often as it likes, and seats that many phones."""
    with ExitStack() as stores:

        def open_room(phones=0, bots=0):
            store = stores.enter_context(closing(LessonStore(tmp_path / "lesson.sqlite", DILEMMA)))
            room = Room(store, bots)
            for number in range(phones):
                room.admit(f"phone {number}")
            return room

        yield open_room


@pytest.fixture
def visit(new_tab):
    """Opens a URL in a browser of its own, which must log no error."""

    def open_page(url, viewport=PHONE, **options):
        page = new_tab(viewport=viewport, **options).page
        page.goto(url)
        return page

    return open_page


@pytest.fixture
def visit_unwatched(browser):
    """As `visit`, for a page whose connections will fail, which a browser logs as errors."""
    with ExitStack() as contexts:

        def open_page(url, viewport=PHONE):
            context = contexts.enter_context(browser.new_context(viewport=viewport))
            context.set_default_timeout(60_000)
            page = context.new_page()
            page.goto(url)
            return page

        yield open_page


def play(room, activity, choices, R=4.5, hidden=False):
    """A whole round, in which the first students make these choices. None makes no choice."""
    room.open_round(activity, R, hidden)
    room.keep_last_deltas(student.id for student in room.present)  # All phones are connected.
    for student, choice in enumerate(choices):
        if choice is not None:
            room.choose(student, room.current.number, choice)
    room.close_round(room.current.number)
    return room.current
