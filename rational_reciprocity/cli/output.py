"""A result file that is checked before the work starts, and written whole or not at all."""

import os
import secrets
from collections.abc import Callable
from pathlib import Path


class OutputFile:
    def __init__(self, name: str, force: bool) -> None:
        self.name, self.force = name, force
        self.path = Path(os.path.realpath(Path(name).expanduser()))
        if name.endswith(("/", os.sep)) or (self.path.exists() and not self.path.is_file()):
            raise ValueError(f"{name!r} is not a file. Give a file name, such as run.csv.")
        if self.path.exists() and not force:
            raise ValueError(f"{name} exists. Choose another name, or replace it with --force.")
        self._draft = self.path.with_name(f"unfinished-{secrets.token_hex(4)}.csv")
        try:
            self._draft.touch()
            self._draft.unlink()
        except OSError as error:
            raise ValueError(
                f"Cannot write {name}: {error.strerror}. Choose a folder that you can write to."
            ) from None

    def write(self, write_to: Callable[[Path], object]) -> None:
        try:
            write_to(self._draft)
        except BaseException:
            self._draft.unlink(missing_ok=True)
            raise
        if self.path.exists() and not self.force:
            raise ValueError(f"{self.name} appeared meanwhile. The result is in {self._draft}.")
        self._draft.replace(self.path)
