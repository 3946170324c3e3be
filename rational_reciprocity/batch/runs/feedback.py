"""What the user sees of many runs: each warning once, and a progress bar."""

import sys
import threading
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import Any

from tqdm import tqdm

MAX_WARNINGS = 100

RecordedWarning = tuple[str, type[Warning], str, int]  # text, category, file and line


@contextmanager
def recording_warnings() -> Iterator[list[RecordedWarning]]:
    """Hold back the warnings of a block. The list that is yielded has them once the block ends.

    Catching warnings is safe only in the main thread. In Dask's threads they are just logged.
    """
    recorded: list[RecordedWarning] = []
    if threading.current_thread() is not threading.main_thread():
        yield recorded
        return
    with warnings.catch_warnings(record=True) as caught:
        yield recorded
    for warning in caught[:MAX_WARNINGS]:
        # A user's own category might not unpickle, so its nearest built-in base stands for it.
        category = next(base for base in warning.category.__mro__ if base.__module__ == "builtins")
        recorded.append((str(warning.message), category, warning.filename, warning.lineno))


def show_new_warnings(recorded: Iterable[RecordedWarning], shown: set[RecordedWarning]) -> None:
    for warning in recorded:
        if warning not in shown and len(shown) < MAX_WARNINGS:
            shown.add(warning)
            warnings.warn_explicit(*warning)


def progress_bar(
    total: int | None, unit: str, is_wanted: bool, is_brief: bool = False, **options: Any
) -> tqdm:
    """A tqdm bar. A brief one appears only if there is a wait, and leaves no line behind."""
    is_watched = "ipykernel" in sys.modules or (sys.stderr is not None and sys.stderr.isatty())
    # A log file keeps every update, so it gets fewer than a terminal or a notebook.
    seconds_between_updates = 0.2 if is_watched else 10
    seconds_before_brief_bar = 1 if is_watched else 10
    without_total = "{desc}{n:,} {unit}{postfix}, {elapsed} so far"
    with_total = "{l_bar}{bar}| {n:,}/{total:,} {unit}, {elapsed} so far, {remaining} left"
    return tqdm(
        total=total,
        unit=unit,
        disable=not is_wanted,
        bar_format=with_total if total else without_total,
        mininterval=seconds_between_updates,
        delay=seconds_before_brief_bar if is_brief else 0,
        leave=not is_brief,
        **options,
    )
