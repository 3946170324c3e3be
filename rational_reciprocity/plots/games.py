"""Views of games: who cooperates with whom, who invades whom, and which games are solved."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.colors import ListedColormap
from matplotlib.image import AxesImage
from matplotlib.patches import Patch
from numpy.typing import ArrayLike

from .. import palette
from ..checks import match_name
from ..games import Game
from ..parameters import Parameters
from ..parameters.bins import cell_centres, cell_edges
from ..parameters.games import has_personalities
from ..theory import invasion_fitness
from ..theory.genotypes import check_fixed, read_genotypes, table_of
from ..theory.other_games import meet
from ..theory.scope import GAME, SELECTION, covered_parameters, traits_in
from ..theory.thresholds import Thresholds, thresholds_of
from .common import add_colourbar, axes, draw_thresholds, label, note_missing, table_with

Genotypes = ArrayLike | Mapping[str, ArrayLike]

FATES = {
    "dies out": "#3B3B4F",
    "neutral": "#DDDDDD",
    "neutral alone, spreads in numbers": palette.YELLOW,
    "invades": palette.GREEN,
}
_ENCOUNTER = (*GAME, "equilibrium")
_TIE = 1e-12  # smaller growth rates are rounding errors


def plot_equilibria(
    game: Game | str,
    equilibrium: str = "mixed",
    *,
    ax: Axes | None = None,
    colourbar: bool = True,
    along: str = "delta",
    fixed: Mapping[str, float] | None = None,
    **parameters: Any,
) -> Axes:
    """The probability of cooperating, by a player's own δ and its opponent's.

    `parameters` may be payoffs, and a traits_only class as agent_type, with its own parameters.
    The axes then show its trait `along`. Other traits have their `fixed` or initial values.
    """
    p = covered_parameters({"game": game, "equilibrium": equilibrium} | parameters, _ENCOUNTER)
    axis = _TraitAxis(p, along, fixed, 400)
    genotypes = read_genotypes(p.agent_type, "fixed", axis.genotypes)
    numbers, what = np.arange(len(axis.values)), "Probability of cooperating"
    if has_personalities(p.game):
        chances = table_of(p, genotypes).outcomes(numbers, numbers[:, None])[..., :2].sum(axis=-1)
    else:
        chances = meet(p, genotypes, numbers, numbers[:, None])[1].mean(axis=-1)
        what = "Level of cooperation, over both seats"
    ax = axes(ax)
    image = axis.draw(ax, chances, cmap=palette.COOPERATION_COLOURMAP, vmin=0, vmax=1)
    name = r"altruism $\delta$" if axis.name == r"$\delta$" else axis.name
    ax.set(xlabel=f"Own {name}", ylabel=f"Opponent's {name}")
    if colourbar:
        add_colourbar(ax, image, what)
    return ax


def plot_invasibility(
    game: Game | str,
    *,
    ax: Axes | None = None,
    legend: bool = True,
    along: str = "delta",
    fixed: Mapping[str, float] | None = None,
    **parameters: Any,
) -> Axes:
    """The pairwise invasibility plot. `parameters` go to `invasion_fitness`.

    Mutant and resident differ in the trait `along`. Any other trait has the value that you give
    in `fixed`, or else its initial value.
    """
    if "share" in parameters:
        raise ValueError("This plot is of rare mutants. For another share, call invasion_fitness.")
    p = covered_parameters({"game": game} | parameters, (*GAME, *SELECTION))
    axis = _TraitAxis(p, along, fixed, 200)
    mutants = axis.genotypes | {axis.trait: axis.values[:, None]}
    fates = mutant_fates(game, mutants, axis.genotypes, **parameters)
    ax = axes(ax)
    axis.draw(
        ax, fates, cmap=ListedColormap(list(FATES.values())), vmin=-0.5, vmax=len(FATES) - 0.5
    )
    ax.set(xlabel=f"Resident {axis.name}", ylabel=f"Mutant {axis.name}")
    if legend:
        handles = [*fate_patches(), *ax.get_legend_handles_labels()[0]]
        ax.legend(handles=handles, title="A rare mutant", loc="upper left", bbox_to_anchor=(1, 1))
    return ax


class _TraitAxis:
    """Genotypes that differ in one trait, as both axes of a square picture."""

    def __init__(
        self, parameters: Parameters, along: str, fixed: Mapping[str, float] | None, count: int
    ) -> None:
        traits = traits_in(parameters.agent_type)
        if along == "delta" and "delta" not in traits:
            raise ValueError("Bounded agents have no δ to plot. Name another trait as along.")
        self.trait = match_name(along, traits, "trait")
        others = check_fixed(traits, fixed)
        if self.trait in others or self.trait == "cooperates":
            raise ValueError(f"{self.trait} cannot be on the axes: it is fixed, or a yes or no.")
        self.name = r"$\delta$" if self.trait == "delta" else label(self.trait).lower()
        self._span = traits[self.trait].low, traits[self.trait].high
        self.values = cell_centres(count, self._span)
        self.genotypes: dict[str, Any] = {**others, self.trait: self.values}
        self._thresholds: Thresholds = None, None
        if self.trait == "delta":
            first = read_genotypes(
                parameters.agent_type, "fixed", others | {"delta": self._span[0]}
            )
            self._thresholds = thresholds_of(parameters, {n: float(v) for n, v in first.items()})

    def draw(self, ax: Axes, picture: np.ndarray, **colours: Any) -> AxesImage:
        extent = (*self._span, *self._span)
        image = ax.imshow(
            picture, origin="lower", extent=extent, interpolation="nearest", **colours
        )
        draw_thresholds(ax, self._thresholds, self._span, vertical=True, horizontal=True)
        return image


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
    note_missing(ax, data, ["S", "T"], y)
    across, up = cell_edges(grid.columns), cell_edges(grid.index)
    colourmap = palette.COOPERATION_COLOURMAP
    image = ax.pcolormesh(across, up, grid, rasterized=True, cmap=colourmap, vmin=0, vmax=1)

    line: dict[str, Any] = {"color": palette.VERMILION, "linewidth": 0.9}
    ax.axvline(R, **line)
    ax.axhline(P, **line)
    ax.plot(across, R + P - across, dashes=(5, 4), label="$R + P = T + S$", **line)
    ax.set(xlim=across[[0, -1]], ylim=up[[0, -1]], xlabel=label("T"), ylabel=label("S"))
    ax.set_box_aspect(1)
    if colourbar:
        add_colourbar(ax, image, label(y))
    return ax


def mutant_fates(
    game: Game | str, mutant: Genotypes, resident: Genotypes, **parameters: Any
) -> np.ndarray:
    """Positions in FATES. A tie while rare is settled by how mutants fare once they meet."""
    rare = invasion_fitness(game, mutant, resident, **parameters)
    together = invasion_fitness(game, mutant, resident, 0.5, **parameters)
    cases = [rare > _TIE, rare < -_TIE, together > _TIE, together < -_TIE]
    return np.select(cases, [3, 0, 2, 0], default=1)


def fate_patches() -> list[Patch]:
    return [Patch(color=colour, label=fate) for fate, colour in reversed(FATES.items())]
