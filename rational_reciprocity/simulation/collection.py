"""What the model collects."""

import warnings
from collections.abc import Callable, Mapping
from functools import partial
from operator import attrgetter
from typing import Any

import mesa
import numpy as np
import pandas as pd

from ..parameters import classes_of, delta_range
from ..parameters.columns import COLUMNS, share_columns, trait_columns
from . import mesa_internals
from .measures import Measures

Reporters = Mapping[str, Any] | None
MeasuresOf = Callable[[Any], Measures]
Lengths = tuple[int, dict[str, int]]  # of the model's rows, and of each of the user's tables


class Collector(mesa.DataCollector):
    """Mesa's DataCollector, with our columns and with rows labelled by generation."""

    model_reporters: dict[str, Any]

    def __init__(
        self, model: Any, measures_of: MeasuresOf, model_reporters: Reporters,
        agent_reporters: Reporters, by_type: Mapping[type, Reporters] | None, tables: Any,
    ) -> None:  # fmt: skip
        """It keeps no hold on the model, so it can be pickled alone or serve another."""
        reporters = _built_in_reporters(model, measures_of)
        if taken := sorted(reporters.keys() & (model_reporters or {}).keys()):
            raise ValueError(f"The column {taken[0]!r} is built in. Give yours another name.")
        by_type = {kind: _getters(each) for kind, each in (by_type or {}).items()}
        reporters |= model_reporters or {}
        super().__init__(reporters, _getters(agent_reporters), by_type, tables)
        self._measures_of, self._rounds_seen = measures_of, -1
        self._divide_reporters(type(model))
        self._generations: list[int] = []
        self._for_plots = _describe_agents(model.parameters.agent_type)
        self._times = mesa_internals.row_times(self)
        if model.parameters.collect_every != 1:
            self.model_vars = {column: _SparseColumn() for column in self.model_reporters}

    def _divide_reporters(self, model_class: type) -> None:
        """Mesa inspects each reporter and copies its value. Our own numbers need neither."""
        self._ours = [
            (place, column)
            for place, column in enumerate(COLUMNS)
            if self.model_reporters.get(column) == column
            and sum(column in vars(base) for base in model_class.__mro__) == 1  # not overridden
        ]
        self._own_means = [pair for pair in self.model_reporters.items() if _is_measure(pair[1])]
        ours = {column for _, column in self._ours} | dict(self._own_means).keys()
        self._mesas = {c: each for c, each in self.model_reporters.items() if c not in ours}
        self._divided = dict(self.model_reporters)

    def collect(self, model: Any) -> None:
        measures, rows = self._measures_of(model), len(self._generations)
        played = measures.population.rounds_played
        if 0 < played == self._rounds_seen and self._generations[-1:] != [model.generation]:
            warnings.warn(
                "No games were played since the last row of data, so cooperation and mean_payoff "
                "repeat it. Call super().play(), or super().play(pairs), in every generation.",
                stacklevel=2,
            )
        reporters, row = self.model_reporters, measures.row()
        if reporters != self._divided:
            self._divide_reporters(type(model))
        try:
            self._generations.append(model.generation)
            for place, column in self._ours:
                self.model_vars[column].append(row[place])
            for column, reporter in self._own_means:
                self.model_vars[column].append(reporter(model))
            if self._mesas or self.agent_reporters or self.agenttype_reporters:
                self.model_reporters = self._mesas
                super().collect(model)
            if self._times is not None and not self._mesas:
                self._times.append(model.time)
            self.model_reporters, self._rounds_seen = reporters, played
        except BaseException:  # leave no half row, which would spoil the whole table
            self.model_reporters = reporters
            self.restore(model, (rows, {}))
            raise

    def get_model_vars_dataframe(self) -> pd.DataFrame:
        index = pd.Index(self._generations, name="generation", dtype="int64")
        frame = pd.DataFrame(self.model_vars, index=index)
        frame.attrs.update(self._for_plots)
        return frame

    def save(self) -> Lengths:
        lengths = self.tables and {
            name: max(map(len, table.values()), default=0) for name, table in self.tables.items()
        }
        return len(self._generations), lengths

    def restore(self, model: Any, saved: Lengths) -> None:
        """Forget what was collected since."""
        rows, lengths = saved
        if rows < len(self._generations):
            mesa_internals.drop_agent_rows(self, model)
        columns: list[Any] = [self._generations, self._times or [], *self.model_vars.values()]
        for column in columns:
            del column[rows:]
        for name, length in lengths.items():
            for column in self.tables[name].values():
                del column[length:]
        self._rounds_seen = -1

    def relabel_since(self, saved: Lengths, generation: int) -> None:
        self._generations[saved[0] :] = [generation] * (len(self._generations) - saved[0])


class _SparseColumn(list):
    """A column that skips generations. Mesa 3.3's batch_run takes row k for step k."""

    def __getitem__(self, row: Any) -> Any:
        if isinstance(row, int) and row >= len(self):
            raise IndexError(
                f"There is no row {row}, because collect_every skips generations. With "
                "mesa.batch_run, leave collect_every at 1 and set data_collection_period."
            )
        return super().__getitem__(row)


def _describe_agents(agent_type: Any) -> dict[str, Any]:
    """What a plot of the table must know of a user's classes."""
    names = [cls.__name__ for cls in classes_of(agent_type)]
    return {"agent_classes": names, "delta_range": delta_range(agent_type)} if names else {}


def _getters(reporters: Reporters) -> dict[str, Any]:
    """Mesa turns an attribute's name into a closure, which could not be pickled."""
    return {
        column: attrgetter(reporter) if isinstance(reporter, str) else reporter
        for column, reporter in (reporters or {}).items()
    }


def _built_in_reporters(model: Any, measures_of: MeasuresOf) -> dict[str, Any]:
    reporters: dict[str, Any] = {column: column for column in COLUMNS}
    for column, name in trait_columns(measures_of(model).population.genome.traits).items():
        reporters[column] = partial(_measure, measures_of, Measures.mean_trait, name)
    for position, column in enumerate(share_columns(model.parameters.agent_type)):
        reporters[column] = partial(_measure, measures_of, Measures.class_share, position)
    if model.parameters.collect_distribution:
        reporters["delta_distribution"] = _distribution
    if model.parameters.collect_reciprocity:
        reporters["games_by_delta"] = _games
        reporters["cooperation_given"] = partial(_cooperation, side=1)
        reporters["cooperation_received"] = partial(_cooperation, side=2)
    return reporters


def _measure(measures_of: MeasuresOf, method: Any, argument: Any, model: Any) -> float:
    return method(measures_of(model), argument)


def _is_measure(reporter: Any) -> bool:
    return isinstance(reporter, partial) and reporter.func is _measure


def _distribution(model: Any) -> Any:
    return model.delta_distribution()


def _games(model: Any) -> Any:
    return model.cooperation_by_delta()[0]


def _cooperation(model: Any, side: int) -> Any:
    counts = model.cooperation_by_delta()
    with np.errstate(invalid="ignore"):  # an empty bin gives NaN
        return counts[side] / counts[0]
