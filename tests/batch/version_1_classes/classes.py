"""The classes behind the two folders beside this file, which release 0.1.0 wrote."""

import math
from math import exp

from rational_reciprocity import RationalAgent, Trait

WEIGHT = 0.5


def gap(own, other, floor=0):
    return max(other - own, floor)


class Plain(RationalAgent):
    envy = Trait(0.25)
    limits = (0, 1)

    @property
    def displayed_delta(self):
        return min(self.limits[1], math.sqrt(self.delta) * exp(-self.envy))

    def utility(self, own, other, delta):
        return super().utility(own, other, delta) - WEIGHT * self.envy * gap(own, other)


class Listed(RationalAgent):
    weights = {"other": 2}  # noqa: RUF012

    def utility(self, own, other, delta):
        return own + self.weights["other"] * delta * other
