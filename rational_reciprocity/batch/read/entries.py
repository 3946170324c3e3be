"""What a specification says and where it says it, before any value is checked."""

import math
import os
import re
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any, NamedTuple

from ...checks import match_name, show, squash
from ...files.tables import ParameterTable
from ...files.toml import read_toml
from ...parameters import PARAMETERS, Parameter
from ...parameters.own import HOW_TO_ADD

_CODE_KEYS = ("model", "model_reporters")  # these may also stand among the parameters
_SETTINGS = ("generations", "burn_in", "replicates", "seed", "record")
KEYS = (*_SETTINGS, "parameters", "table", *_CODE_KEYS)
_BUILT_IN = (*PARAMETERS, "network")

Source = Mapping[str, Any] | str | os.PathLike[str]
OwnFlags = Callable[[Collection[str]], Mapping[str, str]]  # from names to the texts of their flags


class Entry(NamedTuple):
    """A value that is yet to be checked, and where it was written."""

    name: str
    value: Any
    place: str
    folder: Path


class Entries:
    """The keys and the parameters of a file or dict, and of the flags that override it."""

    def __init__(
        self, source: Source, flags: Source | None = None, own_flags: OwnFlags = lambda _: {}
    ) -> None:
        self._file, self._flags, self._own_flags = _Layer(source), _Layer(flags or {}), own_flags
        self.origin, self.keys = self._file.origin, self._file.keys | self._flags.keys

    def of(self, name: str) -> list[Entry]:
        """The entries of one parameter, before it is known which others there are."""
        return self._flags.of(name) or self._file.of(name)

    def parameters(self, names: Collection[str], own: Collection[str]) -> dict[str, Entry]:
        """The entries by parameter. `names` are all parameters, and `own` those of user classes."""
        more = self._own_flags(own).items()
        return self._file.parameters(names) | self._flags.parameters(names, *more)


class _Layer:
    """The entries of one source: a file, a dict or the flags."""

    def __init__(self, source: Source) -> None:
        given, self.origin, self._folder = _open(source)
        with errors_at(self.origin):
            keys = name_keys(given.items(), KEYS, "key", _BUILT_IN, "under [parameters]")
            listed = keys.pop("parameters", {})
            if not isinstance(listed, Mapping):
                raise ValueError(f"parameters must map names to values, not {show(listed)}.")
            moved = [item for item in listed.items() if _spells(item[0], *_CODE_KEYS)]
            keys = name_keys([*keys.items(), *moved], KEYS, "key", (), "")
        self._listed = [item for item in listed.items() if not _spells(item[0], *_CODE_KEYS)]
        self.keys = {
            name: Entry(name, value, self.origin and f"{self.origin}, {name}", self._folder)
            for name, value in keys.items()
        }

    def of(self, name: str) -> list[Entry]:
        return [self._entry(name, value) for text, value in self._listed if _spells(text, name)]

    def parameters(self, names: Collection[str], *more: tuple[str, str]) -> dict[str, Entry]:
        listed = [*self._listed, *more]
        with errors_at(self.origin):
            named = name_keys(listed, (*names, "network"), "parameter", KEYS, "above [parameters]")
        return {parameter_of(name): self._entry(name, value) for name, value in named.items()}

    def _entry(self, name: str, value: object) -> Entry:
        place = f"{self.origin}, parameters.{name}" if self.origin else name
        return Entry(name, value, place, self._folder)


class Table:
    """The rows of a CSV file or a workbook, a DataFrame or a list of dicts."""

    def __init__(self, entry: Entry, known: Mapping[str, Parameter]) -> None:
        rows, self._place, self._folder = entry.value, entry.place or "table", entry.folder
        sheet = None
        if isinstance(rows, Mapping) and rows.keys() in ({"file"}, {"file", "sheet"}):
            rows, sheet = rows["file"], rows.get("sheet")
        if isinstance(rows, str | os.PathLike):
            path = entry.folder / Path(rows).expanduser()
            rows = ParameterTable(path, known, sheet)
            self._place, self._folder = str(path), path.parent
        else:
            rows = rows.to_dict("records") if hasattr(rows, "columns") else rows
            if not isinstance(rows, list | tuple) or not all(isinstance(r, Mapping) for r in rows):
                raise ValueError(
                    f"{self._place}: Give a table's path, a DataFrame or a list of dicts."
                )
        self._rows: Any = rows
        self._is_file = isinstance(rows, ParameterTable)  # a file's rows omit blank cells

    def __len__(self) -> int:
        return len(self._rows)

    def of(self, name: str) -> Iterator[Entry]:
        rows = self._rows.column(name) if self._is_file else enumerate(self._rows)
        for row in self._entries(rows):
            for text, value in row.value.items():
                if _spells(text, name):
                    yield row._replace(name=name, value=value)

    def rows(self, parameters: Mapping[str, Parameter]) -> Iterator[Entry]:
        rows = self._rows.rows(parameters) if self._is_file else enumerate(self._rows)
        if not len(self):
            raise ValueError(f"{self._place} has no parameter sets. Write one per row.")
        return self._entries(rows)

    def _entries(self, rows: Iterable[tuple[int, Mapping[str, object]]]) -> Iterator[Entry]:
        for number, row in rows:
            where = f", line {number}" if self._is_file else f"[{number}]"
            cells = row if self._is_file else {n: v for n, v in row.items() if not _is_blank(v)}
            yield Entry("", cells, self._place + where, self._folder)


def _open(source: Source) -> tuple[Mapping[str, object], str, Path]:
    if isinstance(source, Mapping):
        return source, "", Path()
    if not isinstance(source, str | os.PathLike):
        raise ValueError(f"A scan is given as a dict or the path of a file, not {show(source)}.")
    path = Path(source).expanduser()
    if re.search(r"(?i)\.([ct]sv(\.(gz|bz2|xz))?|xls[xm]?|ods|zip)$", path.name):
        return {"table": path}, "", Path()
    # A first line that starts with "Model" is more likely a title than the key.
    words = [name.casefold() for name in (*KEYS, *_BUILT_IN) if name != "model"]
    if not (given := read_toml(path, words)):
        raise ValueError(f"{path} sets nothing. A scan file is TOML; a table is .csv or .xlsx.")
    return given, str(path), path.parent


def name_keys(
    items: Iterable[tuple[str, object]],
    names: Collection[str],
    what: str,
    others: Collection[str],
    home: str,
) -> dict[str, object]:
    """The values under their proper names. `others` are names that belong at `home`."""
    named: dict[str, object] = {}
    for text, value in items:
        if text in others and text not in names:
            raise ValueError(f"{text} is in the wrong place. Put it {home}.")
        advice = "" if what == "key" else HOW_TO_ADD
        name = text if text in names else match_name(text, names, what, advice)
        if twice := [other for other in named if parameter_of(other) == parameter_of(name)]:
            raise ValueError(f"{twice[0]} and {text} set the same thing. Leave one out.")
        named[name] = value
    return named


def parameter_of(name: str) -> str:
    """The parameter that a key sets. The key `network` sets `structure`."""
    return "structure" if name == "network" else name


def _spells(text: object, *names: str) -> bool:
    return isinstance(text, str) and squash(text) in map(squash, names)


def _is_blank(value: object) -> bool:
    is_nan = isinstance(value, float) and math.isnan(value)
    return value is None or is_nan or type(value).__name__ == "NAType"


class ParameterError(ValueError):
    """The message names the parameter, so `errors_at` need not put that name before it."""

    def __init__(self, name: str, message: str) -> None:
        super().__init__(message)
        self.name = name


def check_value(parameter: Parameter, value: object) -> Any:
    """The value in its proper form, whether it was typed as text or not."""
    try:
        return parameter.parse(value) if isinstance(value, str) else parameter.check(value)
    except ValueError as error:
        raise ParameterError(parameter.name, str(error)) from None


@contextmanager
def errors_at(place: str) -> Iterator[None]:
    """Start the message of a ValueError with the place of the mistake."""
    try:
        yield
    except ValueError as error:
        is_named = isinstance(error, ParameterError) and error.name == place
        raise ValueError(join("" if is_named else place, str(error))) from error.__cause__


def join(*parts: str) -> str:
    return ": ".join(filter(None, parts))
