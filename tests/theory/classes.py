"""Agent classes for the tests of the theory and the plots."""

import numpy as np

from rational_reciprocity import BoundedAgent, Parameter, RationalAgent, Trait


class Restated(RationalAgent):
    traits_only = True

    def utility(self, own, other, delta):
        return own + delta * (other - own)


class Spiteful(RationalAgent):
    delta = Trait(0.0, -1.0, 1.0)


class Rescaled(RationalAgent):
    """Spite on the scale from 0 to 1. It promises nothing."""

    def utility(self, own, other, delta):
        return super().utility(own, other, 2 * delta - 1)


class PromisingRescaled(Rescaled):
    traits_only = True


class InequityAverse(RationalAgent):
    traits_only = True
    envy = Trait(0.0, 0.0, 1.0)

    def utility(self, own, other, delta):
        return own - delta * max(own - other, 0) - self.envy * max(other - own, 0)


class Mimic(RationalAgent):
    traits_only = True
    mask = Trait(0.0, 0.0, 1.0)
    price = Parameter(0.5, low=0.0, high=5.0)

    @property
    def displayed_delta(self):
        return self.mask

    def fitness_cost(self):
        return self.price * abs(self.mask - self.delta)


class Three(Mimic):
    charm = Trait(0.0)


class Steady(Mimic):
    charm = Trait(0.123, mutation_rate=0)


class Kantian(RationalAgent):
    traits_only = True

    def subjective_payoffs(self, delta):
        game = self.model.game
        selfish = np.array([[game.R, game.S], [game.T, game.P]])
        return (1 - delta) * selfish + delta * np.array([[game.R], [game.P]])


class Matcher(RationalAgent):
    """Cooperates the more, the kinder both are."""

    traits_only = True

    def cooperation_probability(self, opponent):
        return self.delta * opponent.delta**2


class Wary(RationalAgent):
    """Defects against those who seem less kind than it demands."""

    traits_only = True
    demand = Trait(0.0, 0.0, 0.5)

    def cooperation_probability(self, opponent):
        return 0.0 if opponent.delta < self.demand else super().cooperation_probability(opponent)


class Taxed(BoundedAgent):
    """Pays for cooperating, and for a vanity that does nothing."""

    traits_only = True
    vanity = Trait(0.5, 0.0, 1.0, mutation_rate=0.1)
    tax = Parameter(0.25)

    def fitness_cost(self):
        return self.tax * self.cooperates + 0.5 * self.vanity
