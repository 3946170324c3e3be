"""Classes that keep the promise of traits_only, each in another way."""

import numpy as np
from scipy.special import expit

from examples.inequity_aversion import InequityAverse
from examples.kantians import Kantian
from examples.mimics import Mimic
from examples.sceptics import Sceptic
from examples.spite import Spiteful
from rational_reciprocity import BoundedAgent, Mix, Personality, RationalAgent, Trait


class Wary(RationalAgent):
    traits_only = True
    doubt = Trait("uniform", 0, 0.2, mutation_rate=0.3)

    def perceived_delta(self, opponent):
        return super().perceived_delta(opponent) - self.doubt

    def fitness_cost(self):
        return self.doubt * self.model.beta


class Contrary(RationalAgent):
    """Some like to match and others to differ, which no δ of the paper's gives in one game."""

    traits_only = True
    conformity = Trait("uniform", -4, 4)

    def subjective_payoffs(self, delta):
        return super().subjective_payoffs(delta) + self.conformity * np.eye(2)


class Echo(RationalAgent):
    """Asks the rules about the opponent's side too."""

    traits_only = True

    def cooperation_probability(self, opponent):
        assert opponent is not self
        theirs = RationalAgent.cooperation_probability(opponent, self)
        return expit(4 * theirs + super().cooperation_probability(opponent) - 2)

    @property
    def personality(self):
        return list(Personality)[self.delta > 0.5]


class Clubby(BoundedAgent):
    traits_only = True
    tag = Trait("uniform")

    def cooperation_probability(self, opponent):
        return self.cooperates and abs(getattr(opponent, "tag", 9) - self.tag) < 0.3


class Tithed(BoundedAgent):
    traits_only = True

    def fitness_cost(self):
        return 0.5 * self.cooperates


class Founder(InequityAverse):
    """Its constructor and its step run on the agent objects, beside the remembered answers."""

    traits_only = True

    def __init__(self, model):
        super().__init__(model)
        self.envy = self.index % 2

    def step(self):
        self.payoff += self.index % 3


AGENT_TYPES = [
    InequityAverse, Kantian, Mimic, Sceptic, Spiteful, Wary, Contrary, Echo, Clubby, Founder,
    Tithed, Mix(RationalAgent, BoundedAgent), Mix(RationalAgent, Spiteful),
    Mix(Mimic, Kantian, Spiteful, Contrary, BoundedAgent), Mix(Wary, Clubby, Founder),
]  # fmt: skip


def name_of(agent_type):
    return getattr(agent_type, "__name__", None) or "+".join(agent_type.names)
