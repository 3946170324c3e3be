"""Choose and arrange the data for a scan's plot.png, which `panels` then draws.

If one numeric parameter varies, the plot has lines. If two do, it has heat maps. Each combination
of the other varied parameters is a group, with a line or a row of maps of its own. Where neither
fits, each parameter set is one point.
"""

import logging
import math
import re
from collections.abc import Iterable
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from ...parameters import PARAMETERS
from ...parameters.columns import COLUMNS, MoveColumn
from ...spelling import escape_dollars
from . import panels
from .panels import IS_COPY, MeasureLimits, SummaryRows
from .rows import CellValue, Tables

MAX_LINES = 14
MAX_MAP_ROWS = 6
MAX_CATEGORIES = 30
MAX_EXTRAS = 4  # measures beside cooperation and mean δ
MAX_MOVES = 6  # If more columns of moves have something to show, only the tables have them.
MAX_SETS = 100_000
MAX_NOTES = 5

log = logging.getLogger(__name__)


def draw_scan(tables: Tables) -> Figure | None:
    """There is no figure if nothing varies, or if too much varies for one picture."""
    figure = _draw(tables)
    notes = [escape_dollars(text) for text, _ in tables.gaps.sentences()]
    if n_failed := tables.store.count(failed=True):
        notes.append(f"{n_failed:,} runs failed, and are in no mean.")
    if figure and notes:
        advice = "summary.csv has the number of runs in each mean."
        panels.add_note(figure, *notes[:MAX_NOTES], advice)
    return figure


def _draw(tables: Tables) -> Figure | None:
    candidates = _candidate_measures(tables)
    data = _read_summary(tables, candidates) if tables.varied else None
    if data is None:
        return None
    measures = _measures_to_draw(data, candidates, tables.manifest.delta_range)
    if not measures:
        return None

    # If the column `label` tells the input table's rows apart, it can replace its other columns.
    varied_axes = [name for name in tables.varied if name in tables.manifest.parameters]
    label_and_axes = ["label", *varied_axes]
    n_sets = len(data["cooperation"])
    can_use_labels = tables.has_labels and _count_distinct(data, label_and_axes) == n_sets
    figure = _draw_lines_or_maps(data, tables.varied, measures)
    if figure is None and can_use_labels:
        figure = _draw_lines_or_maps(data, label_and_axes, measures)
    if figure is not None:
        return figure

    points = _group(data, label_and_axes if can_use_labels else tables.varied)
    if len(points) <= MAX_CATEGORIES:
        return panels.draw_points(points, measures)
    log.warning("No plot: too much varies (%s) for one picture.", ", ".join(tables.varied))
    return None


def _draw_lines_or_maps(
    data: SummaryRows, varied: list[str], measures: MeasureLimits
) -> Figure | None:
    """The figure over these varied columns, or None if they suit neither lines nor heat maps."""
    data = _fill_lacking_parameters(data, varied)
    numeric = [name for name in varied if data[name].dtype == float]
    groups = _group(data, [name for name in varied if name not in numeric])
    if len(numeric) == 1 and len(groups) <= MAX_LINES and _form_grids(groups, numeric):
        return panels.draw_lines(groups, numeric[0], measures)
    if len(numeric) == 2 and len(groups) <= MAX_MAP_ROWS and _form_grids(groups, numeric):
        return panels.draw_maps(groups, numeric[0], numeric[1], measures)
    return None


def _candidate_measures(tables: Tables) -> list[str]:
    def is_mean_of_trait(name: str) -> bool:
        return name.startswith("mean_") and name not in tables.manifest.reporters

    extras = [name for name in tables.store.measures() if name not in COLUMNS]
    extras.sort(key=is_mean_of_trait)  # Reporters and shares come before the means of traits.
    moves = [tables.headings[name] for name in tables.moves.worth_drawing()]
    if len(moves) > MAX_MOVES:
        moves = []
    return [*panels.TITLES, *extras[:MAX_EXTRAS], *moves]


def _measures_to_draw(
    data: SummaryRows, candidates: list[str], delta_range: tuple[float, float]
) -> MeasureLimits:
    """The candidates that have something to show, each with the limits of its axis."""
    usual_limits: MeasureLimits = {"cooperation": (0, 1), "mean_delta": delta_range}
    measures: MeasureLimits = {}
    for name in candidates:
        values = data[name]
        # "unsettled" counts the games that reached no equilibrium, and is left out if always 0.
        if np.isnan(values).all() or (name == "unsettled" and not np.nanmax(values)):
            continue
        is_share = _is_named_like_share(name) and not ((values < 0) | (values > 1)).any()
        measures[name] = (0, 1) if is_share else usual_limits.get(name)
    return measures


def _is_named_like_share(name: str) -> bool:
    column = MoveColumn.named(name)
    return name.startswith("share_") or bool(column and column.move)


def _read_summary(tables: Tables, measures: list[str]) -> SummaryRows | None:
    """The varied parameters, the labels, and the measures with their intervals."""
    parameters = [*tables.varied, "label"] if tables.has_labels else tables.varied
    statistics = [measure + ending for measure in measures for ending in ("", "_low", "_high")]
    index_of = {name: tables.summary_columns.index(name) for name in parameters + statistics}
    cells: dict[str, list[CellValue]] = {name: [] for name in parameters}
    values = np.empty((MAX_SETS, len(statistics)), np.float32)
    n_sets = 0
    for row in tables.summary_rows():
        if n_sets == MAX_SETS:
            log.warning("No plot: the scan has more than %d parameter sets.", MAX_SETS)
            return None
        for name, column in cells.items():
            column.append(row[index_of[name]])
        values[n_sets] = [row[index_of[name]] for name in statistics]
        n_sets += 1
    data = dict(zip(statistics, values[:n_sets].T, strict=True))
    for name, column in cells.items():
        data[name] = np.array(column, dtype=float if _are_numbers(column) else object)
    return data


def _are_numbers(values: Iterable[object]) -> bool:
    return all(type(value) in (int, float) for value in values)


def _fill_lacking_parameters(data: SummaryRows, varied: list[str]) -> SummaryRows:
    """Where a class lacks a numeric parameter that others declare, copy its row for each value.

    The class is then drawn as a flat line beside the others.
    """
    data = data | {IS_COPY: np.zeros(len(data["cooperation"]), bool)}
    for name in varied:
        values = list(set(data[name]) - {None})
        is_lacking = np.array([cell is None for cell in data[name]])
        n_lacking = is_lacking.sum()
        is_own_number = name not in PARAMETERS and _are_numbers(values)
        if is_own_number and n_lacking and n_lacking * len(values) <= MAX_SETS:
            repeats = np.where(is_lacking, len(values), 1)
            data = {heading: column.repeat(repeats) for heading, column in data.items()}
            is_copy = is_lacking.repeat(repeats)
            data[name][is_copy] = values * n_lacking
            data[name] = data[name].astype(float)
            data[IS_COPY] |= is_copy
    return data


def _group(data: SummaryRows, names: list[str]) -> dict[str, SummaryRows]:
    """The rows for each combination of values in these columns, under a title."""
    if not names:
        return {"": data}
    indices_by_title: dict[str, list[int]] = {}
    for index, cells in enumerate(zip(*(data[name] for name in names), strict=True)):
        title = ", ".join(map(_caption, names, cells))
        indices_by_title.setdefault(title, []).append(index)
        if len(indices_by_title) > MAX_CATEGORIES:  # already too many to draw
            break
    groups = {}
    for title, indices in indices_by_title.items():
        groups[title] = {name: column[indices] for name, column in data.items()}
    return groups


def _caption(name: str, value: Any) -> str:
    """A parameter's value as it is written in a legend or a title."""
    if value is None:
        return f"no {name}"
    if name == "agent_type":
        without_paths = re.sub(r"[^\s+*][^+*]*:", "", value)  # "a.py:Envious" becomes "Envious"
        return escape_dollars(without_paths)
    if name == "label":
        return escape_dollars(value)
    if name in PARAMETERS and isinstance(value, str):
        if value.startswith("inputs/"):
            value = value.removeprefix("inputs/").removesuffix(".graphml")
        return escape_dollars(value)
    if isinstance(value, str | bool):
        return escape_dollars(f"{name} = {value}")
    return f"{name} = {value:.6g}"


def _count_distinct(rows: SummaryRows, names: list[str]) -> int:
    """The number of different combinations of values in these columns."""
    return len(set(zip(*(rows[name] for name in names), strict=True)))


def _form_grids(groups: dict[str, SummaryRows], numeric: list[str]) -> bool:
    """Whether each group fills at least half of its grid, and some group varies on every axis.

    A group's grid has every combination of its values in the `numeric` columns.
    """
    varies_on_every_axis = False
    for rows in groups.values():
        shape = [len(set(rows[name])) for name in numeric]
        if math.prod(shape) > 2 * _count_distinct(rows, numeric):
            return False
        if 1 not in shape:
            varies_on_every_axis = True
    return varies_on_every_axis
