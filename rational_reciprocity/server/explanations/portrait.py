"""An agent over the whole range of its δ: its personalities, and with whom it cooperates."""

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
from ...theory.thresholds import Thresholds, thresholds_of
from ..classes import describe_traits, is_altruistic
from ..pictures import shade_codes
from .genotypes import Genotype, affordable, genotype_table

MAP_SIDE = 200
_SMALLEST_SIDE = 18
_SECONDS = 0.05  # the map of a slow class is coarser; the coarsest may take nine times as long
_MOST_THRESHOLDS = 8
_MOST_ASKED = 3  # classes of a Mix with preferences of their own; more will hardly agree
_HALVINGS = 14  # of a cell of the map, which leaves a threshold right to five decimals
_NARROWEST_BAND = 1e-9
_MARGIN = 0.25  # shown on each side of a zoomed band, as a share of its width

Threshold = dict[str, Any]
Range = dict[str, float]  # a personality, and the lowest and highest δ that have it
Window = dict[str, float]  # the lowest and highest δ on an axis of the map, and its finest step


def describe_portrait(
    parameters: Parameters, a: Genotype, b: Genotype, zoomed: bool
) -> dict[str, object]:
    """Describe A for every δ, alone and against B. Their other traits stay as they are.

    A `zoomed` map spans only the band of δ in which each is a conditional player.
    """
    left_out = "The thresholds and the map are left out"
    if a.span is None:
        return {"left_out": f"{left_out}, as A has no δ."}
    side = int(min(MAP_SIDE, *(affordable(parameters, cls, _SECONDS) for cls in {a.cls, b.cls})))
    if side < _SMALLEST_SIDE / 3:
        return {"left_out": f"{left_out}: the class answers too slowly."}

    side = max(side, _SMALLEST_SIDE)
    found = _thresholds(parameters, a, a.span, side)
    if len(found) > _MOST_THRESHOLDS:
        return {"left_out": f"{left_out}: its personality changes too often with δ."}
    names = [each["name"] for each in found]
    altruistic = is_altruistic(a.cls)
    alike = a.cls is b.cls and (altruistic or a.held == b.held)
    ranges = _ranges(parameters, a, a.span, found)
    band, windows = _band(ranges), [_whole(a), _whole(b)]
    if zoomed and band:
        others = ranges
        if b.span and not alike:
            others = _ranges(parameters, b, b.span, _thresholds(parameters, b, b.span, side))
        windows = [band, windows[1] and (_band(others) or windows[1])]
    return {
        "span": a.span,
        "windows": windows,
        "band": band,
        "zoomed": bool(zoomed and band),
        "altruistic": altruistic,
        "alike": alike,
        "thresholds": [each for each in found if names.count(each["name"]) == 1],
        "ranges": ranges,
        "map": _map(parameters, a, b, windows, side),
        "note": _note(a, b),
    }


def chart_thresholds(parameters: Parameters) -> dict[str, float | None]:
    """δ_C and δ_D, where they are known to be the same for every agent."""
    both: Thresholds = None, None
    classes = filter(is_traits_only, agent_classes(parameters.agent_type))
    asked = [cls for cls in classes if not is_altruistic(cls)]
    are_quick = (affordable(parameters, cls, _SECONDS) >= MAP_SIDE / 2 for cls in asked)
    with suppress(Exception):  # a fault in a class shows in the panels, and need not stop the run
        if len(asked) <= _MOST_ASKED and all(are_quick):
            both = thresholds_of(parameters)
    finite = (value if value is not None and math.isfinite(value) else None for value in both)
    return dict(zip(("delta_c", "delta_d"), finite, strict=True))


def _thresholds(parameters: Parameters, a: Genotype, span: Span, count: int) -> list[Threshold]:
    if not is_altruistic(a.cls):
        return _search(parameters, a, span, count)
    game = parameters.resolved_game
    both = {"C": game.delta_c, "D": game.delta_d}
    known = {name: v for name, v in both.items() if v is not None and math.isfinite(v)}
    return [{"name": name, "value": v, "above": game.T > game.S} for name, v in known.items()]


def _search(parameters: Parameters, a: Genotype, span: Span, count: int) -> list[Threshold]:
    """Each δ at which the best reply to C or to D changes, found by halving."""

    def defects(deltas: np.ndarray, bits: np.ndarray) -> np.ndarray:
        return genotype_table(parameters, a.with_deltas(deltas)).personalities & bits > 0

    both = np.array([*DEFECTS_AGAINST.values()])
    grid = np.linspace(*span, count + 1)
    on_grid = defects(grid, both[:, None])
    rows, cells = (found[: _MOST_THRESHOLDS + 1] for found in np.nonzero(np.diff(on_grid)))
    low, high, at_low = grid[cells], grid[cells + 1], on_grid[rows, cells]
    for _ in range(_HALVINGS if len(cells) else 0):
        middle = (low + high) / 2
        same = defects(middle, both[rows]) == at_low
        low, high = np.where(same, middle, low), np.where(same, high, middle)
    values = np.where(low == grid[0], low, high)  # a tie at an end leaves no sliver of a range
    return [
        {"name": "CD"[row], "value": value, "above": above}
        for row, value, above in zip(rows, values.tolist(), at_low.tolist(), strict=True)
    ]


def _ranges(parameters: Parameters, a: Genotype, span: Span, found: list[Threshold]) -> list[Range]:
    (bottom, top), cuts = span, [each["value"] for each in found]
    stretches = list(pairwise(sorted({bottom, top, *(cut for cut in cuts if bottom < cut < top)})))
    middles = np.mean(stretches, axis=1)
    kinds = genotype_table(parameters, a.with_deltas(middles)).personalities.tolist()
    return [
        {"personality": kind, "low": low, "high": high}
        for kind, (low, high) in zip(kinds, stretches, strict=True)
    ]


def _whole(a: Genotype) -> Window | None:
    if a.span is None:
        return None
    low, high = a.span
    return _window(low, high, math.floor(math.log10(high - low)) - 2)


def _band(ranges: list[Range]) -> Window | None:
    """The conditional ranges with a margin, or None if there is nothing to zoom in on."""
    band = [each for each in ranges if each["personality"] in CONDITIONAL]
    if not band or (width := band[-1]["high"] - band[0]["low"]) < _NARROWEST_BAND:
        return None
    bottom, top = ranges[0]["low"], ranges[-1]["high"]
    power = min(math.floor(math.log10(width) + 0.01) - 1, math.floor(math.log10(top - bottom)) - 3)
    low = max(bottom, round(band[0]["low"] - _MARGIN * width, -power))
    high = min(top, round(band[-1]["high"] + _MARGIN * width, -power))
    return None if (low, high) == (bottom, top) else _window(low, high, power)


def _window(low: float, high: float, power: int) -> Window:
    return {"low": low, "high": high, "step": 10.0**power, "digits": max(0, -power)}


def _map(parameters: Parameters, a: Genotype, b: Genotype, windows: list[Any], side: int) -> bytes:
    """How likely A is to cooperate, as an image with A's δ rightwards and B's upwards."""
    own, other = (each and cell_centres(side, (each["low"], each["high"])) for each in windows)
    if a.cls is b.cls is RationalAgent:  # a shortcut, as many visitors may be dragging a slider
        outcomes = outcome_matrix(parameters.resolved_game, own, other, parameters.equilibrium)
    else:
        others = b.with_deltas(other) if b.span else [b] * side
        table = genotype_table(parameters, a.with_deltas(own) + others)
        outcomes = table.outcomes(np.arange(side)[:, None], side + np.arange(side))
    return shade_codes(outcomes[..., 0] + outcomes[..., 1]).T[::-1].tobytes()


def _note(a: Genotype, b: Genotype) -> str:
    sides = {"A": describe_traits(a.held), "B": describe_traits(b.held)}
    held = [f"{name} has {traits}" for name, traits in sides.items() if traits]
    parts = [f"A is of the class {a.cls.__name__} and B of {b.cls.__name__}."] * (a.cls != b.cls)
    if "cooperation_probability" in overrides_of(a.cls):
        parts.append("A acts by a rule of its own, so its personality is only what it would like.")
    if held:
        parts.append(f"Other traits are held as in the encounter above: {'; '.join(held)}.")
    return " ".join(parts)
