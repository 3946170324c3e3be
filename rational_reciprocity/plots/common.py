"""What the plots share: axes, labels, thresholds and intervals."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.patheffects import withStroke
from scipy.special import stdtrit

from .. import palette
from ..theory import Trajectory
from ..theory.scope import updating_in
from ..theory.thresholds import Thresholds

Span = tuple[float, float]

LABELS = {
    "generation": "Generation",
    "cooperation": "Cooperation",
    "mean_delta": r"Mean altruism $\bar\delta$",
    "mean_payoff": "Mean payoff",
    "delta": r"Altruism $\delta$",
    "R": "Reward $R$",
    "S": "Sucker's payoff $S$",
    "T": "Temptation $T$",
    "P": "Punishment $P$",
    "beta": r"Selection strength $\beta$",
    "mutation_rate": r"Mutation rate $\nu$",
    "assortment": "Assortment $r$",
    "n_agents": "Population size $N$",
    "n_bins": r"Number of $\delta$ values",
}
THRESHOLDS = (
    (r"$\delta_C$", palette.DELTA_C, (4, 2)),
    (r"$\delta_D$", palette.DELTA_D, (1.5, 1.5)),
)


def axes(ax: Axes | None) -> Axes:
    if ax is not None:
        return ax
    import matplotlib.pyplot as plt  # it picks a window system, which callers with an `ax` skip

    return plt.subplots(layout="constrained")[1]


def label(column: str) -> str:
    return LABELS.get(column, column.replace("_", " ").replace("$", r"\$").capitalize())


def table_with(data: Any, columns: Sequence[str], hint: str = "") -> pd.DataFrame:
    """`data` as a table with these columns. A model or a trajectory gives its own table."""
    if hasattr(data, "datacollector"):
        data = data.datacollector.get_model_vars_dataframe()
    elif hasattr(data, "to_dataframe"):
        data = data.to_dataframe()
    if not isinstance(data, pd.DataFrame):
        raise ValueError(f"Plot a model, a trajectory or a DataFrame, not {type(data).__name__}.")
    if data.index.name is not None and data.index.name not in data:
        data = data.reset_index()
    if data.empty:
        raise ValueError("The data has no rows. Check the filter, or the model's collect_every.")
    for column in columns:
        if column not in data:
            advice = hint or f"It has {', '.join(map(str, data.columns))}."
            raise ValueError(f"The data has no column {column!r}. {advice}")
    return data


def note_updating(ax: Axes, data: Any) -> None:
    """Say above the picture of a prediction that it was asked for another rule or timing."""
    if settings := updating_in(data.caveats if isinstance(data, Trajectory) else ()):
        lines = [*ax.get_title("right").splitlines(), "The theory ignores that", *settings]
        ax.set_title("\n".join(dict.fromkeys(lines)), loc="right", size="x-small")


def half_interval(sd: Any, count: Any) -> Any:
    """Half the width of the 95% Student t interval of a mean; NaN for a single value."""
    return stdtrit(count - 1.0, 0.975) * sd / np.sqrt(count)


def threshold_style(colour: str, dashes: tuple[float, float]) -> dict[str, Any]:
    """A thin dark rim keeps the line visible on any colour map."""
    rim = withStroke(linewidth=1.15, foreground="black", alpha=0.5)
    return {"color": colour, "dashes": dashes, "linewidth": 0.8, "path_effects": [rim]}


def draw_thresholds(
    ax: Axes, thresholds: Thresholds, span: Span, *, vertical: bool, horizontal: bool
) -> None:
    """Draw those of δ_C and δ_D that lie inside `span`, with a label for a legend."""
    for value, (text, colour, dashes) in zip(thresholds, THRESHOLDS, strict=True):
        if value is not None and span[0] < value < span[1]:
            style = threshold_style(colour, dashes)
            if vertical:
                ax.axvline(value, label=None if horizontal else text, **style)
            if horizontal:
                ax.axhline(value, label=text, **style)


def add_colourbar(ax: Axes, image: Any, text: str) -> None:
    ax.figure.colorbar(image, ax=ax, label=text, fraction=0.05, pad=0.03)
