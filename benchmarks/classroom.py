"""A class of scripted phones on loopback. They and the server share one core."""

import gc
import random
import statistics
import tempfile
import time
from collections.abc import Iterator

import psutil

from rational_reciprocity.server.classroom.activities import ACTIONS, GENERATIONS
from rational_reciprocity.server.classroom.room import ACTIVITIES, MAX_SEATS
from tests.classroom.harness import Page, classroom

from .timing import Row

ROUNDS = 5


def rows() -> Iterator[Row]:
    process = psutil.Process()
    cores = process.cpu_affinity()
    process.cpu_affinity(cores[:1])  # The server inherits this.
    try:
        yield from _lesson(200, must=1)
        yield from _lesson(MAX_SEATS, must=None)
    finally:
        process.cpu_affinity(cores)


def _lesson(size: int, must: float | None) -> Iterator[Row]:
    with tempfile.TemporaryDirectory() as folder, classroom(folder, "-R", "4.5") as room:
        teacher, phones = room.projector(), [room.phone(str(each)) for each in range(size)]
        for activity in ACTIVITIES:
            waits = [_wait_for_results(teacher, phones, activity) for _ in range(ROUNDS)]
            what = f"the last of {size} phones has its result of `{activity}`, at worst"
            median = f"median {statistics.median(waits):.2f} s"
            yield Row(what, median, max(waits), " s", must, ceiling=True)

        start = time.perf_counter()
        teacher.command("play", playing=True)
        pages = [teacher, *phones]
        while pages:  # All keep reading, as phones do.
            pages = [page for page in pages if _generation(page) < GENERATIONS]
        speed = GENERATIONS / (time.perf_counter() - start)
        yield Row(f"the lattice, followed by {size} phones", f"{speed:.1f} generations a second")
        for page in (teacher, *phones):
            page.socket.close()


def _wait_for_results(teacher: Page, phones: list[Page], activity: str) -> float:
    """Seconds from the teacher's click until every phone has read its own result."""
    number, luck = teacher.open_round(activity, R=4.5), random.Random(1)
    for phone in phones:
        phone.choose(
            number, luck.choice(ACTIONS) if activity == "hand" else luck.randrange(101) / 100
        )
        phone.heard.clear()
    gc.disable()  # A pause of this process would count as the server's delay.
    try:
        start = time.perf_counter()
        teacher.command("close", number=number)
        views = [phone.until(lambda view: "open" not in view) for phone in phones]
        seconds = time.perf_counter() - start
    finally:
        gc.enable()
    assert all(view["last"]["number"] == number and view["last"]["mine"] for view in views)
    teacher.until(lambda view: not view["round"]["is_open"])
    return seconds


def _generation(page: Page) -> int:
    page.heard.clear()
    view = page.until()
    return (view.get("last") or view["round"])["generation"]
