"""A run's data as CSV, with the recipe that repeats it."""

import csv
import io
import json
import math
from bisect import bisect_left

from ... import __version__
from ...files.saved_runs import describe_start, plain
from ...files.text import spreadsheet_safe
from ...parameters import MODEL_PARAMETERS
from ..settings import FIRST_FIXED, FIRST_LIVE
from .experiment import Experiment


def write_table(experiment: Experiment) -> str:
    """The kept rows and the present one, each with the parameters then in force.

    A change stands in the row of its generation, or in the next one that is kept.
    """
    model, recipe, rows = experiment.model, experiment.recipe, experiment.history.rows
    if rows[-1]["generation"] < model.generation:
        rows = [*rows, experiment.measure()]
    generations = [row["generation"] for row in rows]
    changes: list[list[object]] = [[] for _ in rows]
    for change in recipe.opening + recipe.changes:
        changes[bisect_left(generations, change.generation)].append(change.to_json())

    start = describe_start(type(model), recipe.start.given, recipe.start.seed, __version__)
    measures = [name for name in rows[0] if name != "context"]
    # No released column may move, so any other parameter gets a column at the very end.
    names = [*FIRST_LIVE, *model.parameters.own, "seed", *FIRST_FIXED]
    names += ["update_rule", "updating", "assortment", "recipe.start", "recipe.changes"]
    names += [name for name in MODEL_PARAMETERS if name not in ("game", *names)]
    text = io.StringIO()
    writer = csv.writer(text)
    writer.writerow(map(spreadsheet_safe, [*measures, *names]))
    for row, made in zip(rows, changes, strict=True):
        values = ["" if math.isnan(row[name]) else row[name] for name in measures]
        in_force = vars(row["context"][0]) | {"seed": model.seed}
        in_force["recipe.start"] = json.dumps(start) if row is rows[0] else ""
        in_force["recipe.changes"] = json.dumps(made) if made else ""
        cells = (plain(name, in_force[name]) for name in names)
        writer.writerow(values + [spreadsheet_safe(v) if isinstance(v, str) else v for v in cells])
    return text.getvalue()
