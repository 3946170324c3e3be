"""Every figure by number, with its title and its caption."""

from collections.abc import Callable
from typing import NamedTuple

from . import extra_figures, figures
from .sheet import Sheet
from .studies import Studies


class Entry(NamedTuple):
    draw: Callable[[Studies], Sheet]
    title: str
    caption: str


FIGURES = {
    1: Entry(
        figures.figure1_subjective_games,
        "Subjective games",
        "(a) Altruism δ mixes the two payoffs of an outcome in which the players act differently. "
        "Where T > S, a player with δ above δ_C answers cooperation in kind (the paper's "
        "coordination force), and one with δ up to δ_D answers defection in kind (its punishment "
        "force). (b) The probability of cooperating in equilibrium, with the other payoffs as in "
        "Figures 2 and 4. Conditional defectors exist in (i) and (iii), conditional cooperators "
        "in (ii) and (iv).",
    ),
    2: Entry(
        figures.figure2_rise_of_altruism,
        "Altruism evolves, and is repaid",
        "The Prisoner's Dilemma (T = 5, P = 1, S = 0) in a well-mixed population. (a, b) Mean δ "
        "and cooperation over time. At R = 3.9, δ drifts among values that all defect. (c, d) The "
        "share of games in which agents with each δ cooperated, and in which their opponent did, "
        "in 100 bins.",
    ),
    3: Entry(
        figures.figure3_dilemma,
        "The Prisoner's Dilemma",
        "(a, b) The distribution of δ over time, in 100 bins, and under it the share of each "
        "personality. (c, d) Its time average at each R. "
        "(e, f) Mean δ and cooperation, beside the replicator dynamics on 400 values of δ. "
        "The inset enlarges R > 4.",
    ),
    4: Entry(
        figures.figure4_other_games,
        "The Snowdrift game and the Stag Hunt",
        "The time-averaged distribution of δ. (a) T = 5, S = 1, P = 0. (b) R = 3, P = 1, S = 0; "
        "above T = 3 this game is a Prisoner's Dilemma.",
    ),
    5: Entry(
        figures.figure5_against_bounded_agents,
        "Rational against network reciprocity",
        "Rational and boundedly rational agents on the lattice, with exponential (Structured I) "
        "and linear (Structured II) fitness. The paper's caption gives its rational agents linear "
        "fitness and its Methods exponential, so both are drawn. The Nash line is the mixed "
        "equilibrium where there is one. The inset enlarges the rational agents at R > 4.",
    ),
    6: Entry(
        extra_figures.figure6_robustness,
        "Robustness (our design, after the paper's Methods)",
        "Well-mixed populations in the dilemma, except (d). (a to c) One setting changed at a "
        "time; a Gaussian mutation has a standard deviation of 0.1. (d) The three pure rules "
        "coincide. (e) A coarse grid can miss the narrow range of conditional cooperators. "
        "(f, g) Small populations, run five times as long.",
    ),
    7: Entry(
        extra_figures.figure7_invasion,
        "Who invades whom (not in the paper)",
        "(a to d) The fate of a rare mutant among residents who all have one δ. Among defectors "
        "no lone mutant does better. But for R > 4 there are conditional cooperators, who lose "
        "nothing against defectors and gain when they meet each other. (e) So selfishness is "
        "unstable only above R = 4.",
    ),
    8: Entry(
        extra_figures.figure8_plane,
        "The plane of games (not in the paper)",
        "Long-run cooperation at R = 3 and P = 1. Rational agents start selfish, bounded ones half "
        "and half. Conditional cooperators exist only below the dashed line. (a, b) Replicator "
        "dynamics on 100 values of δ; that grid causes the mottling in (a). (c, d) One run of a "
        "smaller lattice in each cell.",
    ),
}
