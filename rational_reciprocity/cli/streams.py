"""Standard output and error, for commands whose reader may leave."""

import errno
import os
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, redirect_stderr, redirect_stdout
from typing import Any, TextIO

from ..spelling import spell_symbols


class _Stream:
    """Writes nowhere once its pipe is closed, so that the work goes on and its files are saved."""

    def __init__(self, stream: TextIO) -> None:
        self._stream = stream

    def __getattr__(self, name: str) -> object:
        return getattr(self._stream, name)

    def write(self, text: str) -> int:
        self._try(lambda: self._stream.write(text))
        return len(text)

    def flush(self) -> None:
        self._try(self._stream.flush)

    def _try(self, act: Callable[[], object]) -> None:
        try:
            act()
        except OSError as error:
            if error.errno not in (errno.EPIPE, errno.EINVAL):  # Windows gives the second
                raise
            with open(os.devnull, "w") as nowhere:
                os.dup2(nowhere.fileno(), self._stream.fileno())


@contextmanager
def ignoring_closed_pipes() -> Iterator[None]:
    spell_symbols(sys.stdout, others="backslashreplace")  # users' text may hold anything
    out: Any = sys.stdout and _Stream(sys.stdout)
    err: Any = sys.stderr and _Stream(sys.stderr)
    with redirect_stdout(out), redirect_stderr(err):
        try:
            yield
        finally:
            print(end="", flush=True)  # at exit, Python would complain of the pipe
