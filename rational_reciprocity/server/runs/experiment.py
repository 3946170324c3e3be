"""One run of the model, with what was done to it and what it did."""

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
from ...parameters.columns import MEANS, SHARES, game_columns, trait_columns
from ...plots.colourings import agent_classes, spans_of, trait_spans
from ...simulation.compat import built_in
from ...simulation.hooks.overrides import all_traits_only
from .. import pictures
from ..charts import DENSITY_BINS, Mark, marks_with
from ..explanations.portrait import chart_thresholds
from ..history import History, Row
from ..settings import Settings
from .prediction import Prediction
from .recipe import Recipe, one_defector

_GESTURE_SECONDS = 1.0  # changes to one thing this close together are one drag


class Experiment:
    """A run that only goes forwards. `recipe` repeats it, and `settings` are now in force."""

    def __init__(self, settings: Settings) -> None:
        # The model collects no data, since the lab keeps a bounded history instead.
        model = settings.model_class(**settings.given, collect_every=0, rng=settings.seed)
        self.model, self.settings, self.recipe = model, settings, Recipe(settings)
        self.history = History()
        self.prediction = Prediction(model)
        self.marks: list[Mark] = []
        self._spans = spans_of(model)
        self._changed_at = -math.inf
        self._thresholds: tuple[Parameters | None, Row] = None, {}
        agent_type = model.parameters.agent_type
        # A user's code may remember each round, and then the recipe must not merge any changes.
        self._is_memoryless = type(model) is ReciprocityModel and all_traits_only(agent_type)
        if settings.initial_actions == "one_defector" and "delta" not in model.traits:
            self.recipe = Recipe(settings, opening=one_defector(model.parameters))
            for change in self.recipe.opening:
                model.traits[change.name][read_agents(change.agents)] = change.value
                model.play()
            self.prediction.follow(model, painted=True)
        self.history.add(self.measure())

    @property
    def thresholds(self) -> Row:
        """δ_C and δ_D under the present parameters, which a model may also change by itself."""
        if self._thresholds[0] is not (parameters := self.model.parameters):
            self._thresholds = parameters, chart_thresholds(parameters)
        return self._thresholds[1]

    def copy(self) -> Self:
        """A copy that can run on by itself. It shares with this run whatever never changes."""
        parameters = self.model.parameters
        shared = [parameters, self.settings, self.recipe, self.marks]
        if parameters.structure not in ("lattice", "well_mixed"):
            shared.append(self.model.graph)
        copies = {id(each): each.copy() for each in (self.history, self.prediction)}
        return copy.deepcopy(self, copies | {id(each): each for each in shared})

    def advance(self, generations: int, seconds: float) -> None:
        """Run this many generations, or as many as fit into `seconds`, but at least one."""
        deadline = time.perf_counter() + seconds
        for _ in range(generations):
            if not self.model.running:
                raise ValueError("The model has ended its run. Reset starts a new one.")
            self.model.step()
            if self.history.wants(generation := self.model.generation):
                self.history.add(self.measure(density=self.history.may_draw(generation)))
            if time.perf_counter() > deadline:
                break

    def measure(self, density: bool = True) -> Row:
        """The present generation's row of data."""
        model = self.model
        row = {name: getattr(model, name) for name in ("generation", *MEANS)}
        if (columns := game_columns(model.parameters.game)) == SHARES:
            kinds = model.personalities  # The model's four counts would each ask all agents anew.
            row |= {name: int(np.count_nonzero(kinds == code)) for code, name in enumerate(SHARES)}
        elif columns:
            row["unsettled"] = built_in(model, "last_round").n_unsettled
        for column, name in trait_columns(self._spans).items():
            row[column] = model.mean_trait(name)
        row |= built_in(model, "class_shares")
        shares = model.delta_distribution(DENSITY_BINS).astype(np.float32) if density else None
        return row | {"context": (model.parameters, self.thresholds, shares)}

    # Changes, from the visitor's hand or from a recipe

    def paint(self, places: object, value: object, trait: object = None) -> None:
        """Set a trait, by default the first, of the agents at these places that can have it."""
        model = self.model
        trait, value = self._check_paint(next(iter(self._spans)) if trait is None else trait, value)
        places = check_array("A place", places, 0, model.parameters.n_agents - 1).astype(int)
        agents = pictures.agents_in_order(model)[places.ravel()]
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
        """Make a change by hand, which may continue the drag or stroke before it."""
        change = Change(self.model.generation, name, value, agents)
        now, changes = time.monotonic(), self.recipe.changes
        if changes and changes[-1].subject == change.subject:
            is_quick = now - self._changed_at < _GESTURE_SECONDS
            continues = is_quick or changes[-1].generation == change.generation
            change = change._replace(continues=continues)
        self.apply(change)
        self._changed_at = now

    def _apply_value(self, change: Change) -> None:
        model, old = self.model, self.model.parameters
        name, value = self.settings.check_live(change.name, change.value)
        settings = self.settings.changing(name, value)
        if name in vars(old):  # or else its class is not running
            if self._is_memoryless and model.generation == 0:
                recipe = replace(self.recipe, start=settings)
            else:
                recipe = self.recipe.adding(
                    change._replace(name=name, value=value), self._is_memoryless
                )
            model.update(**{name: value})
            if undo := old.changes_since(model.parameters):
                undo |= {payoff: getattr(old, payoff) for payoff in "RSTP"}  # a game brings its own
                self._play_again(recipe, lambda: model.update(**undo), painted=False)
        self.settings = settings

    def _apply_paint(self, change: Change) -> None:
        model = self.model
        trait, value = self._check_paint(change.name, change.value)
        agents = read_agents(change.agents, model.parameters.n_agents)
        if not self._can_take(agents, trait, value).all():
            raise ValueError(f"Some painted agents are of a class whose {trait} cannot be {value}.")
        recipe = self.recipe.adding(change._replace(name=trait, value=value), self._is_memoryless)
        old = model.traits[trait][agents]
        model.traits[trait][agents] = value
        self._play_again(recipe, lambda: model.traits[trait].put(agents, old), painted=True)

    def _check_paint(self, trait: object, value: object) -> tuple[str, float]:
        trait = match_name(trait, self._spans, "trait")
        value = check_number("The painted value", value, *self._spans[trait])
        return trait, int(value > 0.5) if trait == "cooperates" else value

    def _can_take(self, agents: NDArray[np.intp], trait: str, value: float) -> NDArray[np.bool]:
        classes = agent_classes(self.model.parameters.agent_type)
        spans = (trait_spans(cls).get(trait) for cls in classes)
        allowed = np.array([span is not None and span[0] <= value <= span[1] for span in spans])
        return allowed[built_in(self.model, "classes")[agents]]

    def _play_again(self, recipe: Recipe, undo: Callable[[], None], painted: bool) -> None:
        """Replay this generation's games after a change. Undo the change if that fails."""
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
