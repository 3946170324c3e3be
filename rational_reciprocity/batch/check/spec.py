"""Turn the entries of a scan into checked values."""

import math
import re
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from ...parameters import MODEL_PARAMETERS, PARAMETERS
from ..own_code.scan_code import ScanCode
from ..read.axes import MAX_RUNS, read_axis
from ..read.entries import (
    KEYS,
    Entries,
    Entry,
    ParameterError,
    Table,
    errors_at,
    join,
    name_keys,
    parameter_of,
)
from .columns import check_parameter_names, check_reporter_names
from .inputs import Input, Inputs, Value
from .settings import COLLECTING, Settings, check_settings

_SHARED = [name for name in PARAMETERS if name not in MODEL_PARAMETERS]
_DECLARING = "agent_type", "game"  # Their values can declare further parameters.
_INSTEAD = {"collect_distribution": "distribution_series", "collect_reciprocity": "reciprocity"}

Row = tuple[str, dict[str, Value]]  # where a row of the table was written, and its values


@dataclass(frozen=True)
class Spec:
    """Checked values. Each row of the table is crossed with the grid that the axes span."""

    origin: str
    settings: Settings
    execution: dict[str, Any]  # the engine and the threads, where the scan sets them
    axes: dict[str, list[Value]]
    table: list[Row]
    code: ScanCode
    inputs: dict[str, Input]  # by label

    @property
    def rows(self) -> list[Row]:
        """Without a table, the grid is crossed with one empty row."""
        return self.table or [(self.origin, {})]

    @property
    def size(self) -> int:
        """The number of rows times that of points on the grid. Some may give the same set."""
        return len(self.rows) * math.prod(map(len, self.axes.values()))

    @property
    def shared(self) -> dict[str, Value]:
        """The parameters that shape no history, and so have one value for all runs."""
        return {name: getattr(self.settings, name) for name in COLLECTING} | self.execution

    @cached_property
    def named(self) -> frozenset[str]:
        return names_set_by({**self.axes, **self.shared}, (row for _, row in self.table))

    @property
    def varied(self) -> list[str]:
        """The names that take more than one value."""
        rows = [row for _, row in self.table]
        named = dict.fromkeys(name for row in rows for name in row if name != "label")
        return [name for name in named if len({row.get(name) for row in rows}) > 1] + [
            name for name, values in self.axes.items() if len(values) > 1
        ]


def names_set_by(parameters: Mapping[str, object], rows: Iterable[Iterable[str]]) -> frozenset[str]:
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
    for agent_type in code.agent_types.values():
        from ...simulation.hooks.overrides import choose_engine  # this imports Numba, which is slow

        with errors_at(origin):  # for a class that cannot run on the wanted engine
            choose_engine(str(execution.get("engine", "auto")), agent_type)

    unchecked = {}
    for name, entry in parameters.items():
        with errors_at(entry.place):
            unchecked[name] = read_axis(code.parameters[name], entry.value)
    rows = iter(()) if table is None else table.rows(code.parameters)
    sizes = {"table rows": len(table or [0]), **{n: len(axis) for n, axis in unchecked.items()}}
    _check_size(sizes | {"replicates": settings.replicates}, origin)

    axes = {}
    for name, entry in parameters.items():
        with errors_at(entry.place):
            values = (inputs.check(entry.name, value, entry.folder) for value in unchecked[name])
            axes[name] = list(dict.fromkeys(values))
    checked = [_check_row(row, axes, inputs) for row in rows]
    return Spec(origin, settings, execution, axes, checked, code, inputs.by_label)


def _load_code(entries: Entries) -> Inputs:
    """The classes come first, because they decide which parameters there are."""
    inputs = Inputs()
    code = inputs.code
    for name, load in (("model", code.set_model), ("model_reporters", code.set_reporters)):
        if (key := entries.keys.get(name)) and key.value is not None:
            with errors_at(key.place):
                load(key.value, key.folder)
    for entry in [each for name in _DECLARING for each in entries.of(name)]:
        with errors_at(entry.place):
            for value in read_axis(PARAMETERS[entry.name], entry.value):
                inputs.check(entry.name, value, entry.folder)
    return inputs


def _open_table(key: Entry, inputs: Inputs) -> Table:
    table = Table(key, inputs.code.parameters)
    _check_size({"table rows": len(table)}, key.place)
    for entry in (each for name in _DECLARING for each in table.of(name)):
        with errors_at(entry.place):
            inputs.check(entry.name, entry.value, entry.folder)
    return table


def _check_shared(entry: Entry, inputs: Inputs) -> Value:
    with errors_at(entry.place):
        if entry.name in _INSTEAD:
            kind = _INSTEAD[entry.name]
            raise ValueError(f'A scan takes record = ["{kind}"] or --record {kind} for this.')
        values = read_axis(PARAMETERS[entry.name], entry.value)
        if len(values) > 1:
            message = f"{entry.name} does not change a history. Give it a single value."
            raise ParameterError(entry.name, message)
        return inputs.check(entry.name, next(iter(values)), entry.folder)


def _check_size(sizes: dict[str, int], origin: str) -> None:
    if (total := math.prod(sizes.values())) > MAX_RUNS:
        factors = " × ".join(f"{size:,} ({name})" for name, size in sizes.items() if size > 1)
        problem = f"{factors} make {total:,} runs, and the limit is {MAX_RUNS:,}."
        raise ValueError(join(origin, f"{problem} Use fewer values, or split the scan."))


def _check_row(row: Entry, axes: Collection[str], inputs: Inputs) -> Row:
    columns = (*inputs.code.parameters, "network", "label")
    values: dict[str, Value] = {}
    with errors_at(row.place):
        cells = name_keys(row.value.items(), columns, "column", KEYS, "outside the table")
        for name, cell in cells.items():
            if parameter_of(name) in axes:
                raise ValueError(f"{name} is set both in the table and outside it. Leave one out.")
            if name in _SHARED:
                raise ValueError(f"{name} is the same for all runs. Set it outside the table.")
            if name == "label":
                values[name] = re.sub(r"\s", " ", str(cell))
            else:
                values[parameter_of(name)] = inputs.check(name, cell, row.folder)
    return row.place, values
