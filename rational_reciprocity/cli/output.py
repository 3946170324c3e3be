"""A result file that is checked before the work starts, and written whole or not at all."""

import logging
import os
import secrets
import shutil
from collections.abc import Callable
from pathlib import Path

_FILE_ENDINGS = (
    ".csv",
    ".tsv",
    ".txt",
    ".json",
    ".parquet",
    ".feather",
    ".xlsx",
    ".xls",
    ".sqlite",
    ".gz",
    ".bz2",
    ".xz",
    ".zip",
    ".png",
    ".pdf",
    ".svg",
)

log = logging.getLogger(__name__)


class OutputFile:
    """Writes a draft in a temporary folder beside the file, and then moves it into place."""

    def __init__(self, name: str, force: bool) -> None:
        self.name = name
        self.force = force
        self.path = Path(os.path.realpath(Path(name).expanduser()))
        if name.endswith(("/", os.sep)) or (self.path.exists() and not self.path.is_file()):
            raise ValueError(f"{name!r} is not a file. Give a file name, such as run.csv.")
        if self.path.exists() and not force:
            raise ValueError(f"{name} exists. Choose another name, or replace it with --force.")
        # The draft has the final name, because a .zip or .gz file stores its name inside.
        draft_folder = self.path.with_name(f"unfinished-{secrets.token_hex(4)}")
        self._draft = draft_folder / Path(name).name
        try:  # This only tests that the folder is writable.
            self._draft.parent.mkdir()
            self._draft.parent.rmdir()
        except OSError as error:
            raise ValueError(
                f"Cannot write {name}: {error.strerror}. Choose a folder that you can write to."
            ) from None

    def write(self, write_to: Callable[[Path], object]) -> None:
        """Have `write_to` write the draft, whose path it is given."""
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
    """For a command whose --out is a folder: refuse "-", and warn of a name like a file's."""
    if name == "-":
        raise ValueError("The results are a folder, which cannot be piped. Write --out results.")
    looks_like_file = name.casefold().endswith(_FILE_ENDINGS)
    if looks_like_file and not Path(name).expanduser().is_dir():
        log.warning("%s will be a folder, with the tables in it.", name)
