"""Checks that a user's subclass has not made the run differ from what its settings and data say.

A subclass can skip a stage, run one twice, or hide a parameter behind an attribute. The clock
calls `after_step`, which detects this from the log of the stages that ran, and from the traits.
"""

import inspect
import warnings
from contextlib import suppress

import numpy as np

from ..checks import show
from ..parameters import PARAMETERS
from ..parameters.own import is_users
from . import compat
from .population import stages
from .population.roster import Roster
from .population.state import SavedState

# A subclass may skip the births in some generations. If its steps only mutate, the warning that its
# update rule has had no effect waits for this many steps.
_PATIENCE = 100


class StepChecks:
    """Raises an error if a setting is surely ignored, and warns once if the user may intend it."""

    def __init__(self, roster: Roster) -> None:
        self._roster = roster
        self._population = roster.population
        self._model = roster.model
        self._name = type(self._model).__name__
        self._ever_run = stages.NONE  # the stages that have run in any step, as bits
        self._steps_without_births = 0
        self._warned_of: set[str] = set()
        self._subclasses = [cls for cls in type(self._model).__mro__ if is_users(cls)]
        user_members = {name for cls in self._subclasses for name in vars(cls)}
        self._hidden_parameters = user_members.intersection(PARAMETERS)
        self._hidden_traits = self._population.genome.hidden_traits()

    def after_step(self, before: SavedState, rows: int, generations: int) -> None:
        """Check the step that has just ended.

        `before` is the population at its start. `rows` is how many rows of data it collected, and
        `generations` is by how much it raised `model.generation`.
        """
        log = self._population.stage_log
        ran = log.stages
        self._ever_run |= ran
        if not self._ever_run & stages.SELECTION:
            self._check_own_reproduction(before, generations)
        if ran & stages.SINGLE_BIRTHS and not ran & stages.MUTATION:
            raise ValueError(
                f"{self._name} took a step without the model's own mutate, but under asynchronous "
                "updating each newborn mutates as it is born. Call super().mutate() and set "
                "mutation through the parameters and the Traits, or use updating='synchronous'."
            )
        if log.repeated:
            self._check_repeated_stages(before)
        if generations > 1 and generations > log.n_generations:
            self._warn_once(
                "count",
                f"{self._name}.step raised self.generation by {generations}, but not all of those "
                "generations took place. The data then have wrong labels, and can lack rows. The "
                "model counts the generations, so delete the line that does it again.",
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
        """Warn if a subclass's attribute hides a parameter or a trait that has another value."""
        for name in self._hidden_parameters - self._warned_of:
            self._check_parameter(name)
        for cls, name, is_constant in self._hidden_traits:
            # A class may fix a trait to a number, as long as no agent assigns a value of its own.
            agents = (agent for agent in self._roster.made if type(agent) is cls)
            if not is_constant or any(name in vars(agent) for agent in agents):
                self._warn_once(
                    f"{cls.__name__}.{name}",
                    f"{cls.__name__} replaces the trait {name}, so the data and the arrays do not "
                    f"show the values that its agents use. Declare it as `{name} = Trait(...)`.",
                )

    def _check_repeated_stages(self, before: SavedState) -> None:
        """Warn of a stage that ran twice in one generation, and so repeated its random draws."""
        log = self._population.stage_log
        had_births = log.stages & stages.BIRTHS
        if log.repeated & (stages.SELECTION | stages.MUTATION):
            stage = "reproduce" if log.repeated & stages.SELECTION else "mutate"
            self._warn_once(
                "draws",
                f"{self._name} called {stage} twice in one generation, and both calls had the same "
                "random draws. To begin a new generation, call play() between them.",
            )
        elif not had_births and self._population.traits_differ_from(before.arrays()):
            # Only the games were repeated, yet the traits changed. So the user's code may breed
            # between the rounds, which the clock cannot see, and so does not count as generations.
            self._warn_once(
                "draws",
                f"{self._name} played more than once in one generation, each time with the same "
                "random draws. If each round is meant as a generation, write "
                "`self.generation += 1` before it.",
            )

    def _check_own_reproduction(self, before: SavedState, generations: int) -> None:
        """Report what is ignored in a model whose update rule has never chosen parents."""
        ignored_settings = []
        for name in ("update_rule", "updating"):
            value = getattr(self._model.parameters, name)
            if value != PARAMETERS[name].default:
                ignored_settings.append(f"{name} = {value!r}")
        has_several_classes = len(set(self._population.genome.classes)) > 1
        classes_are_not_inherited = has_several_classes and not self._ever_run & stages.INHERITANCE
        if not (ignored_settings or classes_are_not_inherited):
            return

        ran = self._population.stage_log.stages
        was_edited = self._population.traits_were_edited(before.arrays())
        if ignored_settings:
            self._report_ignored(ignored_settings, was_edited, generations)
        elif was_edited or ran & stages.MUTATION:
            self._warn_once(
                "classes",
                f"{self._name} took a step without the model's own reproduce, so every place "
                "kept its class. To pass the class on with the traits, call "
                "super().reproduce(parents). If the step had no births, all is well.",
            )

    def _report_ignored(self, settings: list[str], was_edited: bool, generations: int) -> None:
        """Raise an error if the step surely bred without these settings, and otherwise warn.

        `was_edited` is whether the traits changed by more than the model's own mutation.
        """
        ran = self._population.stage_log.stages
        message = (
            f"{' and '.join(settings)} had no effect, since {self._name} took a step in which the "
            "model's own reproduce chose no parents. Call super().reproduce(), or leave the "
            "setting out. If that call first comes in a later generation, make the setting then, "
            "with update()."
        )
        was_given_parents = ran & stages.INHERITANCE
        has_bred = was_edited and generations <= 1 and not self._may_edit_without_births()
        if was_given_parents or has_bred:
            raise ValueError(message)

        # A step that only mutates may be a pause between births, so its warning is put off.
        has_only_mutated = ran & stages.MUTATION and not was_edited
        self._steps_without_births += 1
        if not has_only_mutated or self._steps_without_births >= _PATIENCE:
            self._warn_once("rule", message)

    def _may_edit_without_births(self) -> bool:
        """Whether a user's own mutation or the agents' learning could have changed the traits."""
        has_own_mutation = any("mutate" in vars(cls) for cls in self._subclasses)
        return has_own_mutation or not self._roster.overrides.isdisjoint(("step", "advance"))

    def _check_parameter(self, name: str) -> None:
        """Warn if the model's attribute of this name differs from the parameter's value."""
        in_force = getattr(self._model.parameters, name)
        shown = getattr(self._model, name, in_force)
        with suppress(ValueError):  # Two spellings of one value are no difference.
            shown = PARAMETERS[name].check(shown)
        if inspect.isroutine(shown) or shown is in_force or np.array_equal(shown, in_force):
            return
        if name in compat.NEW_PARAMETERS:
            compat.say_it_is_own(self._name, name)
        else:
            self._warn_once(
                name,
                f"{self._name}.{name} is {show(shown)}, but the model runs with {name} = "
                f"{show(in_force)}. To set the parameter, pass it to super().__init__() or to "
                "update(). If the attribute means something else, give it another name.",
            )

    def _warn_once(self, topic: str, message: str) -> None:
        if topic not in self._warned_of:
            self._warned_of.add(topic)
            warnings.warn(message, stacklevel=2)
