"""The model's DataCollector, and how the rows of a step that failed are taken out of it."""

from __future__ import annotations

import math
import warnings
from collections.abc import Mapping
from operator import attrgetter
from typing import TYPE_CHECKING, Any

import mesa
import pandas as pd

from ...parameters import AgentType, classes_of, delta_range
from ...parameters.columns import COLUMNS
from .. import mesa_internals
from .reporters import MeasuresOf, built_in_reporters, is_measure, move_reporters, reports_moves

if TYPE_CHECKING:
    from ...model import ReciprocityModel

Reporters = Mapping[str, Any] | None


class Collector(mesa.DataCollector):
    """Mesa's DataCollector, with our columns and with rows labelled by generation."""

    model_reporters: dict[str, Any]

    def __init__(
        self,
        model: ReciprocityModel,
        measures_of: MeasuresOf,
        model_reporters: Reporters,
        agent_reporters: Reporters,
        agenttype_reporters: Mapping[type, Reporters] | None,
        tables: Mapping[str, list[str]] | None,
    ) -> None:
        """The collector does not keep the model, so it can be pickled alone or serve another."""
        reporters = built_in_reporters(model, measures_of)
        users_reporters = model_reporters or {}
        taken = reporters.keys() & users_reporters.keys()
        if taken:
            raise ValueError(f"The column {min(taken)!r} is built in. Give yours another name.")
        reporters |= move_reporters(model, measures_of, taken=[*reporters, *users_reporters])
        reporters |= users_reporters
        by_class = {
            cls: _with_getters(of_class) for cls, of_class in (agenttype_reporters or {}).items()
        }
        super().__init__(reporters, _with_getters(agent_reporters), by_class, tables)

        self._measures_of = measures_of
        self._generations: list[int] = []  # the label of each row
        self._rounds_seen = -1  # how many rounds had been played when the last row was collected
        self._for_plots = _describe_agents(model.parameters.agent_type)
        self._sort_reporters(type(model))
        if model.parameters.collect_every != 1:
            self.model_vars = {column: _SparseColumn() for column in self.model_reporters}

    def _sort_reporters(self, model_class: type) -> None:
        """Set apart the built-in columns, which need none of Mesa's slow checks and copies."""
        # These columns come from `Measures.row`, each with its position there. A column qualifies
        # if its reporter is still its own name, and no subclass overrides that attribute.
        self._from_row = [
            (position, column)
            for position, column in enumerate(COLUMNS)
            if self.model_reporters.get(column) == column
            and not _is_overridden(column, model_class)
        ]
        row_columns = {column for _, column in self._from_row}

        self._from_measures = {}
        self._from_moves = []
        self._left_to_mesa = {}
        for column, reporter in self.model_reporters.items():
            if is_measure(reporter):
                self._from_measures[column] = reporter
            elif reports_moves(reporter, column):
                self._from_moves.append(column)
            elif column not in row_columns:
                self._left_to_mesa[column] = reporter
        self._sorted_reporters = dict(self.model_reporters)

    def collect(self, model: ReciprocityModel) -> None:
        measures = self._measures_of(model)
        n_rows = len(self._generations)
        rounds_played = measures.population.rounds_played
        has_no_new_games = 0 < rounds_played == self._rounds_seen
        if has_no_new_games and self._generations[-1:] != [model.generation]:
            warnings.warn(
                "No games were played since the last row of data, so cooperation and mean_payoff "
                "repeat it. Call super().play(), or super().play(pairs), in every generation.",
                stacklevel=2,
            )

        reporters = self.model_reporters
        row = measures.row()
        if reporters != self._sorted_reporters:  # A user has added or replaced one.
            self._sort_reporters(type(model))
        model_vars = self.model_vars
        try:
            self._generations.append(model.generation)
            for position, column in self._from_row:
                model_vars[column].append(row[position])
            for column, reporter in self._from_measures.items():
                model_vars[column].append(reporter(model))
            if self._from_moves:
                means = measures.move_means()
                for column in self._from_moves:  # An `update` may have taken a move away.
                    model_vars[column].append(means.get(column, math.nan))
            if self._left_to_mesa or self.agent_reporters or self.agenttype_reporters:
                self.model_reporters = self._left_to_mesa  # Mesa must not collect ours again.
                super().collect(model)
            if not self._left_to_mesa:  # Mesa notes the time only if it has model reporters.
                mesa_internals.note_row_time(self, model)
            self.model_reporters = reporters
            self._rounds_seen = rounds_played
        except BaseException:  # Half a row would spoil the whole table.
            self.model_reporters = reporters
            truncate(self, n_rows, {}, model.steps)
            raise

    def get_model_vars_dataframe(self) -> pd.DataFrame:
        index = pd.Index(self._generations, name="generation", dtype="int64")
        frame = pd.DataFrame(self.model_vars, index=index)
        frame.attrs.update(self._for_plots)
        return frame


# A user may put any object in place of our collector. The next six functions do what they can for
# a DataCollector of Mesa's, and ignore anything else.


def count_rows(collector: object) -> int:
    """The number of rows of model data."""
    if isinstance(collector, Collector):
        return len(collector._generations)
    if isinstance(collector, mesa.DataCollector):
        return _count_rows_in(collector.model_vars)
    return 0


def count_table_rows(collector: object) -> dict[str, int]:
    """The number of rows in each of the user's own tables."""
    lengths = {}
    if isinstance(collector, mesa.DataCollector):
        for name, table in collector.tables.items():
            lengths[name] = _count_rows_in(table)
    return lengths


def move_columns(collector: object) -> list[str]:
    """The columns that say what each role did. A user's column of such a name is not one."""
    if not isinstance(collector, mesa.DataCollector):
        return []
    reporters = collector.model_reporters
    return [column for column, reporter in reporters.items() if reports_moves(reporter, column)]


def measure_moves(model: ReciprocityModel) -> dict[str, float]:
    """What the model's collector would put in those columns, without collecting it."""
    collector = model.datacollector
    columns = move_columns(collector)
    if not (columns and isinstance(collector, Collector)):
        return {}
    means = collector._measures_of(model).move_means()
    return {column: means.get(column, math.nan) for column in columns}


def truncate(collector: object, n_rows: int, table_rows: dict[str, int], last_step: int) -> None:
    """Forget what was collected after `last_step`, when the collector had these many rows."""
    if not isinstance(collector, mesa.DataCollector):
        return
    mesa_internals.drop_agent_rows(collector, last_step)
    for column in (mesa_internals.row_times(collector), *collector.model_vars.values()):
        del column[n_rows:]
    for name, length in table_rows.items():
        for column in collector.tables[name].values():
            del column[length:]
    if isinstance(collector, Collector):
        del collector._generations[n_rows:]
        collector._rounds_seen = -1


def relabel_from(collector: object, first_row: int, generation: int) -> None:
    """Label all rows from this one on with the generation."""
    if isinstance(collector, Collector):
        for row in range(first_row, count_rows(collector)):
            collector._generations[row] = generation


def _count_rows_in(table: Mapping[str, list[Any]]) -> int:
    return max(map(len, table.values()), default=0)


class _SparseColumn(list):
    """A column that skips generations. Mesa 3.3's batch_run takes row k for step k."""

    def __getitem__(self, row: Any) -> Any:
        if isinstance(row, int) and row >= len(self):
            raise IndexError(
                f"There is no row {row}, because collect_every skips generations. With "
                "mesa.batch_run, leave collect_every at 1 and set data_collection_period."
            )
        return super().__getitem__(row)


def _is_overridden(name: str, model_class: type) -> bool:
    """Whether a subclass of the model has its own version of a built-in attribute."""
    definitions = [base for base in model_class.__mro__ if name in vars(base)]
    return len(definitions) != 1


def _describe_agents(agent_type: AgentType) -> dict[str, Any]:
    """What a plot of the table must know of a user's classes. The built-in ones need nothing."""
    names = [cls.__name__ for cls in classes_of(agent_type)]
    if not names:
        return {}
    return {"agent_classes": names, "delta_range": delta_range(agent_type)}


def _with_getters(reporters: Reporters) -> dict[str, Any]:
    """Turn each attribute's name into a getter. Mesa's own closures could not be pickled."""
    return {
        column: attrgetter(reporter) if isinstance(reporter, str) else reporter
        for column, reporter in (reporters or {}).items()
    }
