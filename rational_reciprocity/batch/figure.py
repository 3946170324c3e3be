"""A first look at a scan: lines with bands along one number, heat maps over two."""

import logging
import math
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from .. import palette
from ..parameters.bins import cell_edges
from ..parameters.columns import COLUMNS
from .tables import CONFIDENCE, Tables

MAX_LINES, MAX_MAP_ROWS, MAX_CATEGORIES, MAX_TRAITS = 14, 6, 30, 2
MAX_SETS = 100_000
_TITLES = {"cooperation": "Cooperation", "mean_delta": "Mean altruism δ"}
_COLOURS = {"cooperation": palette.COOPERATION, "mean_delta": palette.DELTA}

Columns = dict[str, np.ndarray]

log = logging.getLogger(__name__)


def draw_scan(tables: Tables) -> Figure | None:
    """None if nothing varies, or more than one picture can show."""
    measures = [*_TITLES, *tables.measures[len(COLUMNS) :][:MAX_TRAITS]]
    data = _read_summary(tables, measures) if tables.varied else None
    if data is None:
        return None
    measures = [measure for measure in measures if not np.isnan(data[measure]).all()]
    if not measures:
        return None
    # A table's labels can stand for its columns, however many of them vary.
    keys = ["label", *tables.varied_by_grid]
    labels_differ = tables.has_labels and _count_distinct(data, keys) == len(data["label"])
    for varied in [tables.varied, keys] if labels_differ else [tables.varied]:
        numbers = [name for name in varied if data[name].dtype == float]
        groups = _group(data, [name for name in varied if name not in numbers])
        if len(numbers) == 1 and len(groups) <= MAX_LINES and _spans(groups, numbers):
            return _draw_lines(groups, numbers[0], measures)
        if len(numbers) == 2 and len(groups) <= MAX_MAP_ROWS and _spans(groups, numbers):
            return _draw_maps(groups, numbers, measures)
    points = _group(data, keys if labels_differ else tables.varied)
    if len(points) <= MAX_CATEGORIES:
        return _draw_points(points, measures)
    log.warning("No plot: too much varies (%s) for one picture.", ", ".join(tables.varied))
    return None


def _read_summary(tables: Tables, measures: list[str]) -> Columns | None:
    keys = [*tables.varied, *(["label"] if tables.has_labels else [])]
    statistics = [measure + ending for measure in measures for ending in ("", "_low", "_high")]
    places = [tables.summary_columns.index(name) for name in keys + statistics]
    cells: list[list[Any]] = [[] for _ in keys]
    values = np.empty((MAX_SETS, len(statistics)), np.float32)
    for index, row in enumerate(tables.summary_rows()):
        if index == MAX_SETS:
            log.warning("No plot: the scan has more than %d parameter sets.", MAX_SETS)
            return None
        for column, place in zip(cells, places, strict=False):
            column.append(row[place])
        values[index] = [row[place] for place in places[len(keys) :]]
    data = dict(zip(statistics, values[: len(cells[0])].T, strict=True))
    for name, column in zip(keys, cells, strict=True):
        is_number = all(type(cell) in (int, float) for cell in column)
        data[name] = np.array(column, dtype=float if is_number else object)
    return data


def _group(data: Columns, names: list[str]) -> dict[str, Columns]:
    """The rows for each combination of these columns, under a title."""
    if not names:
        return {"": data}
    rows: dict[str, list[int]] = {}
    for index, cells in enumerate(zip(*(data[name] for name in names), strict=True)):
        rows.setdefault(", ".join(map(_caption, names, cells)), []).append(index)
        if len(rows) > MAX_CATEGORIES:  # already too many to draw
            break
    return {title: {n: column[i] for n, column in data.items()} for title, i in rows.items()}


def _caption(name: str, value: Any) -> str:
    if not isinstance(value, str):
        return f"{name} = {value:.6g}" if value is not None else f"no {name}"
    if name != "label":
        value = value.removeprefix("inputs/").removesuffix(".graphml").rpartition(":")[2]
    return value.replace("$", r"\$")  # Matplotlib would read a formula


def _count_distinct(rows: Columns, names: list[str]) -> int:
    return len(set(zip(*(rows[name] for name in names), strict=True)))


def _spans(groups: dict[str, Columns], numbers: list[str]) -> bool:
    """Whether the groups are lines or half-filled grids, and not single or scattered points."""
    sides = [[len(set(rows[name])) for name in numbers] for rows in groups.values()]
    return any(1 not in side for side in sides) and all(
        math.prod(side) <= 2 * _count_distinct(rows, numbers)
        for side, rows in zip(sides, groups.values(), strict=True)
    )


def _draw_lines(groups: dict[str, Columns], x: str, measures: list[str]) -> Figure:
    figure, (panels,) = _panels(1, len(measures))
    has_bands = False
    for ax, measure in zip(panels, measures, strict=True):
        for index, rows in enumerate(groups.values()):
            order = np.argsort(rows[x])
            turn, shade = divmod(index, len(palette.SERIES))
            colour = palette.SERIES[shade] if len(groups) > 1 else _COLOURS.get(measure, "0.3")
            at, low, high = (rows[n][order] for n in (x, f"{measure}_low", f"{measure}_high"))
            style = ("o" if len(order) <= 50 else "") + ("--" if turn else "-")
            ax.plot(at, rows[measure][order], style, color=colour, markersize=3.5)
            if not np.isnan(low).all():
                ax.fill_between(at, low, high, color=colour, alpha=0.2, linewidth=0)
                has_bands = True
        values = np.unique(np.concatenate([rows[x] for rows in groups.values()]))
        ax.set(xlabel=x, xscale=_scale(values), title=_TITLES.get(measure, measure))
        if measure in _TITLES:
            ax.set_ylim(-0.03, 1.03)
        ax.grid(alpha=0.25)
    if len(groups) > 1:
        figure.legend(panels[0].lines, groups, loc="outside upper center", ncols=3, frameon=False)
    if has_bands:
        _add_note(figure, "Bands")
    return figure


def _draw_maps(groups: dict[str, Columns], numbers: list[str], measures: list[str]) -> Figure:
    figure, panels = _panels(len(groups), len(measures))
    for axes, (title, rows) in zip(panels, groups.items(), strict=True):
        (xs, column), (ys, row) = (np.unique(rows[name], return_inverse=True) for name in numbers)
        for ax, measure in zip(axes, measures, strict=True):
            if np.isnan(rows[measure]).all():  # bounded agents have no δ
                ax.set_axis_off()
                continue
            grid = np.full((len(ys), len(xs)), np.nan)
            grid[row, column] = rows[measure]
            is_cooperation = measure == "cooperation"
            colours = palette.COOPERATION_COLOURMAP if is_cooperation else palette.DELTA_COLOURMAP
            low, high = (0, 1) if measure in _TITLES else (None, None)
            mesh = ax.pcolormesh(_edges(xs), _edges(ys), grid, cmap=colours, vmin=low, vmax=high)
            figure.colorbar(mesh, ax=ax)
            ax.set(xlabel=numbers[0], ylabel=numbers[1], xscale=_scale(xs), yscale=_scale(ys))
            ax.set_title(": ".join(filter(None, [_TITLES.get(measure, measure), title])))
            for axis, values in ((ax.xaxis, xs), (ax.yaxis, ys)):
                if len(values) <= 7:
                    axis.set_ticks(values, [f"{value:.4g}" for value in values])
                    axis.set_ticks([], minor=True)
    return figure


def _draw_points(points: dict[str, Columns], measures: list[str]) -> Figure:
    figure, (panels,) = _panels(1, len(measures))
    figure.set_size_inches(4 * len(measures) + 0.08 * max(map(len, points)), 1.4 + len(points) / 3)
    has_bars = False
    for ax, measure in zip(panels, measures, strict=True):
        mean, low, high = (
            np.array([rows[measure + ending][0] for rows in points.values()])
            for ending in ("", "_low", "_high")
        )
        colour, places = _COLOURS.get(measure, "0.3"), np.arange(len(points))
        ax.hlines(places, low, high, color=colour)
        ax.plot(mean, places, "o", color=colour)
        ax.set_yticks(places, list(points) if ax is panels[0] else [""] * len(points))
        ax.set(title=_TITLES.get(measure, measure), ylim=(len(points) - 0.5, -0.5))
        if measure in _TITLES:
            ax.set_xlim(-0.03, 1.03)
        ax.grid(alpha=0.25)
        has_bars |= not np.isnan(low).all()
    if has_bars:
        _add_note(figure, "Bars")
    return figure


def _panels(rows: int, columns: int) -> tuple[Figure, list[list[Axes]]]:
    figure = Figure(figsize=(4.8 * columns, 3.9 * rows), layout="constrained")
    return figure, figure.subplots(rows, columns, squeeze=False).tolist()


def _add_note(figure: Figure, marks: str) -> None:
    note = f"{marks}: {CONFIDENCE:.0%} confidence interval of the mean over replicates"
    figure.supxlabel(note, fontsize="small", color="0.35")


def _scale(values: np.ndarray) -> str:
    """Logarithmic if the sorted values are spread more evenly that way."""
    if len(values) < 3 or values[0] <= 0 or values[-1] < 8 * values[0]:
        return "linear"
    linear, ratios = np.diff(values), np.diff(np.log(values))
    return "log" if ratios.std() / ratios.mean() < linear.std() / linear.mean() else "linear"


def _edges(values: np.ndarray) -> np.ndarray:
    """The borders of cells that are centred on these sorted values."""
    return np.exp(cell_edges(np.log(values))) if _scale(values) == "log" else cell_edges(values)
