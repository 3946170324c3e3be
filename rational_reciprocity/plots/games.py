"""Views of games: who cooperates with whom, who invades whom, and which games are solved."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.colors import ListedColormap
from matplotlib.patches import Patch

from .. import palette
from ..games import Game
from ..kernels.play import outcome_matrix
from ..parameters.bins import cell_centres, cell_edges
from ..theory import invasion_fitness
from .common import add_colourbar, as_game, axes, draw_thresholds, label, table_with

FATES = {
    "dies out": "#3B3B4F",
    "neutral": "#DDDDDD",
    "neutral alone, spreads in numbers": palette.YELLOW,
    "invades": palette.GREEN,
}
_TIE = 1e-12  # smaller growth rates are rounding errors
_SQUARE: dict[str, Any] = {"origin": "lower", "extent": (0, 1, 0, 1), "interpolation": "nearest"}


def plot_equilibria(
    game: Game | str, equilibrium: str = "mixed", *, ax: Axes | None = None, colourbar: bool = True
) -> Axes:
    """The probability of cooperating, by a player's own δ and its opponent's."""
    game = as_game(game)
    deltas = cell_centres(400)
    table: Any = outcome_matrix(game, deltas, deltas, equilibrium)
    chances = table[..., 0] + table[..., 1]
    ax = axes(ax)
    image = ax.imshow(chances.T, cmap=palette.COOPERATION_COLOURMAP, vmin=0, vmax=1, **_SQUARE)
    draw_thresholds(ax, game, vertical=True, horizontal=True)
    ax.set(xlabel=r"Own altruism $\delta$", ylabel=r"Opponent's altruism $\delta$")
    if colourbar:
        add_colourbar(ax, image, "Probability of cooperating")
    return ax


def plot_invasibility(
    game: Game | str, *, ax: Axes | None = None, legend: bool = True, **parameters: Any
) -> Axes:
    """The pairwise invasibility plot. `parameters` go to `invasion_fitness`."""
    if "share" in parameters:
        raise ValueError("This plot is of rare mutants. For another share, call invasion_fitness.")
    payoffs = {name: parameters.pop(name) for name in "RSTP" if name in parameters}
    game = replace(as_game(game), **payoffs)
    deltas = cell_centres(200)
    fates = mutant_fates(game, deltas[:, None], deltas, **parameters)
    ax = axes(ax)
    colours = ListedColormap(list(FATES.values()))
    ax.imshow(fates, cmap=colours, vmin=-0.5, vmax=len(FATES) - 0.5, **_SQUARE)
    draw_thresholds(ax, game, vertical=True, horizontal=True)
    ax.set(xlabel=r"Resident $\delta$", ylabel=r"Mutant $\delta$")
    if legend:
        handles = [*fate_patches(), *ax.get_legend_handles_labels()[0]]
        ax.legend(handles=handles, title="A rare mutant", loc="upper left", bbox_to_anchor=(1, 1))
    return ax


def plot_phases(
    data: pd.DataFrame, y: str = "cooperation", *, ax: Axes | None = None, colourbar: bool = True
) -> Axes:
    """A measure from 0 to 1 over the T–S plane, from `phase_diagram` or from a scan's runs."""
    data = table_with(data, ["R", "S", "T", "P", y])
    if len(data[["R", "P"]].drop_duplicates()) > 1:
        raise ValueError("The data has several values of R or P. Select the rows of one pair.")
    R, P = data["R"].iloc[0], data["P"].iloc[0]
    grid = data.groupby(["S", "T"])[y].mean().unstack()
    ax = axes(ax)
    across, up = cell_edges(grid.columns), cell_edges(grid.index)
    colours: dict[str, Any] = {"cmap": palette.COOPERATION_COLOURMAP, "vmin": 0, "vmax": 1}
    image = ax.pcolormesh(across, up, grid, rasterized=True, **colours)

    line: dict[str, Any] = {"color": palette.VERMILION, "linewidth": 0.9}
    ax.axvline(R, **line)
    ax.axhline(P, **line)
    ax.plot(across, R + P - across, dashes=(5, 4), label="$R + P = T + S$", **line)
    ax.set(xlim=across[[0, -1]], ylim=up[[0, -1]], xlabel=label("T"), ylabel=label("S"))
    ax.set_box_aspect(1)
    if colourbar:
        add_colourbar(ax, image, label(y))
    return ax


def mutant_fates(game: Game, mutant: Any, resident: Any, **parameters: Any) -> Any:
    """Positions in FATES. A tie while rare is settled by how mutants fare once they meet."""
    rare = invasion_fitness(game, mutant, resident, **parameters)
    together = invasion_fitness(game, mutant, resident, 0.5, **parameters)
    cases = [rare > _TIE, rare < -_TIE, together > _TIE, together < -_TIE]
    return np.select(cases, [3, 0, 2, 0], default=1)


def fate_patches() -> list[Patch]:
    return [Patch(color=colour, label=fate) for fate, colour in reversed(FATES.items())]
