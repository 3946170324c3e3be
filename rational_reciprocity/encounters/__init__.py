"""Games other than the paper's: what any game must provide, three families, and their presets."""

from .continuous import ContinuousGame
from .encounter import Encounter
from .groups import GroupGame
from .sequential import SequentialGame

__all__ = ["ContinuousGame", "Encounter", "GroupGame", "SequentialGame"]
