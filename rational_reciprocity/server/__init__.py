"""The browser lab, and a picture of the population for Mesa's SolaraViz."""

from .widgets import Lab, PopulationView

__all__ = ["Lab", "PopulationView"]
