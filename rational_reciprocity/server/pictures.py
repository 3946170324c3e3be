"""The population as the page draws it: where each agent is, and one byte for its colour."""

import math
from functools import cache

import matplotlib
import numpy as np
from matplotlib.colors import to_hex
from numpy.typing import NDArray

from .. import palette
from ..encounters.moves import roles_of
from ..games import PERSONALITIES
from ..model import ReciprocityModel
from ..parameters.columns import share_columns
from ..parameters.games import description_of, seats_of
from ..parameters.sizes import LATTICES
from ..plots.colourings import Categories, colour_agents, is_mix, line_up
from ..plots.layouts import layout_of, numbered_edges
from ..simulation.compat import built_in
from .classes import describe_user_classes, trait_label
from .explanations.vocabulary import describe_move
from .labels import in_words

SHADES = 64  # colours in a ramp. The code after the last one stands for no value.
_MEANINGS = (
    "cooperates whatever the other does.",
    "would like to do the same as the other.",
    "would like to do the opposite of the other.",
    "defects whatever the other does.",
)
# The legend of the personalities, in the order of their codes.
PERSONALITY_KEY = [
    {
        "label": in_words(personality),
        "column": f"{personality}s",
        "meaning": meaning,
        "colour": palette.PERSONALITY_COLOURS[personality],
    }
    for personality, meaning in zip(PERSONALITIES, _MEANINGS, strict=True)
]


def class_legend(model: ReciprocityModel) -> list[dict[str, str]]:
    """The label, the column of data and the colour of each class of a Mix."""
    mix = model.parameters.agent_type
    columns = share_columns(mix)
    return [
        {"label": mix.names[position], "column": columns[position], "colour": colour}
        for position, colour in enumerate(palette.mix_colours(len(columns)))
    ]


def geometry(model: ReciprocityModel) -> dict[str, object]:
    """Where the agents are drawn. It stays the same throughout a run."""
    parameters = model.parameters
    structure = parameters.structure
    n_agents = parameters.n_agents
    shape: dict[str, object]
    if structure in LATTICES:
        shape = {"kind": "lattice", "columns": parameters.width, "rows": parameters.height}
    elif structure == "well_mixed":
        rows = math.isqrt(n_agents)
        shape = {"kind": "well_mixed", "columns": math.ceil(n_agents / rows), "rows": rows}
    else:
        graph = model.graph
        if graph is None:
            raise ValueError(f"There is no way to draw the structure {structure} yet.")
        x, y, radii = (values.round(4).tolist() for values in layout_of(graph, structure))
        shape = {"kind": "network", "x": x, "y": y, "radii": radii, "edges": numbered_edges(graph)}
    return shape | {"count": n_agents}


def agents_in_order(model: ReciprocityModel) -> NDArray[np.intp]:
    """The place of the agent at each position in the picture. Well-mixed agents are sorted."""
    if model.parameters.structure != "well_mixed":
        return np.arange(model.parameters.n_agents)
    return line_up(model)


def frame(model: ReciprocityModel, colouring: str) -> dict[str, object]:
    """A colour code for each position in the picture, and the scale that gives codes meaning."""
    colours = colour_agents(model, colouring)
    if isinstance(colours, Categories):
        legend = class_legend(model) if colouring == "class" else PERSONALITY_KEY
        codes = colours.values.astype(np.uint8)
        shares = [int(np.count_nonzero(codes == code)) / len(codes) for code in range(len(legend))]
        kinds = [entry | {"share": share} for entry, share in zip(legend, shares, strict=True)]
        scale: dict[str, object] = {"kinds": kinds, "colours": colours.colours}
    else:
        low, high = colours.low, colours.high
        codes = shade_codes((colours.values - low) / (high - low or 1))
        low_text, high_text = (f"{end:.4g}".replace("-", "−") for end in (low, high))
        scale = ramp(_title(model, colouring), low_text, high_text, colours.colourmap)
        if colouring == "cooperation":
            scale |= _legend_of_moves(model.game)
        # The legend's words for agents without a value, such as "no games", if there are any.
        scale["missing"] = colours.missing if (codes == SHADES).any() else ""

    picture = {"generation": model.generation, "colouring": colouring, "scale": scale}
    if model.parameters.structure == "well_mixed":
        order = agents_in_order(model)
        codes = codes[order]
        if "delta" in model.traits and not is_mix(model):
            quartiles = np.linspace(0, len(order) - 1, 5).astype(int)
            picture["quantiles"] = model.deltas[order[quartiles]].tolist()
    return picture | {"codes": codes.tobytes(), "caption": _caption(model)}


def _title(model: ReciprocityModel, colouring: str) -> str:
    if colouring == "delta" and not describe_user_classes(model):
        return "Altruism δ"
    if colouring == "cooperation":
        return description_of(model.parameters.game).cooperation_title
    if colouring == "payoff":
        return "Payoff in this generation"
    return trait_label(colouring)


def _legend_of_moves(game: object) -> dict[str, str]:
    """Words for the ramp of cooperation, in a game that lists its moves."""
    roles = roles_of(game)
    if not roles:
        return {}
    if roles[0].seat is not None:  # An agent has played in both roles, whose moves differ.
        return {"title": "Its moves, in either role:", "low": "least cooperative", "high": "most"}
    low, high = (describe_move(game, 0, level) for level in (0, 1))
    return {"title": "In its games it", "low": low, "high": high}


def _caption(model: ReciprocityModel) -> str:
    parameters = model.parameters
    # `built_in` reads our property of the model, even if a user's subclass has taken its name.
    if count := built_in(model, "last_round").n_unsettled:
        return f"In {count:,} of this generation's games, the agents found no stable choice."
    if parameters.structure in LATTICES:
        size = f"{parameters.width} × {parameters.height}"
        return f"{size} agents play their neighbours. Click one to see how."
    if parameters.structure != "well_mixed":
        return f"{parameters.n_agents:,} agents play along links. Click one to see its links."

    trait = "δ" if "delta" in model.traits else "action"
    order = "class" if is_mix(model) else trait
    if seats := seats_of(parameters):
        how = f"in random groups of {seats}"
    else:
        how = "at random, or play a copy" if parameters.assortment else "at random"
    return f"{parameters.n_agents:,} agents meet {how}. Here they line up by {order}."


def shade_codes(shares: np.ndarray) -> NDArray[np.uint8]:
    """Shares from 0 to 1 as positions in a ramp. NaN takes the grey after its end."""
    codes = np.rint(shares * (SHADES - 1)).clip(0, SHADES - 1)
    return np.where(np.isnan(codes), SHADES, codes).astype(np.uint8)


def ramp(title: str, low: str, high: str, colourmap: str) -> dict[str, object]:
    """The legend of a colour map, with a text for each end."""
    return {"title": title, "low": low, "high": high, "colours": shades_of(colourmap)}


@cache
def shades_of(colourmap: str) -> list[str]:
    """The colour for each code that `shade_codes` can give."""
    colours = matplotlib.colormaps[colourmap](np.linspace(0, 1, SHADES))
    return [*map(to_hex, colours), palette.NO_VALUE]
