"""Masks that come after cooperation has evolved, at any price. See docs/beyond.md."""

import sys
from pathlib import Path

sys.path.append(str(Path(__file__).parents[1]))  # where mimics.py is

from mimics import Mimic

from rational_reciprocity import Parameter, ReciprocityModel


class DearMimic(Mimic):
    price = Parameter(0.0, low=0.0, high=1e6, help="as for a Mimic, with a higher limit")


class LateMasks(ReciprocityModel):
    honest_until = Parameter(1_000, low=0, help="the last generation in which each mask equals δ")

    def mutate(self) -> None:
        super().mutate()
        if self.generation <= self.honest_until:
            self.traits["mask"][:] = self.deltas
