"""What the plots share: axes, labels, thresholds and intervals."""

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.patheffects import withStroke
from scipy.special import stdtrit

from .. import palette
from ..parameters.columns import MoveColumn
from ..spelling import escape_dollars
from ..theory import Trajectory
from ..theory.scope import is_built_in
from ..theory.threshold_search import Thresholds

Span = tuple[float, float]  # The lowest and highest value of a trait.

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
# In a user's class, δ may be something other than altruism.
_LABELS_OF_ANY_DELTA = {"mean_delta": r"Mean $\delta$", "delta": r"$\delta$"}
# A thin dark rim keeps the lines of δ_C and δ_D visible on any colour map.
_LINE = {"linewidth": 0.8, "path_effects": [withStroke(linewidth=1.15, foreground="k", alpha=0.5)]}
THRESHOLD_STYLES: list[dict[str, Any]] = [
    {"label": r"$\delta_C$", "color": palette.DELTA_C, "dashes": (4, 2), **_LINE},
    {"label": r"$\delta_D$", "color": palette.DELTA_D, "dashes": (1.5, 1.5), **_LINE},
]


def axes(ax: Axes | None) -> Axes:
    """`ax`, or the axes of a new figure if it is None."""
    if ax is not None:
        return ax
    import matplotlib.pyplot as plt  # This picks a window system, so it is imported late.

    return plt.subplots(layout="constrained")[1]


def label(column: str, agent_types: Iterable[Any] = ()) -> str:
    """The text for an axis or a legend that shows this column, for agents of these types."""
    if column in _LABELS_OF_ANY_DELTA and not all(map(is_built_in, agent_types)):
        return _LABELS_OF_ANY_DELTA[column]
    if column in LABELS:
        return LABELS[column]
    of_moves = MoveColumn.named(column)
    title = of_moves.title if of_moves else column.capitalize()
    return escape_dollars(title.replace("_", " "))


def agent_types_in(data: Any) -> list[Any]:
    """The agent types of a model or a trajectory, or those that a table names."""
    if not isinstance(data, pd.DataFrame):
        parameters = getattr(data, "parameters", None)
        return [parameters.agent_type] if parameters else []
    # A scan has names in this column, and `batch_run` has classes.
    in_column = list(data["agent_type"].dropna().unique()) if "agent_type" in data else []
    # A scan or a model also notes the user's classes in the `attrs` of its tables.
    return in_column or list(data.attrs.get("agent_classes", ()))


def table_with(data: Any, columns: Sequence[str], hint: str = "") -> pd.DataFrame:
    """Turn a model, trajectory or table into a table, and check that it has these columns.

    `hint` tells the user how to get a column that is missing.
    """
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
    """If `data` is a prediction that ignores the model's update_rule or updating, say so."""
    left_out = data.left_out if isinstance(data, Trajectory) else {}
    names = [name for name in ("update_rule", "updating") if name in left_out]
    settings = [f"{name} is {left_out[name]}" for name in names]
    if settings:
        _add_note(ax, "The theory ignores that", *settings)


def note_missing(ax: Axes, table: pd.DataFrame, keys: list[str], column: str) -> None:
    """Say so if some means of `column`, grouped by `keys`, had to leave out missing values."""
    values = table.groupby(keys)[column]
    counts = values.count()
    expected = values.size()
    if "generation" in keys and "run" in table:  # A run that has stopped has no more rows.
        expected = expected.clip(lower=table["run"].nunique())
    if ((counts > 0) & (counts < expected)).any():
        fewest = counts[counts > 0].min()
        most = counts.max()
        span = f"{fewest:,}" if fewest == most else f"{fewest:,} to {most:,}"
        _add_note(ax, f"Values are missing: each mean has {span} of its {expected.max():,}")


def _add_note(ax: Axes, *lines: str) -> None:
    """Add lines to the note above the picture's right corner, unless it has them already."""
    text = "\n".join(dict.fromkeys([*ax.get_title("right").splitlines(), *lines]))
    ax.set_title(text, loc="right", size="x-small")


def half_interval(sd: Any, count: Any) -> Any:
    """Half the width of the 95% Student t interval of a mean; NaN for a single value."""
    return stdtrit(count - 1.0, 0.975) * sd / np.sqrt(count)


def draw_thresholds(
    ax: Axes, thresholds: Thresholds, span: Span, *, vertical: bool, horizontal: bool
) -> None:
    """Draw those of δ_C and δ_D that lie inside `span`, with a label for a legend."""
    for value, style in zip(thresholds, THRESHOLD_STYLES, strict=True):
        if value is not None and span[0] < value < span[1]:
            if vertical:
                # If both lines are drawn, only the horizontal one goes in the legend.
                vertical_style = style | {"label": None} if horizontal else style
                ax.axvline(value, **vertical_style)
            if horizontal:
                ax.axhline(value, **style)


def add_colourbar(ax: Axes, image: Any, text: str) -> None:
    ax.figure.colorbar(image, ax=ax, label=text, fraction=0.05, pad=0.03)
