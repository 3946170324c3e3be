"""Lets a command finish when its output pipe is closed early, as in `reciprocity run | head`."""

import errno
import os
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, redirect_stderr, redirect_stdout
from typing import Any, TextIO

from ..spelling import spell_symbols


class _PipeSafeStream:
    """Discards text once its pipe is closed, so that the work goes on and its files are saved."""

    def __init__(self, stream: TextIO) -> None:
        self._stream = stream

    def __getattr__(self, name: str) -> object:
        return getattr(self._stream, name)

    def write(self, text: str) -> int:
        self._try(lambda: self._stream.write(text))
        return len(text)

    def flush(self) -> None:
        self._try(self._stream.flush)

    def _try(self, action: Callable[[], object]) -> None:
        try:
            action()
        except OSError as error:
            if error.errno not in (errno.EPIPE, errno.EINVAL):  # Windows reports EINVAL.
                raise
            # Send what is still buffered, and all later text, to the null device.
            with open(os.devnull, "w") as nowhere:
                os.dup2(nowhere.fileno(), self._stream.fileno())


@contextmanager
def ignoring_closed_pipes() -> Iterator[None]:
    # If the stream cannot encode them, spell out symbols such as δ, and escape other characters.
    spell_symbols(sys.stdout, others="backslashreplace")
    # A stream is None in a program that has no console.
    out: Any = sys.stdout and _PipeSafeStream(sys.stdout)
    err: Any = sys.stderr and _PipeSafeStream(sys.stderr)
    with redirect_stdout(out), redirect_stderr(err):
        try:
            yield
        finally:
            # Flush now. If Python flushed a closed pipe at exit, it would print an error.
            print(end="", flush=True)
