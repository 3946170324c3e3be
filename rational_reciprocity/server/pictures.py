"""The population as the page draws it: where each agent is, and one byte for its colour."""

import math
from functools import cache
from typing import Any

import matplotlib
import numpy as np
from matplotlib.colors import to_hex
from numpy.typing import NDArray

from .. import palette
from ..games import PERSONALITIES
from ..model import ReciprocityModel
from ..parameters import delta_range
from ..parameters.columns import share_columns
from ..plots.colourings import Kinds, Ramp, colour_agents, colourings_of, line_up
from ..plots.layouts import layout_of, numbered_edges
from .classes import agent_classes, describe_run, is_mix, trait_label, trait_spans
from .labels import in_words

SHADES = 64
_TITLES = {
    "cooperation": "Share of its games in which it cooperated",
    "payoff": "Payoff in this generation",
}
_MEANINGS = (
    "cooperates whatever the other does.",
    "would like to do the same as the other.",
    "would like to do the opposite of the other.",
    "defects whatever the other does.",
)
PERSONALITY_KEY = [
    {"label": in_words(kind), "column": f"{kind}s", "meaning": meaning, "colour": colour}
    for kind, meaning in zip(PERSONALITIES, _MEANINGS, strict=True)
    for colour in [palette.PERSONALITY_COLOURS[kind]]
]


def class_key(model: ReciprocityModel) -> list[dict[str, str]]:
    """The same for the classes of a Mix."""
    mix = model.parameters.agent_type
    columns = share_columns(mix)
    return [
        {"label": mix.names[position], "column": columns[position], "colour": colour}
        for position, colour in enumerate(palette.class_colours(len(columns)))
    ]


def geometry(model: ReciprocityModel) -> dict[str, Any]:
    """Where the agents are drawn. It stays the same throughout a run."""
    p = model.parameters
    if p.width and p.height:
        shape = {"kind": "lattice", "columns": p.width, "rows": p.height}
    elif model.graph is None:
        rows = math.isqrt(p.n_agents)
        shape = {"kind": "well_mixed", "columns": math.ceil(p.n_agents / rows), "rows": rows}
    else:
        shape = _network(model.graph, p.structure)
    return shape | {"count": p.n_agents}


def _caption(model: ReciprocityModel) -> str:
    p = model.parameters
    if p.width and p.height:
        return f"{p.width} × {p.height} agents play their neighbours. Click one to see how."
    if p.structure != "well_mixed":
        return f"{p.n_agents:,} agents play along links. Click one to see its links."
    order = "class" if is_mix(model) else "δ" if "delta" in model.traits else "action"
    whom = "at random, or play a copy" if p.assortment else "at random"
    return f"{p.n_agents:,} agents meet {whom}. Here they line up by {order}."


def _network(graph: Any, structure: Any) -> dict[str, Any]:
    x, y, radii = (values.round(4).tolist() for values in layout_of(graph, structure))
    return {"kind": "network", "x": x, "y": y, "radii": radii, "edges": numbered_edges(graph)}


def agents_in_order(model: ReciprocityModel) -> NDArray[np.intp]:
    """The agent at each place in the picture."""
    if model.parameters.structure != "well_mixed":
        return np.arange(model.parameters.n_agents)
    return line_up(model)


def spans_of(model: ReciprocityModel) -> dict[str, tuple[float, float]]:
    return trait_spans(*agent_classes(model.parameters.agent_type))


def colourings(model: ReciprocityModel) -> dict[str, str]:
    """The name and the label of each way to colour this population, the usual one first."""
    return {name: trait_label(name) for name in colourings_of(model)}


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


def frame(model: ReciprocityModel, colouring: str) -> dict[str, Any]:
    """This generation's colour codes, and the scale that gives them meaning."""
    colours = colour_agents(model, colouring)
    if isinstance(colours, Kinds):
        key = class_key(model) if colouring == "class" else PERSONALITY_KEY
        codes, scale = _categories(colours.values, key)
    else:
        codes, scale = _ramp(colours, _title(model, colouring))
    picture = {"generation": model.generation, "colouring": colouring, "scale": scale}
    if model.parameters.structure == "well_mixed":
        order = agents_in_order(model)
        codes = codes[order]
        if "delta" in model.traits and not is_mix(model):
            quartiles = np.linspace(0, len(order) - 1, 5).astype(int)
            picture["quantiles"] = model.deltas[order[quartiles]].tolist()
    return picture | {"codes": codes.tobytes(), "caption": _caption(model)}


def _categories(codes: Any, key: list[dict[str, str]]) -> tuple[Any, dict[str, Any]]:
    shares = [int(np.count_nonzero(codes == code)) / len(codes) for code in range(len(key))]
    kinds = [kind | {"share": share} for kind, share in zip(key, shares, strict=True)]
    return codes.astype(np.uint8), {"kinds": kinds, "colours": [kind["colour"] for kind in key]}


def _title(model: ReciprocityModel, colouring: str) -> str:
    if colouring == "delta" and not describe_run(model):
        return "Altruism δ"
    return _TITLES.get(colouring) or trait_label(colouring)


def _ramp(colours: Ramp, title: str) -> tuple[Any, dict[str, Any]]:
    values, low, high, colourmap, missing = colours
    codes = shade_codes((values - low) / (high - low or 1))
    low_text, high_text = (f"{end:.4g}".replace("-", "−") for end in (low, high))
    scale = ramp(title, low_text, high_text, colourmap)
    return codes, scale | {"missing": missing if (codes == SHADES).any() else ""}


def shade_codes(shares: Any) -> NDArray[np.uint8]:
    """Shares from 0 to 1 as positions in a ramp. NaN takes the grey after its end."""
    codes = np.rint(shares * (SHADES - 1)).clip(0, SHADES - 1)
    return np.where(np.isnan(codes), SHADES, codes).astype(np.uint8)


def ramp(title: str, low: str, high: str, colourmap: str) -> dict[str, Any]:
    return {"title": title, "low": low, "high": high, "colours": _shades(colourmap)}


@cache
def _shades(colourmap: str) -> list[str]:
    colours = matplotlib.colormaps[colourmap](np.linspace(0, 1, SHADES))
    return [*map(to_hex, colours), palette.NO_VALUE]
