"""A run's data as CSV, with the recipe that repeats it."""

import csv
import io
import json
import math
from bisect import bisect_left

from ... import __version__
from ...files.saved_runs import as_stored, describe_start
from ...files.text import spreadsheet_safe
from ...parameters import MODEL_PARAMETERS, Parameters
from ..settings import ORIGINAL_FIXED, ORIGINAL_LIVE
from .experiment import Experiment


def write_table(experiment: Experiment) -> str:
    """The kept rows and the present one, each with the parameters then in force.

    A change stands in the row of its generation, or in the next one that is kept.
    """
    model = experiment.model
    recipe = experiment.recipe
    rows = experiment.history.rows
    if rows[-1]["generation"] < model.generation:
        rows = [*rows, experiment.measure()]
    generations = [row["generation"] for row in rows]
    changes_by_row: list[list[object]] = [[] for _ in rows]
    for change in recipe.opening + recipe.changes:
        changes_by_row[bisect_left(generations, change.generation)].append(change.to_json())

    start = describe_start(type(model), recipe.start.given, recipe.start.seed, __version__)
    measure_names = [name for name in rows[0] if name != "context"]
    setting_names = _setting_columns(model.parameters)
    move_names = list(rows[0]["context"].moves)  # They go last, so that no other column moves.
    text = io.StringIO()
    writer = csv.writer(text)
    writer.writerow(map(spreadsheet_safe, [*measure_names, *setting_names, *move_names]))
    for row, changes in zip(rows, changes_by_row, strict=True):
        measures = [_cell(row[name]) for name in measure_names]
        moves = [_cell(row["context"].moves.get(name, math.nan)) for name in move_names]
        settings = vars(row["context"].parameters) | {"seed": model.seed}
        settings["recipe.start"] = json.dumps(start) if row is rows[0] else ""
        settings["recipe.changes"] = json.dumps(changes) if changes else ""
        cells = [as_stored(name, settings[name]) for name in setting_names]
        cells = [spreadsheet_safe(cell) if isinstance(cell, str) else cell for cell in cells]
        writer.writerow(measures + cells + moves)
    return text.getvalue()


def _cell(measure: float) -> float | str:
    return "" if math.isnan(measure) else measure


def _setting_columns(parameters: Parameters) -> list[str]:
    """The columns after the measures. New parameters go last, so that no older column moves."""
    names = [*ORIGINAL_LIVE, *parameters.own, "seed", *ORIGINAL_FIXED]
    names += ["update_rule", "updating", "assortment", "recipe.start", "recipe.changes"]
    return names + [name for name in MODEL_PARAMETERS if name not in ("game", *names)]
