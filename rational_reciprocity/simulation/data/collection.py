"""What the model collects."""

from __future__ import annotations

import warnings
from collections.abc import Callable, Mapping
from functools import partial
from operator import attrgetter
from typing import TYPE_CHECKING, Any

import mesa
import numpy as np
import pandas as pd

from ...kernels.play import Floats
from ...parameters import AgentType, classes_of, delta_range
from ...parameters.columns import COLUMNS, MEANS, game_columns, share_columns, trait_columns
from .. import mesa_internals
from ..population.rounds import Counts
from .measures import Measures

if TYPE_CHECKING:
    from ...model import ReciprocityModel

Reporters = Mapping[str, Any] | None
MeasuresOf = Callable[["ReciprocityModel"], Measures]
Lengths = tuple[int, dict[str, int]]  # of the model's rows, and of each of the user's tables


class Collector(mesa.DataCollector):
    """Mesa's DataCollector, with our columns and with rows labelled by generation."""

    model_reporters: dict[str, Any]

    def __init__(
        self, model: ReciprocityModel, measures_of: MeasuresOf, model_reporters: Reporters,
        agent_reporters: Reporters, by_type: Mapping[type, Reporters] | None,
        tables: Mapping[str, list[str]] | None,
    ) -> None:  # fmt: skip
        """It does not keep the model, so it can be pickled alone or collect from another."""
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
        if model.parameters.collect_every != 1:
            self.model_vars = {column: _SparseColumn() for column in self.model_reporters}

    def _divide_reporters(self, model_class: type) -> None:
        """Set apart the built-in columns, which need none of Mesa's slow checks and copies."""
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

    def collect(self, model: ReciprocityModel) -> None:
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
            if not self._mesas:
                mesa_internals.note_row_time(self, model)
            self.model_reporters, self._rounds_seen = reporters, played
        except BaseException:  # Half a row would spoil the whole table.
            self.model_reporters = reporters
            truncate(self, (rows, {}), model.steps)
            raise

    def get_model_vars_dataframe(self) -> pd.DataFrame:
        index = pd.Index(self._generations, name="generation", dtype="int64")
        frame = pd.DataFrame(self.model_vars, index=index)
        frame.attrs.update(self._for_plots)
        return frame


# A model may have any collector in place of ours. These functions pass over one that is not Mesa's.


def count_rows(collector: object) -> int:
    if isinstance(collector, Collector):
        return len(collector._generations)
    if isinstance(collector, mesa.DataCollector):
        return max(map(len, collector.model_vars.values()), default=0)
    return 0


def lengths(collector: object) -> Lengths:
    tables = collector.tables if isinstance(collector, mesa.DataCollector) else {}
    return count_rows(collector), tables and {
        name: max(map(len, table.values()), default=0) for name, table in tables.items()
    }


def truncate(collector: object, earlier: Lengths, last_step: int) -> None:
    """Forget what was collected since the collector had these lengths."""
    if not isinstance(collector, mesa.DataCollector):
        return
    rows, tables = earlier
    mesa_internals.drop_agent_rows(collector, last_step)
    for column in (mesa_internals.row_times(collector), *collector.model_vars.values()):
        del column[rows:]
    for name, length in tables.items():
        for column in collector.tables[name].values():
            del column[length:]
    if isinstance(collector, Collector):
        del collector._generations[rows:]
        collector._rounds_seen = -1


def relabel_since(collector: object, earlier: Lengths, generation: int) -> None:
    if isinstance(collector, Collector):
        collector._generations[earlier[0] :] = [generation] * (count_rows(collector) - earlier[0])


class _SparseColumn(list):
    """A column that skips generations. Mesa 3.3's batch_run takes row k for step k."""

    def __getitem__(self, row: Any) -> Any:
        if isinstance(row, int) and row >= len(self):
            raise IndexError(
                f"There is no row {row}, because collect_every skips generations. With "
                "mesa.batch_run, leave collect_every at 1 and set data_collection_period."
            )
        return super().__getitem__(row)


def _describe_agents(agent_type: AgentType) -> dict[str, Any]:
    """What a plot of the table must know of a user's classes."""
    names = [cls.__name__ for cls in classes_of(agent_type)]
    return {"agent_classes": names, "delta_range": delta_range(agent_type)} if names else {}


def _getters(reporters: Reporters) -> dict[str, Any]:
    """Mesa turns an attribute's name into a closure, which could not be pickled."""
    return {
        column: attrgetter(reporter) if isinstance(reporter, str) else reporter
        for column, reporter in (reporters or {}).items()
    }


def _built_in_reporters(model: ReciprocityModel, measures_of: MeasuresOf) -> dict[str, Any]:
    reporters: dict[str, Any] = {
        name: name for name in (*MEANS, *game_columns(model.parameters.game))
    }
    if "unsettled" in reporters:
        reporters["unsettled"] = partial(_measure, measures_of, Measures.count_unsettled)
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


def _measure(measures_of: MeasuresOf, method: Callable[..., float], *arguments: Any) -> float:
    """Mesa adds the model as the last argument."""
    return method(measures_of(arguments[-1]), *arguments[:-1])


def _is_measure(reporter: object) -> bool:
    return isinstance(reporter, partial) and reporter.func is _measure


def _distribution(model: ReciprocityModel) -> Floats:
    return model.delta_distribution()


def _games(model: ReciprocityModel) -> Counts:
    return model.cooperation_by_delta()[0]


def _cooperation(model: ReciprocityModel, side: int) -> Floats:
    counts = model.cooperation_by_delta()
    with np.errstate(invalid="ignore"):  # an empty bin gives NaN
        return counts[side] / counts[0]
