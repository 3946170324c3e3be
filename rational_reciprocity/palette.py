"""One set of colours for the page and the figures: Okabe and Ito's, safe for colour blindness."""

import colorsys
import itertools
import math

from .games import Personality

BLUE = "#0072B2"
ORANGE = "#E69F00"
GREEN = "#009E73"
VERMILION = "#D55E00"
PURPLE = "#CC79A7"
SKY = "#56B4E9"
YELLOW = "#F0E442"
SERIES = [BLUE, ORANGE, GREEN, VERMILION, PURPLE, SKY, YELLOW]

# Cool colours cooperate and warm ones defect; the conditional types are the lighter ones.
PERSONALITY_COLOURS = {
    Personality.UNCONDITIONAL_COOPERATOR: BLUE,
    Personality.CONDITIONAL_COOPERATOR: SKY,
    Personality.CONDITIONAL_DEFECTOR: YELLOW,
    Personality.UNCONDITIONAL_DEFECTOR: VERMILION,
}
COOPERATION = GREEN
DELTA = PURPLE
DELTA_C = SKY  # This and DELTA_D are for the thresholds `Game.delta_c` and `Game.delta_d`.
DELTA_D = ORANGE
NO_VALUE = "#8a93a0"

# Names of Matplotlib colour maps.
DELTA_COLOURMAP = "viridis"
DENSITY_COLOURMAP = "magma"
COOPERATION_COLOURMAP = "cividis"

# For the colours that are generated when a list runs out.
_FIRST_HUE = 0.75
_HUE_STEP = 0.382  # the golden angle as a share of the circle, which spreads the hues evenly
_LIGHTNESSES = (0.33, 0.8, 0.56)
_SATURATION = 0.6


def class_colours(count: int) -> list[str]:
    """A colour for each class, in a figure that shows nothing else."""
    return _extended([GREEN, PURPLE, ORANGE, BLUE, YELLOW, VERMILION, SKY], count)


def mix_colours(count: int) -> list[str]:
    """A colour for each class of a Mix, unlike those of the personalities and the other curves."""
    return _extended(["#7A5FD0", "#A3B02E", "#8E2450", "#E3C9A8", "#6B4A2B", "#C3C9F2"], count)


def family_colours(count: int) -> list[str]:
    """Up to 340 distinct colours, one for each student in a classroom.

    They are picked from a grid of RGB values by farthest-point sampling: each is as far as possible
    from white, from the personalities' colours and from those picked before it. So many colours
    cannot be safe for colour blindness, so show a name beside each.
    """
    avoided = [bytes.fromhex(code[1:]) for code in ("#FFFFFF", *PERSONALITY_COLOURS.values())]
    reds = blues = range(30, 241, 35)
    greens = range(30, 211, 30)  # Bright greens all look alike.
    candidates = [bytes(rgb) for rgb in itertools.product(reds, greens, blues)]
    # For each candidate, its distance to the nearest colour that is avoided or picked.
    gaps = {rgb: min(math.dist(rgb, other) for other in avoided) for rgb in candidates}
    colours = []
    for _ in range(count):
        farthest = max(gaps, key=gaps.__getitem__)
        gaps = {rgb: min(gap, math.dist(rgb, farthest)) for rgb, gap in gaps.items()}
        colours.append(f"#{farthest.hex()}")
    return colours


def _extended(colours: list[str], count: int) -> list[str]:
    """`count` colours: first the given ones, and then generated ones of varying hue and shade."""
    colours = colours[:count]
    for extra in range(count - len(colours)):
        hue = (_FIRST_HUE + _HUE_STEP * extra) % 1
        lightness = _LIGHTNESSES[extra % len(_LIGHTNESSES)]
        rgb = colorsys.hls_to_rgb(hue, lightness, _SATURATION)
        colours.append("#" + "".join(f"{round(255 * part):02X}" for part in rgb))
    return colours
