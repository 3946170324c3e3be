"""A first look at a scan: lines with bands along one number, heat maps over two."""

import logging
import math
import re
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ... import palette
from ...parameters import PARAMETERS
from ...parameters.bins import cell_edges
from ...parameters.columns import COLUMNS
from .rows import CONFIDENCE, Cell, Tables

MAX_LINES, MAX_MAP_ROWS, MAX_CATEGORIES, MAX_EXTRAS = 14, 6, 30, 4
MAX_SETS, MAX_NOTES = 100_000, 5
_INTERVAL = f"{CONFIDENCE:.0%} confidence interval of the mean over replicates"
_TITLES = {"cooperation": "Cooperation", "mean_delta": "Mean altruism δ"}
_COLOURS = {"cooperation": palette.COOPERATION, "mean_delta": palette.DELTA}

Columns = dict[str, np.ndarray]
Spans = dict[str, tuple[float, float] | None]  # the measures, each with its range if it has one
_REPEATED = ""  # the column that marks the rows of `_fill_in`; no other can have this name

log = logging.getLogger(__name__)


def draw_scan(tables: Tables) -> Figure | None:
    """There is no figure if nothing varies, or if too much varies for one picture."""
    figure = _draw(tables)
    notes = [_plain(text) for text, _ in tables.gaps.sentences()]
    if n_failed := tables.store.count(failed=True):
        notes.append(f"{n_failed:,} runs failed, and are in no mean.")
    if figure and notes:
        _add_note(figure, *notes[:MAX_NOTES], "summary.csv has the number of runs in each mean.")
    return figure


def _draw(tables: Tables) -> Figure | None:
    # Reporters and shares come before the means of traits.
    extras = sorted(
        (name for name in tables.measures if name not in COLUMNS),
        key=lambda name: name.startswith("mean_") and name not in tables.manifest.reporters,
    )
    measures = [*_TITLES, *extras[:MAX_EXTRAS]]
    data = _read_summary(tables, measures) if tables.varied else None
    if data is None:
        return None
    measures = [measure for measure in measures if not np.isnan(data[measure]).all()]
    if "unsettled" in measures and not np.nanmax(data["unsettled"]):
        measures.remove("unsettled")
    if not measures:
        return None
    spans: Spans = {"cooperation": (0, 1), "mean_delta": tables.manifest.delta_range}
    spans |= {
        name: (0, 1) for name in measures if name.startswith("share_") and _is_share(data[name])
    }
    measured = {measure: spans.get(measure) for measure in measures}
    # A table's labels can stand for its columns, however many of them vary.
    keys = ["label", *(name for name in tables.varied if name in tables.manifest.parameters)]
    labels_differ = tables.has_labels and _count_distinct(data, keys) == len(data["label"])
    for varied in [tables.varied, keys] if labels_differ else [tables.varied]:
        filled = _fill_in(data, varied)
        numbers = [name for name in varied if filled[name].dtype == float]
        groups = _group(filled, [name for name in varied if name not in numbers])
        if len(numbers) == 1 and len(groups) <= MAX_LINES and _spans(groups, numbers):
            return _draw_lines(groups, numbers[0], measured)
        if len(numbers) == 2 and len(groups) <= MAX_MAP_ROWS and _spans(groups, numbers):
            return _draw_maps(groups, numbers, measured)
    points = _group(data, keys if labels_differ else tables.varied)
    if len(points) <= MAX_CATEGORIES:
        return _draw_points(points, measured)
    log.warning("No plot: too much varies (%s) for one picture.", ", ".join(tables.varied))
    return None


def _read_summary(tables: Tables, measures: list[str]) -> Columns | None:
    keys = [*tables.varied, *(["label"] if tables.has_labels else [])]
    statistics = [measure + ending for measure in measures for ending in ("", "_low", "_high")]
    places = [tables.summary_columns.index(name) for name in keys + statistics]
    cells: list[list[Cell]] = [[] for _ in keys]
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


def _is_share(values: np.ndarray) -> bool:
    return not ((values < 0) | (values > 1)).any()


def _fill_in(data: Columns, varied: list[str]) -> Columns:
    """Repeat the row of a class that lacks a parameter for each value of it: a flat line."""
    data = data | {_REPEATED: np.zeros(len(data["cooperation"]), bool)}
    for name in varied:
        values = list(set(data[name]) - {None})
        is_lacking = np.array([cell is None for cell in data[name]])
        is_own_number = name not in PARAMETERS and all(type(v) in (int, float) for v in values)
        if is_own_number and is_lacking.any() and is_lacking.sum() * len(values) <= MAX_SETS:
            rows = np.repeat(np.arange(len(is_lacking)), np.where(is_lacking, len(values), 1))
            data = {key: column[rows] for key, column in data.items()}
            data[name][is_lacking[rows]] = values * is_lacking.sum()
            data[name] = data[name].astype(float)
            data[_REPEATED] |= is_lacking[rows]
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
    if value is None:
        return f"no {name}"
    if name == "agent_type":  # without the files' paths
        return _plain(re.sub(r"[^\s+*][^+*]*:", "", value))
    if name == "label" or (name in PARAMETERS and isinstance(value, str)):
        is_file = name != "label" and value.startswith("inputs/")
        return _plain(value.removeprefix("inputs/").removesuffix(".graphml") if is_file else value)
    return _plain(f"{name} = {value}") if isinstance(value, str | bool) else f"{name} = {value:.6g}"


def _title(measure: str) -> str:
    return _TITLES.get(measure, _plain(measure))


def _plain(text: str) -> str:
    return text.replace("$", r"\$")  # Matplotlib would read a formula


def _with_margin(span: tuple[float, float]) -> tuple[float, float]:
    low, high = span
    return low - 0.03 * (high - low), high + 0.03 * (high - low)


def _count_distinct(rows: Columns, names: list[str]) -> int:
    return len(set(zip(*(rows[name] for name in names), strict=True)))


def _spans(groups: dict[str, Columns], numbers: list[str]) -> bool:
    """Whether the groups are lines or half-filled grids, and not single or scattered points."""
    sides = [[len(set(rows[name])) for name in numbers] for rows in groups.values()]
    return any(1 not in side for side in sides) and all(
        math.prod(side) <= 2 * _count_distinct(rows, numbers)
        for side, rows in zip(sides, groups.values(), strict=True)
    )


def _draw_lines(groups: dict[str, Columns], x: str, measures: Spans) -> Figure:
    figure, panels, columns = _wrapped_panels(len(measures))
    has_bands = False
    for ax, measure in zip(panels, measures, strict=True):
        for index, rows in enumerate(groups.values()):
            order = np.argsort(rows[x])
            turn, shade = divmod(index, len(palette.SERIES))
            colour = palette.SERIES[shade] if len(groups) > 1 else _COLOURS.get(measure, "0.3")
            at, low, high = (rows[n][order] for n in (x, f"{measure}_low", f"{measure}_high"))
            has_dots = len(order) <= 50 and not rows[_REPEATED].any()
            style = ("o" if has_dots else "") + ("--" if turn else "-")
            ax.plot(at, rows[measure][order], style, color=colour, markersize=3.5)
            if not np.isnan(low).all():
                ax.fill_between(at, low, high, color=colour, alpha=0.2, linewidth=0)
                has_bands = True
        values = np.unique(np.concatenate([rows[x] for rows in groups.values()]))
        ax.set(xlabel=x, xscale=_scale(values), title=_title(measure))
        if span := measures[measure]:
            ax.set_ylim(_with_margin(span))
        ax.grid(alpha=0.25)
    if len(groups) > 1:
        ncols = max(1, min(3, 50 * columns // (8 + max(map(len, groups)))))
        figure.legend(
            panels[0].lines, groups, loc="outside upper center", ncols=ncols, frameon=False
        )
    if has_bands:
        _add_note(figure, f"Bands: {_INTERVAL}")
    return figure


def _draw_maps(groups: dict[str, Columns], numbers: list[str], measures: Spans) -> Figure:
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
            low, high = measures[measure] or (None, None)
            mesh = ax.pcolormesh(_edges(xs), _edges(ys), grid, cmap=colours, vmin=low, vmax=high)
            figure.colorbar(mesh, ax=ax)
            ax.set(xlabel=numbers[0], ylabel=numbers[1], xscale=_scale(xs), yscale=_scale(ys))
            ax.set_title(": ".join(filter(None, [_title(measure), title])))
            for axis, values in ((ax.xaxis, xs), (ax.yaxis, ys)):
                if len(values) <= 7:
                    axis.set_ticks(values, [f"{value:.4g}" for value in values])
                    axis.set_ticks([], minor=True)
    return figure


def _draw_points(points: dict[str, Columns], measures: Spans) -> Figure:
    figure, panels, columns = _wrapped_panels(len(measures))
    height = math.ceil(len(measures) / columns) * (1.4 + len(points) / 3)
    figure.set_size_inches(4 * columns + 0.08 * max(map(len, points)), height)
    has_bars = False
    for ax, measure in zip(panels, measures, strict=True):
        mean, low, high = (
            np.array([rows[measure + ending][0] for rows in points.values()])
            for ending in ("", "_low", "_high")
        )
        colour, places = _COLOURS.get(measure, "0.3"), np.arange(len(points))
        ax.hlines(places, low, high, color=colour)
        ax.plot(mean, places, "o", color=colour)
        ax.set_yticks(places, list(points) if ax in panels[::columns] else [""] * len(points))
        ax.set(title=_title(measure), ylim=(len(points) - 0.5, -0.5))
        if span := measures[measure]:
            ax.set_xlim(_with_margin(span))
        ax.locator_params("x", nbins=6)
        ax.grid(alpha=0.25)
        has_bars |= not np.isnan(low).all()
    if has_bars:
        _add_note(figure, f"Bars: {_INTERVAL}")
    return figure


def _panels(rows: int, columns: int) -> tuple[Figure, list[list[Axes]]]:
    figure = Figure(figsize=(4.8 * columns, 3.9 * rows), layout="constrained")
    return figure, figure.subplots(rows, columns, squeeze=False).tolist()


def _wrapped_panels(count: int) -> tuple[Figure, list[Axes], int]:
    """A figure with up to three panels in a row, those panels, and the number in each row."""
    rows = math.ceil(count / 3)
    figure, grid = _panels(rows, math.ceil(count / rows))
    panels = [ax for row in grid for ax in row]
    for spare in panels[count:]:
        spare.remove()
    return figure, panels[:count], len(grid[0])


def _add_note(figure: Figure, *lines: str) -> None:
    text = "\n".join(filter(None, [figure.get_supxlabel(), *lines]))
    figure.supxlabel(text, fontsize="small", color="0.35", wrap=True)


def _scale(values: np.ndarray) -> str:
    """Logarithmic if the sorted values are spread more evenly that way."""
    if len(values) < 3 or values[0] <= 0 or values[-1] < 8 * values[0]:
        return "linear"
    linear, ratios = np.diff(values), np.diff(np.log(values))
    return "log" if ratios.std() / ratios.mean() < linear.std() / linear.mean() else "linear"


def _edges(values: np.ndarray) -> np.ndarray:
    """The borders of cells that are centred on these sorted values."""
    return np.exp(cell_edges(np.log(values))) if _scale(values) == "log" else cell_edges(values)
