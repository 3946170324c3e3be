"""The population of a fixation trial: residents, and one mutant."""

from collections.abc import Mapping

from . import Mix

Genotype = tuple[type, Mapping[str, float]]  # a class, and a value for each of its traits
RESIDENT, MUTANT = 0, 1


class Invasion(Mix):
    """The `agent_type` of a fixation trial: one mutant at `place`, and residents everywhere else.

    Nothing mutates in it. The index of an agent's class in this Mix is RESIDENT or MUTANT, which
    tells the two lineages apart even if they have the same class and the same traits.
    """

    def __init__(self, resident: Genotype, mutant: Genotype, place: int = 0) -> None:
        # `Mix.__init__` is not called, since it refuses the same class twice.
        resident_class, resident_traits = resident
        mutant_class, mutant_traits = mutant
        self.classes = (resident_class, mutant_class)
        self.traits = (resident_traits, mutant_traits)
        self.names = ("resident", "mutant")
        self.shares = (0.5, 0.5)  # A Mix has shares, but these do not set the start.
        self.place = place

    def __repr__(self) -> str:
        return f"{self.classes[MUTANT].__name__} against {self.classes[RESIDENT].__name__}"
