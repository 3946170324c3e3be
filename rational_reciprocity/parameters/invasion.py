"""The population of a fixation trial: residents, and one mutant."""

from collections.abc import Mapping

from . import Mix

Genotype = tuple[type, Mapping[str, float]]  # a class, and a value for each of its traits
RESIDENT, MUTANT = range(2)


class Invasion(Mix):
    """Two lineages that never mutate. An agent's position in this Mix is its lineage.

    The two may be of one class, and even have the same traits.
    """

    def __init__(self, resident: Genotype, mutant: Genotype, place: int = 0) -> None:
        self.classes, self.traits = (resident[0], mutant[0]), (resident[1], mutant[1])
        self.names, self.shares, self.place = ("resident", "mutant"), (0.5, 0.5), place

    def __repr__(self) -> str:
        return " against ".join(cls.__name__ for cls in self.classes[::-1])
