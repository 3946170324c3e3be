"""What an infinite, well-mixed population does: replicator dynamics and invasion analysis."""

from .dynamics import Trajectory, predict, replicator
from .invasion import invasion_fitness
from .phases import phase_diagram
from .scope import caveats

__all__ = ["Trajectory", "caveats", "invasion_fitness", "phase_diagram", "predict", "replicator"]
