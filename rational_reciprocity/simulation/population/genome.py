"""What the agents inherit: their traits, and in a Mix their class."""

import math

import numpy as np

from ...checks import check_actions, check_array
from ...kernels import counting, heredity
from ...kernels.play import Floats
from ...parameters import Mix, Parameters, classes_of
from ...parameters.invasion import MUTANT, RESIDENT, Invasion
from ..hooks.overrides import known_base
from ..hooks.traits import MAX_TRAITS, Switch, Trait, declaration_of, is_constant, traits_of

# The name of the array that holds each agent's class, as its position in the Mix. No trait can have
# this name, because it is a keyword of Python.
CLASS = "class"
Arrays = dict[str, Floats]


class Genome:
    """Which traits the classes have, and how those start, mutate and are checked.

    Traits of one name share an array, which holds NaN where an agent's class lacks the trait. Each
    class keeps its own start, range and mutation rate for it.
    """

    def __init__(self, agent_type: type | Mix) -> None:
        self.agent_type = agent_type
        self.classes = classes_of(agent_type)
        self.is_mix = isinstance(agent_type, Mix)

        # The strategy is the trait that the kernels read: δ, unless all agents are bounded.
        has_delta = any("delta" in traits_of(known_base(cls)) for cls in self.classes)
        self.strategy = "delta" if has_delta else "cooperates"

        # For each trait's name: the position of each class that has it, with its declaration there.
        self.owners: dict[str, dict[int, Trait]] = {}
        for position, cls in enumerate(self.classes):
            for name, trait in traits_of(cls).items():
                self.owners.setdefault(name, {})[position] = trait
        if len(self.owners) > MAX_TRAITS:
            raise ValueError(f"{len(self.owners)} traits are too many. The limit is {MAX_TRAITS}.")

        self.traits = tuple(self.owners)
        self.inherited = (*self.traits, CLASS) if self.is_mix else self.traits
        # The traits that some class lacks.
        self.with_gaps = {
            name for name, owners in self.owners.items() if len(owners) < len(self.classes)
        }

    def first_values(self, parameters: Parameters, rng: np.random.Generator) -> Arrays:
        """The arrays of generation 0, for each of the `inherited` names."""
        n_agents = parameters.n_agents
        if isinstance(self.agent_type, Invasion):
            return self._one_mutant(self.agent_type, n_agents)

        arrays = {}
        if isinstance(self.agent_type, Mix):
            arrays[CLASS] = self._deal_classes(self.agent_type, n_agents, rng)
        for name, owners in self.owners.items():
            start = parameters.initial_delta if name == "delta" else None
            drawn: dict[Trait, Floats] = {}  # Classes that share a declaration share its draws.
            for position, trait in owners.items():
                declared = declaration_of(trait)
                if declared not in drawn:
                    drawn[declared] = declared.first_values(start, n_agents, rng)
                values = np.full(n_agents, trait.initial) if is_constant(trait) else drawn[declared]
                if self.is_mix:  # Keep the other classes' values at their agents' places.
                    values = np.where(arrays[CLASS] == position, values, arrays.get(name, math.nan))
                arrays[name] = values
        return arrays

    def hidden_traits(self) -> list[tuple[type, str, bool]]:
        """The inherited traits that a class has overridden, as in `delta = 1.0` or by a property.

        Each is given as the class, the trait's name, and whether it was replaced by a constant.
        """
        hidden = []
        for name, owners in self.owners.items():
            for position, trait in owners.items():
                cls = self.classes[position]
                if getattr(cls, name) is not trait:
                    hidden.append((cls, name, is_constant(trait)))
        return hidden

    def mutate(
        self, name: str, values: Floats, classes: Floats | None, key: int, parameters: Parameters
    ) -> None:
        """Mutate one trait's `values` in place, each class's by its own declaration."""
        number = self.traits.index(name)  # It gives each trait random draws of its own.
        for position, trait in self.owners[name].items():
            kind, rate = trait.mutation_terms(parameters)
            heredity.mutate(
                values,
                key,
                number,
                trait.low,
                trait.high,
                kind,
                rate,
                parameters.mutation_sd,
                parameters.replacement_rate,
                classes,
                position,
            )

    def plain_ranges(self) -> dict[str, tuple[float, float]]:
        """The range of each trait that may have any value within it. These are quick to check."""
        if self.is_mix:
            return {}
        ranges = {}
        for name, owners in self.owners.items():
            trait = owners[0]
            if not isinstance(trait, Switch) and not is_constant(trait):
                ranges[name] = (trait.low, trait.high)
        return ranges

    def check(self, name: str, label: str, values: Floats, classes: Floats | None) -> None:
        """Refuse wrong values that a user wrote. Undo writes to a constant or a missing trait.

        `label` is what the error calls the array.
        """
        for position, trait in self.owners[name].items():
            members = slice(None) if classes is None else classes == position
            if is_constant(trait):
                values[members] = trait.initial
            of_class = values[members]
            if not counting.all_within(of_class, trait.low, trait.high):
                whose = f" of a {self.classes[position].__name__}" if self.is_mix else ""
                check_array(f"Each value{whose} in {label}", of_class, trait.low, trait.high)
            if isinstance(trait, Switch):
                check_actions(f"Each value in {label}", of_class)
        if classes is not None and name in self.with_gaps:
            has_trait = np.isin(classes, list(self.owners[name]))
            values[~has_trait] = math.nan

    def _one_mutant(self, invasion: Invasion, n_agents: int) -> Arrays:
        lineages = np.full(n_agents, RESIDENT)
        lineages[invasion.place] = MUTANT
        arrays = {CLASS: lineages.astype(np.float64)}
        for name in self.traits:
            by_lineage = [traits.get(name, math.nan) for traits in invasion.traits]
            arrays[name] = np.array(by_lineage, np.float64)[lineages]
        return arrays

    def _deal_classes(self, mix: Mix, n_agents: int, rng: np.random.Generator) -> Floats:
        """Each place's class, at random, in numbers as near to the shares as can be.

        This is the largest remainder method. Each class gets the whole part of its quota, and the
        places that are left go to the largest remainders. A lot decides between equal ones.
        """
        # A separate generator keeps the traits' draws the same as they would be without a Mix.
        own_rng = rng.spawn(1)[0]
        quotas = np.array(mix.shares) * n_agents
        counts = (quotas + 1e-6).astype(int)  # A quota of 2.9999999 is a rounded 3.
        remainders = (quotas - counts).round(6)
        lots = own_rng.random(len(counts))
        largest_first = np.lexsort((lots, -remainders))
        n_left = n_agents - counts.sum()
        counts[largest_first[:n_left]] += 1

        for cls, quota, count in zip(self.classes, quotas, counts, strict=True):
            if quota and not count:
                raise ValueError(
                    f"A share of {quota / n_agents:g} leaves {cls.__name__} none of {n_agents:,} "
                    "agents. Raise its share, or n_agents."
                )
        positions = np.arange(len(counts), dtype=np.float64)
        return own_rng.permutation(np.repeat(positions, counts))
