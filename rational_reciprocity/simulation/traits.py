"""Heritable attributes of an agent, which live in the population's arrays."""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..checks import check_number
from ..kernels.heredity import EITHER_END, GAUSSIAN, UNIFORM
from ..parameters import Parameters
from .rivals import Rivals

MAX_TRAITS = 100  # each needs two of a generation's random streams


class Trait:
    """A heritable number from `low` to `high`. Declare one in the body of an agent class.

    It starts at `initial`, a number or "uniform". It mutates on its own, in the model's way and
    at the model's rate, unless it has a `mutation_rate`. Its mean is collected as `mean_<name>`.
    """

    def __init__(
        self, initial: float | str = 0.0, low: float = 0.0, high: float = 1.0,
        mutation_rate: float | None = None,
    ) -> None:  # fmt: skip
        self.low, self.high = check_number("low", low), check_number("high", high)
        if not 0 < self.high - self.low < math.inf:
            raise ValueError(f"A trait's high ({high}) must be above its low ({low}).")
        if initial != "uniform":
            initial = check_number("A trait's initial value", initial, low, high)
        if mutation_rate is not None:
            mutation_rate = check_number("A trait's mutation_rate", mutation_rate, 0, 1)
        self.initial, self.mutation_rate = initial, mutation_rate

    def __set_name__(self, owner: type, name: str) -> None:
        self.name = name

    def __get__(self, agent: Any, owner: type | None = None) -> Any:
        if agent is None:
            return self
        return agent._population.values[self.name].item(agent._place)

    def __set__(self, agent: Any, value: float) -> None:
        agent._population.write(self.name, agent._place, value)

    def first_values(self, initial: Any, n: int, rng: np.random.Generator) -> NDArray[np.float64]:
        initial = self.initial if initial is None else initial
        if isinstance(initial, str):
            return rng.uniform(self.low, self.high, n)
        return np.full(n, initial, dtype=np.float64)

    def mutation_terms(self, settings: Parameters) -> tuple[int, float]:
        """The kind of its mutations, and their rate."""
        rate = settings.mutation_rate if self.mutation_rate is None else self.mutation_rate
        rate = 0.0 if isinstance(settings.agent_type, Rivals) else rate
        return GAUSSIAN if settings.mutation == "gaussian" else UNIFORM, rate


class Switch(Trait):
    """A heritable yes or no. At the start and at a mutation, both are equally likely."""

    def __get__(self, agent: Any, owner: type | None = None) -> Any:
        return self if agent is None else bool(super().__get__(agent))

    def __set__(self, agent: Any, value: float) -> None:
        if value not in (True, False):
            raise ValueError(f"{self.name} must be True or False, not {value!r}.")
        super().__set__(agent, float(value))

    def first_values(self, initial: Any, n: int, rng: np.random.Generator) -> NDArray[np.float64]:
        return rng.integers(2, size=n).astype(np.float64)

    def mutation_terms(self, settings: Parameters) -> tuple[int, float]:
        return EITHER_END, super().mutation_terms(settings)[1]


def traits_of(agent_class: type) -> dict[str, Trait]:
    """The traits that a class declares or inherits, the oldest first."""
    traits = {
        name: value
        for ancestor in reversed(agent_class.__mro__)
        for name, value in vars(ancestor).items()
        if isinstance(value, Trait)
    }
    for name, trait in traits.items():
        if vars(trait).setdefault("name", name) != name or name in ("index", "model", "payoff"):
            raise ValueError(f"The trait {name!r} needs a Trait() and a name of its own.")
    return traits
