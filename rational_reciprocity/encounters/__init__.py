"""Games other than the paper's: what any game must provide, four families, and their presets."""

from .continuous import ContinuousGame
from .encounter import Encounter
from .groups import GroupGame
from .matrix import MatrixGame
from .sequential import SequentialGame

__all__ = ["ContinuousGame", "Encounter", "GroupGame", "MatrixGame", "SequentialGame"]
