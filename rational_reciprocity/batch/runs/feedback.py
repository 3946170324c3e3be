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
    """Hold back the warnings of a run. That is unsafe in Dask's threads, which just log them."""
    recorded: list[RecordedWarning] = []
    if threading.current_thread() is not threading.main_thread():
        yield recorded
        return
    with warnings.catch_warnings(record=True) as caught:
        yield recorded
    for each in caught[:MAX_WARNINGS]:  # a user's own category might not unpickle
        category = next(base for base in each.category.__mro__ if base.__module__ == "builtins")
        recorded.append((str(each.message), category, each.filename, each.lineno))


def show_new_warnings(recorded: Iterable[RecordedWarning], shown: set[RecordedWarning]) -> None:
    for warning in recorded:
        if warning not in shown and len(shown) < MAX_WARNINGS:
            shown.add(warning)
            warnings.warn_explicit(*warning)


def progress_bar(
    total: int | None, unit: str, is_wanted: bool, is_brief: bool = False, **options: Any
) -> tqdm:
    """A brief bar appears only if there is a wait, and leaves no line behind."""
    is_watched = "ipykernel" in sys.modules or (sys.stderr is not None and sys.stderr.isatty())
    with_total = "{l_bar}{bar}| {n:,}/{total:,} {unit}, {elapsed} so far, {remaining} left"
    return tqdm(
        total=total,
        unit=unit,
        disable=not is_wanted,
        bar_format=with_total if total else "{desc}{n:,} {unit}{postfix}, {elapsed} so far",
        mininterval=0.2 if is_watched else 10,  # a log file keeps every update
        delay=(1 if is_watched else 10) if is_brief else 0,
        leave=not is_brief,
        **options,
    )
