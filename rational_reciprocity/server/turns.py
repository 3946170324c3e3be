"""Shares the server's time among the visitors who are playing."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager

FRAME_SECONDS = 0.016

_playing: set[int] = set()


@contextmanager
def turn() -> Iterator[float]:
    """The seconds for which the caller may compute: a frame's worth, split among all who are."""
    me = threading.get_ident()
    _playing.add(me)
    try:
        yield FRAME_SECONDS / len(_playing)
    finally:
        _playing.discard(me)
