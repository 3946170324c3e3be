"""The invasion diagram: which type takes over from which."""

from itertools import permutations
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.colors import to_rgb
from matplotlib.lines import Line2D
from matplotlib.patches import Circle, FancyArrowPatch

from .. import palette
from .common import axes

_BEND = 0.12  # keeps the two arrows of a pair apart
_MOST_LABELLED = 6  # among more types, the arrows' numbers would hide each other
_UNCLEAR: dict[str, Any] = {"color": "0.55", "linewidth": 1.0, "linestyle": (0, (4, 3))}


def plot_invasions(matrix: Any, *, ax: Axes | None = None) -> Axes:
    """The types of a `fixation_matrix`, each with its share of time when mutations are rare.

    An arrow leads from a resident to each mutant that takes over more often than a neutral one,
    whose chance is 1/N. With up to six types, the arrow is labelled with that ratio. It is dashed
    if the 95% interval includes 1/N.
    """
    if not hasattr(matrix, "undetermined"):
        raise ValueError(f"Plot the result of fixation_matrix, not {type(matrix).__name__}.")
    ax, count = axes(ax), len(matrix.types)
    angles = np.pi / 2 + np.pi / count * (count % 2 == 0) - 2 * np.pi * np.arange(count) / count
    centres = dict(zip(matrix.types, np.c_[np.cos(angles), np.sin(angles)], strict=True))
    radius, discs = min(0.22, 0.55 * np.sin(np.pi / count)), {}
    for (name, centre), colour in zip(centres.items(), palette.class_colours(count), strict=True):
        pale = tuple(0.65 + 0.35 * np.array(to_rgb(colour)))
        disc = Circle(tuple(centre), radius, facecolor=pale, edgecolor=colour, zorder=2.5)
        discs[name] = ax.add_patch(disc)
        _describe(ax, name, matrix.shares.loc[name], centre, radius)

    for resident, mutant in permutations(matrix.types, 2):
        result, start, end = matrix[mutant, resident], centres[resident], centres[mutant]
        if result.high < result.neutral or not result.trials:
            continue
        is_favoured = result.low > result.neutral
        ink = tuple(0.7 * np.array(discs[resident].get_edgecolor()[:3]))
        style = {"color": ink, "linewidth": 1.5, "zorder": 2} if is_favoured else _UNCLEAR
        arrow = FancyArrowPatch(
            start, end, patchA=discs[resident], patchB=discs[mutant], arrowstyle="-|>",
            connectionstyle=f"arc3,rad={_BEND}", mutation_scale=14, **style,
        )  # fmt: skip
        ax.add_patch(arrow)
        if is_favoured and count <= _MOST_LABELLED:
            _label_arrow(ax, f"{result.probability / result.neutral:,.1f}/N", start, end, ink)

    keys = {
        "mutant fixes more often than 1/N": Line2D([], [], color="black"),
        "cannot be told from 1/N": Line2D([], [], **_UNCLEAR),
    }
    title = "Arrows lead from resident to mutant. "
    title += "The shares are undetermined." if matrix.undetermined else "Discs give shares of time."
    ax.legend(
        keys.values(), keys, title="Interrupted. " * matrix.interrupted + title, ncols=2,
        loc="upper center", bbox_to_anchor=(0.5, 0), frameon=False, fontsize="small",
        title_fontsize="small",
    )  # fmt: skip
    lowest, highest = np.sin(angles).min() - 0.6, np.sin(angles).max() + 0.6
    ax.set(xlim=(-1.6, 1.6), ylim=(lowest, highest), aspect="equal")
    ax.set_axis_off()
    return ax


def _describe(ax: Axes, name: str, share: pd.Series, centre: np.ndarray, radius: float) -> None:
    """The share inside the disc; the name and the interval on the side that has no arrows."""
    x, y = centre
    is_known = not np.isnan(share["share"])
    inside = f"{share['share']:.1%}" if is_known else "?"
    ax.text(x, y, inside, ha="center", va="center", size=min(10, 48 * radius))
    outside = name + f"\n{share['low']:.1%} to {share['high']:.1%}" * is_known
    side = "center" if abs(x) < 0.1 else "left" if x > 0 else "right"
    level = "center" if abs(y) < 0.8 else "bottom" if y > 0 else "top"
    x, y = centre * (1.06 + radius)
    ax.text(x, y, outside, ha=side, va=level, size="small", parse_math=False)


def _label_arrow(ax: Axes, text: str, start: np.ndarray, end: np.ndarray, ink: tuple) -> None:
    """Put the label just short of the middle, where arrows across the circle would meet."""
    along, (dx, dy) = 0.44, end - start
    x, y = start + along * (end - start) + 2 * along * (1 - along) * _BEND * np.array([dy, -dx])
    box = {"facecolor": "white", "edgecolor": ink, "boxstyle": "round,pad=0.2", "linewidth": 0.6}
    ax.text(x, y, text, ha="center", va="center", size="x-small", color=ink, bbox=box)
