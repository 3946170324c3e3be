"""Build the model of one run, and read the numbers that it collects."""

from __future__ import annotations

import math
import pickle
from functools import partial
from numbers import Real
from typing import TYPE_CHECKING, Any

import networkx as nx
import numpy as np

from ...checks import show
from ...parameters import PARAMETERS
from ...parameters.columns import COLUMNS, game_columns, share_columns, trait_columns
from ..check.columns import check_reporter_names
from ..check.inputs import value_of
from ..check.settings import Settings
from ..plan.sets import Run

if TYPE_CHECKING:
    import pandas as pd

    from ...model import ReciprocityModel


def build_model(settings: Settings, run: Run) -> ReciprocityModel:
    from ...model import ReciprocityModel  # only workers need Mesa and Numba, which load slowly

    values = {name: value_of(value) for name, value in run.parameters.items() if value is not None}
    values["collect_every"] = settings.collect_every
    if run.code is None:
        return ReciprocityModel(**values, rng=run.seed)

    agent_type, game, subclass, reporters = run.code.open()
    values = {name: _copy_if_mutable(value) for name, value in values.items()}
    values |= {"agent_type": agent_type} if agent_type else {}
    values |= {"game": game} if game else {}
    if not (subclass or reporters):
        return ReciprocityModel(**values, rng=run.seed)

    # A subclass may have defaults of its own, which the scan's must not silently replace.
    values["n_bins"] = settings.n_bins
    given = {name: value for name, value in values.items() if name in run.named}
    if reporters:  # Mesa hands the model to a partial, but not to every callable
        given["model_reporters"] = {
            n: partial(r) if callable(r) else r for n, r in reporters.items()
        }
    model = (subclass or ReciprocityModel)(**given, rng=run.seed)
    _check_parameters_kept(model, values | {"rng": run.seed})
    series = read_series(model)  # refuses a reporter that gives no number before the run, not after
    if dropped := [name for name in reporters if name not in series]:
        raise ValueError(f"{type(model).__name__} drops the reporter {dropped[0]}. Pass it on.")
    built_in = [*trait_columns(model.traits), *share_columns(model.parameters.agent_type)]
    built_in += game_columns(model.parameters.game)
    added = [name for name in series if name not in (*COLUMNS, *built_in)]
    check_reporter_names(added, built_in, run.parameters)
    return model


def _copy_if_mutable(value: object) -> Any:
    """A copy of a network or an array, since the user's code may write to it."""
    return pickle.loads(pickle.dumps(value)) if isinstance(value, nx.Graph | np.ndarray) else value


def _check_parameters_kept(model: ReciprocityModel, values: dict[str, Any]) -> None:
    """Refuse a model that replaced one of the scan's values, since its row would then be wrong."""
    found = vars(model.parameters) | {"rng": model.seed}
    updated = {name for _, changes in model.changes for name in changes}
    for name, value in values.items():
        is_array = isinstance(value, np.ndarray) or isinstance(found[name], np.ndarray)
        is_same = np.array_equal(value, found[name]) if is_array else value == found[name]
        if not is_same and name not in updated:
            where = "Set it in the scan, and pass" if name in PARAMETERS else "Pass"
            raise ValueError(
                f"{type(model).__name__} makes {name} {show(found[name])}, but the scan has "
                f"{show(value)}. {where} it on to super().__init__() unchanged."
            )


def read_series(model: ReciprocityModel) -> pd.DataFrame:
    """The collected data, as numbers. None counts as missing."""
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
            series[name] = [_number(name, value) for value in series[name]]
    return series


def _number(name: str, value: Any) -> float:
    value = value.item() if getattr(value, "ndim", None) == 0 else value
    if value is None or isinstance(value, Real):
        return math.nan if value is None else float(value)
    raise ValueError(
        f"The reporter {name} gave {show(value)}, but a scan averages numbers. Return one number "
        "or None, with a reporter for each."
    )
