"""Views of runs. `data` is a model, a replicator trajectory, or a table from either or a scan."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.colors import LogNorm
from pandas.api.typing import SeriesGroupBy

from .. import palette
from ..checks import match_name
from ..games import Game
from ..parameters.bins import cell_centres, cell_edges
from ..parameters.columns import SHARES
from ..theory import Trajectory
from .common import (
    THRESHOLD_STYLES,
    Span,
    add_colourbar,
    agent_types_in,
    axes,
    draw_thresholds,
    half_interval,
    label,
    note_missing,
    note_updating,
    table_with,
)
from .subjects import Data, Subject

LOWEST_SHARE = 1e-4  # The colour scale starts at one of the paper's 10,000 agents.


def plot_curve(
    data: Data,
    x: str = "generation",
    y: str = "cooperation",
    *,
    ax: Axes | None = None,
    **style: Any,
) -> Axes:
    """The mean of `y` at each `x`, with a 95% band where several rows (seeds) share an `x`.

    `style` goes to `Axes.plot`.
    """
    table = table_with(data, [x, y])
    if not pd.api.types.is_numeric_dtype(table[y]):
        raise ValueError(f"The column {y!r} does not hold one number a row. Choose another y.")
    ax = axes(ax)
    _draw_mean(ax, table.groupby(x)[y], **style)
    note_missing(ax, table, [x], y)
    note_updating(ax, data)
    ax.set(xlabel=label(x), ylabel=label(y, agent_types_in(data)))
    if y == "cooperation":
        ax.set_ylim(-0.03, 1.03)
    return ax


def plot_personalities(
    data: Data, x: str = "generation", *, ax: Axes | None = None, legend: bool = True
) -> Axes:
    """The share of each personality that occurs, with 95% bands as in `plot_curve`."""
    table = table_with(data, [x, *SHARES])
    shares = table[SHARES].div(table[SHARES].sum(axis=1), axis=0)
    ax = axes(ax)
    note_updating(ax, data)
    note_missing(ax, table, [x], SHARES[0])
    for column, colour in zip(SHARES, palette.PERSONALITY_COLOURS.values(), strict=True):
        if shares[column].any():
            _draw_mean(ax, shares[column].groupby(table[x]), color=colour, label=label(column))
    ax.set(xlabel=label(x), ylabel="Share of agents", ylim=(-0.03, 1.03))
    if legend:  # It gets extra room at the top, since the curves can be anywhere.
        ax.set(ylim=(-0.03, 1.3), yticks=np.linspace(0, 1, 6))
        ax.legend(loc="upper center", ncols=2, fontsize="small", frameon=False)
    return ax


def plot_density(
    data: Data,
    x: str = "generation",
    game: Game | str | None = None,
    *,
    ax: Axes | None = None,
    colourbar: bool = True,
    **parameters: Any,
) -> Axes:
    """The distribution of δ against `x`, on a logarithmic colour scale.

    A model needs collect_distribution=True. A table needs the columns `x`, delta and share, as a
    scan's distributions have. The thresholds of `game` are drawn in, and move with `x` if that is
    a parameter. A model or a trajectory knows its game and class. For a table from your own
    class, give the class as agent_type in `parameters`, along with its parameters.
    """
    subject = Subject(data, game, parameters)
    span = subject.span
    grid = _density_grid(data, x, span)
    ax = axes(ax)
    image = ax.pcolormesh(
        cell_edges(grid.columns),
        cell_edges(grid.index),
        grid.clip(lower=LOWEST_SHARE),
        cmap=palette.DENSITY_COLOURMAP,
        norm=LogNorm(LOWEST_SHARE, 1),
        rasterized=True,
    )
    note_updating(ax, data)
    if isinstance(data, pd.DataFrame) and {x, "delta", "share"} <= set(data):
        note_missing(ax, data, [x, "delta"], "share")
    if subject.depends_on(x):
        _draw_moving_thresholds(ax, subject, x, grid.columns)
    else:
        draw_thresholds(ax, subject.thresholds(), span, vertical=False, horizontal=True)
    ax.set(xlabel=label(x), ylabel=label("delta", subject.agent_types), ylim=span)
    if len(grid.columns) > 1:
        ax.set_xlim(grid.columns[0], grid.columns[-1])
    if colourbar:
        add_colourbar(ax, image, "Share of agents")
    return ax


def plot_reciprocity(
    data: Data,
    direction: str = "given",
    game: Game | str | None = None,
    *,
    ax: Axes | None = None,
    **parameters: Any,
) -> Axes:
    """How often agents with each δ have "given" or "received" cooperation, with a 95% band.

    A model needs collect_reciprocity=True, and all its generations are pooled. A table is a
    scan's `reciprocity`. `game` and `parameters` are as for `plot_density`.
    """
    subject = Subject(data, game, parameters)
    span = subject.span
    column = f"cooperation_{match_name(direction, ('given', 'received'), 'direction')}"
    data = table_with(data, [column], "Run the model with collect_reciprocity=True.")
    if "games_by_delta" in data:  # It is a model's table, with a row for each generation.
        data = _pool_generations(data, column, span)
    values = table_with(data, ["delta"]).groupby("delta")[column]
    ax = axes(ax)
    _draw_mean(ax, values, color=palette.COOPERATION, drawstyle="steps-mid", zorder=3)
    draw_thresholds(ax, subject.thresholds(), span, vertical=True, horizontal=False)
    ax.set(xlabel=label("delta", subject.agent_types), xlim=span)
    ax.set(ylabel=label(column), ylim=(-0.03, 1.03))
    return ax


def _draw_moving_thresholds(ax: Axes, subject: Subject, x: str, x_values: np.ndarray) -> None:
    """Draw δ_C and δ_D as curves over the parameter `x`, wherever they lie in the range of δ."""
    low, high = subject.span
    x_values, curves = subject.thresholds_along(x, x_values)
    for curve, style in zip(curves, THRESHOLD_STYLES, strict=True):
        curve[(curve < low) | (curve > high)] = np.nan
        if np.isfinite(curve).any():
            ax.plot(x_values, curve, **style)


def _pool_generations(table: pd.DataFrame, column: str, span: Span) -> pd.DataFrame:
    """For each bin of δ, the mean of `column` over the generations, weighted by their games."""
    games = np.stack(table["games_by_delta"])  # [generation, bin], like `shares`.
    shares = np.stack(table[column])
    total_games = np.where(games.any(axis=0), games.sum(axis=0), np.nan)
    pooled = np.nansum(games * shares, axis=0) / total_games
    return pd.DataFrame({"delta": cell_centres(len(pooled), span), column: pooled})


def _draw_mean(ax: Axes, values: SeriesGroupBy, **style: Any) -> None:
    """Draw the mean of each group, with a 95% band where a group has several values."""
    mean = values.mean()
    (line,) = ax.plot(mean.index, mean, **style)
    half = half_interval(values.std(), values.count())
    if half.notna().any():
        step: Any = "mid" if style.get("drawstyle") == "steps-mid" else None
        band: dict[str, Any] = {"color": line.get_color(), "alpha": 0.2, "linewidth": 0}
        ax.fill_between(mean.index, mean - half, mean + half, step=step, **band)


def _density_grid(data: Data, x: str, span: Span) -> pd.DataFrame:
    """Shares, with a row for each δ and a column for each `x`."""
    if isinstance(data, Trajectory) and x == "generation":
        grid = pd.DataFrame(data.distributions.T, data.deltas, data.kept_generations)
        if len(grid) == 1:  # A single δ would fill the picture, so it gets an empty row each side.
            grid = grid.reindex(data.deltas + np.array([-0.01, 0, 0.01]), fill_value=0)
    else:
        grid = _density_of_table(table_with(data, [x]), x, span)
    if grid.index.hasnans or not (grid > 0).any(axis=None):
        raise ValueError("Bounded agents have no δ to plot. Use rational agents.")
    return grid


def _density_of_table(table: pd.DataFrame, x: str, span: Span) -> pd.DataFrame:
    if "delta_distribution" in table:  # A model's table has a whole histogram in each row.
        histograms = np.stack(table["delta_distribution"])
        deltas = cell_centres(histograms.shape[1], span)
        return pd.DataFrame(histograms, table[x], deltas).groupby(x).mean().T
    hint = "Run the model with collect_distribution=True, or record a scan's distribution."
    table = table_with(table, ["delta", "share"], hint)
    return table.groupby(["delta", x])["share"].mean().unstack()
