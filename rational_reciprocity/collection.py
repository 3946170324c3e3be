"""What the model collects."""

from bisect import bisect_right
from collections.abc import Mapping
from functools import partial
from operator import attrgetter
from typing import Any

import mesa
import numpy as np
import pandas as pd

from .columns import COLUMNS, trait_columns

Reporters = Mapping[str, Any] | None

_PLAIN = {column: column for column in COLUMNS}


class Collector(mesa.DataCollector):
    """Mesa's DataCollector, with our columns and with rows labelled by generation."""

    def __init__(self, model: Any, model_reporters: Reporters, agent_reporters: Reporters) -> None:
        reporters = _built_in_reporters(model)
        if taken := sorted(reporters.keys() & (model_reporters or {}).keys()):
            raise ValueError(f"The column {taken[0]!r} is built in. Give yours another name.")
        # Mesa turns an agent reporter's name into a closure, which could not be pickled.
        getters = {
            column: attrgetter(reporter) if isinstance(reporter, str) else reporter
            for column, reporter in (agent_reporters or {}).items()
        }
        super().__init__({**reporters, **(model_reporters or {})}, getters)
        self._generations: list[int] = []
        self._times = getattr(self, "_collection_steps", None)  # Mesa 3.5 keeps its own list
        if model.parameters.collect_every != 1:
            self.model_vars = {column: _SparseColumn() for column in self.model_reporters}

    def collect(self, model: Any) -> None:
        try:
            self._generations.append(model.generation)
            if self.model_reporters == _PLAIN and not self.agent_reporters:
                self._collect_numbers(model)
            else:
                super().collect(model)
        except BaseException:  # leave no half row, which would spoil the whole table
            self._keep_rows(len(self._generations) - 1)
            raise

    def get_model_vars_dataframe(self) -> pd.DataFrame:
        index = pd.Index(self._generations, name="generation", dtype="int64")
        return pd.DataFrame(self.model_vars, index=index)

    def _collect_numbers(self, model: Any) -> None:
        """Mesa inspects each reporter and deep-copies its value; our own numbers need neither."""
        for column in COLUMNS:
            self.model_vars[column].append(getattr(model, column))
        if self._times is not None:
            self._times.append(model.time)

    def _forget_after(self, generation: int) -> None:
        self._keep_rows(bisect_right(self._generations, generation))

    def _keep_rows(self, count: int) -> None:
        for column in (self._generations, self._times or [], *self.model_vars.values()):
            del column[count:]


class _SparseColumn(list):
    """A column that skips generations. Mesa 3.3's batch_run takes row k for step k."""

    def __getitem__(self, row: Any) -> Any:
        if isinstance(row, int) and row >= len(self):
            raise IndexError(
                f"There is no row {row}, because collect_every skips generations. With "
                "mesa.batch_run, leave collect_every at 1 and set data_collection_period."
            )
        return super().__getitem__(row)


def _built_in_reporters(model: Any) -> dict[str, Any]:
    reporters: dict[str, Any] = dict(_PLAIN)
    for column, name in trait_columns(model.traits).items():
        reporters[column] = partial(_trait_mean, name=name)
    if model.parameters.collect_distribution:
        reporters["delta_distribution"] = _distribution
    if model.parameters.collect_reciprocity:
        reporters["games_by_delta"] = _games
        reporters["cooperation_given"] = partial(_cooperation, side=1)
        reporters["cooperation_received"] = partial(_cooperation, side=2)
    return reporters


def _trait_mean(model: Any, name: str) -> float:
    return float(model._traits[name].mean())


def _distribution(model: Any) -> Any:
    return model.delta_distribution()


def _games(model: Any) -> Any:
    return model.cooperation_by_delta()[0]


def _cooperation(model: Any, side: int) -> Any:
    counts = model.cooperation_by_delta()
    with np.errstate(invalid="ignore"):  # an empty bin gives NaN
        return counts[side] / counts[0]
