"""The portrait: a panel about the explorer's agent A over the whole range of its δ.

It shows the thresholds at which A's best reply changes, the personality between each two of them,
and a map of how likely A is to cooperate with B, for every δ of each.
"""

import math
from contextlib import suppress
from itertools import pairwise
from typing import Any

import numpy as np

from ...agents import RationalAgent
from ...games.codes import CONDITIONAL, DEFECTS_AGAINST
from ...kernels.play import outcome_matrix
from ...parameters import Parameters
from ...parameters.bins import cell_centres
from ...plots.colourings import agent_classes
from ...plots.common import Span
from ...simulation.hooks.overrides import is_traits_only, overrides_of
from ...theory.threshold_search import Thresholds
from ...theory.thresholds import thresholds_of
from ..classes import describe_traits, is_altruistic, step_exponent
from ..pictures import shade_codes
from .genotypes import ExampleAgent, affordable_genotypes, genotype_table

MAP_SIDE = 200  # cells along each side of the map
_SMALLEST_SIDE = 18
_SECONDS = 0.05  # for asking a class about the map, which is coarser for a slow class
_MOST_THRESHOLDS = 8
_MOST_ASKED = 3  # classes with preferences of their own; more will hardly share their thresholds
_HALVINGS = 14  # of a cell of the map, which leaves a threshold right to five decimals
_NARROWEST_BAND = 1e-9
_MARGIN = 0.25  # shown on each side of a zoomed band, as a share of its width

# The "value" of δ at which the best reply to the action "name", C or D, changes. "above" says
# whether cooperating is the best reply above that δ, and not below it.
Threshold = dict[str, Any]
PersonalityInterval = dict[str, float]  # a "personality", and its "low" and "high" δ
Window = dict[str, float]  # the "low" and "high" δ of an axis of the map, and its finest "step"
_WindowPair = tuple[Window, Window | None]  # for A, and for B if it has a δ


def describe_portrait(
    parameters: Parameters, a: ExampleAgent, b: ExampleAgent, zoomed: bool
) -> dict[str, object]:
    """Describe A for every δ, alone and against B. Their other traits stay as they are.

    A `zoomed` map spans only the band of δ in which each is a conditional player.
    """
    left_out = "The thresholds and the map are left out"
    if a.delta_span is None:
        return {"left_out": f"{left_out}, as A has no δ."}
    affordable = [affordable_genotypes(parameters, cls, _SECONDS) for cls in {a.cls, b.cls}]
    side = int(min(MAP_SIDE, *affordable))
    if side < _SMALLEST_SIDE / 3:  # even the coarsest map could take over nine times `_SECONDS`
        return {"left_out": f"{left_out}: the class answers too slowly."}

    side = max(side, _SMALLEST_SIDE)
    thresholds = _thresholds(parameters, a, a.delta_span, side)
    if len(thresholds) > _MOST_THRESHOLDS:
        return {"left_out": f"{left_out}: its personality changes too often with δ."}
    # The page can name δ_C or δ_D only if there is just one.
    names = [threshold["name"] for threshold in thresholds]
    unique = [threshold for threshold in thresholds if names.count(threshold["name"]) == 1]
    altruistic = is_altruistic(a.cls)
    # Whether B has the same thresholds as A.
    alike = a.cls is b.cls and (altruistic or a.other_traits == b.other_traits)
    intervals = _intervals(parameters, a, a.delta_span, thresholds)
    band = _band(intervals)

    window_a = _window(*a.delta_span, step_exponent(*a.delta_span))
    window_b = _window(*b.delta_span, step_exponent(*b.delta_span)) if b.delta_span else None
    if zoomed and band:
        window_a = band
        if alike:
            window_b = band
        elif b.delta_span:
            thresholds_b = _thresholds(parameters, b, b.delta_span, side)
            window_b = _band(_intervals(parameters, b, b.delta_span, thresholds_b)) or window_b
    return {
        "span": a.delta_span,
        "windows": [window_a, window_b],
        "band": band,
        "zoomed": bool(zoomed and band),
        "altruistic": altruistic,
        "alike": alike,
        "thresholds": unique,
        "ranges": intervals,
        "map": _cooperation_map(parameters, a, b, (window_a, window_b), side),
        "note": _note(a, b),
    }


def chart_thresholds(parameters: Parameters) -> dict[str, float | None]:
    """δ_C and δ_D for the charts. Each is None unless it is known to be the same for all agents."""
    thresholds: Thresholds = None, None
    classes = filter(is_traits_only, agent_classes(parameters.agent_type))
    to_ask = [cls for cls in classes if not is_altruistic(cls)]
    are_quick = (affordable_genotypes(parameters, cls, _SECONDS) >= MAP_SIDE / 2 for cls in to_ask)
    with suppress(Exception):  # a fault in a class shows in the panels, and need not stop the run
        if len(to_ask) <= _MOST_ASKED and all(are_quick):
            thresholds = thresholds_of(parameters)
    delta_c, delta_d = map(_finite_or_none, thresholds)
    return {"delta_c": delta_c, "delta_d": delta_d}


def _finite_or_none(value: float | None) -> float | None:
    return value if value is not None and math.isfinite(value) else None


def _thresholds(
    parameters: Parameters, genotype: ExampleAgent, span: Span, n_cells: int
) -> list[Threshold]:
    """An altruist's thresholds follow from the payoffs. Any other class's are searched for."""
    if not is_altruistic(genotype.cls):
        return _search_thresholds(parameters, genotype, span, n_cells)
    game = parameters.resolved_game
    return [
        {"name": name, "value": value, "above": game.T > game.S}
        for name, value in (("C", game.delta_c), ("D", game.delta_d))
        if _finite_or_none(value) is not None
    ]


def _search_thresholds(
    parameters: Parameters, genotype: ExampleAgent, span: Span, n_cells: int
) -> list[Threshold]:
    """Find each δ at which the best reply to C or to D changes, by bisection.

    1. Divide the span into cells, and ask for both best replies at the edges of each.
    2. Take the cells in which a reply differs between the two edges.
    3. Halve all those cells together, again and again, keeping the half with the change.
    """

    def defects(deltas: np.ndarray, bits: np.ndarray) -> np.ndarray:
        """Whether each δ defects against the action that a bit of a personality stands for."""
        personalities = genotype_table(parameters, genotype.with_deltas(deltas)).personalities
        return (personalities & bits) > 0

    action_bits = np.array([DEFECTS_AGAINST["C"], DEFECTS_AGAINST["D"]])
    edges = np.linspace(*span, n_cells + 1)
    defects_at_edges = defects(edges, action_bits[:, None])  # a row against C, and one against D
    # One more than the page takes is enough to show that there are too many.
    actions, cells = np.argwhere(np.diff(defects_at_edges))[: _MOST_THRESHOLDS + 1].T
    if not len(cells):
        return []
    low, high = edges[cells], edges[cells + 1]
    defects_at_low = defects_at_edges[actions, cells]
    for _ in range(_HALVINGS):
        middle = (low + high) / 2
        is_in_upper_half = defects(middle, action_bits[actions]) == defects_at_low
        low = np.where(is_in_upper_half, middle, low)
        high = np.where(is_in_upper_half, high, middle)
    # A tie at the bottom of the span is put exactly there, or it would leave a tiny interval.
    values = np.where(low == edges[0], low, high).tolist()
    return [
        {"name": "CD"[action], "value": value, "above": above}
        for action, value, above in zip(actions, values, defects_at_low.tolist(), strict=True)
    ]


def _intervals(
    parameters: Parameters, genotype: ExampleAgent, span: Span, thresholds: list[Threshold]
) -> list[PersonalityInterval]:
    """Cut the span at the thresholds, and ask for the personality in the middle of each piece."""
    bottom, top = span
    cuts = [threshold["value"] for threshold in thresholds if bottom < threshold["value"] < top]
    pieces = list(pairwise(sorted({bottom, top, *cuts})))
    middles = genotype.with_deltas(np.mean(pieces, axis=1))
    personalities = genotype_table(parameters, middles).personalities.tolist()
    return [
        {"personality": personality, "low": low, "high": high}
        for personality, (low, high) in zip(personalities, pieces, strict=True)
    ]


def _band(intervals: list[PersonalityInterval]) -> Window | None:
    """A window on the conditional players, or None if there is nothing to zoom in on."""
    conditional = [interval for interval in intervals if interval["personality"] in CONDITIONAL]
    if not conditional:
        return None
    start, end = conditional[0]["low"], conditional[-1]["high"]
    width = end - start
    if width < _NARROWEST_BAND:
        return None
    bottom, top = intervals[0]["low"], intervals[-1]["high"]
    # The band has at least about ten steps, and each is finer than a step of the whole window.
    # With the 0.01, a width such as 0.0999 counts as 0.1.
    exponent = min(math.floor(math.log10(width) + 0.01), step_exponent(bottom, top)) - 1
    low = max(bottom, round(start - _MARGIN * width, -exponent))
    high = min(top, round(end + _MARGIN * width, -exponent))
    return None if (low, high) == (bottom, top) else _window(low, high, exponent)


def _window(low: float, high: float, exponent: int) -> Window:
    return {"low": low, "high": high, "step": 10.0**exponent, "digits": max(0, -exponent)}


def _cooperation_map(
    parameters: Parameters, a: ExampleAgent, b: ExampleAgent, windows: _WindowPair, side: int
) -> bytes:
    """How likely A is to cooperate, a byte for each pixel. A's δ grows rightwards, B's upwards."""
    window_a, window_b = windows
    deltas_a = cell_centres(side, (window_a["low"], window_a["high"]))
    deltas_b = cell_centres(side, (window_b["low"], window_b["high"])) if window_b else np.empty(0)
    if a.cls is b.cls is RationalAgent:  # a shortcut, as many visitors may be dragging a slider
        game = parameters.resolved_game
        outcomes = outcome_matrix(game, deltas_a, deltas_b, parameters.equilibrium)
    else:
        opponents = b.with_deltas(deltas_b) if window_b else [b] * side
        table = genotype_table(parameters, a.with_deltas(deltas_a) + opponents)
        outcomes = table.outcomes(np.arange(side)[:, None], side + np.arange(side))
    a_cooperates = outcomes[..., 0] + outcomes[..., 1]  # CC and CD
    return np.flipud(shade_codes(a_cooperates).T).tobytes()


def _note(a: ExampleAgent, b: ExampleAgent) -> str:
    """What the page says below the map about the classes of A and B, and their other traits."""
    parts = []
    if a.cls != b.cls:
        parts.append(f"A is of the class {a.cls.__name__} and B of {b.cls.__name__}.")
    if "cooperation_probability" in overrides_of(a.cls):
        parts.append("A acts by a rule of its own, so its personality is only what it would like.")
    traits = {"A": describe_traits(a.other_traits), "B": describe_traits(b.other_traits)}
    held = [f"{name} has {text}" for name, text in traits.items() if text]
    if held:
        parts.append(f"Other traits are held as in the encounter above: {'; '.join(held)}.")
    return " ".join(parts)
