"""An entry for the contest. Name the class and the file alike: AdaLovelace in ada_lovelace.py.

The rules:
1. An entry chooses what it wants, and nothing else. It may have `utility` or `subjective_payoffs`,
   traits, and constants and helpers of its own. It has no mask, no `fitness_cost`, no `step` and no
   `Parameter`, and never touches a payoff. The model finds the equilibrium and plays it.
2. It says `traits_only = True`, and keeps that promise: what it wants follows from its traits and
   the game. It has no memory and draws no random numbers.
3. It changes nothing outside itself, and is no copy of another entry.
"""

from rational_reciprocity import RationalAgent, Trait


class YourName(RationalAgent):
    traits_only = True
    delta = Trait(initial=0.0, low=0.0, high=1.0)  # evolves, unless you add mutation_rate=0

    def utility(self, own, other, delta):
        return ...  # what it is worth to earn `own` while the opponent earns `other`
