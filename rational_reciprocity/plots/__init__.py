"""Matplotlib views of games, runs and scans. Each draws on `ax`, or a new one, and returns it.

`data` is a model, a `Trajectory`, or a table of a scan. Rows that share an `x` are averaged, so if
a scan varies something else too, select its rows first. δ_C and δ_D are drawn in only where they
are known and hold for every agent.
"""

from .games import plot_equilibria, plot_invasibility, plot_phases
from .invasions import plot_invasions
from .population import plot_population
from .runs import plot_curve, plot_density, plot_personalities, plot_reciprocity

__all__ = [
    "plot_curve",
    "plot_density",
    "plot_equilibria",
    "plot_invasibility",
    "plot_invasions",
    "plot_personalities",
    "plot_phases",
    "plot_population",
    "plot_reciprocity",
]
