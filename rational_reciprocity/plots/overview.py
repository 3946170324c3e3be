"""A whole run on one sheet: its curves, and the population that it ended with."""

import math
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import pandas as pd
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from .. import palette
from ..model import ReciprocityModel
from ..parameters.columns import SHARES, share_columns, trait_columns
from .common import label
from .population import plot_population
from .runs import plot_density, plot_personalities

_MOST_COLUMNS = 2_000  # of the density; the sheet has no more dots


def draw_run(model: ReciprocityModel, title: str, by: str, with_population: bool) -> Figure:
    data = model.datacollector.get_model_vars_dataframe().rename_axis("generation")
    agent_type = model.parameters.agent_type
    classes = share_columns(agent_type)
    names = {column: label(column) for column in ("cooperation", "mean_delta")}
    hues = [palette.COOPERATION, palette.DELTA]
    panels: list[Callable[..., object]] = [partial(_draw_curves, data, names, hues, "Mean")]
    if traits := [*trait_columns(model.traits)][: len(palette.SERIES)]:  # they have other ranges
        names = {column: label(column) for column in traits}
        panels.append(partial(_draw_curves, data, names, palette.SERIES, "Mean"))
    if classes:
        names = dict(zip(classes, agent_type.names, strict=True))
        hues = palette.mix_colours(len(classes))
        panels.append(partial(_draw_curves, data, names, hues, "Share of agents"))
    if set(SHARES) <= set(data):
        panels.append(partial(_draw_personalities, data))
    if "delta_distribution" in data and "delta" in model.traits:
        panels.append(partial(plot_density, data.iloc[:: math.ceil(len(data) / _MOST_COLUMNS)]))

    height = max(2.3 * len(panels), 4.6) + 0.6
    figure = Figure(figsize=(13 if with_population else 7, height))
    figure.set_layout_engine("constrained", w_pad=0.1, h_pad=0.06)
    figure.suptitle(title.replace("$", r"\$"))
    left, *right = figure.subfigures(1, 1 + with_population, squeeze=False).flat
    column = left.subplots(len(panels), sharex=True, squeeze=False).flat
    for draw, ax in zip(panels, column, strict=True):
        draw(ax=ax)
        ax.set_xlabel("")
        if len(data) == 1:  # a line needs two points
            for line in ax.lines:
                line.set_marker("o")
    ax.set_xlabel(label("generation"))
    ax.locator_params("x", integer=True, min_n_ticks=1)
    for side in right:
        plot_population(model, by, ax=side.subplots()).set_title(f"Generation {model.generation:,}")
    return figure


def _draw_curves(
    data: pd.DataFrame, names: dict[str, str], colours: list[str], what: str, ax: Axes
) -> None:
    shown = {}
    for (column, name), colour in zip(names.items(), colours, strict=False):
        if column in data and data[column].notna().any():
            shown[name] = ax.plot(data.index, data[column], color=colour, linewidth=1)[0]
    low, high = ax.get_ylim()
    ax.set(ylabel=what, ylim=(min(low, -0.03), max(high, 1.03)))
    _legend_above(ax, list(shown.values()), list(shown))


def _draw_personalities(data: pd.DataFrame, ax: Axes) -> None:
    plot_personalities(data, ax=ax, legend=False)
    for line in ax.lines:
        line.set_linewidth(1)
    _legend_above(ax, *ax.get_legend_handles_labels())


def _legend_above(ax: Axes, lines: Sequence[Artist], names: list[str]) -> None:
    if 0 < len(lines) <= 24:  # more would leave the curves no room
        place: dict[str, Any] = {"loc": "lower left", "bbox_to_anchor": (0, 1), "borderaxespad": 0}
        columns = 2 if max(map(len, names)) > 22 and len(names) > 2 else 4
        ax.legend(lines, names, ncols=columns, fontsize="small", frameon=False, **place)
