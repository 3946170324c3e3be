"""The unchecked values of a scan's specification, each with its location for error messages.

A specification has top-level keys, such as `generations`. One of them, `parameters`, maps the
model's parameters to their values.
"""

import os
import re
from collections.abc import Callable, Collection, Iterable, Mapping
from pathlib import Path
from typing import Any, NamedTuple

from ...checks import is_spelling_of, match_name, show
from ...files.toml import read_toml
from ...parameters import PARAMETERS
from ...parameters.own import HOW_TO_ADD
from .errors import errors_at

_CODE_KEYS = ("model", "model_reporters")  # These may also be written among the parameters.
_SETTINGS = ("generations", "burn_in", "replicates", "seed", "record")
KEYS = (*_SETTINGS, "parameters", "table", *_CODE_KEYS)
_BUILT_IN = (*PARAMETERS, "network")
_TABLE_ENDING = r"(?i)\.([ct]sv(\.(gz|bz2|xz))?|xls[xm]?|ods|zip)$"

SpecSource = Mapping[str, Any] | str | os.PathLike[str]
# Takes the names of the parameters that the user's classes declare. Returns, by name, the text that
# the command line gives for them.
OwnFlags = Callable[[Collection[str]], Mapping[str, str]]


class SpecEntry(NamedTuple):
    """A value that is yet to be checked, and where it was written."""

    name: str
    value: Any
    location: str  # such as "scan.toml, parameters.R"
    folder: Path  # Paths in the value are relative to this folder.


class Entries:
    """The top-level keys and the parameters of a file or dict, and of flags that override it."""

    def __init__(
        self,
        source: SpecSource,
        flags: SpecSource | None = None,
        own_flags: OwnFlags = lambda _: {},
    ) -> None:
        self._file = _SourceEntries(source)
        self._flags = _SourceEntries(flags or {})
        self._own_flags = own_flags
        self.origin = self._file.origin
        self.keys = self._file.keys | self._flags.keys

    def entries_of(self, name: str) -> list[SpecEntry]:
        """The entries of one parameter. The other parameters need not be known yet.

        There are several if the user wrote its name in several ways, which `parameters` refuses.
        """
        return self._flags.entries_of(name) or self._file.entries_of(name)

    def parameters(
        self, names: Collection[str], own_names: Collection[str]
    ) -> dict[str, SpecEntry]:
        """The entry of each parameter that is set. A flag overrides the file.

        `names` are all the valid parameters. `own_names` are those that the user's classes declare.
        """
        own_flags = self._own_flags(own_names).items()
        return self._file.parameters(names) | self._flags.parameters(names, *own_flags)


class _SourceEntries:
    """The entries of one source: a file, a dict or the flags."""

    def __init__(self, source: SpecSource) -> None:
        content, self.origin, self._folder = _read_source(source)
        self._parameters: list[tuple[str, object]] = []  # under the names that the user wrote
        with errors_at(self.origin):
            keys = correct_names(content.items(), KEYS, "key", _BUILT_IN, "under [parameters]")
            parameters = keys.pop("parameters", {})
            if not isinstance(parameters, Mapping):
                raise ValueError(f"parameters must map names to values, not {show(parameters)}.")
            top_level = list(keys.items())
            for text, value in parameters.items():
                if is_spelling_of(text, *_CODE_KEYS):
                    top_level.append((text, value))
                else:
                    self._parameters.append((text, value))
            # This pass corrects the keys just moved up, and refuses one that is set in both places.
            keys = correct_names(top_level, KEYS, "key")
        self.keys: dict[str, SpecEntry] = {}
        for name, value in keys.items():
            location = f"{self.origin}, {name}" if self.origin else ""
            self.keys[name] = SpecEntry(name, value, location, self._folder)

    def entries_of(self, name: str) -> list[SpecEntry]:
        values = [value for text, value in self._parameters if is_spelling_of(text, name)]
        return [self._entry(name, value) for value in values]

    def parameters(self, names: Collection[str], *extra: tuple[str, str]) -> dict[str, SpecEntry]:
        items = [*self._parameters, *extra]
        allowed = (*names, "network")
        with errors_at(self.origin):
            values = correct_names(items, allowed, "parameter", KEYS, "above [parameters]")
        return {parameter_of(name): self._entry(name, value) for name, value in values.items()}

    def _entry(self, name: str, value: object) -> SpecEntry:
        location = f"{self.origin}, parameters.{name}" if self.origin else name
        return SpecEntry(name, value, location, self._folder)


def _read_source(source: SpecSource) -> tuple[Mapping[str, object], str, Path]:
    """The content, the scan file's path ("" if there is none), and the folder for its paths."""
    if isinstance(source, Mapping):
        return source, "", Path()
    if not isinstance(source, str | os.PathLike):
        raise ValueError(f"A scan is given as a dict or the path of a file, not {show(source)}.")
    path = Path(source).expanduser()
    if re.search(_TABLE_ENDING, path.name):
        return {"table": path}, "", Path()
    # `read_toml` skips opening lines of prose as titles, unless they start with a known word.
    # "model" is left out, because a line that starts with it is more likely a title than a setting.
    known_words = [name.casefold() for name in (*KEYS, *_BUILT_IN) if name != "model"]
    content = read_toml(path, known_words)
    if not content:
        raise ValueError(f"{path} sets nothing. A scan file is TOML; a table is .csv or .xlsx.")
    return content, str(path), path.parent


def correct_names(
    items: Iterable[tuple[str, object]],
    names: Collection[str],
    noun: str,
    misplaced: Collection[str] = (),
    where_they_belong: str = "",
) -> dict[str, object]:
    """The items as a dict, with each name spelled as in `names`.

    A name that is unknown, repeated or among the `misplaced` is an error. `noun` is what the
    message calls a name: "key", "parameter" or "column".
    """
    advice = "" if noun == "key" else HOW_TO_ADD
    values: dict[str, object] = {}
    for text, value in items:
        if text in misplaced and text not in names:
            raise ValueError(f"{text} is in the wrong place. Put it {where_they_belong}.")
        name = text if text in names else match_name(text, names, noun, advice)
        for earlier in values:
            if parameter_of(earlier) == parameter_of(name):
                raise ValueError(f"{earlier} and {text} set the same thing. Leave one out.")
        values[name] = value
    return values


def parameter_of(name: str) -> str:
    """The parameter that a name sets. That is the name itself, but `network` sets `structure`."""
    return "structure" if name == "network" else name
