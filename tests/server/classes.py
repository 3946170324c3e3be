"""Classes as users write them. Those of the examples are used too."""

from rational_reciprocity import Parameter, RationalAgent, ReciprocityModel, Trait
from rational_reciprocity.files.loading import load_class

from .harness import ROOT

Mimic = load_class("examples/mimics.py:Mimic", ROOT)
Spiteful = load_class("examples/spite.py:Spiteful", ROOT)
Kantian = load_class("examples/kantians.py:Kantian", ROOT)
Sceptic = load_class("examples/sceptics.py:Sceptic", ROOT)
InequityAverse = load_class("examples/inequity_aversion.py:InequityAverse", ROOT)


class Grump(RationalAgent):
    """Promises nothing."""

    mood = Trait(1.0)

    def cooperation_probability(self, opponent):
        return self.mood * super().cooperation_probability(opponent)


class Tuned(RationalAgent):
    """Has a parameter of every kind, some with awkward names and values."""

    v = Parameter(1.5)
    tiny = Parameter(0.0, 0, 1e-9)
    rounds = Parameter(3, 1, 10, live=False)
    strict = Parameter(True)
    mode = Parameter("1.0", choices=("1.0", "own", "=A1"))


class Taxed(ReciprocityModel):
    tax = Parameter(0.0, low=0.0)

    def play(self, pairs=None):
        super().play(pairs)
        self.payoffs -= self.tax * self.cooperation_rates
