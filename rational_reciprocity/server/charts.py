"""Turn a run's rows of data, and the changes made to it, into what the page's charts draw."""

import math

import numpy as np

from .. import palette
from ..files.changes import Change
from ..model import ReciprocityModel
from ..parameters import Parameters, delta_range
from ..parameters.columns import SHARES
from ..parameters.games import name_of_game
from ..plots.colourings import spans_of
from . import pictures
from .classes import trait_label
from .history import DataRow, RowContext
from .labels import describe_change

DENSITY_BINS = 50  # of the histogram of δ, which the density chart shows for each generation
DENSITY_DECADES = 3  # the colours run from a share of 0.1% to 100%
MAX_MARKS = 50
MAX_MOVE_COLUMNS = 16  # which is enough for any matrix game
_SMALLEST_SHARE = 10.0**-DENSITY_DECADES
_BRIGHTEST = 0.9  # of the colour map, which ends too pale for a white page
_DECIMALS = 4
_TRAIT_COLOURS = (palette.DELTA, palette.ORANGE, palette.BLUE, palette.VERMILION)

Mark = dict[str, object]  # the generation and the label of a change, as the charts mark it


def chart_rows(rows: list[DataRow]) -> list[DataRow]:
    """The rows as points of the charts: rounded, and with None for NaN.

    A measured row also gives each personality's share or the game's moves, the thresholds, and a
    colour code for each bin of δ. A predicted row has no "context", and gives only its means.
    """
    points = [_rounded_means(row) for row in rows]
    if not rows or "context" not in rows[0]:
        return points
    histograms = np.array([row["context"].delta_histogram for row in rows])
    brightness = 1 + np.log10(histograms.clip(min=_SMALLEST_SHARE)) / DENSITY_DECADES
    densities = pictures.shade_codes(_BRIGHTEST * brightness).tolist()
    for point, row, density in zip(points, rows, densities, strict=True):
        context = row["context"]
        for column in SHARES:
            if column in row:
                point[column] = round(row[column] / context.parameters.n_agents, _DECIMALS)
        point.update(context.thresholds, density=density)
        if 0 < len(context.moves) <= MAX_MOVE_COLUMNS:
            point["moves"] = _rounded_moves(context)
    return points


def key_of_move(parameters: Parameters, column: str) -> str:
    """Two games can have the same column, and one must not be drawn as the other's previous run."""
    return f"{name_of_game(parameters.game)}.{column}"


def _rounded_moves(context: RowContext) -> dict[str, float | None]:
    """A game's units can be of any size, so these keep some digits, and not some decimals."""
    return {
        key_of_move(context.parameters, column): None if math.isnan(mean) else float(f"{mean:.6g}")
        for column, mean in context.moves.items()
    }


def _rounded_means(row: DataRow) -> DataRow:
    averages = [name for name in row if name.startswith(("mean_", "share_"))]
    point = {"generation": row["generation"]}
    for name in ("cooperation", *averages):
        point[name] = None if math.isnan(row[name]) else round(row[name], _DECIMALS)
    return point


def charted_traits(model: ReciprocityModel) -> list[dict[str, str]]:
    """The first few traits whose means fit the main chart's axis, which is that of δ."""
    bottom, top = delta_range(model.parameters.agent_type)
    spans = spans_of(model)
    fitting = [name for name, (low, high) in spans.items() if bottom <= low and high <= top]
    names = [name for name in fitting if name != "cooperates"]
    traits = []
    for name, colour in zip(names, _TRAIT_COLOURS, strict=False):
        words = "δ" if name == "delta" else name.replace("_", " ")
        traits.append({"column": f"mean_{name}", "label": f"Mean {words}", "colour": colour})
    return traits


def density_legend() -> dict[str, object]:
    legend = pictures.ramp("agents:", f"{_SMALLEST_SHARE:.1%}", "100%", "inferno")
    *shades, no_value = pictures.shades_of("inferno")
    n_used = 1 + round(_BRIGHTEST * (len(shades) - 1))
    return legend | {"colours": [*shades[:n_used], no_value]}


def marks_with(marks: list[Mark], change: Change, was_joined: bool) -> list[Mark]:
    """The marks after one more change. `was_joined` says that the recipe merged it with the last.

    A drag of a slider leaves one mark, where it began and with the value at which it ended.
    """
    mark = {"generation": change.generation, "label": _label_of(change)}
    if marks and (change.continues or was_joined):
        mark["generation"] = marks[-1]["generation"]
        return [*marks[:-1], mark]
    return [*marks, mark][-MAX_MARKS:]


def _label_of(change: Change) -> str:
    if not change.agents:
        return describe_change(change.name, change.value)
    if change.name == "cooperates":
        return "painted C" if change.value else "painted D"
    return f"painted {trait_label(change.name).lower()} = {change.value:g}"
