"""A run's data as CSV, with the recipe that repeats it."""

import csv
import io
import json
import math
from bisect import bisect_left
from typing import Any

from ... import __version__
from ...files.saved_runs import describe_start, plain
from ...files.text import spreadsheet_safe
from ...parameters import MODEL_PARAMETERS, PARAMETERS
from .experiment import Experiment

_LAST = ["update_rule", "updating", "assortment"]  # so that no released column moves
_OTHERS = [name for name in MODEL_PARAMETERS if name not in ("game", *_LAST)]
_LIVE = [name for name in _OTHERS if PARAMETERS[name].live]
_FIXED = [name for name in _OTHERS if name not in _LIVE]


def write_table(experiment: Experiment) -> str:
    """The kept rows and the present one, each with the parameters then in force.

    A change stands in the row of its generation, or in the next one that is kept.
    """
    model, recipe, rows = experiment.model, experiment.recipe, experiment.history.rows
    if rows[-1]["generation"] < model.generation:
        rows = [*rows, experiment.measure()]
    generations = [row["generation"] for row in rows]
    changes: list[list[Any]] = [[] for _ in rows]
    for change in recipe.opening + recipe.changes:
        changes[bisect_left(generations, change.generation)].append(change.to_json())

    start = describe_start(type(model), recipe.start.given, recipe.start.seed, __version__)
    measures = [name for name in rows[0] if name != "context"]
    names = [*_LIVE, *model.parameters.own, "seed", *_FIXED, *_LAST]
    text = io.StringIO()
    writer = csv.writer(text)
    writer.writerow(map(spreadsheet_safe, [*measures, *names, "recipe.start", "recipe.changes"]))
    for row, made in zip(rows, changes, strict=True):
        values = ["" if math.isnan(row[name]) else row[name] for name in measures]
        in_force = vars(row["context"][0]) | {"seed": model.seed}
        settings = [plain(name, in_force[name]) for name in names]
        settings = [spreadsheet_safe(v) if isinstance(v, str) else v for v in settings]
        first = json.dumps(start) if row is rows[0] else ""
        writer.writerow([*values, *settings, first, json.dumps(made) if made else ""])
    return text.getvalue()
