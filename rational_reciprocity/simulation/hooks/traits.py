"""Descriptors for an agent's heritable attributes. The values are in the population's arrays."""

from __future__ import annotations

import copy
import math
from numbers import Real
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from ...checks import check_number
from ...kernels.heredity import EITHER_END, GAUSSIAN, UNIFORM
from ...parameters import Parameters
from ...parameters.invasion import Invasion

if TYPE_CHECKING:
    from ..population.player import Player

MAX_TRAITS = 100  # Each needs two of a generation's random streams.
_MUTATIONS = {"uniform": UNIFORM, "gaussian": GAUSSIAN}


class Trait:
    """A heritable number from `low` to `high`. Declare one in the body of an agent class.

    It starts at `initial`, a number or "uniform". It mutates independently of other traits, at
    the model's rate or at its own `mutation_rate`. Its mean is collected as `mean_<name>`.

    A subclass can fix an inherited trait by giving a number in its place, as in `delta = 1.0`.
    """

    # If a subclass has fixed this trait to a number, this is the Trait that the number replaces.
    _replaces: Any = None

    def __init__(
        self,
        initial: float | str = 0.0,
        low: float = 0.0,
        high: float = 1.0,
        mutation_rate: float | None = None,
    ) -> None:
        self.low = check_number("low", low)
        self.high = check_number("high", high)
        if not 0 < self.high - self.low < math.inf:
            raise ValueError(f"A trait's high ({high}) must be above its low ({low}).")
        if initial != "uniform":
            initial = check_number("A trait's initial value", initial, low, high)
        if mutation_rate is not None:
            mutation_rate = check_number("A trait's mutation_rate", mutation_rate, 0, 1)
        self.initial = initial
        self.mutation_rate = mutation_rate

    def __set_name__(self, owner: type, name: str) -> None:
        self.name = name

    def __get__(self, agent: Player | None, owner: type | None = None) -> Any:
        if agent is None:
            return self
        return agent._population.values[self.name].item(agent._place)

    def __set__(self, agent: Player, value: float) -> None:
        agent._population.write(self.name, agent._place, value)

    def first_values(self, initial: Any, n: int, rng: np.random.Generator) -> NDArray[np.float64]:
        """The values of `n` agents in generation 0. `initial`, if given, replaces the trait's."""
        initial = self.initial if initial is None else initial
        if isinstance(initial, str):
            return rng.uniform(self.low, self.high, n)
        return np.full(n, initial, dtype=np.float64)

    def mutation_terms(self, settings: Parameters) -> tuple[int, float]:
        """The kind of its mutations, as a constant of `kernels.heredity`, and their rate."""
        rate = settings.mutation_rate if self.mutation_rate is None else self.mutation_rate
        if isinstance(settings.agent_type, Invasion):  # Nothing mutates in a fixation trial.
            rate = 0.0
        return _MUTATIONS[settings.mutation], rate


class Switch(Trait):
    """A heritable yes or no. At the start and at a mutation, both are equally likely."""

    def __get__(self, agent: Player | None, owner: type | None = None) -> Any:
        return self if agent is None else super().__get__(agent) != 0

    def __set__(self, agent: Player, value: float) -> None:
        if value not in (True, False):
            raise ValueError(f"{self.name} must be True or False, not {value!r}.")
        super().__set__(agent, float(value))

    def first_values(self, initial: Any, n: int, rng: np.random.Generator) -> NDArray[np.float64]:
        return rng.integers(2, size=n).astype(np.float64)

    def mutation_terms(self, settings: Parameters) -> tuple[int, float]:
        _, rate = super().mutation_terms(settings)
        return EITHER_END, rate


def is_constant(trait: Trait) -> bool:
    """Whether a subclass has fixed the trait to a number, which is then its `initial`."""
    return trait._replaces is not None


def declaration_of(trait: Trait) -> Trait:
    """The Trait that a constant replaces, or else the trait itself."""
    return trait._replaces or trait


def _as_constant(trait: Trait, value: float) -> Trait:
    """A copy of the trait that starts at `value` and never mutates."""
    if isinstance(trait, Switch):
        value = float(bool(value))
    constant = copy.copy(trait)
    constant.initial = value
    constant.low = min(trait.low, value)
    constant.high = max(trait.high, value)
    constant.mutation_rate = 0.0
    constant._replaces = declaration_of(trait)
    return constant


def traits_of(agent_class: type) -> dict[str, Trait]:
    """The traits that a class declares or inherits, with those of its bases first."""
    traits: dict[str, Trait] = {}
    for ancestor in reversed(agent_class.__mro__):
        for name, member in vars(ancestor).items():
            if isinstance(member, Trait):
                traits[name] = member
            elif name in traits and isinstance(member, Real) and math.isfinite(member):
                traits[name] = _as_constant(traits[name], float(member))
    for name, trait in traits.items():
        # A Trait has no name yet if it was assigned to the class after the class was made.
        declared_name = vars(trait).setdefault("name", name)
        if declared_name != name or name in ("index", "model", "payoff"):
            raise ValueError(f"The trait {name!r} needs a Trait() and a name of its own.")
    return traits
