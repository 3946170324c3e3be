"""A scan's specification, from a TOML file, a CSV table, a dict or flags."""

import itertools
import math
import os
import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any, NamedTuple

from ..checks import match_name, show
from ..files.tables import COLUMNS, ParameterTable
from ..files.toml import read_toml
from ..parameters import MODEL_PARAMETERS, PARAMETERS, Parameters
from ..parameters.sizes import check_object_count
from .axes import MAX_RUNS, read_axis
from .inputs import Inputs, label_of, value_of
from .seeds import set_digest
from .settings import DEFAULT_GENERATIONS, SETTING_NAMES, Settings, check_setting

KEYS = (*SETTING_NAMES, "parameters", "table")
_NAMES = (*PARAMETERS, "network")
_INSTEAD = {"collect_distribution": "distribution_series", "collect_reciprocity": "reciprocity"}

Source = Mapping[str, Any] | str | os.PathLike[str]


class ParameterSet(NamedTuple):
    digest: str
    label: str | None
    parameters: dict[str, Any]  # all of the model's, resolved, as they appear in tables


class _Entry(NamedTuple):
    """A value that is yet to be checked, and where it was written."""

    name: str
    value: Any
    place: str
    folder: Path


@dataclass(frozen=True)
class Spec:
    """Checked values. Each row of the table is crossed with the grid that the axes span."""

    origin: str
    settings: Settings
    execution: dict[str, Any]
    axes: dict[str, list[Any]]
    table: list[tuple[str, dict[str, Any]]]  # each row with its place
    inputs: Inputs

    def sets(self) -> Iterator[ParameterSet]:
        """Each parameter set in turn, checked as a whole."""
        varied = [name for name, values in self.axes.items() if len(values) > 1]
        for place, row in self.table or [(self.origin, {})]:
            for point in itertools.product(*self.axes.values()):
                given = row | dict(zip(self.axes, point, strict=True))
                label = given.pop("label", None)
                try:
                    resolved = Parameters.create(**{n: value_of(v) for n, v in given.items()})
                    has_objects = given.get("agent_type") in self.inputs.needs_objects
                    if has_objects or self.inputs.engine == "agents":
                        check_object_count(resolved.n_agents, "the agents engine")
                except ValueError as error:
                    at = ", ".join(f"{name} = {label_of(given[name])}" for name in varied)
                    raise ValueError(_join(place, at and f"at {at}", str(error))) from None
                parameters = {name: getattr(resolved, name) for name in MODEL_PARAMETERS}
                parameters |= {n: label_of(v) for n, v in given.items() if v is not value_of(v)}
                yield ParameterSet(set_digest(given, resolved), label, parameters)

    @property
    def varied(self) -> list[str]:
        """The names that take more than one value."""
        rows = [row for _, row in self.table]
        named = dict.fromkeys(name for row in rows for name in row if name != "label")
        return [name for name in named if len({row.get(name) for row in rows}) > 1] + [
            name for name, values in self.axes.items() if len(values) > 1
        ]

    def as_json(self) -> dict[str, Any]:
        """The whole specification in the shape that `scan` takes, with ranges written out."""
        described = asdict(self.settings)
        fixed = {name: described.pop(name) for name in ("collect_every", "n_bins")}
        described["parameters"] = {
            name: [label_of(value) for value in values] if values[1:] else label_of(values[0])
            for name, values in self.axes.items()
        } | (fixed | self.execution)
        if self.table:
            described["table"] = [{n: label_of(v) for n, v in row.items()} for _, row in self.table]
        return described


def read_spec(source: Source, overrides: Mapping[str, Any] | None = None) -> Spec:
    """Check a specification. `overrides`, from flags, replace what it says."""
    given, origin, folder = _open(source)
    keys, parameters = _entries(given, origin, folder)
    more_keys, more_parameters = _entries(overrides or {}, "", Path())
    keys, parameters = keys | more_keys, parameters | more_parameters

    shared = {
        name: _check_shared(parameters.pop(name))
        for name in list(parameters)
        if name not in MODEL_PARAMETERS
    }
    settings = _read_settings(keys, shared, origin)
    execution = {n: value for n, value in shared.items() if PARAMETERS[n].group == "execution"}
    inputs = Inputs(execution.get("engine", "auto"))

    unchecked = {}
    for name, entry in parameters.items():
        with _blame(entry.place):
            unchecked[name] = read_axis(entry.name, entry.value)
    rows, n_rows = _open_table(keys["table"]) if "table" in keys else (iter(()), 1)
    sizes = {name: len(axis) for name, axis in unchecked.items()}
    _check_size({"table rows": n_rows, **sizes, "replicates": settings.replicates}, origin)

    axes = {}
    for name, entry in parameters.items():
        with _blame(entry.place):
            values = (inputs.check(entry.name, value, entry.folder) for value in unchecked[name])
            axes[name] = list(dict.fromkeys(values))
    table = [(row.place, _check_row(row, axes, inputs)) for row in rows]
    return Spec(origin, settings, execution, axes, table, inputs)


def _open(source: Source) -> tuple[Mapping[str, Any], str, Path]:
    if isinstance(source, Mapping):
        return source, "", Path()
    if not isinstance(source, str | os.PathLike):
        raise ValueError(f"A scan is given as a dict or the path of a file, not {show(source)}.")
    path = Path(source).expanduser()
    if path.suffix.casefold() in (".csv", ".tsv"):
        return {"table": path}, "", Path()
    given = read_toml(path, (*KEYS, *map(str.casefold, _NAMES)))
    if not given:
        raise ValueError(f"{path} sets nothing. A scan file is TOML, and a table ends in .csv.")
    return given, str(path), path.parent


def _entries(
    given: Mapping[str, Any], origin: str, folder: Path
) -> tuple[dict[str, _Entry], dict[str, _Entry]]:
    """The top-level keys and the parameters, under their proper names."""
    with _blame(origin):
        keys = _name_keys(given, KEYS, "key", _NAMES, "under [parameters]")
        listed = keys.pop("parameters", {})
        if not isinstance(listed, Mapping):
            raise ValueError(f"parameters must map names to values, not {show(listed)}.")
        parameters = _name_keys(listed, _NAMES, "parameter", KEYS, "above [parameters]")
    return (
        {n: _Entry(n, value, origin and f"{origin}, {n}", folder) for n, value in keys.items()},
        {
            _slot(n): _Entry(n, value, f"{origin}, parameters.{n}" if origin else n, folder)
            for n, value in parameters.items()
        },
    )


def _name_keys(
    given: Mapping[str, Any], names: tuple[str, ...], what: str, others: tuple[str, ...], home: str
) -> dict[str, Any]:
    named: dict[str, Any] = {}
    for text, value in given.items():
        if text in others and text not in names:
            raise ValueError(f"{text} is in the wrong place. Put it {home}.")
        name = text if text in names else match_name(text, names, what)
        if twice := [other for other in named if _slot(other) == _slot(name)]:
            raise ValueError(f"{twice[0]} and {text} set the same thing. Leave one out.")
        named[name] = value
    return named


def _slot(name: str) -> str:
    """A network is the structure, read from a file."""
    return "structure" if name == "network" else name


def _check_shared(entry: _Entry) -> Any:
    with _blame(entry.place):
        if entry.name in _INSTEAD:
            kind = _INSTEAD[entry.name]
            raise ValueError(f'A scan takes record = ["{kind}"] or --record {kind} for this.')
        values = read_axis(entry.name, entry.value)
        if len(values) > 1:
            raise ValueError(f"{entry.name} does not change a history. Give it a single value.")
        return Inputs().check(entry.name, next(iter(values)), entry.folder)


def _read_settings(keys: dict[str, _Entry], shared: dict[str, Any], origin: str) -> Settings:
    values: Any = {"generations": DEFAULT_GENERATIONS, "replicates": 1, "seed": 0, "record": []}
    for name in SETTING_NAMES:
        if name in keys:
            with _blame(keys[name].place):
                values[name] = check_setting(name, keys[name].value)
    values.setdefault("burn_in", values["generations"] // 2)
    for name in ("collect_every", "n_bins"):
        values[name] = shared.get(name, PARAMETERS[name].default)
    with _blame(origin):
        return Settings(**values)


def _check_size(sizes: dict[str, int], origin: str) -> None:
    if (total := math.prod(sizes.values())) > MAX_RUNS:
        factors = " × ".join(f"{size:,} ({name})" for name, size in sizes.items() if size > 1)
        problem = f"{factors} make {total:,} runs, and the limit is {MAX_RUNS:,}."
        raise ValueError(_join(origin, f"{problem} Use fewer values, or split the scan."))


def _open_table(entry: _Entry) -> tuple[Iterator[_Entry], int]:
    table = entry.value
    if isinstance(table, str | os.PathLike):
        path = entry.folder / Path(table).expanduser()
        table, place = ParameterTable(path), str(path)
        rows = (_Entry("", row, f"{path}, line {line}", path.parent) for line, row in table)
    else:
        place = entry.place or "table"
        table = table.to_dict("records") if hasattr(table, "columns") else table
        if not isinstance(table, list | tuple) or not all(isinstance(r, Mapping) for r in table):
            raise ValueError(f"{place}: Give a CSV file's path, a DataFrame or a list of dicts.")
        rows = (_Entry("", row, f"{place}[{i}]", entry.folder) for i, row in enumerate(table))
    if not len(table):
        raise ValueError(f"{place} has no parameter sets. Write one per row.")
    return rows, len(table)


def _check_row(row: _Entry, axes: dict[str, list[Any]], inputs: Inputs) -> dict[str, Any]:
    checked = {}
    with _blame(row.place):
        cells = {name: value for name, value in row.value.items() if not _is_blank(value)}
        for name, value in _name_keys(cells, COLUMNS, "column", KEYS, "outside the table").items():
            if name == "label":
                checked[name] = re.sub(r"\s", " ", str(value))
            elif _slot(name) in axes:
                raise ValueError(f"{name} is set both in the table and outside it. Leave one out.")
            elif _slot(name) not in MODEL_PARAMETERS:
                raise ValueError(f"{name} is the same for all runs. Set it outside the table.")
            else:
                checked[_slot(name)] = inputs.check(name, value, row.folder)
    return checked


def _is_blank(value: Any) -> bool:
    is_nan = isinstance(value, float) and math.isnan(value)
    return value is None or is_nan or type(value).__name__ == "NAType"


@contextmanager
def _blame(place: str) -> Iterator[None]:
    """Start the message of a ValueError with the place of the mistake."""
    try:
        yield
    except ValueError as error:
        if str(error).startswith(f"{place} "):  # the message names it already
            raise
        raise ValueError(_join(place, str(error))) from error.__cause__


def _join(*parts: str) -> str:
    return ": ".join(filter(None, parts))
