"""Turn the entries of a scan into checked values."""

import math
import re
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping
from dataclasses import dataclass
from functools import cache, cached_property, lru_cache, partial
from pathlib import Path
from typing import Any

from ...parameters import MODEL_PARAMETERS, PARAMETERS
from ..own_code.catalogue import Catalogue
from ..read.axes import MAX_RUNS, Range, read_axis
from ..read.entries import KEYS, Entries, Entry, Table, blame, join, name_keys, slot
from .columns import check_parameter_names, check_reporter_names
from .inputs import Input, Inputs
from .settings import COLLECTING, Settings, check_settings

_SHARED = [name for name in PARAMETERS if name not in MODEL_PARAMETERS]
_INSTEAD = {"collect_distribution": "distribution_series", "collect_reciprocity": "reciprocity"}


@dataclass(frozen=True)
class Spec:
    """Checked values. Each row of the table is crossed with the grid that the axes span."""

    origin: str
    settings: Settings
    execution: dict[str, Any]
    axes: dict[str, list[Any]]
    table: list[tuple[str, dict[str, Any]]]  # each row with its place
    code: Catalogue
    engines: dict[Any, str]  # for each agent type
    inputs: dict[str, Input]  # by label

    @property
    def rows(self) -> list[tuple[str, dict[str, Any]]]:
        """Without a table, the grid is crossed with one empty row."""
        return self.table or [(self.origin, {})]

    @property
    def shared(self) -> dict[str, Any]:
        """The parameters that shape no history, and so have one value for all runs."""
        return {name: getattr(self.settings, name) for name in COLLECTING} | self.execution

    @cached_property
    def named(self) -> frozenset[str]:
        return names_set_by(self.axes | self.shared, (row for _, row in self.table))

    @property
    def varied(self) -> list[str]:
        """The names that take more than one value."""
        rows = [row for _, row in self.table]
        named = dict.fromkeys(name for row in rows for name in row if name != "label")
        return [name for name in named if len({row.get(name) for row in rows}) > 1] + [
            name for name, values in self.axes.items() if len(values) > 1
        ]


def names_set_by(parameters: Mapping[str, Any], rows: Iterable[Iterable[str]]) -> frozenset[str]:
    """The parameters that a scan does not leave to the model."""
    names = set(parameters).union(*rows)
    names -= {name for name in COLLECTING if parameters[name] == PARAMETERS[name].default}
    return frozenset(names | {"n_agents"} if names & {"width", "height"} else names)


def check_spec(entries: Entries) -> Spec:
    keys, origin, inputs = entries.keys, entries.origin, _load_code(entries)
    code = inputs.code
    table = _open_table(keys["table"], inputs) if "table" in keys else None
    parameters = entries.parameters(code.parameters, code.own_parameters)

    shared = {n: _check_shared(parameters.pop(n), inputs) for n in list(parameters) if n in _SHARED}
    settings = check_settings(entries, shared)
    check_parameter_names(code.own_parameters, code.columns, settings.record)
    check_reporter_names(code.reporters, code.columns, code.own_parameters)
    execution = {n: value for n, value in shared.items() if PARAMETERS[n].group == "execution"}
    with blame(origin):
        engines = _choose_engines(execution.get("engine", "auto"), code)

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
    return Spec(origin, settings, execution, axes, checked, code, engines, inputs.by_label)


def _load_code(entries: Entries) -> Inputs:
    """The classes come first, because they decide which parameters there are."""
    inputs = Inputs()
    code = inputs.code
    for name, load in (("model", code.set_model), ("model_reporters", code.set_reporters)):
        if (key := entries.keys.get(name)) and key.value is not None:
            with blame(key.place):
                load(key.value, key.folder)
    for entry in entries.agent_types():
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


def _check_shared(entry: Entry, inputs: Inputs) -> Any:
    with blame(entry.place):
        if entry.name in _INSTEAD:
            kind = _INSTEAD[entry.name]
            raise ValueError(f'A scan takes record = ["{kind}"] or --record {kind} for this.')
        values = read_axis(PARAMETERS[entry.name], entry.value)
        if len(values) > 1:
            raise ValueError(f"{entry.name} does not change a history. Give it a single value.")
        return inputs.check(entry.name, next(iter(values)), entry.folder)


def _choose_engines(wanted: str, code: Catalogue) -> dict[Any, str]:
    """Refuses a class that cannot run on the wanted engine."""
    engines = dict.fromkeys(PARAMETERS["agent_type"].choices, wanted)
    for agent_type in code.agent_types.values():
        from ...simulation.overrides import choose_engine  # only own classes wait for Numba

        engines[agent_type] = choose_engine(wanted, agent_type)
    return engines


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
