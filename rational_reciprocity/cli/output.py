"""A result file that is checked before the work starts, and written whole or not at all."""

import logging
import os
import secrets
import shutil
from collections.abc import Callable
from pathlib import Path

_FILE_ENDINGS = (
    ".csv", ".tsv", ".txt", ".json", ".parquet", ".feather", ".xlsx", ".xls", ".sqlite",
    ".gz", ".bz2", ".xz", ".zip", ".png", ".pdf", ".svg",
)  # fmt: skip

log = logging.getLogger(__name__)


class OutputFile:
    def __init__(self, name: str, force: bool) -> None:
        self.name, self.force = name, force
        self.path = Path(os.path.realpath(Path(name).expanduser()))
        if name.endswith(("/", os.sep)) or (self.path.exists() and not self.path.is_file()):
            raise ValueError(f"{name!r} is not a file. Give a file name, such as run.csv.")
        if self.path.exists() and not force:
            raise ValueError(f"{name} exists. Choose another name, or replace it with --force.")
        # The draft has the file's own name, which an archive keeps inside it.
        self._draft = self.path.with_name(f"unfinished-{secrets.token_hex(4)}") / Path(name).name
        try:
            self._draft.parent.mkdir()
            self._draft.parent.rmdir()
        except OSError as error:
            raise ValueError(
                f"Cannot write {name}: {error.strerror}. Choose a folder that you can write to."
            ) from None

    def write(self, write_to: Callable[[Path], object]) -> None:
        self._draft.parent.mkdir()
        try:
            write_to(self._draft)
        except BaseException:
            shutil.rmtree(self._draft.parent)
            raise
        if self.path.exists() and not self.force:
            raise ValueError(f"{self.name} appeared meanwhile. The result is in {self._draft}.")
        self._draft.replace(self.path)
        self._draft.parent.rmdir()


def check_folder_name(name: str) -> None:
    if name == "-":
        raise ValueError("The results are a folder, which cannot be piped. Write --out results.")
    if name.casefold().endswith(_FILE_ENDINGS) and not Path(name).expanduser().is_dir():
        log.warning("%s will be a folder, with the tables in it.", name)
