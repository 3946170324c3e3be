"""One set of colours for the page and the figures: Okabe and Ito's, safe for colour blindness."""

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

# Names of Matplotlib colour maps.
DELTA_COLOURMAP = "viridis"
DENSITY_COLOURMAP = "magma"
COOPERATION_COLOURMAP = "cividis"
