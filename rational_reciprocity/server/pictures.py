"""The population as the page draws it: where each agent is, and one byte for its colour."""

import math
from functools import cache
from itertools import cycle
from typing import Any

import matplotlib
import numpy as np
from matplotlib.colors import to_hex
from numpy.typing import NDArray

from .. import palette
from ..games import PERSONALITIES
from ..model import ReciprocityModel
from ..simulation.traits import traits_of
from .controls import in_words
from .layouts import hub_layout, ring_layout

SHADES = 64
_NO_VALUE = "#8a93a0"
_MEANINGS = (
    "cooperates whatever the other does.",
    "does the same as the other.",
    "does the opposite of the other.",
    "defects whatever the other does.",
)
PERSONALITY_KEY = [
    {"label": in_words(kind), "column": f"{kind}s", "meaning": meaning, "colour": colour}
    for kind, meaning in zip(PERSONALITIES, _MEANINGS, strict=True)
    for colour in [palette.PERSONALITY_COLOURS[kind]]
]


def geometry(model: ReciprocityModel) -> dict[str, Any]:
    """Where the agents are drawn. It stays the same throughout a run."""
    p = model.parameters
    if p.width and p.height:
        caption = f"{p.width} × {p.height} agents play their neighbours. Click one to see how."
        shape = {"kind": "lattice", "columns": p.width, "rows": p.height}
    elif model.graph is None:
        order = "δ" if "delta" in model.traits else "action"
        caption = f"{p.n_agents:,} agents meet at random. Here they line up by {order}."
        rows = math.isqrt(p.n_agents)
        shape = {"kind": "well_mixed", "columns": math.ceil(p.n_agents / rows), "rows": rows}
    else:
        caption = f"{p.n_agents:,} agents play along links. Click one to see its links."
        shape = _network(model.graph, p.structure == "small_world")
    return shape | {"count": p.n_agents, "caption": caption}


def _network(graph: Any, is_ring: bool) -> dict[str, Any]:
    layout = ring_layout(graph) if is_ring else hub_layout(graph)
    x, y, radii = (values.round(4).tolist() for values in layout)
    number = {node: index for index, node in enumerate(graph)}
    edges = [(number[one], number[other]) for one, other in graph.edges() if one != other]
    return {"kind": "network", "x": x, "y": y, "radii": radii, "edges": edges}


def agents_in_order(model: ReciprocityModel) -> NDArray[np.intp]:
    """The agent at each place in the picture."""
    if model.parameters.structure == "well_mixed":
        return np.argsort(model.traits[inherited_trait(model)], kind="stable")
    return np.arange(model.parameters.n_agents)


def inherited_trait(model: ReciprocityModel) -> str:
    return "delta" if "delta" in model.traits else "cooperates"


def colourings(model: ReciprocityModel) -> dict[str, str]:
    """The name and the label of each way to colour this population."""
    traits = {name: in_words(name) for name in model.traits if name != "cooperates"}
    if "delta" in traits:
        traits["delta"] = "δ"
    return {
        "personality": "Personality",
        **traits,
        "cooperation": "Cooperation",
        "payoff": "Payoff",
    }


def charted_traits(model: ReciprocityModel) -> list[dict[str, str]]:
    """The traits whose means fit the main chart's axis: δ, and any of a user's from 0 to 1."""
    colours = cycle([palette.DELTA, palette.ORANGE, palette.BLUE, palette.VERMILION])
    return [
        {
            "column": f"mean_{name}",
            "label": "Mean δ" if name == "delta" else f"Mean {name.replace('_', ' ')}",
            "colour": next(colours),
        }
        for name, trait in traits_of(*model.agent_types).items()
        if name != "cooperates" and trait.low >= 0 and trait.high <= 1
    ]


def frame(model: ReciprocityModel, colouring: str) -> dict[str, Any]:
    """This generation's colour codes, and the scale that gives them meaning."""
    codes, scale = _categories(model) if colouring == "personality" else _ramp(model, colouring)
    picture = {"generation": model.generation, "colouring": colouring, "scale": scale}
    if model.parameters.structure == "well_mixed":
        order = agents_in_order(model)
        codes = codes[order]
        if "delta" in model.traits:
            quartiles = np.linspace(0, len(order) - 1, 5).astype(int)
            picture["quantiles"] = model.deltas[order[quartiles]].tolist()
    return picture | {"codes": codes.tobytes()}


def _categories(model: ReciprocityModel) -> tuple[Any, dict[str, Any]]:
    codes = model.personalities
    shares = (np.bincount(codes, minlength=len(PERSONALITY_KEY)) / len(codes)).tolist()
    kinds = [kind | {"share": share} for kind, share in zip(PERSONALITY_KEY, shares, strict=True)]
    return codes, {"kinds": kinds, "colours": [kind["colour"] for kind in kinds]}


def _ramp(model: ReciprocityModel, colouring: str) -> tuple[Any, dict[str, Any]]:
    low, high, colourmap = 0.0, 1.0, palette.DELTA_COLOURMAP
    if colouring == "cooperation":
        values, title = model.cooperation_rates, "Share of its games in which it cooperated"
        colourmap = palette.COOPERATION_COLOURMAP
    elif colouring == "payoff":
        values, title = model.payoffs, "Payoff in this generation"
        low, high = _payoff_range(model)
        colourmap = palette.DENSITY_COLOURMAP
    else:
        values, title = model.traits[colouring], in_words(colouring)
        trait = traits_of(*model.agent_types)[colouring]
        low, high = trait.low, trait.high
        title = "Altruism δ" if colouring == "delta" else title
    codes = shade_codes((values - low) / (high - low or 1))
    return codes, ramp(title, f"{low:.4g}", f"{high:.4g}", colourmap)


def _payoff_range(model: ReciprocityModel) -> tuple[float, float]:
    """What a typical agent can earn, widened to what hubs do earn."""
    p = model.parameters
    games = 1 if p.payoff_mode == "mean" else np.median(model.last_round.pairing.games_per_agent)
    possible = [games * payoff for payoff in (p.R, p.S, p.T, p.P)]
    return min(*possible, model.payoffs.min()), max(*possible, model.payoffs.max())


def shade_codes(shares: Any) -> NDArray[np.uint8]:
    """Shares from 0 to 1 as positions in a ramp. NaN takes the grey after its end."""
    codes = np.rint(shares * (SHADES - 1)).clip(0, SHADES - 1)
    return np.where(np.isnan(codes), SHADES, codes).astype(np.uint8)


def ramp(title: str, low: str, high: str, colourmap: str) -> dict[str, Any]:
    return {"title": title, "low": low, "high": high, "colours": _shades(colourmap)}


@cache
def _shades(colourmap: str) -> list[str]:
    colours = matplotlib.colormaps[colourmap](np.linspace(0, 1, SHADES))
    return [*map(to_hex, colours), _NO_VALUE]
