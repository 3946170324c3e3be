"""Turn the entries of a scan into checked values."""

import math
import re
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

from ...parameters import MODEL_PARAMETERS, PARAMETERS
from ..own_code.scan_code import ScanCode
from ..read.axes import MAX_RUNS, read_axis
from ..read.entries import KEYS, Entries, SpecEntry, correct_names, parameter_of
from ..read.errors import ParameterError, errors_at, join_message
from ..read.input_table import InputTable
from .columns import check_parameter_names, check_reporter_names
from .inputs import CheckedValue, Input, Inputs
from .settings import COLLECTING, ScanSettings, check_settings

# These parameters do not change a run's history, so they have one value for the whole scan.
_SHARED = [name for name in PARAMETERS if name not in MODEL_PARAMETERS]
_TAKING_CLASSES = "agent_type", "game"  # Their classes can declare further parameters.
_RECORDING_INSTEAD_OF = {
    "collect_distribution": "distribution_series",
    "collect_reciprocity": "reciprocity",
}


class InputRow(NamedTuple):
    """A checked row of the scan's table."""

    location: str
    values: dict[str, CheckedValue]


@dataclass(frozen=True)
class Spec:
    """The checked specification of a scan.

    An axis is the list of one parameter's values. The grid has a point for each combination of
    values on the axes. Each row of the table, with each point of the grid, gives a parameter set.
    """

    origin: str  # the path of the scan file, or ""
    settings: ScanSettings
    execution: dict[str, Any]  # the engine and the threads, where the scan sets them
    axes: dict[str, list[CheckedValue]]
    table: list[InputRow]
    code: ScanCode
    inputs: dict[str, Input]  # by label

    @property
    def rows(self) -> list[InputRow]:
        """The rows of the table, or one empty row if there is no table."""
        return self.table or [InputRow(self.origin, {})]

    @property
    def size(self) -> int:
        """The number of rows times that of points on the grid. Some may give the same set."""
        return len(self.rows) * math.prod(map(len, self.axes.values()))

    @property
    def shared(self) -> dict[str, CheckedValue]:
        """The parameters that change no history, and so have one value for all runs."""
        return {name: getattr(self.settings, name) for name in COLLECTING} | self.execution

    @cached_property
    def explicit_names(self) -> frozenset[str]:
        return explicit_names({**self.axes, **self.shared}, (row.values for row in self.table))

    @property
    def varied(self) -> list[str]:
        """The parameters that take more than one value."""
        rows = [row.values for row in self.table]
        columns = dict.fromkeys(name for row in rows for name in row if name != "label")
        in_table = [name for name in columns if len({row.get(name) for row in rows}) > 1]
        on_axes = [name for name, values in self.axes.items() if len(values) > 1]
        return in_table + on_axes


def explicit_names(
    parameters: Mapping[str, object], rows: Iterable[Iterable[str]]
) -> frozenset[str]:
    """The parameters that a scan sets itself, and does not leave to the model's defaults."""
    names = set(parameters).union(*rows)
    # `parameters` always has these two, so they count as set only if they are not at their default.
    names -= {name for name in COLLECTING if parameters[name] == PARAMETERS[name].default}
    if names & {"width", "height"}:
        names.add("n_agents")
    return frozenset(names)


def check_spec(entries: Entries) -> Spec:
    """Load the user's classes, and check every value on its own."""
    origin = entries.origin
    inputs = _load_code(entries)
    code = inputs.code
    table = _open_table(entries.keys["table"], inputs) if "table" in entries.keys else None
    parameters = entries.parameters(code.parameters, code.own_parameters)

    shared = {}
    for name in list(parameters):
        if name in _SHARED:
            shared[name] = _check_shared(parameters.pop(name), inputs)
    settings = check_settings(entries, shared)
    check_parameter_names(code.own_parameters, code.columns, settings.record)
    check_reporter_names(code.reporters, code.columns, code.own_parameters)
    execution = {name: shared[name] for name in shared if PARAMETERS[name].group == "execution"}
    with errors_at(origin):
        _check_engine(str(execution.get("engine", "auto")), code)

    # The size is checked before the values, so that a huge grid is refused at once.
    unchecked_axes = {}
    for name, entry in parameters.items():
        with errors_at(entry.location):
            unchecked_axes[name] = read_axis(code.parameters[name], entry.value)
    unchecked_rows = iter(()) if table is None else table.rows(code.parameters)
    sizes = {"table rows": 1 if table is None else len(table)}
    sizes |= {name: len(axis) for name, axis in unchecked_axes.items()}
    sizes["replicates"] = settings.replicates
    _check_size(sizes, origin)

    axes = {
        name: _check_axis(entry, unchecked_axes[name], inputs) for name, entry in parameters.items()
    }
    rows = [_check_row(row, axes, inputs) for row in unchecked_rows]
    return Spec(origin, settings, execution, axes, rows, code, inputs.by_label)


def _load_code(entries: Entries) -> Inputs:
    """Load the user's code. That comes first, because classes decide which parameters there are.

    Checking a value of `agent_type` or `game` loads the classes that it names into `inputs.code`.
    """
    inputs = Inputs()
    code = inputs.code
    for name, load in (("model", code.set_model), ("model_reporters", code.set_reporters)):
        entry = entries.keys.get(name)
        if entry and entry.value is not None:
            with errors_at(entry.location):
                load(entry.value, entry.folder)
    for name in _TAKING_CLASSES:
        for entry in entries.entries_of(name):
            with errors_at(entry.location):
                for value in read_axis(PARAMETERS[name], entry.value):
                    inputs.check(name, value, entry.folder)
    return inputs


def _open_table(entry: SpecEntry, inputs: Inputs) -> InputTable:
    """Open the table, and load the classes that its cells name."""
    table = InputTable(entry, inputs.code.parameters)
    _check_size({"table rows": len(table)}, entry.location)
    for name in _TAKING_CLASSES:
        for cell in table.entries_of(name):
            with errors_at(cell.location):
                inputs.check(name, cell.value, cell.folder)
    return table


def _check_shared(entry: SpecEntry, inputs: Inputs) -> CheckedValue:
    with errors_at(entry.location):
        if entry.name in _RECORDING_INSTEAD_OF:
            kind = _RECORDING_INSTEAD_OF[entry.name]
            raise ValueError(f'A scan takes record = ["{kind}"] or --record {kind} for this.')
        values = read_axis(PARAMETERS[entry.name], entry.value)
        if len(values) > 1:
            message = f"{entry.name} does not change a history. Give it a single value."
            raise ParameterError(entry.name, message)
        return inputs.check(entry.name, next(iter(values)), entry.folder)


def _check_engine(engine: str, code: ScanCode) -> None:
    """Refuse an agent class that cannot run on this engine."""
    for agent_type in code.agent_types.values():
        from ...simulation.hooks.overrides import choose_engine  # Numba is slow to import.

        choose_engine(engine, agent_type)


def _check_size(sizes: dict[str, int], location: str) -> None:
    total = math.prod(sizes.values())
    if total > MAX_RUNS:
        factors = " × ".join(f"{size:,} ({name})" for name, size in sizes.items() if size > 1)
        problem = f"{factors} make {total:,} runs, and the limit is {MAX_RUNS:,}."
        raise ValueError(join_message(location, f"{problem} Use fewer values, or split the scan."))


def _check_axis(entry: SpecEntry, values: Iterable[object], inputs: Inputs) -> list[CheckedValue]:
    """The checked values, without repeats."""
    with errors_at(entry.location):
        checked = (inputs.check(entry.name, value, entry.folder) for value in values)
        return list(dict.fromkeys(checked))


def _check_row(row: SpecEntry, axes: Collection[str], inputs: Inputs) -> InputRow:
    columns = (*inputs.code.parameters, "network", "label")
    values: dict[str, CheckedValue] = {}
    with errors_at(row.location):
        cells = correct_names(row.value.items(), columns, "column", KEYS, "outside the table")
        for name, cell in cells.items():
            if parameter_of(name) in axes:
                raise ValueError(f"{name} is set both in the table and outside it. Leave one out.")
            if name in _SHARED:
                raise ValueError(f"{name} is the same for all runs. Set it outside the table.")
            if name == "label":
                values[name] = re.sub(r"\s", " ", str(cell))
            else:
                values[parameter_of(name)] = inputs.check(name, cell, row.folder)
    return InputRow(row.location, values)
