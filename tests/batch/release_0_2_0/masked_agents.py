"""The class behind this folder, which release 0.2.0 wrote."""

from rational_reciprocity import Parameter, RationalAgent, Trait

FLOOR = 0.01


class Masked(RationalAgent):
    traits_only = True
    mask = Trait(initial=0.5, low=0.0, high=1.0)
    price = Parameter(1.0, low=0.0, high=10.0)

    @property
    def displayed_delta(self):
        return self.mask

    def fitness_cost(self):
        return FLOOR + self.price * abs(self.mask - self.delta)
