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

CLASS = "class"  # The array of positions in a Mix. No trait can have this name.
Arrays = dict[str, Floats]


class Genome:
    """Traits of one name share an array, which holds NaN where an agent's class has none.

    Each class keeps its own start, range and mutation rate for it.
    """

    def __init__(self, agent_type: type | Mix) -> None:
        self.agent_type, self.classes = agent_type, classes_of(agent_type)
        self.is_mix = isinstance(agent_type, Mix)
        built_in = {name for cls in self.classes for name in traits_of(known_base(cls))}
        self.strategy = "delta" if "delta" in built_in else "cooperates"  # what the kernels read
        self.owners: dict[str, dict[int, Trait]] = {}  # for each name, by position of the class
        for position, cls in enumerate(self.classes):
            for name, trait in traits_of(cls).items():
                self.owners.setdefault(name, {})[position] = trait
        if len(self.owners) > MAX_TRAITS:
            raise ValueError(f"{len(self.owners)} traits are too many. The limit is {MAX_TRAITS}.")
        self.traits = tuple(self.owners)
        self.inherited = (*self.traits, CLASS) if self.is_mix else self.traits
        self.with_gaps = {n for n, owners in self.owners.items() if len(owners) < len(self.classes)}

    def first_values(self, settings: Parameters, rng: np.random.Generator) -> Arrays:
        n = settings.n_agents
        if isinstance(self.agent_type, Invasion):
            return self._one_mutant(self.agent_type, n)
        arrays = {}
        if isinstance(self.agent_type, Mix):
            arrays[CLASS] = self._deal_classes(self.agent_type, n, rng)
        for name, owners in self.owners.items():
            drawn: dict[Trait, Floats] = {}  # Classes that share a declaration share its draws.
            for position, trait in owners.items():
                start = settings.initial_delta if name == "delta" else None
                if (declared := declaration_of(trait)) not in drawn:
                    drawn[declared] = declared.first_values(start, n, rng)
                values = np.full(n, trait.initial) if is_constant(trait) else drawn[declared]
                if self.is_mix:
                    values = np.where(arrays[CLASS] == position, values, arrays.get(name, math.nan))
                arrays[name] = values
        return arrays

    def hidden_traits(self) -> list[tuple[type, str, bool]]:
        """Each trait that a class has replaced: the class, the name, and whether by a constant."""
        return [
            (self.classes[position], name, is_constant(trait))
            for name, owners in self.owners.items()
            for position, trait in owners.items()
            if getattr(self.classes[position], name) is not trait
        ]

    def mutate(
        self, name: str, values: Floats, classes: Floats | None, key: int, settings: Parameters
    ) -> None:
        number = self.traits.index(name)
        sd, replaced = settings.mutation_sd, settings.replacement_rate
        for only, trait in self.owners[name].items():
            low, high, (kind, rate) = trait.low, trait.high, trait.mutation_terms(settings)
            heredity.mutate(values, key, number, low, high, kind, rate, sd, replaced, classes, only)

    def plain_ranges(self) -> dict[str, tuple[float, float]]:
        """The range of each trait for which `check` would look at nothing but the range."""
        owned = {} if self.is_mix else {name: each[0] for name, each in self.owners.items()}
        return {
            name: (trait.low, trait.high)
            for name, trait in owned.items()
            if not (isinstance(trait, Switch) or is_constant(trait))
        }

    def check(self, name: str, label: str, values: Floats, classes: Floats | None) -> None:
        """Refuse wrong values that a user wrote. Undo writes to a constant or a missing trait."""
        for position, trait in self.owners[name].items():
            if is_constant(trait):
                values[slice(None) if classes is None else classes == position] = trait.initial
            own = values if classes is None else values[classes == position]
            whose = f" of a {self.classes[position].__name__}" if self.is_mix else ""
            if not counting.all_within(own, trait.low, trait.high):
                check_array(f"Each value{whose} in {label}", own, trait.low, trait.high)
            if isinstance(trait, Switch):
                check_actions(f"Each value in {label}", own)
        if classes is not None and name in self.with_gaps:
            values[~np.isin(classes, list(self.owners[name]))] = math.nan

    def _one_mutant(self, invasion: Invasion, n: int) -> Arrays:
        lineages = np.full(n, RESIDENT)
        lineages[invasion.place] = MUTANT
        arrays = {CLASS: lineages.astype(np.float64)}
        for name in self.traits:
            values = [own.get(name, math.nan) for own in invasion.traits]
            arrays[name] = np.array(values, np.float64)[lineages]
        return arrays

    def _deal_classes(self, mix: Mix, n: int, rng: np.random.Generator) -> Floats:
        """Each place's class, at random, in numbers as near to the shares as can be."""
        own_rng = rng.spawn(1)[0]  # The traits' draws stay those of a single class.
        quotas = np.array(mix.shares) * n
        counts = (quotas + 1e-6).astype(int)
        by_claim = np.lexsort((own_rng.random(len(counts)), (counts - quotas).round(6)))
        counts[by_claim[: n - counts.sum()]] += 1
        for cls, quota, count in zip(self.classes, quotas, counts, strict=True):
            if quota and not count:
                raise ValueError(
                    f"A share of {quota / n:g} leaves {cls.__name__} none of {n:,} agents. "
                    "Raise its share, or n_agents."
                )
        return own_rng.permutation(np.repeat(np.arange(len(counts), dtype=np.float64), counts))
