"""Rows of data and changes, as the page's charts take them."""

import math

import numpy as np

from .. import palette
from ..files.changes import Change
from ..model import ReciprocityModel
from ..parameters import delta_range
from ..plots.colourings import spans_of
from . import pictures
from .classes import trait_label
from .history import Row
from .labels import describe_change

DENSITY_BINS = 50
DENSITY_DECADES = 3  # the colours run from a share of 0.1% to 100%
MAX_MARKS = 50
_BRIGHTEST = 0.9  # of the colour map, which ends too pale for a white page

Mark = dict[str, object]


def chart_rows(rows: list[Row]) -> list[Row]:
    """Round the rows, with shares for counts and None for NaN. Predicted rows have only means."""
    short = [_means_of(row) for row in rows]
    if rows and "context" in rows[0]:
        shares = np.array([row["context"][2] for row in rows]).clip(min=10.0**-DENSITY_DECADES)
        densities = pictures.shade_codes(_BRIGHTEST * (1 + np.log10(shares) / DENSITY_DECADES))
        for drawn, row, density in zip(short, rows, densities.tolist(), strict=True):
            parameters, thresholds, _ = row["context"]
            for kind in pictures.PERSONALITY_KEY:
                if (column := kind["column"]) in row:
                    drawn[column] = round(row[column] / parameters.n_agents, 4)
            drawn |= thresholds | {"density": density}
    return short


def charted_traits(model: ReciprocityModel) -> list[dict[str, str]]:
    """The first few traits whose means fit the main chart's axis, which is that of δ."""
    bottom, top = delta_range(model.parameters.agent_type)
    spans = spans_of(model)
    names = [k for k, (low, high) in spans.items() if bottom <= low and high <= top]
    colours = (palette.DELTA, palette.ORANGE, palette.BLUE, palette.VERMILION)
    return [
        {
            "column": f"mean_{name}",
            "label": "Mean δ" if name == "delta" else f"Mean {name.replace('_', ' ')}",
            "colour": colour,
        }
        for name, colour in zip((k for k in names if k != "cooperates"), colours, strict=False)
    ]


def density_key() -> dict[str, object]:
    key = pictures.ramp("agents:", f"{10.0**-DENSITY_DECADES:.1%}", "100%", "inferno")
    *shades, missing = pictures.shades_of("inferno")
    return key | {"colours": [*shades[: 1 + round(_BRIGHTEST * (len(shades) - 1))], missing]}


def _means_of(row: Row) -> Row:
    names = ("cooperation", *(name for name in row if name.startswith(("mean_", "share_"))))
    means = {name: None if math.isnan(row[name]) else round(row[name], 4) for name in names}
    return {"generation": row["generation"]} | means


def marks_with(marks: list[Mark], change: Change, was_joined: bool) -> list[Mark]:
    """A drag leaves one mark, where it began and with the value at which it ended."""
    mark = {"generation": change.generation, "label": _label_of(change)}
    if marks and (change.continues or was_joined):
        return [*marks[:-1], mark | {"generation": marks[-1]["generation"]}]
    return [*marks, mark][-MAX_MARKS:]


def _label_of(change: Change) -> str:
    if not change.agents:
        return describe_change(change.name, change.value)
    if change.name == "cooperates":
        return "painted C" if change.value else "painted D"
    return f"painted {trait_label(change.name).lower()} = {change.value:g}"
