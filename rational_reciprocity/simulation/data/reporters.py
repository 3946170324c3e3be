"""The model's built-in columns of data, as reporters for Mesa's DataCollector.

A reporter is the name of an attribute of the model, or a function of the model. The functions are
partials of those below, and not lambdas, so that a collector can be pickled.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Collection
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np

from ...kernels.play import Floats
from ...parameters.columns import MEANS, share_columns, trait_columns
from ...parameters.games import description_of
from ..population.rounds import Counts
from .measures import Measures
from .moves import users_keywords

if TYPE_CHECKING:
    from ...model import ReciprocityModel

# Gives a model's Measures. model.py passes it in, since only that file knows their private name.
# A reporter holds this function and not the Measures, so the collector does not keep the model.
MeasuresOf = Callable[["ReciprocityModel"], Measures]

# Most of a game's columns are read from the model's attribute of the same name. These have no such
# attribute, which leaves their names free for a user's subclass.
_NOT_ATTRIBUTES = {"unsettled": Measures.count_unsettled}


def built_in_reporters(model: ReciprocityModel, measures_of: MeasuresOf) -> dict[str, Any]:
    """The reporter of each column that this model has, in the order of the table."""
    parameters = model.parameters
    reporters: dict[str, Any] = {}
    for column in (*MEANS, *description_of(parameters.game).columns):
        if column in _NOT_ATTRIBUTES:
            reporters[column] = partial(_measure, measures_of, _NOT_ATTRIBUTES[column], ())
        else:
            reporters[column] = column

    traits = measures_of(model).population.genome.traits
    for column, trait in trait_columns(traits).items():
        reporters[column] = partial(_measure, measures_of, Measures.mean_trait, (trait,))
    for position, column in enumerate(share_columns(parameters.agent_type)):
        reporters[column] = partial(_measure, measures_of, Measures.class_share, (position,))

    if parameters.collect_distribution:
        reporters["delta_distribution"] = _distribution
    if parameters.collect_reciprocity:
        reporters["games_by_delta"] = _games_by_delta
        reporters["cooperation_given"] = _cooperation_given
        reporters["cooperation_received"] = _cooperation_received
    return reporters


def move_reporters(
    model: ReciprocityModel, measures_of: MeasuresOf, taken: Collection[str]
) -> dict[str, Any]:
    """The reporter of each column of moves, unless its name is `taken` or is a user's keyword."""
    columns = measures_of(model).moves.names()
    if not columns:
        return {}
    unavailable = {*taken, *users_keywords(model)}
    free = [column for column in columns if column not in unavailable]
    return {column: partial(_move_mean, measures_of, column) for column in free}


def reports_moves(reporter: object, column: str) -> bool:
    """Whether the reporter is the one that `move_reporters` gives this column."""
    if not isinstance(reporter, partial):
        return False
    return reporter.func is _move_mean and reporter.args[-1] == column


def is_measure(reporter: object) -> bool:
    """Whether the reporter calls a method of `Measures`, and so returns a plain number."""
    return isinstance(reporter, partial) and reporter.func is _measure


def _measure(
    measures_of: MeasuresOf,
    method: Callable[..., float],
    arguments: tuple[Any, ...],
    model: ReciprocityModel,
) -> float:
    return method(measures_of(model), *arguments)


def _move_mean(measures_of: MeasuresOf, column: str, model: ReciprocityModel) -> float:
    return measures_of(model).move_means().get(column, math.nan)


def _distribution(model: ReciprocityModel) -> Floats:
    return model.delta_distribution()


def _games_by_delta(model: ReciprocityModel) -> Counts:
    games, _, _ = model.cooperation_by_delta()
    return games


def _cooperation_given(model: ReciprocityModel) -> Floats:
    games, given, _ = model.cooperation_by_delta()
    return _per_game(given, games)


def _cooperation_received(model: ReciprocityModel) -> Floats:
    games, _, received = model.cooperation_by_delta()
    return _per_game(received, games)


def _per_game(totals: Counts, games: Counts) -> Floats:
    with np.errstate(invalid="ignore"):  # An empty bin gives NaN.
        return totals / games
