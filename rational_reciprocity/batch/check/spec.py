"""A scan's specification, from a TOML file, a CSV table, a dict or flags."""

import itertools
import math
import re
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping
from dataclasses import asdict, dataclass
from functools import cache, cached_property, lru_cache, partial
from pathlib import Path
from typing import Any, NamedTuple

from ...parameters import MODEL_PARAMETERS, PARAMETERS, Parameters, own_parameters
from ...parameters.sizes import check_object_count
from ..plan.seeds import set_digest
from ..read.axes import MAX_RUNS, Range, read_axis
from ..read.entries import KEYS, Entries, Entry, Source, Table, blame, join, name_keys, slot
from .columns import check_parameter_names, check_reporter_names
from .inputs import Inputs, label_of, value_of
from .settings import DEFAULT_GENERATIONS, SETTING_NAMES, Settings, check_setting

_SHARED = [name for name in PARAMETERS if name not in MODEL_PARAMETERS]
_INSTEAD = {"collect_distribution": "distribution_series", "collect_reciprocity": "reciprocity"}


class ParameterSet(NamedTuple):
    digest: str
    label: str | None
    parameters: dict[str, Any]  # all of the model's, resolved, as they appear in tables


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
        """Each set in turn. A class that lacks a parameter appears once, not for each value."""
        for place, row in self.table or [(self.origin, {})]:
            for point in itertools.product(*self.axes.values()):
                given = row | dict(zip(self.axes, point, strict=True))
                lacking = self._lacking(value_of(given.get("agent_type")))
                if all(given[name] == self.axes[name][0] for name in lacking & self.axes.keys()):
                    yield self.make_set(place, given)

    def make_set(self, place: str, point: dict[str, Any]) -> ParameterSet:
        """The set of a row with a value from each axis, checked as a whole."""
        code, lacking = self.inputs.code, self._lacking(value_of(point.get("agent_type")))
        given = {name: value for name, value in point.items() if name not in lacking}
        label = given.pop("label", None)
        try:
            resolved = Parameters.create(code.model, **{n: value_of(v) for n, v in given.items()})
            if self.inputs.needs_objects(resolved):
                check_object_count(resolved.n_agents, "the agents engine")
        except ValueError as error:
            varied = (name for name, values in self.axes.items() if len(values) > 1)
            at = ", ".join(f"{n} = {label_of(given[n])}" for n in varied if n in given)
            raise ValueError(join(place, at and f"at {at}", str(error))) from None
        parameters = {name: getattr(resolved, name) for name in MODEL_PARAMETERS}
        parameters |= {n: label_of(v) for n, v in given.items() if v is not value_of(v)}
        parameters |= {name: getattr(resolved, name, None) for name in code.own_parameters}
        return ParameterSet(set_digest(given, resolved, code.model), label, parameters)

    def _lacking(self, agent_type: Any) -> set[str]:
        code = self.inputs.code
        if not code.own_parameters:
            return set()
        return code.own_parameters.keys() - own_parameters(agent_type, code.model).keys()

    @cached_property
    def named(self) -> frozenset[str]:
        return names_set_by(self.as_json())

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
        return described | self.inputs.code.keys


def names_set_by(specification: Mapping[str, Any]) -> frozenset[str]:
    """The parameters that a written-out specification does not leave to the model."""
    parameters = specification["parameters"]
    names = {name for each in (parameters, *specification.get("table", ())) for name in each}
    names -= {n for n in ("collect_every", "n_bins") if parameters[n] == PARAMETERS[n].default}
    return frozenset(names | {"n_agents"} if names & {"width", "height"} else names)


def read_spec(
    source: Source,
    overrides: Mapping[str, Any] | None = None,
    own_flags: Callable[[Collection[str]], Mapping[str, str]] | None = None,
) -> Spec:
    """Check a specification. `overrides`, from flags, replace what it says.

    `own_flags` is told the names of the classes' own parameters, and gives the flags for those.
    """
    given, flags = Entries(source), Entries(overrides or {})
    keys, origin = given.keys | flags.keys, given.origin
    inputs = _load_code(keys, flags.agent_types() or given.agent_types())
    code = inputs.code
    table = _open_table(keys["table"], inputs) if "table" in keys else None
    flags.listed += own_flags(code.own_parameters).items() if own_flags else ()
    parameters = given.parameters(code.parameters) | flags.parameters(code.parameters)

    shared = {n: _check_shared(parameters.pop(n)) for n in list(parameters) if n in _SHARED}
    settings = _read_settings(keys, shared, origin)
    check_parameter_names(code.own_parameters, code.columns, settings.record, KEYS)
    check_reporter_names(code.reporters, code.columns, code.own_parameters)
    execution = {n: value for n, value in shared.items() if PARAMETERS[n].group == "execution"}
    with blame(origin):
        inputs.choose_engines(execution.get("engine", "auto"))

    unchecked = {}
    for name, entry in parameters.items():
        with blame(entry.place):
            unchecked[name] = read_axis(code.parameters[name], entry.value)
    rows = iter(()) if table is None else table.rows(code.parameters)
    sizes = {"table rows": len(table or [0]), **{n: len(axis) for n, axis in unchecked.items()}}
    _check_size(sizes | {"replicates": settings.replicates}, origin)

    axes = {}
    for name, entry in parameters.items():
        with blame(entry.place):
            values: Iterable[Any] = unchecked[name]
            if not isinstance(values, Range):  # whose ends are checked
                values = [inputs.check(entry.name, value, entry.folder) for value in values]
            axes[name] = list(dict.fromkeys(values))
    checked = list(_check_rows(rows, axes, inputs))
    return Spec(origin, settings, execution, axes, checked, inputs)


def _load_code(keys: dict[str, Entry], axis: list[Entry]) -> Inputs:
    """The classes come first, because they decide which parameters there are."""
    inputs = Inputs()
    code = inputs.code
    for key, load in (("model", code.set_model), ("model_reporters", code.set_reporters)):
        if key in keys and keys[key].value is not None:
            with blame(keys[key].place):
                load(keys[key].value, keys[key].folder)
    for entry in axis:
        with blame(entry.place):
            for value in read_axis(PARAMETERS["agent_type"], entry.value):
                inputs.agent_type(value, entry.folder)
    return inputs


def _open_table(key: Entry, inputs: Inputs) -> Table:
    table = Table(key, inputs.code.parameters)
    _check_size({"table rows": len(table)}, key.place)
    for entry in table.agent_types():
        with blame(entry.place):
            inputs.agent_type(entry.value, entry.folder)
    return table


def _check_shared(entry: Entry) -> Any:
    with blame(entry.place):
        if entry.name in _INSTEAD:
            kind = _INSTEAD[entry.name]
            raise ValueError(f'A scan takes record = ["{kind}"] or --record {kind} for this.')
        values = read_axis(PARAMETERS[entry.name], entry.value)
        if len(values) > 1:
            raise ValueError(f"{entry.name} does not change a history. Give it a single value.")
        return Inputs().check(entry.name, next(iter(values)), entry.folder)


def _read_settings(keys: dict[str, Entry], shared: dict[str, Any], origin: str) -> Settings:
    values: Any = {"generations": DEFAULT_GENERATIONS, "replicates": 1, "seed": 0, "record": []}
    for name in SETTING_NAMES:
        if name in keys:
            with blame(keys[name].place):
                values[name] = check_setting(name, keys[name].value)
    values.setdefault("burn_in", values["generations"] // 2)
    for name in ("collect_every", "n_bins"):
        values[name] = shared.get(name, PARAMETERS[name].default)
    with blame(origin):
        return Settings(**values)


def _check_size(sizes: dict[str, int], origin: str) -> None:
    if (total := math.prod(sizes.values())) > MAX_RUNS:
        factors = " × ".join(f"{size:,} ({name})" for name, size in sizes.items() if size > 1)
        problem = f"{factors} make {total:,} runs, and the limit is {MAX_RUNS:,}."
        raise ValueError(join(origin, f"{problem} Use fewer values, or split the scan."))


def _check_rows(
    rows: Iterable[Entry], axes: dict[str, list[Any]], inputs: Inputs
) -> Iterator[tuple[str, dict[str, Any]]]:
    @cache  # a table may have a million rows, with the same headings
    def checks_for(folder: Path, *headings: str) -> dict[str, Callable[[Any], Any]]:
        names = _name_columns(headings, axes, inputs)
        return {slot(name): _cell_check(name, inputs, folder) for name in names}

    for _, cells, place, folder in rows:
        try:
            checks = zip(checks_for(folder, *cells).items(), cells.values(), strict=True)
            yield place, {name: check(value) for (name, check), value in checks}
        except ValueError:
            with blame(place):
                raise


def _cell_check(name: str, inputs: Inputs, folder: Path) -> Callable[[Any], Any]:
    """As `inputs.check`, but quick for a number in its range and for a repeated value."""
    if name == "label":
        return lambda value: re.sub(r"\s", " ", str(value))
    in_full = partial(inputs.check, name, folder=folder)
    remembered, spec = lru_cache(10_000, typed=True)(in_full), inputs.code.parameters.get(name)

    def check(value: Any) -> Any:
        if type(value) is float and spec and spec.kind is float and spec.low < value < spec.high:
            return value + 0.0
        return remembered(value) if type(value) in (str, int, float) else in_full(value)

    return check


def _name_columns(headings: Iterable[str], axes: Collection[str], inputs: Inputs) -> list[str]:
    columns = (*inputs.code.parameters, "network", "label")
    names = name_keys(dict.fromkeys(headings).items(), columns, "column", KEYS, "outside the table")
    for name in names:
        if slot(name) in axes:
            raise ValueError(f"{name} is set both in the table and outside it. Leave one out.")
        if name in _SHARED:
            raise ValueError(f"{name} is the same for all runs. Set it outside the table.")
    return list(names)
