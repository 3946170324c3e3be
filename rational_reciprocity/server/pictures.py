"""The population as the page draws it: where each agent is, and one byte for its colour."""

import math
from functools import cache

import matplotlib
import numpy as np
from matplotlib.colors import to_hex
from numpy.typing import NDArray

from .. import palette
from ..games import PERSONALITIES
from ..model import ReciprocityModel
from ..parameters.columns import share_columns
from ..parameters.games import has_personalities
from ..parameters.sizes import LATTICES
from ..plots.colourings import Kinds, colour_agents, is_mix, line_up
from ..plots.layouts import layout_of, numbered_edges
from ..simulation.compat import built_in
from .classes import describe_run, trait_label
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
    """The label, the column of data and the colour of each class of a Mix."""
    mix = model.parameters.agent_type
    columns = share_columns(mix)
    return [
        {"label": mix.names[position], "column": columns[position], "colour": colour}
        for position, colour in enumerate(palette.mix_colours(len(columns)))
    ]


def geometry(model: ReciprocityModel) -> dict[str, object]:
    """Where the agents are drawn. It stays the same throughout a run."""
    p = model.parameters
    shape: dict[str, object]
    if p.structure in LATTICES:
        shape = {"kind": "lattice", "columns": p.width, "rows": p.height}
    elif p.structure == "well_mixed":
        rows = math.isqrt(p.n_agents)
        shape = {"kind": "well_mixed", "columns": math.ceil(p.n_agents / rows), "rows": rows}
    elif (graph := model.graph) is None:
        raise ValueError(f"There is no way to draw the structure {p.structure} yet.")
    else:
        x, y, radii = (values.round(4).tolist() for values in layout_of(graph, p.structure))
        shape = {"kind": "network", "x": x, "y": y, "radii": radii, "edges": numbered_edges(graph)}
    return shape | {"count": p.n_agents}


def _caption(model: ReciprocityModel) -> str:
    p = model.parameters
    if count := built_in(model, "last_round").n_unsettled:
        return f"In {count:,} of these games the best replies did not settle on an equilibrium."
    if p.structure in LATTICES:
        return f"{p.width} × {p.height} agents play their neighbours. Click one to see how."
    if p.structure != "well_mixed":
        return f"{p.n_agents:,} agents play along links. Click one to see its links."
    order = "class" if is_mix(model) else "δ" if "delta" in model.traits else "action"
    whom = "at random, or play a copy" if p.assortment else "at random"
    whom = f"in random groups of {p.seats}" if p.seats else whom
    return f"{p.n_agents:,} agents meet {whom}. Here they line up by {order}."


def agents_in_order(model: ReciprocityModel) -> NDArray[np.intp]:
    """The agent at each place in the picture."""
    if model.parameters.structure != "well_mixed":
        return np.arange(model.parameters.n_agents)
    return line_up(model)


def frame(model: ReciprocityModel, colouring: str) -> dict[str, object]:
    """This generation's colour codes, and the scale that gives them meaning."""
    colours = colour_agents(model, colouring)
    if isinstance(colours, Kinds):
        key = class_key(model) if colouring == "class" else PERSONALITY_KEY
        codes = colours.values.astype(np.uint8)
        shares = (int(np.count_nonzero(codes == code)) / len(codes) for code in range(len(key)))
        kinds = [kind | {"share": share} for kind, share in zip(key, shares, strict=True)]
        scale: dict[str, object] = {"kinds": kinds, "colours": colours.colours}
    else:
        values, low, high, colourmap, missing = colours
        codes = shade_codes((values - low) / (high - low or 1))
        low_text, high_text = (f"{end:.4g}".replace("-", "−") for end in (low, high))
        scale = ramp(_title(model, colouring), low_text, high_text, colourmap)
        scale["missing"] = missing if (codes == SHADES).any() else ""
    picture = {"generation": model.generation, "colouring": colouring, "scale": scale}
    if model.parameters.structure == "well_mixed":
        order = agents_in_order(model)
        codes = codes[order]
        if "delta" in model.traits and not is_mix(model):
            quartiles = np.linspace(0, len(order) - 1, 5).astype(int)
            picture["quantiles"] = model.deltas[order[quartiles]].tolist()
    return picture | {"codes": codes.tobytes(), "caption": _caption(model)}


def _title(model: ReciprocityModel, colouring: str) -> str:
    if colouring == "delta" and not describe_run(model):
        return "Altruism δ"
    if colouring == "cooperation" and not has_personalities(model.parameters.game):
        return "Level of cooperation"
    return _TITLES.get(colouring) or trait_label(colouring)


def shade_codes(shares: np.ndarray) -> NDArray[np.uint8]:
    """Shares from 0 to 1 as positions in a ramp. NaN takes the grey after its end."""
    codes = np.rint(shares * (SHADES - 1)).clip(0, SHADES - 1)
    return np.where(np.isnan(codes), SHADES, codes).astype(np.uint8)


def ramp(title: str, low: str, high: str, colourmap: str) -> dict[str, object]:
    return {"title": title, "low": low, "high": high, "colours": shades_of(colourmap)}


@cache
def shades_of(colourmap: str) -> list[str]:
    colours = matplotlib.colormaps[colourmap](np.linspace(0, 1, SHADES))
    return [*map(to_hex, colours), palette.NO_VALUE]
