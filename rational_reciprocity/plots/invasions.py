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

_BEND = 0.12  # Arrows are curved by this much, so that the two between a pair stay apart.
_MOST_LABELLED = 6  # With more types, the arrows' labels would hide each other.
_UNCLEAR: dict[str, Any] = {"color": "0.55", "linewidth": 1.0, "linestyle": (0, (4, 3))}


def plot_invasions(matrix: Any, *, ax: Axes | None = None) -> Axes:
    """The types of a `fixation_matrix`, each with its share of time when mutations are rare.

    An arrow leads from a resident to each mutant that takes over more often than a neutral one,
    whose chance is 1/N. With up to six types, the arrow is labelled with that ratio. It is dashed
    if the 95% interval includes 1/N.
    """
    if not hasattr(matrix, "undetermined"):  # Its class is in `takeover/`, which is a higher layer.
        raise ValueError(f"Plot the result of fixation_matrix, not {type(matrix).__name__}.")
    ax = axes(ax)
    count = len(matrix.types)
    # The types go clockwise round a circle, with one or two of them at the top.
    first_angle = np.pi / 2 + (np.pi / count if count % 2 == 0 else 0)
    angles = first_angle - 2 * np.pi * np.arange(count) / count
    centres = np.column_stack([np.cos(angles), np.sin(angles)])
    radius = min(0.22, 0.55 * np.sin(np.pi / count))
    discs = {}
    for name, centre, colour in zip(
        matrix.types, centres, palette.class_colours(count), strict=True
    ):
        pale = tuple(0.65 + 0.35 * np.array(to_rgb(colour)))
        discs[name] = Circle(tuple(centre), radius, facecolor=pale, edgecolor=colour, zorder=2.5)
        ax.add_patch(discs[name])
        _label_disc(ax, name, matrix.shares.loc[name], centre, radius)

    for resident, mutant in permutations(matrix.types, 2):
        result = matrix[mutant, resident]
        if result.high < result.neutral or not result.trials:
            continue
        _draw_arrow(ax, result, discs[resident], discs[mutant], labelled=count <= _MOST_LABELLED)

    _add_legend(ax, matrix)
    lowest = np.sin(angles).min() - 0.6
    highest = np.sin(angles).max() + 0.6
    ax.set(xlim=(-1.6, 1.6), ylim=(lowest, highest), aspect="equal")
    ax.set_axis_off()
    return ax


def _draw_arrow(ax: Axes, result: Any, resident: Circle, mutant: Circle, labelled: bool) -> None:
    """Draw the `result` of `fixation` for one pair, as an arrow between their discs."""
    start = np.array(resident.center)
    end = np.array(mutant.center)
    is_favoured = result.low > result.neutral
    ink = tuple(0.7 * np.array(resident.get_edgecolor()[:3]))
    style = {"color": ink, "linewidth": 1.5, "zorder": 2} if is_favoured else _UNCLEAR
    arrow = FancyArrowPatch(
        resident.center,
        mutant.center,
        patchA=resident,
        patchB=mutant,
        arrowstyle="-|>",
        connectionstyle=f"arc3,rad={_BEND}",
        mutation_scale=14,
        **style,
    )
    ax.add_patch(arrow)
    if is_favoured and labelled:
        _label_arrow(ax, f"{result.probability / result.neutral:,.1f}/N", start, end, ink)


def _add_legend(ax: Axes, matrix: Any) -> None:
    lines = {
        "mutant fixes more often than 1/N": Line2D([], [], color="black"),
        "cannot be told from 1/N": Line2D([], [], **_UNCLEAR),
    }
    title = "Interrupted. " if matrix.interrupted else ""
    title += "Arrows lead from resident to mutant. "
    title += "The shares are undetermined." if matrix.undetermined else "Discs give shares of time."
    ax.legend(
        lines.values(),
        lines.keys(),
        title=title,
        ncols=2,
        loc="upper center",
        bbox_to_anchor=(0.5, 0),
        frameon=False,
        fontsize="small",
        title_fontsize="small",
    )


def _label_disc(ax: Axes, name: str, share: pd.Series, centre: np.ndarray, radius: float) -> None:
    """Write the share inside the disc, and the name and interval on the side without arrows.

    `share` has the type's "share" of time, and the "low" and "high" ends of its 95% interval.
    """
    x, y = centre
    is_known = not np.isnan(share["share"])
    inside = f"{share['share']:.1%}" if is_known else "?"
    ax.text(x, y, inside, ha="center", va="center", size=min(10, 48 * radius))

    outside = f"{name}\n{share['low']:.1%} to {share['high']:.1%}" if is_known else name
    horizontal = vertical = "center"
    if abs(x) >= 0.1:
        horizontal = "left" if x > 0 else "right"
    if abs(y) >= 0.8:
        vertical = "bottom" if y > 0 else "top"
    x, y = centre * (1.06 + radius)
    ax.text(x, y, outside, ha=horizontal, va=vertical, size="small", parse_math=False)


def _label_arrow(ax: Axes, text: str, start: np.ndarray, end: np.ndarray, ink: tuple) -> None:
    """Put the label just before the arrow's middle, since arrows cross at the circle's centre."""
    along = 0.44
    dx, dy = end - start
    sideways = 2 * along * (1 - along) * _BEND  # The arrow is a quadratic Bézier curve.
    x, y = start + along * (end - start) + sideways * np.array([dy, -dx])
    box = {"facecolor": "white", "edgecolor": ink, "boxstyle": "round,pad=0.2", "linewidth": 0.6}
    ax.text(x, y, text, ha="center", va="center", size="x-small", color=ink, bbox=box)
