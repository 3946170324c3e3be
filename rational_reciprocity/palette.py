"""One set of colours for the page and the figures: Okabe and Ito's, safe for colour blindness."""

import colorsys
import itertools
import math

from .games import Personality

BLUE, ORANGE, GREEN, VERMILION = "#0072B2", "#E69F00", "#009E73", "#D55E00"
PURPLE, SKY, YELLOW = "#CC79A7", "#56B4E9", "#F0E442"
SERIES = [BLUE, ORANGE, GREEN, VERMILION, PURPLE, SKY, YELLOW]

# Cool colours cooperate and warm ones defect; the conditional types are the lighter ones.
PERSONALITY_COLOURS = {
    Personality.UNCONDITIONAL_COOPERATOR: BLUE,
    Personality.CONDITIONAL_COOPERATOR: SKY,
    Personality.CONDITIONAL_DEFECTOR: YELLOW,
    Personality.UNCONDITIONAL_DEFECTOR: VERMILION,
}
COOPERATION, DELTA = GREEN, PURPLE
DELTA_C, DELTA_D = SKY, ORANGE
NO_VALUE = "#8a93a0"

# Names of Matplotlib colour maps.
DELTA_COLOURMAP = "viridis"
DENSITY_COLOURMAP = "magma"
COOPERATION_COLOURMAP = "cividis"


def class_colours(count: int) -> list[str]:
    """A colour for each class, in a figure that shows nothing else."""
    return _extended([GREEN, PURPLE, ORANGE, BLUE, YELLOW, VERMILION, SKY], count)


def mix_colours(count: int) -> list[str]:
    """A colour for each class of a Mix, which no personality and no curve beside it has."""
    return _extended(["#7A5FD0", "#A3B02E", "#8E2450", "#E3C9A8", "#6B4A2B", "#C3C9F2"], count)


def family_colours(count: int) -> list[str]:
    """Up to 340 colours. Each is as far as can be from those before it and the personalities'.

    So many cannot be safe for colour blindness, so show a name beside each.
    """
    taken = [bytes.fromhex(each[1:]) for each in ("#FFFFFF", *PERSONALITY_COLOURS.values())]
    levels, greens = range(30, 241, 35), range(30, 211, 30)  # Bright greens all look alike.
    choices = [bytes(rgb) for rgb in itertools.product(levels, greens, levels)]
    gaps = {choice: min(math.dist(choice, each) for each in taken) for choice in choices}
    colours = []
    for _ in range(count):
        farthest = max(gaps, key=gaps.__getitem__)
        gaps = {choice: min(gap, math.dist(choice, farthest)) for choice, gap in gaps.items()}
        colours.append(f"#{farthest.hex()}")
    return colours


def _extended(colours: list[str], count: int) -> list[str]:
    """Past the given colours, they differ in hue and shade."""
    colours = colours[:count]
    for extra in range(count - len(colours)):
        hue = (0.75 + 0.382 * extra) % 1  # the golden angle never comes back to a hue
        rgb = colorsys.hls_to_rgb(hue, (0.33, 0.8, 0.56)[extra % 3], 0.6)
        colours.append("#" + "".join(f"{round(255 * part):02X}" for part in rgb))
    return colours
