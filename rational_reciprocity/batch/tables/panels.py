"""Draw the three kinds of plot of a scan: lines, heat maps and points. `figure` chooses one."""

import math

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ... import palette
from ...parameters.bins import cell_edges
from ...spelling import escape_dollars
from .rows import CONFIDENCE

# Rows of the scan's summary, as an array for each column.
SummaryRows = dict[str, np.ndarray]
# The measures to draw, each with the limits of its axis if they are fixed.
MeasureLimits = dict[str, tuple[float, float] | None]

# The name of the column that marks rows which `figure` copied to draw a flat line. It is empty, so
# that no parameter or measure can have it.
IS_COPY = ""
TITLES = {"cooperation": "Cooperation", "mean_delta": "Mean δ"}

_COLOURS = {"cooperation": palette.COOPERATION, "mean_delta": palette.DELTA}
_GREY = "0.3"
_INTERVAL = f"{CONFIDENCE:.0%} confidence interval of the mean over replicates"
_MAX_DOTS = 50  # on one line
_MAX_TICKS = 7  # A map's axis with no more values than this gets a tick at each.
_MAX_PANELS_IN_ROW = 3


def draw_lines(groups: dict[str, SummaryRows], x_name: str, measures: MeasureLimits) -> Figure:
    """A panel for each measure, with a line and a confidence band for each group."""
    figure, panels, n_columns = _wrapped_panels(len(measures))
    x_values = np.unique(np.concatenate([rows[x_name] for rows in groups.values()]))
    has_bands = False
    for ax, measure in zip(panels, measures, strict=True):
        for index, rows in enumerate(groups.values()):
            order = np.argsort(rows[x_name])
            x = rows[x_name][order]
            low = rows[f"{measure}_low"][order]
            high = rows[f"{measure}_high"][order]
            if len(groups) > 1:
                colour = palette.SERIES[index % len(palette.SERIES)]
            else:
                colour = _COLOURS.get(measure, _GREY)
            marker = "o" if len(x) <= _MAX_DOTS and not rows[IS_COPY].any() else ""
            dashes = "--" if index >= len(palette.SERIES) else "-"  # The colours repeat.
            ax.plot(x, rows[measure][order], marker + dashes, color=colour, markersize=3.5)
            if not np.isnan(low).all():
                ax.fill_between(x, low, high, color=colour, alpha=0.2, linewidth=0)
                has_bands = True
        ax.set(xlabel=x_name, xscale=_scale(x_values), title=_title(measure))
        if limits := measures[measure]:
            ax.set_ylim(_with_margin(limits))
        ax.grid(alpha=0.25)
    if len(groups) > 1:
        # In characters, a panel is about 50 wide, and the sample of a line in the legend 8.
        entry_width = 8 + max(map(len, groups))
        ncols = max(1, min(3, 50 * n_columns // entry_width))
        lines = panels[0].lines
        figure.legend(lines, groups, loc="outside upper center", ncols=ncols, frameon=False)
    if has_bands:
        add_note(figure, f"Bands: {_INTERVAL}")
    return figure


def draw_maps(
    groups: dict[str, SummaryRows], x_name: str, y_name: str, measures: MeasureLimits
) -> Figure:
    """A row of heat maps for each group, with one map for each measure."""
    figure, panels = _panels(len(groups), len(measures))
    for row_of_panels, (title, rows) in zip(panels, groups.items(), strict=True):
        xs, x_indices = np.unique(rows[x_name], return_inverse=True)
        ys, y_indices = np.unique(rows[y_name], return_inverse=True)
        for ax, measure in zip(row_of_panels, measures, strict=True):
            if np.isnan(rows[measure]).all():  # bounded agents have no δ
                ax.set_axis_off()
                continue
            grid = np.full((len(ys), len(xs)), np.nan)
            grid[y_indices, x_indices] = rows[measure]
            is_cooperation = measure == "cooperation"
            colours = palette.COOPERATION_COLOURMAP if is_cooperation else palette.DELTA_COLOURMAP
            low, high = measures[measure] or (None, None)
            mesh = ax.pcolormesh(_edges(xs), _edges(ys), grid, cmap=colours, vmin=low, vmax=high)
            figure.colorbar(mesh, ax=ax)
            ax.set(xlabel=x_name, ylabel=y_name, xscale=_scale(xs), yscale=_scale(ys))
            ax.set_title(": ".join(filter(None, [_title(measure), title])))
            for axis, values in ((ax.xaxis, xs), (ax.yaxis, ys)):
                if len(values) <= _MAX_TICKS:
                    axis.set_ticks(values, [f"{value:.4g}" for value in values])
                    axis.set_ticks([], minor=True)
    return figure


def draw_points(points: dict[str, SummaryRows], measures: MeasureLimits) -> Figure:
    """A panel for each measure, with a point and a confidence bar for each parameter set."""
    figure, panels, n_columns = _wrapped_panels(len(measures))
    width = 4 * n_columns + 0.08 * max(map(len, points))  # with room for the longest caption
    height = math.ceil(len(measures) / n_columns) * (1.4 + len(points) / 3)
    figure.set_size_inches(width, height)
    positions = np.arange(len(points))

    def column(name: str) -> np.ndarray:
        return np.array([rows[name][0] for rows in points.values()])

    has_bars = False
    for index, (ax, measure) in enumerate(zip(panels, measures, strict=True)):
        low = column(f"{measure}_low")
        high = column(f"{measure}_high")
        colour = _COLOURS.get(measure, _GREY)
        ax.hlines(positions, low, high, color=colour)
        ax.plot(column(measure), positions, "o", color=colour)
        is_leftmost = index % n_columns == 0
        ax.set_yticks(positions, list(points) if is_leftmost else [""] * len(points))
        ax.set(title=_title(measure), ylim=(len(points) - 0.5, -0.5))
        if limits := measures[measure]:
            ax.set_xlim(_with_margin(limits))
        ax.locator_params("x", nbins=6)
        ax.grid(alpha=0.25)
        has_bars |= not np.isnan(low).all()
    if has_bars:
        add_note(figure, f"Bars: {_INTERVAL}")
    return figure


def add_note(figure: Figure, *lines: str) -> None:
    """Add lines to the small print below the panels."""
    text = "\n".join(filter(None, [figure.get_supxlabel(), *lines]))
    figure.supxlabel(text, fontsize="small", color="0.35", wrap=True)


def _title(measure: str) -> str:
    return TITLES.get(measure, escape_dollars(measure))


def _with_margin(limits: tuple[float, float]) -> tuple[float, float]:
    low, high = limits
    margin = 0.03 * (high - low)
    return low - margin, high + margin


def _panels(n_rows: int, n_columns: int) -> tuple[Figure, list[list[Axes]]]:
    figure = Figure(figsize=(4.8 * n_columns, 3.9 * n_rows), layout="constrained")
    return figure, figure.subplots(n_rows, n_columns, squeeze=False).tolist()


def _wrapped_panels(count: int) -> tuple[Figure, list[Axes], int]:
    """A figure with this many panels in rows, those panels, and the number in each row."""
    n_rows = math.ceil(count / _MAX_PANELS_IN_ROW)
    n_columns = math.ceil(count / n_rows)
    figure, grid = _panels(n_rows, n_columns)
    panels = [ax for row in grid for ax in row]
    for spare in panels[count:]:
        spare.remove()
    return figure, panels[:count], n_columns


def _scale(values: np.ndarray) -> str:
    """Logarithmic if the sorted values span a wide range, and are spread more evenly that way."""
    if len(values) < 3 or values[0] <= 0 or values[-1] < 8 * values[0]:
        return "linear"
    steps = np.diff(values)
    log_steps = np.diff(np.log(values))
    is_more_even = log_steps.std() / log_steps.mean() < steps.std() / steps.mean()
    return "log" if is_more_even else "linear"


def _edges(values: np.ndarray) -> np.ndarray:
    """The borders of cells that are centred on these sorted values."""
    return np.exp(cell_edges(np.log(values))) if _scale(values) == "log" else cell_edges(values)
