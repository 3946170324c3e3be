"""Finds where a model shows one thing and plays another, from what has happened in a step."""

import inspect
import warnings
from contextlib import suppress

import numpy as np

from ..checks import show
from ..parameters import PARAMETERS
from ..parameters.own import is_users
from . import compat
from .population.roster import Roster
from .population.state import SavedState, Stage


class StepChecks:
    """It raises an error where a setting is not played, and warns once where that may be meant."""

    def __init__(self, roster: Roster) -> None:
        self._roster, self._population, self._model = roster, roster.population, roster.model
        self._name = type(self._model).__name__
        self._ever_run = Stage.NONE
        self._warned_of: set[str] = set()
        subclasses = filter(is_users, type(self._model).__mro__)
        self._hidden_parameters = {n for cls in subclasses for n in vars(cls) if n in PARAMETERS}
        self._hidden_traits = self._population.genome.hidden_traits()

    def after_step(self, before: SavedState, rows: int, generations: int) -> None:
        """The step began with the population `before`, and added these rows and generations."""
        stages = self._population.stages_run
        self._ever_run |= stages
        if not self._ever_run & Stage.SELECTION:
            self._check_own_reproduction(before)
        if stages & Stage.SINGLE_BIRTHS and not stages & Stage.MUTATION:
            raise ValueError(
                f"{self._name} took a step without the model's own mutate, but under asynchronous "
                "updating each newborn mutates as it is born. Call super().mutate() and set "
                "mutation through the parameters and the Traits, or use updating='synchronous'."
            )
        if rows > 1 and rows > generations:
            self._warn_once(
                "rows",
                f"{self._name} collected {rows} rows of data in one step. super().step() already "
                "activates the agents and collects, so delete any line that does either again.",
            )
        if self._hidden_parameters or self._hidden_traits:
            self.warn_of_hidden_names()
        self._roster.check_step()

    def warn_of_hidden_names(self) -> None:
        """A member of a subclass can hide a parameter or a trait without changing it."""
        for name in self._hidden_parameters - self._warned_of:
            self._check_parameter(name)
        for cls, name, is_constant in self._hidden_traits:
            agents = (agent for agent in self._roster.made if type(agent) is cls)
            if not is_constant or any(name in vars(agent) for agent in agents):
                self._warn_once(
                    f"{cls.__name__}.{name}",
                    f"{cls.__name__} replaces the trait {name}, so the data and the arrays do not "
                    f"show the values that its agents use. Declare it as `{name} = Trait(...)`.",
                )

    def _check_own_reproduction(self, before: SavedState) -> None:
        """The model's own `reproduce` has not yet chosen any parents."""
        settings, population = self._model.parameters, self._population
        unused = [
            f"{name} = {getattr(settings, name)!r}"
            for name in ("update_rule", "updating")
            if getattr(settings, name) != PARAMETERS[name].default
        ]
        fixes_classes = len(set(population.genome.classes)) > 1 and not (
            self._ever_run & Stage.INHERITANCE
        )
        if not (unused or fixes_classes):
            return
        has_bred = population.stages_run or population.traits_differ_from(before.arrays())
        if unused:
            message = (
                f"{' and '.join(unused)} had no effect, since {self._name} took a step in which "
                "the model's own reproduce chose no parents. Call super().reproduce(), or leave "
                "the setting out."
            )
            if has_bred:
                raise ValueError(message)
            self._warn_once("rule", message)  # It may reproduce only in some steps.
        elif has_bred:
            self._warn_once(
                "classes",
                f"{self._name} took a step without the model's own reproduce, so every place "
                "kept its class and the shares of the Mix cannot change. To pass the class on "
                "with the traits, call super().reproduce(parents).",
            )

    def _check_parameter(self, name: str) -> None:
        played = getattr(self._model.parameters, name)
        shown = getattr(self._model, name, played)
        with suppress(ValueError):
            shown = PARAMETERS[name].check(shown)
        if inspect.isroutine(shown) or shown is played or np.array_equal(shown, played):
            return
        if name in compat.NEW_PARAMETERS:
            compat.say_it_is_own(self._name, name)
        else:
            self._warn_once(
                name,
                f"{self._name}.{name} is {show(shown)}, but the model runs with {name} = "
                f"{show(played)}. To set the parameter, pass it to super().__init__() or to "
                "update(). If the attribute means something else, give it another name.",
            )

    def _warn_once(self, topic: str, message: str) -> None:
        if topic not in self._warned_of:
            self._warned_of.add(topic)
            warnings.warn(message, stacklevel=2)
