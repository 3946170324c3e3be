"""What the agents inherit: their traits, and in a Mix their class."""

import math
from typing import Any

import numpy as np

from ..checks import check_actions, check_array
from ..kernels import counting, heredity
from ..kernels.play import Floats
from ..parameters import Mix, Parameters, classes_of
from .overrides import known_base
from .rivals import MUTANT, RESIDENT, Rivals
from .traits import MAX_TRAITS, Switch, Trait, traits_of

CLASS = "class"  # the array of positions in a Mix; no trait can be called so
Arrays = dict[str, Floats]


class Genome:
    """Traits of one name share an array, which holds NaN where an agent's class has none.

    Each class keeps its own start, range and mutation rate for it.
    """

    def __init__(self, agent_type: Any) -> None:
        self.agent_type, self.classes = agent_type, classes_of(agent_type)
        self.is_mix = isinstance(agent_type, Mix)
        stock = {name for cls in self.classes for name in traits_of(known_base(cls))}
        self.strategy = "delta" if "delta" in stock else "cooperates"  # what kernels play by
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
        if isinstance(self.agent_type, Rivals):
            return self._one_mutant(n)
        arrays = {CLASS: self._deal_classes(n, rng)} if self.is_mix else {}
        for name, owners in self.owners.items():
            drawn: dict[Any, Floats] = {}  # classes that share a declaration share its draws
            for position, trait in owners.items():
                start = settings.initial_delta if name == "delta" else None
                if trait not in drawn:
                    drawn[trait] = trait.first_values(start, n, rng)
                values = drawn[trait]
                if self.is_mix:
                    values = np.where(arrays[CLASS] == position, values, arrays.get(name, math.nan))
                arrays[name] = values
        return arrays

    def mutate(
        self, name: str, values: Floats, classes: Floats | None, key: int, settings: Parameters
    ) -> None:
        number = self.traits.index(name)
        sd, replaced = settings.mutation_sd, settings.replacement_rate
        for only, trait in self.owners[name].items():
            low, high, (kind, rate) = trait.low, trait.high, trait.mutation_terms(settings)
            heredity.mutate(values, key, number, low, high, kind, rate, sd, replaced, classes, only)

    def plain_ranges(self) -> dict[str, tuple[float, float]]:
        """Of the traits for which a range is all that `check` asks."""
        owned = {} if self.is_mix else {name: each[0] for name, each in self.owners.items()}
        return {name: (t.low, t.high) for name, t in owned.items() if not isinstance(t, Switch)}

    def check(self, name: str, label: str, values: Floats, classes: Floats | None) -> None:
        """Refuse values that a user wrote, and wipe those of agents who have no such trait."""
        for position, trait in self.owners[name].items():
            own = values if classes is None else values[classes == position]
            whose = f" of a {self.classes[position].__name__}" if self.is_mix else ""
            if not counting.all_within(own, trait.low, trait.high):
                check_array(f"Each value{whose} in {label}", own, trait.low, trait.high)
            if isinstance(trait, Switch):
                check_actions(f"Each value in {label}", own)
        if classes is not None and name in self.with_gaps:
            values[~np.isin(classes, list(self.owners[name]))] = math.nan

    def _one_mutant(self, n: int) -> Arrays:
        lineages = np.full(n, RESIDENT)
        lineages[self.agent_type.place] = MUTANT
        arrays = {CLASS: lineages.astype(np.float64)}
        for name in self.traits:
            values = [own.get(name, math.nan) for own in self.agent_type.traits]
            arrays[name] = np.array(values, np.float64)[lineages]
        return arrays

    def _deal_classes(self, n: int, rng: np.random.Generator) -> Floats:
        """As near to the shares as whole numbers come, at random places."""
        own_rng = rng.spawn(1)[0]  # leaves the traits' draws as they are for one class
        quotas = np.array(self.agent_type.shares) * n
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
