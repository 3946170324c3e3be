"""A folder that only one process at a time may write to."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import filelock


@contextmanager
def locked(lock_file: Path, holder: str) -> Iterator[None]:
    """Lock the folder that holds `lock_file`. If it is in use, the error blames `holder`.

    `holder` includes the first advice, as in "another classroom. Stop that one".
    The operating system frees the lock when the process ends, even by kill -9.
    """
    folder = lock_file.parent
    try:
        folder.mkdir(parents=True, exist_ok=True)
        lock = filelock.FileLock(lock_file, timeout=0).acquire()
    except filelock.Timeout:
        raise ValueError(f"{folder} is in use by {holder}, or choose another folder.") from None
    except OSError as error:
        raise OSError(f"Cannot write to {folder}: {error.strerror}. Choose another.") from error
    with lock:
        yield
