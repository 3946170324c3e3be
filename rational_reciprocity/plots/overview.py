"""A whole run on one sheet: its curves, and the population that it ended with."""

import math
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from .. import palette
from ..encounters.moves import roles_of
from ..model import ReciprocityModel
from ..parameters.columns import ROLE_TITLES, SHARES, MoveColumn, share_columns, trait_columns
from ..simulation.data.collection import move_columns
from ..spelling import escape_dollars
from .common import agent_types_in, label
from .population import plot_population
from .runs import plot_density, plot_personalities

_MOST_COLUMNS = 2_000  # The density panel draws at most this many generations, about one a pixel.
_MOST_LEGEND_ENTRIES = 24  # More would leave the curves no room.
_LONGEST_MOVE = 24  # A legend shows so many characters of a move.
_LEGEND_WIDTH = 88  # In characters, a panel is about this wide,
_SAMPLE_WIDTH = 8  # and the sample of a line in its legend this wide.
# The axis of a mean move spans at least this share of the moves' range, so that noise looks small.
_LEAST_SPAN = 0.2


def draw_run(model: ReciprocityModel, title: str, by: str, with_population: bool) -> Figure:
    """Draw a column of panels over time, and perhaps the population coloured `by` beside it."""
    data = model.datacollector.get_model_vars_dataframe().rename_axis("generation")
    panels = _choose_panels(model, data)
    height = max(2.3 * len(panels), 4.6) + 0.6
    figure = Figure(figsize=(13 if with_population else 7, height))
    figure.set_layout_engine("constrained", w_pad=0.1, h_pad=0.06)
    figure.suptitle(escape_dollars(title))
    sides = figure.subfigures(1, 2 if with_population else 1, squeeze=False)[0]

    panel_axes = sides[0].subplots(len(panels), sharex=True, squeeze=False)[:, 0]
    for draw, ax in zip(panels, panel_axes, strict=True):
        draw(ax=ax)
        ax.set_xlabel("")
        if len(data) == 1:  # A line through a single point would not show.
            for line in ax.lines:
                line.set_marker("o")
    panel_axes[-1].set_xlabel(label("generation"))
    panel_axes[-1].locator_params("x", integer=True, min_n_ticks=1)

    if with_population:
        ax = plot_population(model, by, ax=sides[1].subplots())
        ax.set_title(f"Generation {model.generation:,}")
    return figure


def _choose_panels(model: ReciprocityModel, data: pd.DataFrame) -> list[Callable[..., object]]:
    """For each panel that this run has data for, a function that draws it on `ax`."""
    agent_types = agent_types_in(model)
    names = {column: label(column, agent_types) for column in ("cooperation", "mean_delta")}
    colours = [palette.COOPERATION, palette.DELTA]
    panels: list[Callable[..., object]] = [partial(_draw_curves, data, names, colours, "Mean")]

    for role, columns in _columns_by_role(model).items():
        if columns[0].move is None:
            panels.append(partial(_draw_mean_move, data, columns[0], model.referee.game))
        else:
            panels.append(partial(_draw_shares_of_moves, data, role, columns))
    other_traits = list(trait_columns(model.traits))[: len(palette.SERIES)]
    if other_traits:  # They get their own panel, since their ranges may differ from that of δ.
        names = {column: label(column) for column in other_traits}
        panels.append(partial(_draw_curves, data, names, palette.SERIES, "Mean"))
    agent_type = model.parameters.agent_type
    class_columns = share_columns(agent_type)
    if class_columns:
        names = dict(zip(class_columns, agent_type.names, strict=True))
        colours = palette.mix_colours(len(class_columns))
        panels.append(partial(_draw_curves, data, names, colours, "Share of agents"))
    if set(SHARES) <= set(data):
        panels.append(partial(_draw_personalities, data))
    if "delta_distribution" in data and "delta" in model.traits:
        every = math.ceil(len(data) / _MOST_COLUMNS)
        panels.append(partial(plot_density, data.iloc[::every]))
    return panels


def _columns_by_role(model: ReciprocityModel) -> dict[str, list[MoveColumn]]:
    by_role: dict[str, list[MoveColumn]] = {}
    for name in move_columns(model.datacollector):
        if column := MoveColumn.named(name):
            by_role.setdefault(column.role, []).append(column)
    return by_role


def _draw_mean_move(data: pd.DataFrame, column: MoveColumn, game: object, ax: Axes) -> None:
    ax.plot(data.index, data[column.name], color=palette.BLUE, linewidth=1)
    # After an `update`, the game may have no such column any more.
    ranges = [np.ptp(role.worth) for role in roles_of(game) if column in role.columns]
    least_span = _LEAST_SPAN * max(ranges, default=0)
    low, high = ax.get_ylim()
    middle = (low + high) / 2
    half_span = max(high - low, least_span) / 2
    ax.set(ylabel=label(column.name), ylim=(middle - half_span, middle + half_span))


def _draw_shares_of_moves(
    data: pd.DataFrame, role: str, columns: list[MoveColumn], ax: Axes
) -> None:
    names = {column.name: _legend_of(column) for column in columns}
    _draw_curves(data, names, _colours_of_moves(len(columns)), f"Share of {ROLE_TITLES[role]}s", ax)


def _colours_of_moves(count: int) -> list[str]:
    """The least and the most cooperative move have the colours of those personalities."""
    least = palette.VERMILION
    most = palette.BLUE
    others = [colour for colour in palette.class_colours(count + 2) if colour not in (least, most)]
    between = others[: max(count - 2, 0)]
    return [least, *between, most]


def _legend_of(column: MoveColumn) -> str:
    """A long move loses its middle, since moves often differ at their ends."""
    move = str(column.move)
    if len(move) > _LONGEST_MOVE:
        kept = _LONGEST_MOVE // 2
        move = f"{move[:kept]}…{move[-kept:]}"
    return escape_dollars(f"Plays {move}")


def _draw_curves(
    data: pd.DataFrame, names: dict[str, str], colours: list[str], ylabel: str, ax: Axes
) -> None:
    """Draw each column in `names` that has values. `names` maps it to its text in the legend."""
    lines = []
    drawn_names = []
    for (column, name), colour in zip(names.items(), colours, strict=False):
        if column in data and data[column].notna().any():
            lines += ax.plot(data.index, data[column], color=colour, linewidth=1)
            drawn_names.append(name)
    low, high = ax.get_ylim()
    ax.set(ylabel=ylabel, ylim=(min(low, -0.03), max(high, 1.03)))
    _legend_above(ax, lines, drawn_names)


def _draw_personalities(data: pd.DataFrame, ax: Axes) -> None:
    plot_personalities(data, ax=ax, legend=False)
    for line in ax.lines:
        line.set_linewidth(1)
    _legend_above(ax, *ax.get_legend_handles_labels())


def _legend_above(ax: Axes, lines: Sequence[Artist], names: list[str]) -> None:
    if 0 < len(lines) <= _MOST_LEGEND_ENTRIES:
        above: dict[str, Any] = {"loc": "lower left", "bbox_to_anchor": (0, 1), "borderaxespad": 0}
        entry_width = _SAMPLE_WIDTH + max(map(len, names))
        columns = max(_LEGEND_WIDTH // entry_width, 2)
        ax.legend(lines, names, ncols=columns, fontsize="small", frameon=False, **above)
