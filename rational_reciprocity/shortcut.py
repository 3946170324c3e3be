"""Reproduction, mutation and play in one compiled call, wherever that gives the same result."""

from typing import Any, ClassVar

import numpy as np

from .kernels.parallel import PART_SIZE
from .measures import MeasuredPopulation
from .parameters import Parameters


class FastPopulation(MeasuredPopulation):
    """Saves the cost of Python between the stages, which is most of a small population's cost."""

    _stages: ClassVar[tuple[Any, ...]]  # the model's own reproduce, mutate and play
    reproduce: Any
    mutate: Any
    play: Any

    def _adopt(self, parameters: Parameters) -> None:
        super()._adopt(parameters)
        trait, *others = self._declared.values()
        fits = (
            self._engine == "compiled"
            and not others
            and parameters.n_agents <= PART_SIZE
            and (parameters.equilibrium, parameters.payoff_mode) == ("mixed", "sum")
            and (parameters.recognition, parameters.replacement_rate) == (1, 1)
            and parameters.perception_noise == 0
        )
        kind = float(trait._mutation_kind(parameters.mutation))
        mutation = kind, parameters.mutation_rate, parameters.mutation_sd
        self._rules = (self._beta, mutation, self._lines, self._payoff_table) if fits else None

    def _took_shortcut(self) -> bool:
        """Do all three stages, unless the settings differ from the paper's or one is overridden."""
        stages = (
            getattr(self.reproduce, "__func__", None),
            getattr(self.mutate, "__func__", None),
            getattr(self.play, "__func__", None),
        )
        if self._rules is None or stages != self._stages:
            return False
        ((name, values),) = self._traits.items()
        offspring, totals = np.empty(len(values)), np.empty(len(values))
        outcomes = np.empty(self._structure.n_games, np.uint8)
        census, counts = self._structure.next_generation(
            offspring, totals, outcomes, values, self._payoffs, self._key, *self._rules
        )
        self._traits, self._payoffs = {name: offspring}, totals
        self._record(outcomes, counts)
        self._keep_census(census)
        return True
