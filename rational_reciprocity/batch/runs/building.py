"""Build the model of one run, and read the numbers that it collects."""

from __future__ import annotations

import math
import pickle
from collections.abc import Collection
from functools import partial
from numbers import Real
from typing import TYPE_CHECKING, Any

import networkx as nx
import numpy as np

from ...checks import show
from ...parameters import PARAMETERS
from ...parameters.columns import COLUMNS, share_columns, trait_columns
from ...parameters.games import description_of
from ..check.columns import MOVE_MARK, check_reporter_names
from ..check.inputs import value_of
from ..check.settings import ScanSettings
from ..plan.sets import Run

if TYPE_CHECKING:
    import pandas as pd

    from ...model import ReciprocityModel


def build_model(settings: ScanSettings, run: Run) -> ReciprocityModel:
    """The model for one run of a scan. There are three cases:

    1. Without any of the user's code, the run's values are all that is needed.
    2. The user's agents or game are loaded, and passed on as two more values.
    3. The user's model class or reporters could change what the scan records. Such a model gets
       only the values that the user set, and is refused if it then differs from the scan in any.
    """
    from ...model import ReciprocityModel  # only workers need Mesa and Numba, which load slowly

    values = {name: value_of(value) for name, value in run.parameters.items() if value is not None}
    values["collect_every"] = settings.collect_every
    if run.code is None:
        return ReciprocityModel(**values, rng=run.seed)

    code = run.code.open()  # This loads the user's classes in the worker.
    values = {name: _copy_if_mutable(value) for name, value in values.items()}
    if code.agent_type:
        values["agent_type"] = code.agent_type
    if code.game:
        values["game"] = code.game
    if not (code.model or code.reporters):
        return ReciprocityModel(**values, rng=run.seed)

    values["n_bins"] = settings.n_bins
    # A subclass may have defaults of its own, which the scan's must not silently replace.
    arguments = {name: value for name, value in values.items() if name in run.explicit_names}
    if code.reporters:
        # Mesa passes the model to a partial, but calls some other callables without it.
        arguments["model_reporters"] = {
            name: partial(reporter) if callable(reporter) else reporter
            for name, reporter in code.reporters.items()
        }
    model_class = code.model or ReciprocityModel
    model = model_class(**arguments, rng=run.seed)
    _check_parameters_kept(model, values | {"rng": run.seed})
    _check_columns(model, code.reporters, run.parameters)
    return model


def _check_columns(
    model: ReciprocityModel, reporters: Collection[str], parameters: Collection[str]
) -> None:
    """Refuse, before the run, a reporter that is missing, gives no number or has a taken name."""
    series = read_series(model)
    if dropped := [name for name in reporters if name not in series]:
        raise ValueError(f"{type(model).__name__} drops the reporter {dropped[0]}. Pass it on.")
    built_in = [*trait_columns(model.traits), *share_columns(model.parameters.agent_type)]
    built_in += description_of(model.parameters.game).columns
    others = [name for name in series if not name.startswith(MOVE_MARK)]
    added = [name for name in others if name not in (*COLUMNS, *built_in)]
    check_reporter_names(added, built_in, parameters)


def _copy_if_mutable(value: object) -> Any:
    """A copy of a network or an array, since the user's code may write to it."""
    return pickle.loads(pickle.dumps(value)) if isinstance(value, nx.Graph | np.ndarray) else value


def _check_parameters_kept(model: ReciprocityModel, values: dict[str, Any]) -> None:
    """Refuse a model that replaced one of the scan's values, since its row would then be wrong."""
    actual = vars(model.parameters) | {"rng": model.seed}
    # A value that the model changed through `update` or `reset_rng` is allowed to differ.
    updated = {name for _, changes in model.changes for name in changes}
    for name, value in values.items():
        is_array = isinstance(value, np.ndarray) or isinstance(actual[name], np.ndarray)
        is_same = np.array_equal(value, actual[name]) if is_array else value == actual[name]
        if not is_same and name not in updated:
            advice = "Set it in the scan, and pass" if name in PARAMETERS else "Pass"
            raise ValueError(
                f"{type(model).__name__} makes {name} {show(actual[name])}, but the scan has "
                f"{show(value)}. {advice} it on to super().__init__() unchanged."
            )


def read_series(model: ReciprocityModel) -> pd.DataFrame:
    """The collected data, as numbers and under their stored names. None counts as missing."""
    from ...simulation.data.collection import move_columns

    series = model.datacollector.get_model_vars_dataframe()
    if series.index.name != "generation":
        raise ValueError(
            f"{type(model).__name__} replaces its datacollector, so the rows have no generations. "
            "Pass model_reporters to super().__init__() instead."
        )
    for name, dtype in series.dtypes.items():
        if not isinstance(name, str) or not name:
            raise ValueError(f"A reporter's name heads a column, so {show(name)} will not do.")
        if dtype.kind not in "if":
            series[name] = [_as_number(name, value) for value in series[name]]
    moves = move_columns(model.datacollector)
    return series.rename(columns={name: MOVE_MARK + name for name in moves}) if moves else series


def _as_number(name: str, value: Any) -> float:
    if getattr(value, "ndim", None) == 0:  # a scalar of NumPy
        value = value.item()
    if value is None:
        return math.nan
    if isinstance(value, Real):
        return float(value)
    raise ValueError(
        f"The reporter {name} gave {show(value)}, but a scan averages numbers. Return one number "
        "or None, with a reporter for each."
    )
