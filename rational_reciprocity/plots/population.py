"""Draws a model's present population, with each agent in the colour of one of its values."""

import math
from collections.abc import Mapping
from typing import Any

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import Collection
from matplotlib.colors import Colormap, ListedColormap, Normalize
from matplotlib.image import AxesImage
from matplotlib.patches import Patch

from .. import palette
from ..checks import match_name
from ..model import ReciprocityModel
from ..parameters.coverage import left_out
from ..spelling import escape_dollars
from .arrangements import Arrangement, arrangement_for
from .colourings import Categories, Ramp, colour_agents, colourings_of
from .common import agent_types_in, axes, label

_LEGEND_ROWS = 20
_DEFAULT_COLOURINGS = ("class", "delta", "personality", "cooperation")  # In order of preference.


def plot_population(
    model: ReciprocityModel,
    by: str | None = None,
    *,
    ax: Axes | None = None,
    legend: bool = True,
    positions: Mapping[Any, Any] | None = None,
) -> Axes:
    """The lattice, the graph or the well-mixed agents, in the colours of the lab.

    Colour them `by` "delta" or another trait, "personality", "cooperation", "payoff" or, in a Mix,
    "class". The default is the class in a Mix, else δ, and the personality of bounded agents.
    `positions` maps a graph's nodes to coordinates, as NetworkX's layouts do.
    """
    if not isinstance(model, ReciprocityModel):
        raise ValueError(f"Only a model has a population to plot, not {type(model).__name__}.")
    by = choose_colouring(model, by)
    arrangement = arrangement_for(model, positions)
    colours = colour_agents(model, by)
    ax = axes(ax)
    arranged = colours._replace(values=arrangement.arrange(colours.values))
    draw_population(ax, arrangement, arranged, by, agent_types_in(model), legend)
    return ax


def choose_colouring(model: ReciprocityModel, by: str | None) -> str:
    """Check the name of a colouring. For None, return the default for this model."""
    choices = colourings_of(model)
    if by is None:
        return next(name for name in _DEFAULT_COLOURINGS if name in choices)
    if by == "personality" and by not in choices:
        raise left_out(model.parameters.game, "personalities")
    return match_name(by, choices, "colouring")


def draw_population(
    ax: Axes,
    arrangement: Arrangement,
    colours: Categories | Ramp,
    by: str,
    agent_types: list[Any],
    legend: bool,
) -> AxesImage | Collection:
    """Draw values that are already arranged. Returns the artist that holds them."""
    if isinstance(colours, Categories):
        colourmap: Colormap = ListedColormap(colours.colours)
        norm = Normalize(-0.5, len(colours.names) - 0.5)
    else:
        colourmap = matplotlib.colormaps[colours.colourmap].with_extremes(bad=palette.NO_VALUE)
        high = colours.high + 1 if colours.high == colours.low else colours.high
        norm = Normalize(colours.low, high)
    artist = arrangement.draw(ax, colours.values, cmap=colourmap, norm=norm)
    ax.set(xticks=[], yticks=[], xlabel=arrangement.caption, frame_on=False)
    if legend:
        _add_legend(ax, artist, colours, by, agent_types)
    return artist


def _add_legend(
    ax: Axes,
    artist: AxesImage | Collection,
    colours: Categories | Ramp,
    by: str,
    agent_types: list[Any],
) -> None:
    ax.set_anchor("E")  # Otherwise Matplotlib leaves too little room beside a square picture.
    if isinstance(colours, Categories):
        names = [label(name) if by == "personality" else name for name in colours.names]
        _add_patches(ax, names, colours.colours, loc="center left", bbox_to_anchor=(1.03, 0.5))
        return
    # The colour bar is an inset, since an ordinary one would be pushed past other panels' legends.
    aspect = ax.get_data_ratio() * float(ax.get_aspect())
    width = 0.035 * max(aspect, 1)
    height = max(0.8, 0.4 / aspect)
    inset = ax.inset_axes((1 + width, (1 - height) / 2, width, height))
    bar = ax.figure.colorbar(artist, cax=inset, label=label(by, agent_types))
    if np.isnan(colours.values).any():
        names = [colours.missing.capitalize()]
        _add_patches(bar.ax, names, [palette.NO_VALUE], loc="upper left", bbox_to_anchor=(0, -0.05))


def _add_patches(ax: Axes, names: list[str], colours: list[str], **position: Any) -> None:
    """Add a legend with a patch of colour for each name."""
    ax.legend(
        [Patch(color=colour) for colour in colours],
        [escape_dollars(name) for name in names],
        ncols=math.ceil(len(names) / _LEGEND_ROWS),
        fontsize="small",
        frameon=False,
        handlelength=1,
        borderaxespad=0,
        borderpad=0,
        **position,
    )
