"""One run in the lab: its model, the changes that a visitor made to it, and its data."""

import copy
import math
import time
from collections.abc import Callable
from dataclasses import replace
from typing import Self

import numpy as np
from numpy.typing import NDArray

from ...checks import check_array, check_number, match_name
from ...files.changes import Change, read_agents, write_agents
from ...model import ReciprocityModel
from ...parameters import Parameters
from ...parameters.columns import MEANS, trait_columns
from ...plots.colourings import agent_classes, spans_of, trait_spans
from ...simulation.compat import built_in
from ...simulation.data.collection import measure_moves
from ...simulation.hooks.overrides import all_traits_only
from .. import pictures
from ..charts import DENSITY_BINS, Mark, marks_with
from ..explanations.portrait import chart_thresholds
from ..history import DataRow, History, RowContext
from ..panels import panels_for
from ..settings import Settings
from .prediction import Prediction
from .recipe import Recipe, one_defector

_GESTURE_SECONDS = 1.0  # changes to one parameter or trait this close together are one drag


class Experiment:
    """A run that only goes forwards.

    `settings` are those in force at present. `recipe` holds the first settings and every change,
    and can repeat the run. `marks` show those changes on the charts.
    """

    def __init__(self, settings: Settings) -> None:
        # The model collects no data, since the lab keeps a bounded history instead.
        model = settings.model_class(**settings.given, collect_every=0, rng=settings.seed)
        self.model = model
        self.settings = settings
        self.panels = panels_for(model.parameters.game)  # a run never changes its kind of game
        self.recipe = Recipe(settings)
        self.history = History()
        self.prediction = Prediction(model, self.panels)
        self.marks: list[Mark] = []
        self._trait_spans = spans_of(model)
        self._changed_at = -math.inf
        self._thresholds: dict[str, float | None] = {}
        self._thresholds_for: Parameters | None = None
        agent_type = model.parameters.agent_type
        # Each change plays the round again. A user's code may remember those rounds, and then a
        # replay must make every change separately.
        self._may_merge_changes = type(model) is ReciprocityModel and all_traits_only(agent_type)
        if settings.initial_actions == "one_defector" and "delta" not in model.traits:
            self.recipe = Recipe(settings, opening=one_defector(model.parameters))
            for change in self.recipe.opening:
                model.traits[change.name][read_agents(change.agents)] = change.value
                model.play()
            self.prediction.follow(model, painted=True)
        self.history.add(self.measure())

    @property
    def thresholds(self) -> dict[str, float | None]:
        """δ_C and δ_D under the present parameters, which a model may also change by itself."""
        parameters = self.model.parameters
        if self._thresholds_for is not parameters:
            self._thresholds = chart_thresholds(parameters)
            self._thresholds_for = parameters
        return self._thresholds

    def copy(self) -> Self:
        """A copy that can run on by itself. It shares with this run whatever never changes."""
        parameters = self.model.parameters
        shared = [parameters, self.settings, self.recipe, self.marks]
        if parameters.structure not in ("lattice", "well_mixed"):
            shared.append(self.model.graph)
        # deepcopy uses what it finds in this memo, in place of making a deep copy.
        memo = {id(part): part for part in shared}
        memo[id(self.history)] = self.history.copy()
        memo[id(self.prediction)] = self.prediction.copy()
        return copy.deepcopy(self, memo)

    def advance(self, generations: int, seconds: float) -> None:
        """Run this many generations, or as many as fit into `seconds`, but at least one."""
        deadline = time.perf_counter() + seconds
        for _ in range(generations):
            if not self.model.running:
                raise ValueError("The model has ended its run. Reset starts a new one.")
            self.model.step()
            generation = self.model.generation
            if self.history.wants(generation):
                self.history.add(self.measure(density=self.history.may_draw(generation)))
            if time.perf_counter() > deadline:
                break

    def measure(self, density: bool = True) -> DataRow:
        """The present generation's row of data. With `density`, it has a histogram of δ."""
        model = self.model
        row = {name: getattr(model, name) for name in ("generation", *MEANS)}
        row |= self.panels.counts(model)
        for column, name in trait_columns(self._trait_spans).items():
            row[column] = model.mean_trait(name)
        # `built_in` reads our property of the model, even if a user's subclass has taken its name.
        row |= built_in(model, "class_shares")
        moves = measure_moves(model)
        histogram = model.delta_distribution(DENSITY_BINS).astype(np.float32) if density else None
        row["context"] = RowContext(model.parameters, self.thresholds, histogram, moves)
        return row

    # Changes, which the visitor makes or a recipe repeats

    def paint(self, positions: object, value: object, trait: object = None) -> None:
        """Set a trait of the agents at these positions in the picture, where their class allows."""
        model = self.model
        if trait is None:
            trait = next(iter(self._trait_spans))
        trait, value = self._check_paint(trait, value)
        positions = check_array("A place", positions, 0, model.parameters.n_agents - 1).astype(int)
        agents = pictures.agents_in_order(model)[positions.ravel()]
        agents = agents[self._can_take(agents, trait, value)]
        if not agents.size:
            raise ValueError("No agent there is of a class that can take this paint.")
        self.change(trait, value, write_agents(agents))

    def apply(self, change: Change) -> None:
        """Make a change and add it to the recipe, or raise and leave the run as it was."""
        if change.agents:
            self._apply_paint(change)
        else:
            self._apply_value(change)

    def change(self, name: str, value: object, agents: str = "") -> None:
        """Set a parameter, or a trait of `agents`, which are ranges of places such as "10-25,110".

        The change is marked if it continues a slider's drag or a brush's stroke.
        """
        change = Change(self.model.generation, name, value, agents)
        now = time.monotonic()
        changes = self.recipe.changes
        if changes and changes[-1].subject == change.subject:
            is_quick = now - self._changed_at < _GESTURE_SECONDS
            continues = is_quick or changes[-1].generation == change.generation
            change = change._replace(continues=continues)
        self.apply(change)
        self._changed_at = now

    def _apply_value(self, change: Change) -> None:
        name, value = self.settings.check_live(change.name, change.value)
        settings = self.settings.changing(name, value)
        # The model lacks a parameter whose class is not running. Only the settings then hold it.
        if name in vars(self.model.parameters):
            self._update_model(change._replace(name=name, value=value), settings)
        self.settings = settings

    def _update_model(self, change: Change, settings: Settings) -> None:
        """Give the model a parameter's checked value. `settings` already hold that value."""
        model = self.model
        if self._may_merge_changes and model.generation == 0:
            recipe = replace(self.recipe, start=settings)  # as if the run had begun with it
        else:
            recipe = self.recipe.adding(change, self._may_merge_changes)
        old = model.parameters
        model.update(**{change.name: change.value})
        old_values = old.changes_since(model.parameters)  # what the changed parameters were
        if old_values:
            # Going back to the old game would bring its own payoffs, so they are given too.
            old_values |= {payoff: getattr(old, payoff) for payoff in "RSTP"}
            self._play_again(recipe, undo=lambda: model.update(**old_values), painted=False)

    def _apply_paint(self, change: Change) -> None:
        model = self.model
        trait, value = self._check_paint(change.name, change.value)
        agents = read_agents(change.agents, model.parameters.n_agents)
        if not self._can_take(agents, trait, value).all():
            raise ValueError(f"Some painted agents are of a class whose {trait} cannot be {value}.")
        change = change._replace(name=trait, value=value)
        recipe = self.recipe.adding(change, self._may_merge_changes)
        old = model.traits[trait][agents]
        model.traits[trait][agents] = value
        self._play_again(recipe, undo=lambda: model.traits[trait].put(agents, old), painted=True)

    def _check_paint(self, trait: object, value: object) -> tuple[str, float]:
        trait = match_name(trait, self._trait_spans, "trait")
        value = check_number("The painted value", value, *self._trait_spans[trait])
        if trait == "cooperates":
            value = int(value > 0.5)
        return trait, value

    def _can_take(self, agents: NDArray[np.intp], trait: str, value: float) -> NDArray[np.bool]:
        """For each agent, whether its class has this trait and allows this value."""
        classes = agent_classes(self.model.parameters.agent_type)
        spans = (trait_spans(cls).get(trait) for cls in classes)
        allowed = np.array([span is not None and span[0] <= value <= span[1] for span in spans])
        class_positions = built_in(self.model, "classes")[agents]
        return allowed[class_positions]

    def _play_again(self, recipe: Recipe, undo: Callable[[], None], painted: bool) -> None:
        """Play the round again after a change, and adopt `recipe`. If that fails, call `undo`."""
        try:
            self.model.play()
            self.history.add(self.measure())
        except Exception:
            undo()
            self.model.play()
            raise
        self.prediction.follow(self.model, painted)
        if recipe.changes is not self.recipe.changes:
            was_joined = len(recipe.changes) == len(self.recipe.changes)
            self.marks = marks_with(self.marks, recipe.changes[-1], was_joined)
        self.recipe = recipe
