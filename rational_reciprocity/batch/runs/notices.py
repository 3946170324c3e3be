"""What the user sees of many runs: each warning once, and progress at a fitting pace."""

import sys
import threading
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager

MAX_NOTICES = 100

Notice = tuple[str, type[Warning], str, int]  # the text, the category, the file and the line


@contextmanager
def noting() -> Iterator[list[Notice]]:
    """Hold back the warnings of a run. Threads cannot do so safely, so Dask's log theirs."""
    notices: list[Notice] = []
    if threading.current_thread() is not threading.main_thread():
        yield notices
        return
    with warnings.catch_warnings(record=True) as caught:
        yield notices
    for each in caught[:MAX_NOTICES]:  # a category of the user's could not travel back
        category = next(base for base in each.category.__mro__ if base.__module__ == "builtins")
        notices.append((str(each.message), category, each.filename, each.lineno))


def show_new(notices: Iterable[Notice], shown: set[Notice]) -> None:
    for notice in notices:
        if notice not in shown and len(shown) < MAX_NOTICES:
            shown.add(notice)
            warnings.warn_explicit(*notice)


def is_watched() -> bool:
    """Whether progress goes to a terminal or a notebook, and not to a log."""
    return "ipykernel" in sys.modules or (sys.stderr is not None and sys.stderr.isatty())
